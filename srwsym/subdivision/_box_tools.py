"""What every search over boxes in the simplex needs, for many boxes at once. A box is its lower and upper corner."""

from collections.abc import Sequence

import numpy as np

from srwsym._base import lean_kernel
from srwsym.subdivision._affine import Affine, Constraints, rounding

_SUM_ROUNDING = 1e-9  # far above the relative error of a sum over the states


def whole_box(states: int) -> np.ndarray:
    box = np.zeros((2, states))
    box[1] = 1.0
    return box


@lean_kernel
def inside_ball(lo: np.ndarray, hi: np.ndarray, centre: np.ndarray, radius: float) -> bool:
    """In the 1-norm."""
    distance = 0.0
    for k in range(len(lo)):
        distance += max(hi[k] - centre[k], centre[k] - lo[k])
    return distance * (1.0 + _SUM_ROUNDING) < radius


def farthest(boxes: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """For … × 2 × N corners, a bound on the 1-norm distance from the centre to any point of each box."""
    return np.add.reduce(np.maximum.reduce(np.abs(boxes - centre), axis=-2), axis=-1) * (1 + _SUM_ROUNDING)


def box_around(centre: np.ndarray, radius: float) -> np.ndarray:
    """A box that holds the simplex's part of a 1-norm ball."""
    reach = 1.001 * radius + 1e-15
    return np.array([[min(max(share + step, 0.0), 1.0) for share in centre.tolist()] for step in (-reach, reach)])


def largest_value(values: np.ndarray, box: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Along the last axis: a bound on values·x over the box's part of the simplex, and an x that attains it.

    The mass above the lower corner goes to the largest values first, down to some level. The caller allows for
    rounding.
    """
    low, width = box[0], box[1] - box[0]
    mass, order = 1 - low.sum(), np.argsort(-values, axis=-1)
    before = np.cumsum(width[order], axis=-1) - width[order]
    last = np.maximum((before <= mass).sum(axis=-1, keepdims=True) - 1, 0)
    level = np.take_along_axis(values, np.take_along_axis(order, last, -1), -1)
    taken = np.empty_like(values)
    np.put_along_axis(taken, order, np.clip(mass - before, 0, width[order]), -1)
    # Any level gives a valid bound, so the sorting is not trusted.
    return values @ low + level[..., 0] * mass + np.maximum(values - level, 0) @ width, low + taken


def halved(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For corners as shares × boxes, each box cut across its widest side: all the lower halves, then all the upper."""
    place = (high - low).argmax(axis=0), np.arange(low.shape[1])
    raised, lowered = low.copy(), high.copy()
    raised[place] = lowered[place] = (low[place] + high[place]) / 2
    return np.hstack([low, raised]), np.hstack([lowered, high])


def narrow(equations: Sequence[Affine], shares: Sequence[Affine], low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Which boxes may hold a solution in the simplex. Their corners, in all shares but the last, shrink in place."""
    # A wide box can overflow. It is then kept, without being tested.
    tame = np.all([g.size < 1e50 for g in equations], axis=0)
    equations = [Affine(np.where(tame, g.terms, 0), np.where(tame, g.rest, 1e50)) for g in equations]
    possible = Constraints(equations).narrow(shares, low, high)
    spare = 1 + rounding(len(low)) - low.sum(axis=0)
    np.minimum(high, low + spare + rounding(0), out=high)
    return possible & (spare >= 0)


def with_last_side(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Boxes × 2 × N, from corners in all shares but the last."""
    doubt = rounding(len(low)) * (1 + high.sum(axis=0))
    last = np.clip([1 - high.sum(axis=0) - doubt, 1 - low.sum(axis=0) + doubt], 0.0, 1.0)
    return np.array([np.vstack([low, last[0]]), np.vstack([high, last[1]])]).transpose(2, 0, 1)
