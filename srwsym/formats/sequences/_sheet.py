"""A ragged table of words, held compactly enough for millions of visits."""

import itertools
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from srwsym._base import MAX_ENTRIES, InputError
from srwsym.formats._cells import Row, clean_cell, is_number, whole_value
from srwsym.formats._decoding import MISSING_MARK


def canonical(word: str) -> str:
    """1 and 1.0 are one state, because spreadsheets and pandas write both."""
    word = clean_cell(word)
    respelled = re.search(r"\.|,0|[eE][-+]", word) or not word.isascii()
    value = whole_value(word.replace(",", ".")) if respelled and len(word) < 30 else None
    return word if value is None else str(value)


class Sheet:
    """All cells as codes into `words`, in one flat array, so that memory follows the file's size. 0 is empty."""

    def __init__(self, rows: Iterable[Row]) -> None:
        index = defaultdict(itertools.count(1).__next__, {"": 0})
        codes, lengths, lines = array("i"), array("q"), array("q")
        for line, cells in rows:
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                codes.fromlist(list(map(index.__getitem__, cells)))
                lengths.append(len(cells))
                lines.append(line)
        if not codes:
            raise InputError("it holds no sequences, only comments or empty cells")
        self.words = list(index)
        self.codes, self.lengths, self.lines = (np.frombuffer(a, a.typecode) for a in (codes, lengths, lines))
        self._changed()

    def _changed(self) -> None:
        self.starts, self.width = np.cumsum(self.lengths) - self.lengths, int(self.lengths.max())

    def __len__(self) -> int:
        return len(self.lengths)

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

    def drop_rows(self, numbers: Sequence[int]) -> None:
        keep = np.ones(len(self), dtype=bool)
        keep[list(numbers)] = False
        self.codes = self.codes[np.repeat(keep, self.lengths)]
        self.lengths, self.lines = self.lengths[keep], self.lines[keep]
        self._changed()

    def column(self, place: int) -> np.ndarray:
        """−1 is each row's last cell."""
        if place < 0:
            return self.codes[self.starts + self.lengths - 1]
        return np.where(self.lengths > place, self.codes[np.minimum(self.starts + place, len(self.codes) - 1)], 0)

    def vocabulary(self, place: int) -> set[str]:
        used = np.unique(self.column(place))
        return set(map(canonical, self.spelled(used[~self.missing[used]])))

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
