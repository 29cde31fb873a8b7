"""Short runs of floats that a kernel treats as one number. In Python they are NumPy arrays.

Compiled, they stay in the processor's vector registers. A compiler vectorises plain loops too, but on rows of a few
dozen entries its checks and its left-over loops cost more than the work.

Lanes combine with each other and with numbers by + − * / and comparisons, and the comparisons' results by &.
"""

import math
from typing import Any

import numpy as np

LANE_BYTES = 64

Lanes = Any
Place = Any
"""An index, or a tuple of them. The lanes run on from there along the last axis, which must be long enough."""


def lane_count(array: np.ndarray) -> int:
    return LANE_BYTES // array.itemsize


def _run(array: np.ndarray, place: Place) -> tuple[Any, ...]:
    *leading, start = place if isinstance(place, tuple) else (place,)
    return *leading, slice(start, start + lane_count(array))


def read_lanes(array: np.ndarray, place: Place) -> Lanes:
    return array[_run(array, place)].copy()


def write_lanes(array: np.ndarray, place: Place, lanes: Lanes | float) -> None:
    array[_run(array, place)] = lanes


def zero_lanes(array: np.ndarray) -> Lanes:
    """Of the array's precision."""
    return np.zeros(lane_count(array), array.dtype)


def choose_lanes(condition: Lanes, lanes: Lanes, otherwise: Lanes | float) -> Lanes:
    return np.where(condition, lanes, otherwise)


def larger_lanes(lanes: Lanes, other: Lanes | float) -> Lanes:
    """`other` where either is NaN."""
    return np.where(lanes > other, lanes, other)


def sum_of_lanes(lanes: Lanes) -> float:
    """Added in no fixed order."""
    return lanes.sum()


def largest_of_lanes(lanes: Lanes) -> float:
    return lanes.max()


def aligned_zeros(shape: tuple[int, ...], real: type) -> np.ndarray:
    """Lanes that straddle two lines of the cache take twice as long."""
    size = math.prod(shape)
    memory: np.ndarray = np.zeros(size + LANE_BYTES, real)
    return memory[-memory.ctypes.data % LANE_BYTES // memory.itemsize :][:size].reshape(shape)
