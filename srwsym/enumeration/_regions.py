"""What a search leaves out of its list: regions not settled, and solutions outside the simplex."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Region:
    """A box that may hold further fixed points."""

    lower: tuple[float, ...]
    upper: tuple[float, ...]
    reason: str

    @classmethod
    def of(cls, box: np.ndarray, reason: str) -> "Region":
        return cls(tuple(box[0].tolist()), tuple(box[1].tolist()), reason)


@dataclass(frozen=True)
class Discarded:
    """A solution of the polynomial system that is not a probability vector."""

    x: tuple[complex, ...]
    real: bool
    multiplicity: int
