"""Linear inequalities that every fixed point in a box satisfies.

The map is held as F_i(x) = offset_i + W_i(x, …, x). From the box's bottom corner c, telescoping gives

    F_i(x) − F_i(c) = Σ_k slope_k(x)·(x_k − c_k),   slope_k(x) = Σ_r W_i(c, …r times…, e_k, x, …, x).

Each x_k − c_k is non-negative, so a bound on each slope bounds F_i by a linear function, with an
error quadratic in the width of the box. Slopes are bounded over box ∩ simplex by one greedy fill per
axis. The own term x_i·rate_i(x) is also expanded from the top of x_i's range, and its rate is capped by
what the equation leaves for it. docs/proofs.md derives the allowance for rounding.
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import lean_kernel
from srwsym.subdivision._float_system import SearchForm
from srwsym.tensor import UNIT_ROUNDOFF

_NOTABLE_SHARE = 0.05  # of an equation's looseness; below it the own term's rows only slow the simplex method


class Box(NamedTuple):
    """lo ≤ x ≤ hi. In z = x − lo, its part of the simplex is 0 ≤ z ≤ width with Σz = mass."""

    lo: np.ndarray
    hi: np.ndarray
    width: np.ndarray
    mass: float


class Relaxation(NamedTuple):
    """The inequalities A·z ≤ b, and the scratch space for making them.

    Each equation has two rows from the bottom corner, and two more for its own term. Rows that conserve
    mass may follow. The last two say Σz = mass. A row is out of use while its b is infinite.
    """

    A: np.ndarray
    b: np.ndarray
    least: np.ndarray
    most: np.ndarray
    """Bounds on W with its last one, two, … axes contracted with x."""
    powers: np.ndarray
    """The bottom corner's Kronecker powers 1, c, c⊗c, … one after another."""
    order: np.ndarray
    """The last ranking of each of A's first 2N rows, and one for the other fills. The next is seldom far from it."""

    @classmethod
    def empty(cls, form: SearchForm, conserving: bool) -> "Relaxation":
        n = len(form.offset)
        rows, partial_rows = (6 if conserving else 4) * n + 2, len(form.W) // (n - 1) + 1
        least, most = np.empty((2, partial_rows, n))
        order = np.tile(np.arange(n, dtype=form.ranking.dtype), (2 * n + 1, 1))
        return cls(np.empty((rows, n)), np.empty(rows), least, most, np.empty(partial_rows), order)


@lean_kernel
def greedy_fill(
    values: np.ndarray,
    row: int,
    ranking: np.ndarray,
    rank_row: int,
    width: np.ndarray,
    mass: float,
    top: bool,
) -> float:
    """The largest (`top`) or least values[row]·z over 0 ≤ z ≤ width with Σz = mass."""
    n = len(width)
    total = 0.0
    for place in range(n):
        k = ranking[rank_row, n - 1 - place if top else place]
        if width[k] >= mass:
            return total + values[row, k] * mass
        total += values[row, k] * width[k]
        mass -= width[k]
    return total


@lean_kernel
def sorted_fill(
    values: np.ndarray, row: int, order: np.ndarray, rank_row: int, width: np.ndarray, mass: float, top: bool
) -> float:
    """`greedy_fill`, after mending the ranking. Ties go by state, so that the old ranking leaves no trace."""
    for start in range(1, len(width)):
        place, k = start, order[rank_row, start]
        while place > 0:
            other = order[rank_row, place - 1]
            if (values[row, other] < values[row, k]) | ((values[row, other] == values[row, k]) & (other < k)):
                break
            order[rank_row, place] = other
            place -= 1
        order[rank_row, place] = k
    return greedy_fill(values, row, order, rank_row, width, mass, top)


@lean_kernel
def _bound_partial_forms(form: SearchForm, box: Box, relaxation: Relaxation) -> None:
    """Fill `least` and `most`. The level with r leading history axes left has N^(r+1) rows; the largest is first."""
    W, ranking, lo, width, mass = form.W, form.ranking, box.lo, box.width, box.mass
    least, most, order = relaxation.least, relaxation.most, relaxation.order
    n = len(lo)
    rows = len(W) // n
    for row in range(rows):
        for k in range(n):
            source = row * n + k
            base = 0.0
            for j in range(n):
                base += W[source, j] * lo[j]
            least[row, k] = base + greedy_fill(W, source, ranking, source, width, mass, False)
            most[row, k] = base + greedy_fill(W, source, ranking, source, width, mass, True)
    start = 0
    while rows > n:
        for source in range(start, start + rows):
            low = high = 0.0
            for j in range(n):
                low += least[source, j] * lo[j]
                high += most[source, j] * lo[j]
            row, k = start + rows + (source - start) // n, (source - start) % n
            least[row, k] = low + sorted_fill(least, source, order, 2 * n, width, mass, False)
            most[row, k] = high + sorted_fill(most, source, order, 2 * n, width, mass, True)
        start += rows
        rows //= n


