"""Whether a homogeneous polynomial is positive on the simplex, by its Bernstein coefficients on ever smaller pieces.

The polynomial is a mixture of its coefficients on each piece. Pieces are halved by Maubach's rule, which takes the same
edge of every piece at one depth, so that a halving is one sparse matrix.
"""

import functools
import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy  # loads its `sparse` on first use

from srwsym._base import Deadline
from srwsym.algebra._kinds import Polynomial
from srwsym.tensor import UNIT_ROUNDOFF

_BATCH_COEFFICIENTS = 1_000_000
_MAX_HALVINGS = 40  # of each edge, which keeps the corners exact
_ENOUGH_FAILURES = 400
_SMALLEST = 1e-250  # far enough from underflow for a halving's error to be relative


@functools.lru_cache(maxsize=32)
def exponents(states: int, degree: int) -> np.ndarray:
    """Of every monomial of this degree, in lexicographic order."""
    bars = np.array(list(itertools.combinations(range(degree + states - 1), states - 1)))
    return np.diff(bars, axis=1, prepend=-1, append=degree + states - 1) - 1


def multinomial(powers: Sequence[int]) -> int:
    return math.factorial(sum(powers)) // math.prod(map(math.factorial, powers))


def _places(powers: np.ndarray) -> np.ndarray:
    states, degree = powers.shape[1], int(powers[0].sum())
    weights = (degree + 1) ** np.arange(states)[::-1]
    return np.searchsorted(exponents(states, degree) @ weights, powers @ weights)


def bernstein_coefficients(polynomial: Polynomial) -> np.ndarray:
    """Each is correctly rounded."""
    powers = exponents(len(polynomial.degrees()), max(0, int(polynomial.total_degree()))).tolist()
    return np.array([int((c := polynomial[tuple(m)]).p) / int(c.q * multinomial(m)) for m in powers])


@functools.lru_cache(maxsize=16)
def _halvings(states: int, degree: int, k: int) -> list[tuple["scipy.sparse.csr_array", np.ndarray]]:
    """For each half across the edge from corner 0 to k: the matrices that give its coefficients and its corners."""
    powers, halves = exponents(states, degree), []
    weights = np.array([[math.comb(a, j) / 2**a for j in range(degree + 1)] for a in range(degree + 1)])
    for moved, towards, order in ((k, 0, range(states)), (0, k, [*range(1, k + 1), 0, *range(k + 1, states)])):
        rows, steps = np.nonzero(np.arange(degree + 1) <= powers[:, [moved]])
        sources = powers[rows] + np.outer(steps, np.eye(states, dtype=int)[towards] - np.eye(states, dtype=int)[moved])
        places = _places(powers[rows][:, order]), _places(sources)
        corners = np.eye(states)
        corners[moved, [moved, towards]] = 0.5
        halves.append((scipy.sparse.csr_array((weights[powers[rows, moved], steps], places)), corners[list(order)]))
    return halves


PieceTest = Callable[[np.ndarray], np.ndarray]
"""Takes pieces × corners × shares, and answers for each piece."""


def failures(
    polynomial: Polynomial,
    margin: float,
    is_exempt: PieceTest,
    most_work: float,
    deadline: Deadline,
    needs_no_margin: PieceTest | None = None,
) -> np.ndarray | None:
    """Points at which it is not seen to exceed `margin`, or None if work or time runs out. No points is a proof.

    An exempt piece needs no proof. On a piece that needs no margin, the polynomial is only proved to be at least a
    fixed fraction of the sum of its terms' sizes. So it may vanish there, but only on faces on which all its terms do.
    """
    states, degree = len(polynomial.degrees()), int(polynomial.total_degree())
    first = bernstein_coefficients(polynomial)[:, None]
    if np.count_nonzero(np.abs(first) > _SMALLEST) < len(polynomial):
        return None
    at_corners, batch = _places(degree * np.eye(states, dtype=int)), 1 + _BATCH_COEFFICIENTS // len(first)
    # Beside the coefficients go bounds on the sizes that they were summed from: one for each, or one for each piece.
    sizes = np.abs(first) if needs_no_margin else np.abs(first).max(axis=0, keepdims=True)
    waiting, failed = [(0, first, sizes, np.eye(states)[None])], [np.empty((0, states))]
    while waiting and sum(map(len, failed)) < _ENOUGH_FAILURES:
        depth, coefficients, sizes, corners = waiting.pop()
        most_work -= coefficients.size + sizes.size
        too_deep = depth > _MAX_HALVINGS * (states - 1) or ((sizes > 0) & (sizes < _SMALLEST)).any()
        if most_work < 0 or deadline.passed or too_deep:
            return np.vstack(failed) if len(failed) > 1 else None
        error = halving_error(degree) * sizes * (depth + 1 if needs_no_margin else 1)
        enough = coefficients > error + margin
        if needs_no_margin:
            enough |= (coefficients >= 2 * error) & needs_no_margin(corners)
        left = np.flatnonzero(~enough.all(axis=0))
        left = left[~is_exempt(corners[left])]
        low = (~enough[at_corners][:, left] & (sizes[at_corners if needs_no_margin else [0]][:, left] > 0)).T
        low[low] = ~is_exempt(corners[left][low][:, None])
        if low.any():
            failed.append(corners[left][low])
        left = left[~low.any(axis=1)]
        halves = _halvings(states, degree, states - 1 - depth % (states - 1))
        for part in np.split(left, range(batch, len(left), batch)) if len(left) else ():
            mine, my_sizes = np.ascontiguousarray(coefficients[:, part]), np.ascontiguousarray(sizes[:, part])
            if needs_no_margin:
                new_sizes = np.hstack([matrix @ my_sizes for matrix, _ in halves])
            else:
                new_sizes = np.tile(my_sizes + np.abs(mine).max(axis=0), 2)
            new = np.hstack([matrix @ mine for matrix, _ in halves])
            waiting.append((depth + 1, new, new_sizes, np.vstack([c @ corners[part] for _, c in halves])))
    return np.unique(np.vstack(failed), axis=0)


def halving_error(degree: int) -> float:
    """Relative to the sizes that are summed: a halving mixes at most degree + 1 coefficients, with rounded weights."""
    return 2 * (degree + 4) * UNIT_ROUNDOFF
