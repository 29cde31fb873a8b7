"""A small dense simplex method with bounded variables. Nothing in it is trusted.

Variables 0…n−1 are z over its width, in [0, 1]. Variable n + r is the scaled slack of row r of A. The last two rows are
one equation, whose slack is fixed at 0. A variable at its upper bound is flipped to its distance from that bound, so
the non-basic ones are always 0, and basic variable p equals T[n, p] + Σ_c T[c, p]·(non-basic variable c).
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import lean_kernel

TOLERANCE = 1e-9
NEAR_A_WALL = 1e-6


class Dictionary(NamedTuple):
    T: np.ndarray
    basic: np.ndarray
    nonbasic: np.ndarray
    place: np.ndarray
    """Where each of the first n variables is among the basic ones, or −1."""
    flipped: np.ndarray
    upper: np.ndarray
    """The bound of each basic variable."""
    scale: np.ndarray
    weights: np.ndarray
    """Devex estimates of the squared length of each edge."""
    touched: np.ndarray
    """For each z_k, whether a vertex has met its lower and its upper wall."""
    line: np.ndarray

    @classmethod
    def empty(cls, rows: int, n: int) -> "Dictionary":
        basic, (nonbasic, place) = np.empty(rows, int), np.empty((2, n), int)
        (upper, scale, line), flipped = np.empty((3, rows)), np.empty(n + rows, bool)
        T, touched = np.empty((n + 1, rows)), np.empty((n, 2), bool)
        return cls(T, basic, nonbasic, place, flipped, upper, scale, np.empty(n), touched, line)


@lean_kernel
def load(A: np.ndarray, b: np.ndarray, width: np.ndarray, mass: float, D: Dictionary) -> int:
    """Start at z = 0 with the rows that can bind, the equation last. Returns their number."""
    rows, n = A.shape
    count = 0
    for k in range(n):
        D.nonbasic[k], D.place[k], D.weights[k] = k, -1, 1.0
        D.flipped[k] = D.touched[k, 0] = D.touched[k, 1] = False
    for r in range(rows - 1):
        if b[r] == np.inf:
            continue
        size, over_box, steepest = abs(b[r]) * 1e-3 + 1e-200, 0.0, 0.0
        for k in range(n):
            size += abs(A[r, k]) * width[k]
            over_box += max(A[r, k], 0.0) * width[k]
            steepest = max(steepest, A[r, k])
        D.scale[r], D.flipped[n + r] = 1.0 / size, False
        if r == rows - 2 or min(over_box, steepest * mass) > b[r]:
            for k in range(n):
                D.T[k, count] = -A[r, k] * width[k] * D.scale[r]
            D.T[n, count], D.basic[count], D.upper[count] = b[r] * D.scale[r], n + r, np.inf
            count += 1
    D.T[n, count - 1], D.upper[count - 1] = mass * D.scale[rows - 2], 0.0
    flip(D, count - 1)
    return count


@lean_kernel
def flip(D: Dictionary, row: int) -> None:
    for c in range(len(D.T)):
        D.T[c, row] = -D.T[c, row]
    D.T[len(D.T) - 1, row] += D.upper[row]
    D.flipped[D.basic[row]] = not D.flipped[D.basic[row]]


@lean_kernel
def _blocking_row(T: np.ndarray, upper: np.ndarray, line: np.ndarray, count: int, column: int, speed: float) -> int:
    """The satisfied variable that meets a bound first, if that is within 1/speed; or −1."""
    n, row = len(T) - 1, -1
    for p in range(count):  # without branches, so that it is vectorised
        rate, value = T[column, p], T[n, p]
        room = value if rate < 0.0 else upper[p] - value
        counts = (abs(rate) > TOLERANCE) & (value >= -TOLERANCE) & (room >= -TOLERANCE)
        line[p] = abs(rate) / (max(room, 0.0) + 1e-11) if counts else 0.0
    for p in range(count):
        if line[p] > speed:
            row, speed = p, line[p]
    return row


@lean_kernel
def _pivot(T: np.ndarray, weights: np.ndarray, line: np.ndarray, count: int, column: int, row: int) -> None:
    inverse, weight = 1.0 / T[column, row], weights[column]
    for p in range(count):
        line[p] = T[column, p] * inverse
    for c in range(len(T)):
        factor = T[c, row]
        if factor != 0.0:
            for p in range(count):
                T[c, p] -= factor * line[p]
            T[c, row] = -factor * inverse
    for p in range(count):
        T[column, p] = line[p]
    T[column, row] = inverse
    for c in range(len(weights)):
        weights[c] = max(weights[c], T[c, row] * T[c, row] * weight)
    weights[column] = max(inverse * inverse * weight, 1.0)


@lean_kernel
def optimise(D: Dictionary, count: int, target: int, sign: float, column: int) -> int:
    """Raise a violated basic variable to 0 (sign 1), or lower one to its minimum (sign −1). Returns the steps taken.

    With no target (−1), take one step along `column`.
    """
    T, basic, nonbasic, place, flipped, upper, _, weights, touched, line = D
    n, fixed = len(nonbasic), len(flipped) - 2
    for steps in range(4 * n + 10):
        if target >= 0:
            column, best = -1, 0.0
            for c in range(n):
                rate = sign * T[c, target]
                if rate > TOLERANCE and rate * rate > best * weights[c] and nonbasic[c] != fixed:
                    column, best = c, rate * rate / weights[c]
            if column < 0 or sign * T[n, target] >= -(TOLERANCE if sign > 0 else NEAR_A_WALL):
                return steps
        entering = leaving = nonbasic[column]
        own_speed = 1.0 if entering < n else 0.0
        target_speed = -T[column, target] / T[n, target] if sign > 0 else 0.0
        row = _blocking_row(T, upper, line, count, column, max(own_speed, target_speed))
        if row < 0 and target_speed > own_speed:
            row = target
        elif row >= 0 and T[column, row] > 0.0:
            flip(D, row)
        if row >= 0:
            _pivot(T, weights, line, count, column, row)
            leaving = nonbasic[column] = basic[row]
            basic[row], upper[row] = entering, 1.0 if entering < n else np.inf
            if entering < n:
                place[entering] = row
        elif entering < n:  # it crosses to its other wall
            for p in range(count):
                T[n, p] += T[column, p]
                T[column, p] = -T[column, p]
            flipped[entering] = not flipped[entering]
        else:
            return steps
        if leaving < n:
            place[leaving] = -1
            touched[leaving, int(flipped[leaving])] |= sign < 0
        if target < 0 or row == target:
            return steps + 1
    return 4 * n + 10
