"""What a search leaves out of its list: regions not settled, and solutions outside the simplex."""

from dataclasses import dataclass

import numpy as np

SAMPLES = 4_000


@dataclass(frozen=True)
class Region:
    """A box that may hold further fixed points."""

    lower: tuple[float, ...]
    upper: tuple[float, ...]
    reason: str

    @classmethod
    def of(cls, box: np.ndarray, reason: str) -> "Region":
        return cls(tuple(box[0].tolist()), tuple(box[1].tolist()), reason)


def ranges_left(regions: list[Region]) -> list[list[float]]:
    """For each state, the least and the most that it can be in any of the regions."""
    lower, upper = np.array([(region.lower, region.upper) for region in regions]).swapaxes(0, 1)
    return np.column_stack([lower.min(axis=0), upper.max(axis=0)]).tolist()


def share_left(regions: list[Region]) -> float:
    """An estimate of their share of the simplex's volume, from a fixed sample."""
    if any(not any(region.lower) and min(region.upper) == 1 for region in regions):
        return 1.0
    outside = np.random.default_rng(0).dirichlet(np.ones(len(regions[0].lower)), SAMPLES)
    for region in regions:
        outside = outside[((outside < region.lower) | (outside > region.upper)).any(axis=1)]
    return 1 - len(outside) / SAMPLES


@dataclass(frozen=True)
class Discarded:
    """A solution of the polynomial system that is not a probability vector."""

    x: tuple[complex, ...]
    real: bool
    multiplicity: int
