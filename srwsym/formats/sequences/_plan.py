"""Which column does what."""

from dataclasses import dataclass, field

import numpy as np

ASK_LONG = "--layout long", "for a line per visit"
EDGE_COLUMNS = 12  # only so many at either end of a wide table are suspected of not being states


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
