"""Linear inequalities that every fixed point in a box satisfies.

The map is held as F_i(x) = offset_i + W_i(x, …, x). For a corner c of the box, telescoping gives

    F_i(x) − F_i(c) = Σ_k slope_k(x)·(x_k − c_k),   slope_k(x) = Σ_r W_i(c, …r times…, e_k, x, …, x).

Each x_k − c_k has a known sign, so a bound on each slope bounds F_i by a linear function, with an
error quadratic in the width of the box. Slopes are bounded over box ∩ simplex by one greedy fill per
axis. docs/proofs.md derives the allowance for rounding.
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import kernel
from srwsym.subdivision._system import SearchForm


class Box(NamedTuple):
    """lo ≤ x ≤ hi. In z = x − lo, its part of the simplex is 0 ≤ z ≤ width with Σz = mass."""

    lo: np.ndarray
    hi: np.ndarray
    width: np.ndarray
    mass: float


class Relaxation(NamedTuple):
    """The inequalities A·z ≤ b, and the scratch space for making them.

    Each equation has two rows from the bottom corner and two from the top. The last two say Σz = mass.
    """

    A: np.ndarray
    b: np.ndarray
    least: np.ndarray
    most: np.ndarray
    """Bounds on W with its last one, two, … axes contracted with x."""
    powers: np.ndarray
    """A corner's Kronecker powers 1, c, c⊗c, … one after another."""
    order: np.ndarray
    """One row of ranks."""

    @classmethod
    def empty(cls, form: SearchForm) -> "Relaxation":
        n = len(form.offset)
        rows, partial_rows = 4 * n + 2, len(form.W) // (n - 1) + 1
        least, most = np.empty((2, partial_rows, n))
        order = np.empty((1, n), form.ranking.dtype)
        return cls(np.empty((rows, n)), np.empty(rows), least, most, np.empty(partial_rows), order)


@kernel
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


@kernel
def sorted_fill(values: np.ndarray, row: int, scratch: np.ndarray, width: np.ndarray, mass: float, top: bool) -> float:
    """`greedy_fill` for a row whose ranking is not known in advance."""
    for k in range(len(width)):
        place = k
        while place > 0 and values[row, scratch[0, place - 1]] > values[row, k]:
            scratch[0, place] = scratch[0, place - 1]
            place -= 1
        scratch[0, place] = k
    return greedy_fill(values, row, scratch, 0, width, mass, top)


@kernel
def bound_partial_forms(form: SearchForm, box: Box, relaxation: Relaxation) -> None:
    """Fill `least` and `most`. The level with r leading history axes left has N^(r+1) rows; the largest is first."""
    W, ranking, lo, width, mass = form.W, form.ranking, box.lo, box.width, box.mass
    least, most, scratch = relaxation.least, relaxation.most, relaxation.order
    n = len(lo)
    rows = len(W) // n
    if rows < n:
        return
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
            least[row, k] = low + sorted_fill(least, source, scratch, width, mass, False)
            most[row, k] = high + sorted_fill(most, source, scratch, width, mass, True)
        start += rows
        rows //= n


@kernel
def corner_rows(form: SearchForm, box: Box, at_top: bool, relaxation: Relaxation) -> None:
    """Write each equation's two rows from the bottom or the top corner."""
    W, offset, allowance, width = form.W, form.offset, form.allowance, box.width
    A, b, least, most, weights = relaxation.A, relaxation.b, relaxation.least, relaxation.most, relaxation.powers
    n = len(offset)
    corner, first_row = (box.hi, 2 * n) if at_top else (box.lo, 0)
    block = len(W) // n
    weights[0] = 1.0
    size, start = 1, 0
    reach = max(1.0, corner.sum())
    slack = allowance * reach
    while size < block:
        for h in range(size):
            for k in range(n):
                weights[start + size + h * n + k] = weights[start + h] * corner[k]
        start += size
        size *= n
        slack *= reach
    for i in range(n):
        under, over = first_row + 2 * i, first_row + 2 * i + 1
        for k in range(n):
            A[under, k] = 0.0
        for h in range(block):
            weight = weights[start + h]
            for k in range(n):
                A[under, k] += weight * W[i * block + h, k]
        value = offset[i] - corner[i]
        for k in range(n):
            value += A[under, k] * corner[k]
            A[over, k] = -A[under, k]
        for_under, for_over = (most, least) if at_top else (least, most)
        size, weight_start, level_start = block // n, start, 0
        while size >= 1:
            weight_start -= size
            for h in range(size):
                weight, row = weights[weight_start + h], level_start + i * size + h
                for k in range(n):
                    A[under, k] += weight * for_under[row, k]
                    A[over, k] -= weight * for_over[row, k]
            level_start += n * size
            size //= n
        A[under, i] -= 1.0
        A[over, i] += 1.0
        b[under], b[over] = slack - value, slack + value
        if at_top:
            for k in range(n):
                b[under] += A[under, k] * width[k]
                b[over] += A[over, k] * width[k]
