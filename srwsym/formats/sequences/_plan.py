"""Which column does what."""

from dataclasses import dataclass, field

import numpy as np

from srwsym.formats._columns import Headings
from srwsym.formats.sequences._sheet import Sheet


@dataclass
class Plan:
    layout: str
    states: list[int]
    """In time's order for a line per sequence; one column for a line per visit."""
    id: list[int] = field(default_factory=list)
    time: list[int] = field(default_factory=list)
    weight: int | None = None
    """−1 is each line's last cell."""
    order: np.ndarray | None = None
    """For a line per visit: the rows, sequence after sequence."""
    lengths: np.ndarray | None = None

    def ignored(self, width: int) -> list[int]:
        return sorted(set(range(width)) - {*self.states, *self.id, *self.time, self.weight})


def identifies(sheet: Sheet, place: int) -> bool:
    """Whether no value occurs twice."""
    return len(np.unique(sheet.column(place))) == len(sheet)


def column_choices(headings: Headings, flag: str, places: list[int], meaning: str) -> list[tuple[str, str]]:
    return [(headings.option(flag, place), meaning) for place in places]
