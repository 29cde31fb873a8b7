"""Real algebraic numbers. A scalar is a FLINT rational or an `Algebraic` of one `NumberField`."""

import itertools
import math
from collections.abc import Sequence
from decimal import Context
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from flint import arb, fmpq, fmpq_mat, fmpq_poly

from srwsym._base import NO_DEADLINE, Deadline, OutOfReach
from srwsym.algebra._balls import ball_bounds, to_fmpq, to_fraction
from srwsym.algebra._kinds import Univariate
from srwsym.algebra._roots import RootSet

_MAX_WORK = 3e7  # degree² × coefficient bits; FLINT then takes about a second, and cannot be interrupted


class NumberField:
    """ℚ(θ), for the real root θ with this index."""

    def __init__(self, roots: RootSet, index: int) -> None:
        self.roots, self.index, self.modulus = roots, index, roots.polynomial

    def element(self, polynomial: Univariate, eigenvalue_of: fmpq_mat = None) -> "Scalar":
        reduced = polynomial % self.modulus
        return reduced[0] if reduced.degree() <= 0 else Algebraic(self, reduced, eigenvalue_of)


class Algebraic:
    """An irrational element of a number field. Rational results come back as plain rationals."""

    def __init__(self, field: NumberField, polynomial: Univariate, eigenvalue_of: fmpq_mat | None = None) -> None:
        self.field, self.polynomial = field, polynomial
        self.eigenvalue_of = eigenvalue_of
        """A rational matrix with this eigenvalue, if one is known. Its entries are far shorter."""

    def __add__(self, other: "Scalar") -> "Scalar":
        return self.field.element(self.polynomial + _lift(other))

    def __mul__(self, other: "Scalar") -> "Scalar":
        return self.field.element(self.polynomial * _lift(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Algebraic":
        return Algebraic(self.field, -self.polynomial)

    def __sub__(self, other: "Scalar") -> "Scalar":
        return self + -other

    def __rsub__(self, other: "Scalar | int") -> "Scalar":
        return -self + other

    def __truediv__(self, other: "Scalar") -> "Scalar":
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: "Scalar | int") -> "Scalar":
        self.check_size()
        unit, inverse, _ = self.polynomial.xgcd(self.field.modulus)
        return self.field.element(inverse / unit[0]) * other

    def check_size(self) -> None:
        if self.field.modulus.degree() ** 2 * self.polynomial.numer().height_bits() > _MAX_WORK:
            raise OutOfReach("its exact coordinates are too large to compute with")

    def __pow__(self, exponent: int) -> "Scalar":
        return self.field.element(self.polynomial**exponent)

    def __eq__(self, other: object) -> bool:
        return bool(self.polynomial == _lift(other))

    def __hash__(self) -> int:
        return hash(str(self.polynomial))

    def __float__(self) -> float:
        return to_float(self)

    def __reduce__(self) -> tuple[Any, ...]:
        coefficients = [[to_fraction(c) for c in p.coeffs()] for p in (self.field.modulus, self.polynomial)]
        return _rebuild, (*coefficients, self.field.index)


Scalar: TypeAlias = fmpq | Algebraic
"""An exact real number."""


def _rebuild(modulus: Sequence[Fraction], polynomial: Sequence[Fraction], index: int) -> Algebraic:
    field = NumberField(RootSet(fmpq_poly([to_fmpq(c) for c in modulus])), index)
    return field.element(fmpq_poly([to_fmpq(c) for c in polynomial]))


def _lift(scalar: "Scalar") -> Univariate:
    return scalar.polynomial if isinstance(scalar, Algebraic) else fmpq_poly([scalar])


def enclose(scalar: "Scalar", bits: int) -> tuple[Fraction, Fraction]:
    """A midpoint and a radius of at most 2^−bits times its size."""
    if not isinstance(scalar, Algebraic):
        return to_fraction(fmpq(scalar)), Fraction(0)
    precision = 128
    while True:  # ends, because an Algebraic is never zero
        ball = scalar.field.roots.evaluate(scalar.polynomial, scalar.field.index, precision)
        if ball.rel_accuracy_bits() > bits + 2:
            return ball_bounds(ball)
        precision *= 2


def to_float(scalar: "Scalar") -> float:
    """The nearest float; infinite beyond their range."""
    mid = enclose(scalar, 64)[0]
    return float(mid) if abs(mid) < 2**1023 else math.inf if mid > 0 else -math.inf


def spell_scalar(scalar: "Scalar", digits: int) -> str:
    """Significant digits, beyond the range of floats too."""
    mid = enclose(scalar, 64)[0]
    if not mid or 1e-300 < abs(mid) < 1e300:
        return f"{float(mid):.{digits}g}"
    return f"{Context(prec=digits).divide(mid.numerator, mid.denominator).normalize():g}"


def sign(scalar: "Scalar | int") -> int:
    """Of a scalar, or of a ball that excludes zero."""
    if isinstance(scalar, arb) and not (scalar > 0 or scalar < 0):
        raise OutOfReach("a sign is undecided at this precision")
    value = enclose(scalar, 1)[0] if isinstance(scalar, Algebraic) else scalar
    return (value > 0) - (value < 0)


def is_irrational(scalar: "Scalar") -> bool:
    return isinstance(scalar, Algebraic)


def is_rational(array: np.ndarray) -> bool:
    return not any(map(is_irrational, array.flat))


def compare(a: "Scalar", b: "Scalar", deadline: Deadline = NO_DEADLINE) -> int:
    """The sign of a − b, for scalars that may belong to different number fields."""
    if not (isinstance(a, Algebraic) and isinstance(b, Algebraic)) or a.field is b.field:
        return sign(a - b)
    for bits in (64 << doubling for doubling in itertools.count()):
        (mid_a, radius_a), (mid_b, radius_b) = enclose(a, bits), enclose(b, bits)
        if abs(mid_a - mid_b) > radius_a + radius_b:
            return 1 if mid_a > mid_b else -1
        if bits == 256 and identify(a, deadline) == identify(b, deadline):
            break
    return 0


def real_roots(polynomial: Univariate, deadline: Deadline) -> "list[Scalar]":
    """The distinct real roots of a rational polynomial, as scalars in no particular order."""
    sets = [RootSet(factor, deadline) for factor, _ in fmpq_poly(polynomial).factor()[1]]
    return [NumberField(s, index).element(fmpq_poly([0, 1])) for s in sets for index in range(s.real_count)]


def identify(scalar: Algebraic, deadline: Deadline = NO_DEADLINE) -> tuple[Univariate, int]:
    """The monic minimal polynomial, and which of its real roots this is."""
    deadline.check()
    if scalar.polynomial.is_gen():
        return scalar.field.modulus / scalar.field.modulus.leading_coefficient(), scalar.field.index
    matrix = _multiplication_matrix(scalar) if scalar.eigenvalue_of is None else scalar.eigenvalue_of
    candidates, bits = [RootSet(factor, deadline) for factor, _ in matrix.charpoly().factor()[1]], 64
    while True:
        mid, radius = enclose(scalar, bits)
        touching = [
            (roots.polynomial / roots.polynomial.leading_coefficient(), index)
            for roots in candidates
            for index in range(roots.real_count)
            for other, spread in [ball_bounds(roots.real_root(index, bits))]
            if abs(mid - other) <= radius + spread
        ]
        if len(touching) == 1:
            return touching[0]
        bits *= 2


def _multiplication_matrix(scalar: Algebraic) -> fmpq_mat:
    scalar.check_size()
    modulus, rows, product = scalar.field.modulus, [], scalar.polynomial
    for _ in range(modulus.degree()):
        rows.append([product[k] for k in range(modulus.degree())])
        product = product.left_shift(1) % modulus
    return fmpq_mat(rows)