@lean_kernel
def _last_level(W: np.ndarray) -> int:
    """Row i from here bounds W_i(e_j, x, …, x) in column j. Column i is the own rate."""
    n = W.shape[1]
    return (len(W) - n * n) // (n - 1)


@lean_kernel
def _cap_own_rates(form: SearchForm, box: Box, relaxation: Relaxation) -> None:
    """At a fixed point x_i·(1 − rate_i) = inflow_i, which bounds the rate where x_i is known to be positive."""
    lo, hi, least, most = box.lo, box.hi, relaxation.least, relaxation.most
    n = len(lo)
    first = _last_level(form.W)
    for i in range(n):
        low = high = form.offset[i]
        for j in range(n):
            if j != i:
                low += lo[j] * least[first + i, j]
                high += hi[j] * most[first + i, j]
        low -= 2 * form.allowance
        high = high * (1.0 + (n + 4) * UNIT_ROUNDOFF) + 2 * form.allowance
        if low > 0.0 or lo[i] > 0.0:
            most[first + i, i] = min(most[first + i, i], max(0.0, 1.0 - low / (hi[i] if low > 0.0 else lo[i])))
        if lo[i] > 0.0:
            least[first + i, i] = max(least[first + i, i], 1.0 - high / lo[i])


@lean_kernel
def _linearise(W: np.ndarray, lo: np.ndarray, relaxation: Relaxation, block: int, size: int, under: int) -> float:
    """The value at lo of a block of `size` rows of W. Writes its least slopes, and below them minus its largest."""
    A, least, most, weights = relaxation.A, relaxation.least, relaxation.most, relaxation.powers
    n = len(lo)
    weight_start, value = (size - 1) // (n - 1), 0.0
    for k in range(n):
        A[under, k] = 0.0
    for h in range(size):
        weight, row = weights[weight_start + h], block * size + h
        for k in range(n):
            A[under, k] += weight * W[row, k]
    for k in range(n):
        value += A[under, k] * lo[k]
        A[under + 1, k] = -A[under, k]
    level_start, level_rows = 0, len(W) // n
    while size > 1:
        size //= n
        weight_start -= size
        for h in range(size):
            weight, row = weights[weight_start + h], level_start + block * size + h
            for k in range(n):
                A[under, k] += weight * least[row, k]
                A[under + 1, k] -= weight * most[row, k]
        level_start += level_rows
        level_rows //= n
    return value


@lean_kernel
def corner_rows(form: SearchForm, box: Box, relaxation: Relaxation) -> None:
    """Write each equation's two rows from the bottom corner."""
    A, b, weights, lo = relaxation.A, relaxation.b, relaxation.powers, box.lo
    n = len(lo)
    block = len(form.W) // n
    if block > 1:
        _bound_partial_forms(form, box, relaxation)
        _cap_own_rates(form, box, relaxation)
    weights[0] = 1.0
    for h in range((block - 1) // (n - 1)):
        for k in range(n):
            weights[1 + h * n + k] = weights[h] * lo[k]
    for i in range(n):
        value = _linearise(form.W, lo, relaxation, i, block, 2 * i) + (form.offset[i] - lo[i])
        A[2 * i, i] -= 1.0
        A[2 * i + 1, i] += 1.0
        b[2 * i], b[2 * i + 1] = form.allowance - value, form.allowance + value


@lean_kernel
def further_rows(form: SearchForm, box: Box, relaxation: Relaxation) -> None:
    """After `corner_rows`, write the rest. With w its width, z_i·rate = w·rate − (w − z_i)·rate."""
    A, b, least, most, width = relaxation.A, relaxation.b, relaxation.least, relaxation.most, box.width
    n = len(width)
    size, first = len(form.W) // (n * n), _last_level(form.W)
    for row in range(2 * n, len(b)):
        b[row] = np.inf
    for i in range(n):
        under, over = 2 * (n + i), 2 * (n + i) + 1
        looseness = 0.0
        for k in range(n):
            looseness -= (A[2 * i, k] + A[2 * i + 1, k]) * width[k]
        spread = most[first + i, i] - least[first + i, i] if size else 0.0
        if size and spread * width[i] > _NOTABLE_SHARE * looseness:
            rate = _linearise(form.W, box.lo, relaxation, i * n + i, size, under)
            for k in range(n):
                A[under, k] = A[2 * i, k] + width[i] * A[under, k]
                A[over, k] = A[2 * i + 1, k] + width[i] * A[over, k]
            A[under, i] += spread
            A[over, i] += spread
            b[under] = b[2 * i] + width[i] * (most[first + i, i] - rate) + 3 * form.allowance
            b[over] = b[2 * i + 1] + width[i] * (rate - least[first + i, i]) + 3 * form.allowance
    for k in range(n):
        A[-2, k], A[-1, k] = 1.0, -1.0
    b[-2], b[-1] = box.mass + form.allowance, form.allowance - box.mass
