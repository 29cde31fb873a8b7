"""A small dense simplex method with bounded variables. Nothing in it is trusted.

Variables 0…n−1 are z over its width, in [0, 1]. Variable n + r is the scaled slack of row r of A. The last two rows are
one equation, whose slack is fixed at 0. A variable at its upper bound is flipped to its distance from that bound, so
the non-basic ones are always 0, and basic variable p equals T[n, p] + Σ_c T[c, p]·(non-basic variable c).
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import (
    LANE_BYTES,
    Lanes,
    aligned_zeros,
    choose_lanes,
    kernel_with,
    lane_count,
    larger_lanes,
    largest_of_lanes,
    read_lanes,
    sum_of_lanes,
    write_lanes,
    zero_lanes,
)

_untrusted = kernel_with(lean=True, trusted=False)
_untrusted_step = kernel_with(lean=True, trusted=False, inline=True)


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
    """The squared length of each edge, for choosing the steepest."""
    touched: np.ndarray
    """For each z_k, whether a vertex has met its lower and its upper wall."""
    line: np.ndarray
    movable: np.ndarray
    """1 for each non-basic variable but the equation's slack."""
    numbers: np.ndarray
    """0, 1, 2, … as floats, to tell which lane wins."""
    tolerance: float
    near_a_wall: float
    least_gain: float

    @classmethod
    def empty(cls, rows: int, n: int, *, single: bool = False) -> "Dictionary":
        """Single precision is twice as fast, and enough for a wide box."""
        real = np.float32 if single else np.float64
        lanes = LANE_BYTES // np.dtype(real).itemsize
        aligned = aligned_zeros((n + 6, -(-rows // lanes) * lanes), real)
        T, (upper, line, weights, movable, numbers) = aligned[: n + 1], aligned[n + 1 :]
        numbers[:] = range(len(numbers))
        basic, (nonbasic, place), flipped = np.empty(rows, int), np.empty((2, n), int), np.empty(n + rows, bool)
        tolerances = map(real, (1e-5, 1e-3, 1e-4) if single else (1e-9, 1e-6, 1e-9))
        arrays = T, basic, nonbasic, place, flipped, upper, np.empty(rows), weights, np.empty((n, 2), bool), line
        return cls(*arrays, movable, numbers, *tolerances)  # type: ignore[arg-type]


@_untrusted_step
def padded(D: Dictionary, count: int) -> int:
    lanes = lane_count(D.T)
    return (count + lanes - 1) // lanes * lanes


@_untrusted
def load(A: np.ndarray, b: np.ndarray, width: np.ndarray, mass: float, D: Dictionary) -> int:
    """Start at z = 0 with the rows that can bind, the equation last. Returns their number."""
    rows, n = A.shape
    count = 0
    for k in range(n):
        D.nonbasic[k], D.place[k], D.weights[k], D.movable[k] = k, -1, 1.0, 1.0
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
    for p in range(count, padded(D, count)):
        D.upper[p] = 0.0
        for c in range(n + 1):
            D.T[c, p] = 0.0
    flip(D, count - 1)
    return count


@_untrusted_step
def flip(D: Dictionary, row: int) -> None:
    for c in range(len(D.T)):
        D.T[c, row] = -D.T[c, row]
    D.T[len(D.T) - 1, row] += D.upper[row]
    D.flipped[D.basic[row]] = not D.flipped[D.basic[row]]


@_untrusted_step
def _steepest_column(D: Dictionary, target: int, sign: float, enough: float) -> int:
    """The edge that moves the target furthest for its length, at a rate above `enough`; or −1."""
    T, n = D.T, len(D.nonbasic)
    for c in range(n):
        D.line[c] = T[c, target]
    best = columns = zero_lanes(T)
    for c in range(0, n, lane_count(T)):
        rates = read_lanes(D.line, c) * read_lanes(D.movable, c) * sign
        gains = choose_lanes(rates > enough, rates * rates / read_lanes(D.weights, c), 0)
        columns = choose_lanes(gains > best, read_lanes(D.numbers, c), columns)
        best = larger_lanes(gains, best)
    return _winner(best, columns, 0.0)


@_untrusted_step
def _winner(scores: Lanes, numbers: Lanes, least: float) -> int:
    most = largest_of_lanes(scores)
    return int(largest_of_lanes(choose_lanes(scores == most, numbers, 0))) if most > least else -1


@_untrusted_step
def _blocking_row(D: Dictionary, length: int, column: int, speed: float) -> int:
    """The satisfied variable that meets a bound first, if that is within 1/speed; or −1."""
    T, tolerance = D.T, D.tolerance
    fastest = rows = zero_lanes(T)
    for p in range(0, length, lane_count(T)):
        rate, value = read_lanes(T, (column, p)), read_lanes(T, (len(T) - 1, p))
        room = choose_lanes(rate < 0, value, read_lanes(D.upper, p) - value)
        size = larger_lanes(rate, 0 - rate)
        speeds = choose_lanes(size > tolerance, size / (larger_lanes(room, 0) + tolerance / 100), 0)
        speeds = choose_lanes(value >= -tolerance, choose_lanes(room >= -tolerance, speeds, 0), 0)
        rows = choose_lanes(speeds > fastest, read_lanes(D.numbers, p), rows)
        fastest = larger_lanes(speeds, fastest)
    return _winner(fastest, rows, speed)


@_untrusted_step
def _pivot(D: Dictionary, length: int, column: int, row: int) -> None:
    T, weights, line = D.T, D.weights, D.line
    inverse = T.dtype.type(1) / T[column, row]
    for p in range(0, length, lane_count(T)):
        is_row = read_lanes(D.numbers, p) == row
        write_lanes(line, p, choose_lanes(is_row, zero_lanes(T) + (1 + inverse), read_lanes(T, (column, p)) * inverse))
        write_lanes(T, (column, p), choose_lanes(is_row, zero_lanes(T) - 1, 0))
    for c in range(len(T)):
        factor, squares = T[c, row], zero_lanes(T)
        for p in range(0, length, lane_count(T)):
            entries = read_lanes(T, (c, p)) - factor * read_lanes(line, p)
            write_lanes(T, (c, p), entries)
            squares = squares + entries * entries
        weights[c] = 1 + sum_of_lanes(squares)


@_untrusted
def optimise(D: Dictionary, count: int, target: int, sign: float, column: int) -> int:
    """Raise a violated basic variable to 0 (sign 1), or lower one to its minimum (sign −1). Returns the steps taken.

    With no target (−1), take one step along `column`.
    """
    T, basic, nonbasic, place, flipped, upper, _, _, touched, _, movable, _, tolerance, near_a_wall, _ = D
    n, fixed, length = len(nonbasic), len(flipped) - 2, padded(D, count)
    enough = tolerance if sign > 0 else D.least_gain
    for steps in range(4 * n + 10):
        if target >= 0:
            if sign * T[n, target] >= -(tolerance if sign > 0 else near_a_wall):
                return steps
            column = _steepest_column(D, target, sign, enough)
            if column < 0:
                return steps
        entering = leaving = nonbasic[column]
        own_speed = 1.0 if entering < n else 0.0
        target_speed = -T[column, target] / T[n, target] if sign > 0 else 0.0
        row = _blocking_row(D, length, column, max(own_speed, target_speed))
        if row < 0 and target_speed > own_speed:
            row = target
        elif row >= 0 and T[column, row] > 0.0:
            flip(D, row)
        if row >= 0:
            _pivot(D, length, column, row)
            leaving = nonbasic[column] = basic[row]
            movable[column] = leaving != fixed
            basic[row], upper[row] = entering, 1.0 if entering < n else np.inf
            if entering < n:
                place[entering] = row
        elif entering < n:  # it crosses to its other wall
            for p in range(0, length, lane_count(T)):
                rates = read_lanes(T, (column, p))
                write_lanes(T, (n, p), read_lanes(T, (n, p)) + rates)
                write_lanes(T, (column, p), 0 - rates)
            flipped[entering] = not flipped[entering]
        else:
            return steps
        if leaving < n:
            place[leaving] = -1
            touched[leaving, 1 if flipped[leaving] else 0] |= sign < 0
        if target < 0 or row == target:
            return steps + 1
    return 4 * n + 10
