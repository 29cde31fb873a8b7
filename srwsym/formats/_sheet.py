"""A ragged table of words, held compactly enough for millions of visits."""

import itertools
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from srwsym._base import MAX_ENTRIES, InputError
from srwsym.formats._cells import Row, clean_cell, is_number, whole_value
from srwsym.formats._columns import Headings
from srwsym.formats._decoding import MISSING_MARK
from srwsym.formats._times import is_date

SAMPLE = 50  # rows that show what a table is like


def canonical(word: str) -> str:
    """1 and 1.0 are one state, because spreadsheets and pandas write both."""
    word = clean_cell(word)
    respelled = re.search(r"\.|,0|[eE][-+]", word) or not word.isascii()
    value = whole_value(word.replace(",", ".")) if respelled and len(word) < 30 else None
    return word if value is None else str(value)


def in_runs(values: np.ndarray) -> bool:
    """Whether equal values stand together."""
    return bool(np.count_nonzero(np.diff(values)) < len(np.unique(values)))


class Sheet:
    """All cells as codes into `words`, in one flat array, so that memory follows the file's size. 0 is empty."""

    def __init__(self, rows: Iterable[Row], noun: str = "sequences", *, is_headed: bool = False) -> None:
        index = defaultdict(itertools.count(1).__next__, {"": 0})
        codes, lines, written, remaining = array("i"), array("q"), array("q"), iter(rows)
        while batch := list(itertools.islice(remaining, 200)):
            numbers, cells = zip(*batch)
            codes.extend(map(index.__getitem__, itertools.chain.from_iterable(cells)))
            lines.extend(numbers)
            written.extend(map(len, cells))
        if len(index) == 1:
            raise InputError(f"it holds no {noun}, only comments or empty cells")
        self.words = list(index)
        self.codes, self.lines, self.written = (np.frombuffer(a, a.typecode) for a in (codes, lines, written))
        self.lengths = self.written
        """Of each row. Empty cells at its end are written, but are no part of its length."""
        self.is_headed = is_headed
        """Whether the source itself says that the first row names the columns."""
        self.names: list[str] = []
        self.skipped: list[tuple[int, str]] = []
        """Each line that is not data, and what it was taken for."""
        self._changed()
        if not (self.codes.all() and self.lengths.all()):
            self._drop_empty_ends()

    def _drop_empty_ends(self) -> None:
        last_filled = np.maximum.accumulate(np.where(self.codes > 0, np.arange(len(self.codes)), -1))
        ends = np.append(0, last_filled + 1)[self.starts + self.written]
        self.codes = self.codes[np.arange(len(self.codes)) < np.repeat(ends, self.written)]
        self.lengths = np.maximum(ends - self.starts, 0)
        self.drop_rows(np.flatnonzero(self.lengths == 0).tolist())

    def _changed(self) -> None:
        self.starts, self.width = np.cumsum(self.lengths) - self.lengths, int(self.lengths.max())

    def __len__(self) -> int:
        return len(self.lengths)

    @property
    def headings(self) -> Headings:
        return Headings(self.names, max(self.width, len(self.names)))

    @cached_property
    def missing(self) -> np.ndarray:
        """By code."""
        return np.array([bool(MISSING_MARK.fullmatch(word)) for word in self.words])

    @cached_property
    def numeric(self) -> np.ndarray:
        """By code."""
        return np.array([word.isdigit() or (len(word) < 40 and is_number(word)) for word in self.words])

    def row(self, number: int) -> np.ndarray:
        return self.codes[self.starts[number] :][: self.lengths[number]]

    def spelled(self, codes: Iterable[int]) -> list[str]:
        return [self.words[code] for code in codes]

    def rows(self, count: int | None = None) -> Iterator[Row]:
        """The first so many, as they were written."""
        for number in range(len(self))[:count]:
            padding = [""] * (self.written[number] - self.lengths[number])
            yield Row(int(self.lines[number]), self.spelled(self.row(number).tolist()) + padding)

    def drop_rows(self, numbers: Sequence[int]) -> None:
        keep = np.ones(len(self), dtype=bool)
        keep[list(numbers)] = False
        self.codes = self.codes[np.repeat(keep, self.lengths)]
        self.lines, self.lengths, self.written = self.lines[keep], self.lengths[keep], self.written[keep]
        self._changed()

    def column(self, place: int, count: int | None = None) -> np.ndarray:
        """In the first so many rows. −1 is each row's last cell."""
        starts, lengths = self.starts[:count], self.lengths[:count]
        if place < 0:
            return self.codes[starts + lengths - 1]
        return np.where(lengths > place, self.codes[np.minimum(starts + place, len(self.codes) - 1)], 0)

    def vocabulary(self, place: int) -> set[str]:
        used = np.unique(self.column(place))
        return set(map(canonical, self.spelled(used[~self.missing[used]])))

    def counts_outside(self, place: int) -> np.ndarray:
        """By code, how often it occurs in other columns."""
        size = len(self.words)
        return np.bincount(self.codes, minlength=size) - np.bincount(self.column(place), minlength=size)

    def is_apart(self, place: int) -> bool:
        """Whether its values occur in no other column."""
        column = self.column(place)
        present = column[~self.missing[column]]
        return len(present) > 0 and not self.counts_outside(place)[present].any()

    def identifies(self, place: int) -> bool:
        """Whether no value occurs twice."""
        return len(np.unique(self.column(place))) == len(self)

    def counts_up(self, place: int) -> bool:
        words = self.spelled(self.column(place, 2 * SAMPLE))
        return any(words == list(map(str, range(start, start + len(words)))) for start in (0, 1))

    def holds_numbers(self, place: int) -> bool:
        return bool(self.numeric[self.column(place)].all())

    def holds_measurements(self, place: int) -> bool:
        """Numbers, and not all of them whole."""
        return self.holds_numbers(place) and not all(word.lstrip("-").isdigit() for word in self.vocabulary(place))

    def holds_dates(self, place: int) -> bool:
        words = self.spelled(self.column(place, 20))
        return all(map(is_date, words)) and len(set(words)) > 1

    def groups(self, places: Sequence[int]) -> np.ndarray:
        """For each row, the first row that agrees with it in these columns."""
        keys = np.zeros(len(self), dtype=np.int64)
        for place in places:
            joint = keys * len(self.words) + self.column(place)
            _, first, position = np.unique(joint, return_index=True, return_inverse=True)
            keys = first[position]
        return keys

    def filled_column(self, place: int) -> np.ndarray:
        if not (column := self.column(place)).all():
            line = self.lines[column.argmin()]
            raise InputError(f"line {line} has nothing in {self.headings.label(place)}; fill it in or delete the line")
        return column

    def cells(self, places: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The codes in these columns, row after row, and how many each row has."""
        if list(places) == sorted(places):
            chosen = np.zeros(self.width + 1, dtype=bool)
            chosen[[place for place in places if place < self.width]] = True
            keep = chosen[np.arange(len(self.codes)) - np.repeat(self.starts, self.lengths)]
            return self.codes[keep], np.add.reduceat(keep, self.starts, dtype=np.int64)
        if len(self) * len(places) > MAX_ENTRIES:
            raise InputError(f"the table spans over {MAX_ENTRIES:,} cells, which is the limit; use one sequence a line")
        return np.column_stack(list(map(self.column, places))).ravel(), np.full(len(self), len(places))
