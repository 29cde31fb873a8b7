"""Whether a homogeneous polynomial is positive on the simplex, by its Bernstein coefficients on ever smaller pieces.

The polynomial is a mixture of its coefficients on each piece. Pieces are halved by Maubach's rule, which takes the same
edge of every piece at one depth, so that a halving is one sparse matrix.
"""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from srwsym._base import Deadline
from srwsym.tensor import UNIT_ROUNDOFF

_BATCH_COEFFICIENTS = 1_000_000
_MAX_HALVINGS = 40  # of each edge, which keeps the corners exact
_ENOUGH_FAILURES = 400


@functools.lru_cache(maxsize=32)
def exponents(states: int, degree: int) -> np.ndarray:
    """Of every monomial of this degree, in lexicographic order."""
    bars = np.array(list(itertools.combinations(range(degree + states - 1), states - 1)))
    return np.diff(bars, axis=1, prepend=-1, append=degree + states - 1) - 1


def multinomial(powers: Any) -> int:
    return math.factorial(sum(powers)) // math.prod(map(math.factorial, powers))


def _places(powers: np.ndarray) -> np.ndarray:
    states, degree = powers.shape[1], int(powers[0].sum())
    weights = (degree + 1) ** np.arange(states)[::-1]
    return np.searchsorted(exponents(states, degree) @ weights, powers @ weights)


def bernstein_coefficients(polynomial: Any) -> np.ndarray:
    """Each is correctly rounded."""
    powers = exponents(len(polynomial.degrees()), max(0, int(polynomial.total_degree()))).tolist()
    return np.array([int((c := polynomial[tuple(m)]).p) / int(c.q * multinomial(m)) for m in powers])


@functools.lru_cache(maxsize=16)
def _halvings(states: int, degree: int, k: int) -> list[tuple[Any, np.ndarray]]:
    """For each half across the edge from corner 0 to k: the matrices that give its coefficients and its corners."""
    powers, halves = exponents(states, degree), []
    weights = np.array([[math.comb(a, j) / 2**a for j in range(degree + 1)] for a in range(degree + 1)])
    for moved, towards, order in ((k, 0, range(states)), (0, k, [*range(1, k + 1), 0, *range(k + 1, states)])):
        rows, steps = np.nonzero(np.arange(degree + 1) <= powers[:, [moved]])
        sources = powers[rows] + np.outer(steps, np.eye(states, dtype=int)[towards] - np.eye(states, dtype=int)[moved])
        places = _places(powers[rows][:, order]), _places(sources)
        corners = np.eye(states)
        corners[moved, [moved, towards]] = 0.5
        halves.append((sparse.csr_array((weights[powers[rows, moved], steps], places)), corners[list(order)]))
    return halves


def failures(
    polynomial: Any, margin: float, is_exempt: Callable[[np.ndarray], np.ndarray], most_work: float, deadline: Deadline
) -> np.ndarray | None:
    """Points at which it is not seen to exceed `margin`, or None if work or time runs out. No points is a proof.

    `is_exempt` takes pieces × corners × shares, and tells which pieces need no proof.
    """
    states, degree = len(polynomial.degrees()), int(polynomial.total_degree())
    first = bernstein_coefficients(polynomial)[:, None]
    at_corners, batch = _places(degree * np.eye(states, dtype=int)), 1 + _BATCH_COEFFICIENTS // len(first)
    waiting, failed = [(0, first, np.eye(states)[None], np.full(1, margin))], [np.empty((0, states))]
    while waiting and sum(map(len, failed)) < _ENOUGH_FAILURES:
        depth, coefficients, corners, error = waiting.pop()
        if (most_work := most_work - coefficients.size) < 0 or deadline.passed or depth > _MAX_HALVINGS * (states - 1):
            return np.vstack(failed) if len(failed) > 1 else None
        # This covers the rounding that made these coefficients, and the halving that may follow.
        error = error + 2 * (degree + 4) * UNIT_ROUNDOFF * np.abs(coefficients).max(axis=0) + 1e-290
        left = np.flatnonzero(~(coefficients.min(axis=0) > error))
        left = left[~is_exempt(corners[left])]
        low = ~(coefficients[at_corners][:, left] > error[left]).T
        low[low] = ~is_exempt(corners[left][low][:, None])
        if low.any():
            failed.append(corners[left][low])
        left = left[~low.any(axis=1)]
        halves = _halvings(states, degree, states - 1 - depth % (states - 1))
        for part in np.split(left, range(batch, len(left), batch)) if len(left) else ():
            mine = np.ascontiguousarray(coefficients[:, part])
            children = (
                np.hstack([matrix @ mine for matrix, _ in halves]),
                np.vstack([c @ corners[part] for _, c in halves]),
            )
            waiting.append((depth + 1, *children, np.tile(error[part], 2)))
    return np.unique(np.vstack(failed), axis=0)
