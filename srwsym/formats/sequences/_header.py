"""Telling titles and the header from data. Their mark is that their words occur nowhere else."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from srwsym._base import notify
from srwsym.formats._cells import is_number
from srwsym.formats._columns import question
from srwsym.formats._headings import role_of
from srwsym.formats.sequences._options import SequenceOptions
from srwsym.formats.sequences._sheet import Sheet
from srwsym.formats.sequences._text import Source
from srwsym.formats.sequences._times import is_date, pattern_of, time_ranks

_MAX_TITLE_LINES = 6
_MAX_HEADINGS = 100_000
_CHOICES = ("--header", "if it names the columns"), ("--no-header", "if it is data")


def heading_series(names: Sequence[str], least: int = 3) -> list[list[int]]:
    """Columns whose headings are times of one kind, such as t1, t2, … or Jul.93, Aug.93, …, each in time's order."""
    groups = defaultdict(list)
    for place, name in enumerate(names):
        groups[pattern_of(name)].append(place)
    series = []
    for pattern, places in groups.items():
        if len(places) >= least and ("#" in pattern or "@" in pattern):
            readings = time_ranks([names[place] for place in places]).values()
            readings = sorted((r for r in readings if len(set(r)) == len(places)), key=_falls)  # type: ignore[assignment]
            for ranks in list(readings)[:1]:
                # Month names and two-digit years start again, which is one fall and no disorder.
                wraps = "@" in pattern and _falls(ranks) == 1 and len(places) > 2 and ranks[-1] < ranks[0]
                series.append(places if wraps else [places[k] for k in np.argsort(ranks)])
    return series


def _falls(ranks: np.ndarray) -> int:
    return int((np.diff(ranks) < 0).sum())


def take_header(source: Source, options: SequenceOptions) -> list[str]:
    """Drop titles and the header from the sheet, and return the header."""
    sheet, header = source.sheet, source.has_header or options.header
    names: list[str] = []
    for _ in range(0 if header is False else _MAX_TITLE_LINES):
        if len(sheet) < 2 or sheet.lengths[0] > _MAX_HEADINGS:
            break
        row = _FirstRow(sheet)
        is_title = row.is_wordy and len(row.cells) < sheet.lengths[1:50].max() - 1 and not source.has_header
        if names and (header or not row.names_columns):
            break  # only a row that plainly names columns can replace a header already found
        if not (header or row.names_columns or row.is_wordy):
            _doubt_a_count(row, options)
            break
        if not (header or row.names_columns or sheet.numeric[row.rest].all()):
            is_sentence = len(row.cells) == 1 and " " in row.cells[0]
            if options.layout is None and not is_sentence and len(sheet.codes) < 5 * len(row.rest):
                raise question(f"line {sheet.lines[0]} may be a header or data", *_CHOICES)
            notify(
                f"skipped line {sheet.lines[0]} as a title or header; if it is data, pass header=False (--no-header)"
            )
        line = int(sheet.lines[0])
        sheet.drop_rows([0])
        names = row.cells if header and not is_title else _aligned(row.cells, sheet)
        if header and len(names) == sheet.width - 1:
            names = _aligned(names, sheet) or names
        source.skipped.append((line, "the header" if names else "a title"))
    return names


def _aligned(cells: list[str], sheet: Sheet) -> list[str]:
    """R's write.table leaves out the heading of its row names. A shorter line is a title."""
    if len(cells) == sheet.lengths.min() - 1 == sheet.width - 1 and len(np.unique(sheet.column(0))) == len(sheet):
        return ["", *cells] if len(cells) > 1 or " " not in cells[0] else []
    return cells if len(cells) >= sheet.lengths[:50].max() else []


def _doubt_a_count(row: "_FirstRow", options: SequenceOptions) -> None:
    """0, 1, 2, … is the header that pandas writes by default, and also a possible walk."""
    if len(row.cells) > 2 and row.cells == list(map(str, range(row.sheet.width))) and options.layout != "lines":
        if row.unseen.any():
            raise question(f"line {row.sheet.lines[0]} may be a header or data", *_CHOICES)
        notify(f"line {row.sheet.lines[0]} was read as a sequence; if it is a header, pass header=True (--header)")


class _FirstRow:
    def __init__(self, sheet: Sheet) -> None:
        own = sheet.row(0)
        counts = np.bincount(sheet.codes[len(own) :], minlength=len(sheet.words))
        self.sheet, self.cells = sheet, sheet.spelled(own)
        self.unseen, self.rest = counts[own] == 0, np.flatnonzero(counts)
        self.words = [k for k, cell in enumerate(self.cells) if cell and not is_number(cell)]
        self.names_columns = len(set(self.cells)) == len(self.cells) and self._names_columns()

    @property
    def is_wordy(self) -> bool:
        cells, words = self.cells, self.words
        mostly_new = bool(words) and self.unseen[words].mean() > 0.5  # a title may mention a state
        # An id or a date occurs once too, but so do those below it.
        alike = all(self._like_its_column(k) for k in words if self.unseen[k])
        return mostly_new and not alike and 2 * len(set(cells)) > len(cells) and not (words == [0] and len(cells) > 2)

    def _below(self, place: int) -> list[str]:
        return [word for word in self.sheet.spelled(self.sheet.column(place)[1:20]) if word]

    def _like_its_column(self, place: int) -> bool:
        cell, below = self.cells[place], self._below(place)
        is_path = any(joiner in cell and 2 * sum(joiner in word for word in below) > len(below) for joiner in "->→")
        return is_path or ("#" in pattern_of(cell) and {pattern_of(cell)} == set(map(pattern_of, below)))

    def _names_columns(self) -> bool:
        cells, words = self.cells, self.words
        if len(cells) > 1 and not cells[0] and (len(cells) > 2 or self.unseen[1:].all()):
            return bool(self.sheet.column(0)[1:].all() or self.unseen[1:].all())
        series = max(heading_series(cells), key=len, default=[])
        if series and not any(map(self._like_its_column, series[:3] if words[1:] else ())):
            steps = set(np.diff([int(cells[k]) for k in series])) if all(cells[k].isdigit() for k in series) else set()
            by_id = words[:1] == [0] and role_of(cells[0]) == "id" and self.unseen[words].all()
            regular = len(steps) < 2 and len(cells) >= self.sheet.width - 1 and self.unseen[words].all()
            if by_id or (
                regular
                and (not cells[series[0]].isdigit() or series in (sorted(series), sorted(series)[::-1]))
                and self.unseen[series].mean() > 0.5
            ):
                return True
        if not words or self.unseen[words].mean() < 0.75:
            return False
        if any(self.unseen[k] and role_of(cells[k]) in ("id", "state") and not self._like_its_column(k) for k in words):
            return bool(self.unseen[words].all()) or len(cells) >= self.sheet.width
        return 1 < len(cells) == self.sheet.width and any(
            not is_date(cells[k]) and (below := self._below(k)) and all(is_number(w) or is_date(w) for w in below)
            for k in words[:50]
        )
