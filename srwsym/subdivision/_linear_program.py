"""Shrinking a box to the hull of its linear relaxation.

The simplex method only proposes multipliers y ≥ 0, and `proved_minimum` turns any multipliers into a valid
bound (Neumaier and Shcherbina's safe bounds). Each program starts from the last one's vertex.
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import lean_kernel
from srwsym.subdivision._dictionary import Dictionary, flip, load, optimise
from srwsym.tensor import UNIT_ROUNDOFF

_MAX_WORK = 6_000_000_000  # a kernel cannot be interrupted, so one call must end within seconds


class Ranges(NamedTuple):
    """What is known of z so far."""

    low: np.ndarray
    high: np.ndarray
    usage: np.ndarray
    """How much of each width the programs' vertices use: the sum of its squared shares."""


class Multipliers(NamedTuple):
    rows: np.ndarray
    y: np.ndarray
    cost: np.ndarray
    sizes: np.ndarray
    """Scratch, for the sizes of the terms of each cost."""
    log: np.ndarray
    """For certificates: every row's multiplier for each wall, and last for infeasibility. It may have no columns."""

    @classmethod
    def empty(cls, n: int, logged_rows: int = 0) -> "Multipliers":
        return cls(np.empty(n + 1, int), np.empty(n + 1), np.empty(n), np.empty(n), np.zeros((2 * n + 1, logged_rows)))


@lean_kernel
def proved_minimum(A: np.ndarray, b: np.ndarray, width: np.ndarray, multipliers: Multipliers) -> float:
    """A lower bound on cost·z over 0 ≤ z ≤ width with A·z ≤ b, for any y ≥ 0. Overwrites `cost`.

    NaN, from overflowing multipliers, fails every comparison that the caller makes.
    """
    rows, y, cost, sizes, _ = multipliers
    n = len(width)
    bound = magnitude = 0.0
    for k in range(n):
        sizes[k] = abs(cost[k])
    for c in range(len(y)):
        multiplier, r = y[c], rows[c]
        if multiplier > 0.0:
            for k in range(n):
                term = multiplier * A[r, k]
                cost[k] += term
                sizes[k] += abs(term)
            bound -= multiplier * b[r]
            magnitude += multiplier * abs(b[r])
    for k in range(n):
        bound += min(cost[k], 0.0) * width[k]
        magnitude += sizes[k] * width[k]
    return bound - (4 * n + 16) * UNIT_ROUNDOFF * magnitude - 1e-280


@lean_kernel
def _read_multipliers(D: Dictionary, row: int, factor: float, multipliers: Multipliers, wall: int) -> None:
    """Those of A's rows in the identity that expresses one basic variable, with the cost set to zero."""
    rows, y, cost, _, log = multipliers
    n, equation = len(cost), len(D.scale) - 2
    for c in range(n + 1):
        variable = D.nonbasic[c] if c < n else D.basic[row]
        rows[c], y[c], cost[min(c, n - 1)] = variable - n, 0.0, 0.0
        if variable >= n:
            y[c] = factor * (D.T[c, row] if c < n else -1.0) * D.scale[variable - n]
            y[c] = -y[c] if D.flipped[variable] else y[c]
            if rows[c] == equation and y[c] < 0.0:
                rows[c], y[c] = equation + 1, -y[c]
            if log.shape[1]:
                log[wall, rows[c]] = max(y[c], 0.0)


@lean_kernel
def _next_wall(D: Dictionary, usage: np.ndarray) -> tuple[int, bool]:
    """Of the walls that no vertex has met, the nearest takes the fewest pivots. Its state or −1, and if it is a top."""
    n = len(usage)
    state, top, nearest = -1, False, np.inf
    for k in range(n):
        share = D.T[n, D.place[k]] if D.place[k] >= 0 else 0.0
        share = 1.0 - share if D.flipped[k] else share
        usage[k] += share * share
        for side in range(2):
            distance = 1.0 - share if side else share
            D.touched[k, side] |= distance < D.near_a_wall
            if not D.touched[k, side] and distance < nearest:
                state, top, nearest = k, side == 1, distance
    return state, top


@lean_kernel
def tighten(
    A: np.ndarray, b: np.ndarray, width: np.ndarray, mass: float, ranges: Ranges, D: Dictionary, duals: Multipliers
) -> bool:
    """Narrow low ≤ z ≤ high to what A·z ≤ b allows. False if it is proved to allow nothing."""
    low, high, usage = ranges
    T, n = D.T, len(width)
    count = load(A, b, width, mass, D)
    steps_left = _MAX_WORK // (n * count)
    none = count - count - 1  # the literal −1 would compile `optimise` once more
    for k in range(n):
        usage[k] = 1e-9
    row = count - 1
    for _ in range(2 * count):
        steps_left -= optimise(D, count, row, 1.0, none)
        if T[n, row] < -D.tolerance or steps_left < 0:
            _read_multipliers(D, row, -1.0, duals, 2 * n)
            return not proved_minimum(A, b, width, duals) > 0.0
        for p in range(count):
            row = p if T[n, p] < T[n, row] else row
        if T[n, row] >= -D.tolerance:
            break
    while steps_left > 0:
        state, top = _next_wall(D, usage)
        if state < 0:
            break
        D.touched[state, int(top)] = True
        for c in range(n):
            if D.nonbasic[c] == state:
                optimise(D, count, none, -1.0, c)
        row = D.place[state]
        if row < 0:
            continue
        if D.flipped[state] != top:
            flip(D, row)
        steps_left -= optimise(D, count, row, -1.0, none)
        if D.place[state] == row and T[n, row] > D.near_a_wall:
            _read_multipliers(D, row, width[state], duals, 2 * state + top)
            duals.cost[state] = -1.0 if top else 1.0
            bound = proved_minimum(A, b, width, duals)
            if top and -bound < high[state]:
                high[state] = -bound
            elif not top and bound > low[state]:
                low[state] = bound
    return True
