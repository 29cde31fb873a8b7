"""A ragged table of words, held compactly enough for millions of visits."""

from array import array
from collections.abc import Iterable

import numpy as np

from srwsym._base import MAX_ENTRIES, InputError
from srwsym.formats._cells import Row


class Sheet:
    """All cells as codes into `words`, in one flat array, so that memory follows the file's size."""

    def __init__(self, rows: Iterable[Row]) -> None:
        index = {"": 0}
        codes, lengths, lines = array("i"), array("q"), array("q")
        for line, cells in rows:
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                codes.extend([index.setdefault(cell, len(index)) for cell in cells])
                lengths.append(len(cells))
                lines.append(line)
        if not codes:
            raise InputError("it holds no sequences, only comments or empty cells")
        self.words = list(index)
        self.codes, self.lengths, self.lines = (np.frombuffer(a, a.typecode) for a in (codes, lengths, lines))

    def first_row(self) -> list[str]:
        return [self.words[code] for code in self.codes[: self.lengths[0]]]

    def drop_first_row(self) -> None:
        self.codes, self.lengths, self.lines = self.codes[self.lengths[0] :], self.lengths[1:], self.lines[1:]

    @property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.lengths) - self.lengths

    def column(self, place: int) -> np.ndarray:
        short = self.lengths <= place
        codes = np.where(short, 0, self.codes[np.minimum(self.starts + place, len(self.codes) - 1)])
        if not codes.all():
            raise InputError(
                f"line {self.lines[codes.argmin()]} has nothing in column {place + 1}; fill it in or delete the line"
            )
        return codes

    def select(self, places: list[int]) -> None:
        if len(self.lengths) * len(places) > MAX_ENTRIES:
            raise InputError(f"the table spans over {MAX_ENTRIES:,} cells, which is the limit; use one sequence a line")
        cells = np.minimum(self.starts[:, None] + places, len(self.codes) - 1)
        self.codes = np.where(self.lengths[:, None] > places, self.codes[cells], 0).ravel()
        self.lengths = np.full(len(self.lengths), len(places))

    def line_of(self, cell: int) -> int:
        return int(self.lines[np.searchsorted(self.starts, cell, side="right") - 1])
