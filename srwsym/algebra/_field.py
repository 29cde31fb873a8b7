"""Real algebraic numbers. A scalar is a FLINT rational or an `Algebraic` of one `NumberField`."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_mat, fmpq_poly

from srwsym._base import OutOfReach

_PRECISION_LOCK = threading.RLock()
_MAX_WORK = 3e7  # degree² × coefficient bits; FLINT then takes some seconds, and cannot be interrupted


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """FLINT keeps one precision per process, so set it under a lock and put it back."""
    with _PRECISION_LOCK, ctx.workprec(bits):
        yield


def to_fmpq(value: Fraction | int) -> Any:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def ball_bounds(ball: Any) -> tuple[Fraction, Fraction]:
    """The exact midpoint and radius of a real ball."""
    mid, radius = (
        int(mantissa) * Fraction(2) ** int(exponent)
        for mantissa, exponent in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    return mid, radius


class RootSet:
    """The roots of an irreducible polynomial: real ones first and ascending, as FLINT isolates them."""

    def __init__(self, polynomial: Any) -> None:
        self.polynomial = polynomial
        self._balls: dict[int, list[Any]] = {}
        # FLINT proves a root real by giving it an imaginary part of exactly zero.
        self.real_count = sum(root.imag.is_zero() for root in self.balls(64))

    def balls(self, bits: int) -> list[Any]:
        if bits not in self._balls:
            with working_precision(bits):
                self._balls[bits] = [root for root, _ in self.polynomial.complex_roots()]
        return self._balls[bits]

    def evaluate(self, element: Any, index: int, bits: int) -> Any:
        """A complex ball around `element` at one root. Its radius shrinks as `bits` grows."""
        with working_precision(bits):
            return acb_poly([acb(c) for c in element.coeffs()])(self.balls(bits)[index])


class NumberField:
    """ℚ(θ), for the real root θ with this index."""

    def __init__(self, roots: RootSet, index: int) -> None:
        self.roots, self.index, self.modulus = roots, index, roots.polynomial

    def element(self, polynomial: Any, eigenvalue_of: Any = None) -> Any:
        reduced = polynomial % self.modulus
        return reduced[0] if reduced.degree() <= 0 else Algebraic(self, reduced, eigenvalue_of)


class Algebraic:
    """An irrational element of a number field. Rational results come back as plain rationals."""

    def __init__(self, field: NumberField, polynomial: Any, eigenvalue_of: Any = None) -> None:
        self.field, self.polynomial = field, polynomial
        self.eigenvalue_of = eigenvalue_of
        """A rational matrix with this eigenvalue, if one is known. Its entries are far shorter."""

    def __add__(self, other: Any) -> Any:
        return self.field.element(self.polynomial + _lift(other))

    def __mul__(self, other: Any) -> Any:
        return self.field.element(self.polynomial * _lift(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Algebraic":
        return Algebraic(self.field, -self.polynomial)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Any) -> Any:
        self.check_size()
        unit, inverse, _ = self.polynomial.xgcd(self.field.modulus)
        return self.field.element(inverse / unit[0]) * other

    def check_size(self) -> None:
        if self.field.modulus.degree() ** 2 * self.polynomial.numer().height_bits() > _MAX_WORK:
            raise OutOfReach("its exact coordinates are too large to compute with")

    def __pow__(self, exponent: int) -> Any:
        return self.field.element(self.polynomial**exponent)

    def __eq__(self, other: object) -> bool:
        return bool(self.polynomial == _lift(other))

    def __hash__(self) -> int:
        return hash(str(self.polynomial))

    def __float__(self) -> float:
        return float(enclose(self, 64)[0])

    def __reduce__(self) -> tuple[Any, ...]:
        coefficients = [[to_fraction(c) for c in p.coeffs()] for p in (self.field.modulus, self.polynomial)]
        return _rebuild, (*coefficients, self.field.index)


def _rebuild(modulus: Sequence[Fraction], polynomial: Sequence[Fraction], index: int) -> Any:
    field = NumberField(RootSet(fmpq_poly([to_fmpq(c) for c in modulus])), index)
    return field.element(fmpq_poly([to_fmpq(c) for c in polynomial]))


def _lift(scalar: Any) -> Any:
    return scalar.polynomial if isinstance(scalar, Algebraic) else fmpq_poly([scalar])


def enclose(scalar: Any, bits: int) -> tuple[Fraction, Fraction]:
    """A midpoint and a radius of at most 2^−bits times its size."""
    if not isinstance(scalar, Algebraic):
        return to_fraction(fmpq(scalar)), Fraction(0)
    precision = 128
    while True:  # ends, because an Algebraic is never zero
        ball = scalar.field.roots.evaluate(scalar.polynomial, scalar.field.index, precision).real
        if ball.rel_accuracy_bits() > bits + 2:
            return ball_bounds(ball)
        precision *= 2


def sign(scalar: Any) -> int:
    """Of a scalar, or of a ball that excludes zero."""
    if isinstance(scalar, arb) and not (scalar > 0 or scalar < 0):
        raise OutOfReach("a sign is undecided at this precision")
    value = enclose(scalar, 1)[0] if isinstance(scalar, Algebraic) else scalar
    return (value > 0) - (value < 0)


def is_rational(array: np.ndarray) -> bool:
    return not any(isinstance(scalar, Algebraic) for scalar in array.flat)


def identify(scalar: Algebraic) -> tuple[Any, int]:
    """The monic minimal polynomial, and which of its real roots this is."""
    matrix = _multiplication_matrix(scalar) if scalar.eigenvalue_of is None else scalar.eigenvalue_of
    candidates, bits = [RootSet(factor) for factor, _ in matrix.charpoly().factor()[1]], 64
    while True:
        mid, radius = enclose(scalar, bits)
        touching = [
            (roots.polynomial / roots.polynomial.leading_coefficient(), index)
            for roots in candidates
            for index, (other, spread) in enumerate(ball_bounds(z.real) for z in roots.balls(bits)[: roots.real_count])
            if abs(mid - other) <= radius + spread
        ]
        if len(touching) == 1:
            return touching[0]
        bits *= 2


def _multiplication_matrix(scalar: Algebraic) -> Any:
    scalar.check_size()
    modulus, rows, product = scalar.field.modulus, [], scalar.polynomial
    for _ in range(modulus.degree()):
        rows.append([product[k] for k in range(modulus.degree())])
        product = product.left_shift(1) % modulus
    return fmpq_mat(rows)
