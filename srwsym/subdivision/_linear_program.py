"""Shrinking a box to the hull of its linear relaxation, by a small dense simplex method.

The simplex method is not trusted. It only proposes multipliers y ≥ 0, and `proved_minimum` turns any
multipliers into a valid bound (Neumaier and Shcherbina's safe bounds).

The dictionary D has one column per constraint: its slack is D[n] + Σ_c D[c]·(slack of active[c]).
Constraints 0…n−1 are z ≥ 0, n…2n−1 are z ≤ width, and the rest are the rows of A.
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import kernel
from srwsym.tensor import UNIT_ROUNDOFF

_TOLERANCE = 1e-9
_MAX_WORK = 4_000_000_000  # a kernel cannot be interrupted, so one call must end within seconds


class Ranges(NamedTuple):
    """What is known of z so far, and the dictionary that the simplex method works in."""

    low: np.ndarray
    high: np.ndarray
    dictionary: np.ndarray

    @classmethod
    def empty(cls, rows: int, n: int) -> "Ranges":
        return cls(np.empty(n), np.empty(n), np.empty((n + 1, 2 * n + rows)))


@kernel
def _load(A: np.ndarray, b: np.ndarray, width: np.ndarray, D: np.ndarray, scale: np.ndarray) -> None:
    """Fill the dictionary, scaled so that the box is the unit cube and each row has unit size."""
    rows, n = A.shape
    for c in range(n + 1):
        for r in range(2 * n):
            D[c, r] = 0.0
    for k in range(n):
        D[k, k], D[k, n + k], D[n, n + k] = 1.0, -1.0, 1.0
    for r in range(rows):
        size = abs(b[r]) * 1e-3 + 1e-200
        for k in range(n):
            size += abs(A[r, k]) * width[k]
        scale[r] = factor = 1.0 / size
        for k in range(n):
            D[k, 2 * n + r] = -A[r, k] * width[k] * factor
        D[n, 2 * n + r] = b[r] * factor


@kernel
def _pivot(D: np.ndarray, column: int, row: int) -> None:
    inverse = 1.0 / D[column, row]
    for r in range(D.shape[1]):
        D[column, r] *= inverse
    pivot_line = D[column]
    for c in range(len(D)):
        factor = D[c, row]
        if c != column and factor != 0.0:
            line = D[c]
            for r in range(len(line)):
                line[r] -= factor * pivot_line[r]
            line[row] = 0.0
    D[column, row] = 1.0


@kernel
def _optimise(D: np.ndarray, active: np.ndarray, target: int, sign: float, touched: np.ndarray) -> None:
    """Raise a violated slack until it is satisfied (sign 1), or lower a slack to its minimum (sign −1)."""
    n = len(active)
    for _ in range(4 * n + 10):
        if sign * D[n, target] >= -_TOLERANCE:
            return
        column, best = -1, _TOLERANCE
        for c in range(n):
            if sign * D[c, target] > best:
                column, best = c, sign * D[c, target]
        if column < 0:
            return
        row, step = -1, np.inf
        if sign > 0:
            row, step = target, -D[n, target] / best
        for r in range(D.shape[1]):
            rate, slack = -D[column, r], D[n, r]
            if (slack < step * rate) & (rate > _TOLERANCE) & (slack >= -_TOLERANCE):
                row, step = r, max(slack, 0.0) / rate
        if row < 0:
            return
        _pivot(D, column, row)
        active[column] = row
        if sign < 0 and row < 2 * n:
            touched[row] = True


@kernel
def proved_minimum(
    A: np.ndarray, b: np.ndarray, width: np.ndarray, rows: np.ndarray, y: np.ndarray, cost: np.ndarray
) -> float:
    """A lower bound on cost·z over 0 ≤ z ≤ width with A·z ≤ b, for any y ≥ 0. Overwrites `cost`.

    NaN, from overflowing multipliers, fails every comparison that the caller makes.
    """
    n = len(width)
    bound = magnitude = 0.0
    for k in range(n):
        magnitude += abs(cost[k]) * width[k]
    for c in range(n):
        if y[c] > 0.0:
            r = rows[c]
            size = abs(b[r])
            for k in range(n):
                cost[k] += y[c] * A[r, k]
                size += abs(A[r, k]) * width[k]
            bound -= y[c] * b[r]
            magnitude += y[c] * size
    for k in range(n):
        bound += min(cost[k], 0.0) * width[k]
    return bound - (4 * n + 16) * UNIT_ROUNDOFF * magnitude - 1e-280


@kernel
def tighten(A: np.ndarray, b: np.ndarray, width: np.ndarray, ranges: Ranges) -> bool:
    """Narrow low ≤ z ≤ high to what A·z ≤ b allows. False if it is proved to allow nothing."""
    low, high, D = ranges
    n = len(width)
    scale, y, cost = np.empty(len(b)), np.empty(n), np.empty(n)
    active, rows = np.arange(n), np.empty(n, np.int64)
    touched = np.zeros(2 * n, np.bool_)
    _load(A, b, width, D, scale)
    affordable = 1 + _MAX_WORK // (n * D.size)
    for _ in range(min(2 * len(b), affordable)):
        target = 0
        for r in range(D.shape[1]):
            if D[n, r] < D[n, target]:
                target = r
        if D[n, target] >= -_TOLERANCE:
            break
        _optimise(D, active, target, 1.0, touched)
        if D[n, target] < -_TOLERANCE:
            if target < 2 * n:
                return True
            for c in range(n):
                rows[c] = active[c] - 2 * n
                y[c] = -D[c, target] * scale[rows[c]] if rows[c] >= 0 else 0.0
                y[c] /= scale[target - 2 * n]
                cost[c] = A[target - 2 * n, c]
            return not proved_minimum(A, b, width, rows, y, cost) > b[target - 2 * n]
    for c in range(n):
        if active[c] < 2 * n:
            touched[active[c]] = True
    for _ in range(min(2 * n, affordable)):
        # The nearest wall next: it takes the fewest pivots to reach.
        target = -1
        for r in range(2 * n):
            if not touched[r] and (target < 0 or D[n, r] < D[n, target]):
                target = r
        if target < 0:
            break
        touched[target] = True
        _optimise(D, active, target, -1.0, touched)
        if D[n, target] > 1e-3:
            k = target % n
            for c in range(n):
                rows[c] = active[c] - 2 * n
                y[c] = D[c, target] * scale[rows[c]] * width[k] if rows[c] >= 0 else 0.0
                cost[c] = 0.0
            cost[k] = 1.0 if target < n else -1.0
            bound = proved_minimum(A, b, width, rows, y, cost)
            if target < n and bound > low[k]:
                low[k] = bound
            elif target >= n and -bound < high[k]:
                high[k] = -bound
    return True
