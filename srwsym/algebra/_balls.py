"""FLINT's precision, and conversions between its numbers and Python's."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import ctx, fmpq

from srwsym.algebra._kinds import Ball

_PRECISION_LOCK = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """FLINT keeps one precision per process, so set it under a lock and put it back."""
    with _PRECISION_LOCK, ctx.workprec(bits):
        yield


def to_fmpq(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def ball_bounds(ball: Ball) -> tuple[Fraction, Fraction]:
    """The exact midpoint and radius of a real ball."""
    mid, radius = (
        int(mantissa) * Fraction(2) ** int(exponent)
        for mantissa, exponent in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    return mid, radius
