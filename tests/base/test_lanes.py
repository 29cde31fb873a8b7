"""Compiled lanes against NumPy's."""

from fractions import Fraction

import numpy as np
import pytest

from srwsym._base import (
    LANE_BYTES,
    aligned_zeros,
    choose_lanes,
    lane_count,
    larger_lanes,
    largest_of_lanes,
    lean_kernel,
    read_lanes,
    sum_of_lanes,
    write_lanes,
    zero_lanes,
)


@lean_kernel
def every_operation(given, out):
    x, y = read_lanes(given, (0, 1)), read_lanes(given[1], lane_count(given))
    write_lanes(out, (0, 0), x * y - 1)
    write_lanes(out, (1, 0), (2 + x) / y)
    write_lanes(out, (2, 0), choose_lanes((x < y) & (x >= 0), x, 7))
    write_lanes(out, (3, 0), choose_lanes(x == y, zero_lanes(given), choose_lanes(x <= 0, y, x)))
    write_lanes(out, (4, 0), larger_lanes(x, y))
    write_lanes(out, (5, 0), largest_of_lanes(y))
    return sum_of_lanes(y)


@pytest.mark.parametrize("real", [np.float32, np.float64])
def test_the_same_bits_both_ways(real):
    lanes = LANE_BYTES // np.dtype(real).itemsize
    given = np.random.default_rng(0).normal(size=(2, 2 * lanes)).astype(real)
    given[0, 1:3] = np.nan, given[1, lanes + 1]
    slow, fast = np.zeros((2, 6, lanes + 1), real)
    sums = every_operation.interpreted(given, slow), every_operation.compiled(given, fast)
    assert np.array_equal(slow, fast, equal_nan=True) and not fast[:, -1].any()
    assert np.allclose(sums, given[1, lanes:].sum(), atol=1e-5)


def test_a_trusted_kernel_rounds_each_operation():
    given, out = np.full((2, 16), 1 + 2.0**-30), np.zeros((6, 8))
    every_operation.compiled(given, out)
    fused = float(Fraction(given[0, 0]) ** 2 - 1)
    assert out[0, 0] == 2.0**-29 != fused


def test_aligned_arrays_start_on_a_line_of_the_cache():
    assert {aligned_zeros((size, 3), np.float32).ctypes.data % LANE_BYTES for size in range(1, 20)} == {0}
