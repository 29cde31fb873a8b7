"""A small dense simplex method with bounded variables. Nothing in it is trusted.

Variables 0…n−1 are z over its width, in [0, 1]. Variable n + r is the scaled slack of row r of A. The last two rows are
one equation, whose slack is fixed at 0. A variable at its upper bound is flipped to its distance from that bound, so
the non-basic ones are always 0, and basic variable p equals T[n, p] + Σ_c T[c, p]·(non-basic variable c).
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import kernel_with

_ROW_BYTES = 128  # what one turn of a vectorised loop handles; rows are padded with zeros so that none is left over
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
    line_bits: np.ndarray
    """The same memory as integers, which order as non-negative floats do and whose maximum is vectorised."""
    tolerance: float
    near_a_wall: float
    least_gain: float
    """A wall's program ends once no edge gains this share of the width."""

    @classmethod
    def empty(cls, rows: int, n: int, *, single: bool = False) -> "Dictionary":
        """Single precision is twice as fast, and enough for a wide box."""
        real, whole = (np.float32, np.int32) if single else (np.float64, np.int64)
        lanes = _ROW_BYTES // np.dtype(real).itemsize
        length = -(-rows // lanes) * lanes
        memory = np.zeros((n + 4) * length + lanes, real)
        aligned = memory[-memory.ctypes.data % _ROW_BYTES // memory.itemsize :][: (n + 4) * length].reshape(n + 4, -1)
        T, (upper, line, weights) = aligned[: n + 1], aligned[n + 1 :]
        basic, (nonbasic, place), flipped = np.empty(rows, int), np.empty((2, n), int), np.empty(n + rows, bool)
        tolerances = map(real, (1e-5, 1e-4, 1e-4) if single else (1e-9, 1e-6, 1e-9))
        arrays = T, basic, nonbasic, place, flipped, upper, np.empty(rows), weights, np.empty((n, 2), bool), line
        return cls(*arrays, line.view(whole), *tolerances)  # type: ignore[arg-type]


@_untrusted_step
def padded(D: Dictionary, count: int) -> int:
    lanes = _ROW_BYTES // D.T.itemsize
    return (count + lanes - 1) // lanes * lanes


@_untrusted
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
def _blocking_row(D: Dictionary, length: int, column: int, speed: float) -> int:
    """The satisfied variable that meets a bound first, if that is within 1/speed; or −1."""
    T, upper, line, bits, tolerance = D.T, D.upper, D.line, D.line_bits, D.tolerance
    n, zero, least_room = len(T) - 1, T.dtype.type(0), T.dtype.type(tolerance / 100)
    for p in range(length):  # these loops have no branches, so that they are vectorised
        rate, value, bound = T[column, p], T[n, p], upper[p]
        room = value if rate < zero else bound - value
        counts = (abs(rate) > tolerance) & (value >= -tolerance) & (room >= -tolerance)
        line[p] = abs(rate) / ((room if room > zero else zero) + least_room) if counts else zero
    fastest = bits[0]
    for p in range(length):
        fastest = max(fastest, bits[p])
    row = np.int32(0)
    for p in range(length):
        row = max(row, np.int32(p if bits[p] == fastest else 0))
    return int(row) if line[row] > speed else -1


@_untrusted_step
def _pivot(D: Dictionary, length: int, column: int, row: int) -> None:
    T, weights, line = D.T, D.weights, D.line
    inverse = T.dtype.type(1) / T[column, row]
    for p in range(length):
        line[p] = T[column, p] * inverse
    for c in range(len(T)):
        factor, square = T[c, row], T.dtype.type(1)
        for p in range(length):
            T[c, p] = entry = T[c, p] - factor * line[p]
            square += entry * entry
        T[c, row] = entry = -factor * inverse
        weights[c] = square + entry * entry
    square = T.dtype.type(1)
    for p in range(length):
        T[column, p] = line[p]
        square += line[p] * line[p]
    T[column, row] = inverse
    weights[column] = square - 1 + inverse * inverse


@_untrusted
def optimise(D: Dictionary, count: int, target: int, sign: float, column: int) -> int:
    """Raise a violated basic variable to 0 (sign 1), or lower one to its minimum (sign −1). Returns the steps taken.

    With no target (−1), take one step along `column`.
    """
    T, basic, nonbasic, place, flipped, upper, _, weights, touched, _, _, tolerance, near_a_wall, _ = D
    n, fixed, length = len(nonbasic), len(flipped) - 2, padded(D, count)
    enough = tolerance if sign > 0 else D.least_gain
    for steps in range(4 * n + 10):
        if target >= 0:
            column, best = -1, 0.0
            for c in range(n):
                rate = sign * T[c, target]
                gain = rate * rate / weights[c] if (rate > enough) & (nonbasic[c] != fixed) else 0.0
                column, best = (c if gain > best else column), max(gain, best)
            if column < 0 or sign * T[n, target] >= -(tolerance if sign > 0 else near_a_wall):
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
            basic[row], upper[row] = entering, 1.0 if entering < n else np.inf
            if entering < n:
                place[entering] = row
        elif entering < n:  # it crosses to its other wall
            for p in range(length):
                T[n, p] += T[column, p]
                T[column, p] = -T[column, p]
            flipped[entering] = not flipped[entering]
        else:
            return steps
        if leaving < n:
            place[leaving] = -1
            touched[leaving, 1 if flipped[leaving] else 0] |= sign < 0
        if target < 0 or row == target:
            return steps + 1
    return 4 * n + 10
