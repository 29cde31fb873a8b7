"""A tensor or a model that depends on one parameter, exactly and in floats. Floats use s in [0, 1] across the range."""

import functools
import math
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from flint import fmpq_poly

from srwsym._base import NO_DEADLINE, Deadline, InputError, Vector
from srwsym.algebra import (
    Forms,
    Polynomials,
    Univariate,
    as_vector,
    compare,
    real_roots,
    specialised,
    system_of,
    to_float,
    to_fmpq,
    to_fraction,
)
from srwsym.families._model_family import family_of
from srwsym.families._symbolic import SymbolicFamily, checked_span
from srwsym.models import Subject
from srwsym.tensor import TransitionTensor


class Family:
    def __init__(self, P: Subject, v: "Vector | None", span: Any, deadline: Deadline) -> None:
        self.subject, self.v, self._deadline = P, v, deadline
        self.low, self.high = checked_span(span)
        symbols = sorted(P.free_symbols, key=str)
        if len(symbols) > 1:
            raise InputError(
                f"there are the symbols {symbols}; give all but one a value with .subs() or --set, or use regions"
            )
        if not symbols and not isinstance(P, TransitionTensor):
            raise InputError("the model has no parameter to vary; leave one without a value")
        self.symbol = symbols[0] if symbols else None
        self.name, self.dynamics = str(self.symbol or "α"), "flow" if isinstance(P, TransitionTensor) else P.dynamics
        self._top, self._bottom = _across(self.low, self.high)
        if self.symbol is None:
            first, last = (system_of(self.at(end)).floats.matrix for end in (self.low, self.high))
            rising = last.coefficients - first.coefficients
            self._floats = Polynomials(Forms(first.factors, np.array([first.coefficients, rising])), np.ones(1))
        elif v is not None:
            raise InputError(f"the parameter is {self.name}, so v has no meaning; teleport the tensor first")
        else:
            self._floats = self._in_powers_of_s()

    def _in_powers_of_s(self) -> Polynomials:
        """Each array has a first axis for the powers of s. All are scaled alike, which changes neither dynamics."""
        polynomials = self.symbolic.polynomials
        for pole in () if self.symbolic.is_model else real_roots(specialised(polynomials.one, []), NO_DEADLINE):
            if (math.isinf(self.low) or compare(to_fmpq(self.low), pole) <= 0) and (
                math.isinf(self.high) or compare(pole, to_fmpq(self.high)) <= 0
            ):
                raise InputError(f"an entry has a pole at {self.name} = {to_float(pole):.6g}; narrow the range")
        scale = list(polynomials.denominator.coefficients) if polynomials.denominator else []
        everything = [*polynomials.matrix.coefficients.flat, polynomials.one, *scale]
        degree, largest = (
            max(int(p.total_degree()) for p in everything),
            max(abs(c) for p in everything for c in p.coeffs()),
        )
        powers = [self._top**k * self._bottom ** (degree - k) / largest for k in range(degree + 1)]
        length = max(power.length() for power in powers)

        def in_floats(array: np.ndarray) -> np.ndarray:
            in_s = (sum((c * powers[k] for (k,), c in p.terms()), fmpq_poly()) for p in array.flat)
            return np.array([[float(p[k]) for k in range(length)] for p in in_s]).T.reshape(length, *array.shape)

        denominator = polynomials.denominator and polynomials.denominator.converted(in_floats)
        return Polynomials(
            polynomials.matrix.converted(in_floats), in_floats(as_vector([polynomials.one]))[:, 0], denominator
        )

    @functools.cached_property
    def symbolic(self) -> SymbolicFamily:
        P = self.subject if self.symbol is not None else self.subject.teleport(sympy.Symbol(self.name), self.v)
        return family_of(P, [(self.low, self.high)], (), self._deadline)

    def exact_value(self, s: Fraction) -> Fraction:
        return to_fraction(self._top(to_fmpq(s)) / self._bottom(to_fmpq(s)))

    def value(self, s: float) -> float:
        return float(self.exact_value(Fraction(float(s))))

    def position(self, value: Fraction | float) -> float:
        """The s of a value."""
        if value in (self.low, self.high):
            return float(value == self.high)
        if math.isinf(self.low) and math.isinf(self.high):
            return 2 / (2 - float(value) + math.hypot(value, 2))
        if math.isinf(self.low) or math.isinf(self.high):
            return float(1 - 1 / (1 + value - self.low) if math.isinf(self.high) else 1 / (1 + self.high - value))
        return float((value - self.low) / (self.high - self.low))

    def width_at(self, value: float) -> float:
        """The range's width; or if that is infinite, a length that suits this value."""
        return float(self.high - self.low) if math.isfinite(self.high - self.low) else (1 + abs(value)) ** 2

    def at(self, value: Fraction) -> Subject:
        if self.symbol is None:
            return self.subject.teleport(value, self.v)
        try:
            return self.symbolic.at([value])
        except InputError as error:
            raise InputError(f"{error}; narrow the range") from None

    def _polynomials(self, s: float) -> tuple[Polynomials, Polynomials]:
        """At s, and their derivative by s."""
        matrix, one, denominator = self._floats
        (coefficients, rates), (one, rate_of_one) = _horner(matrix.coefficients, s), _horner(one, s)
        denominator = denominator and denominator.converted(lambda array: _horner(array, s)[0])
        size = one if denominator is None else np.abs(coefficients).max() + 1e-300
        value = Polynomials(
            Forms(matrix.factors, coefficients / size),
            one / size,
            denominator and denominator.converted(lambda c: c / size),
        )
        return value, Polynomials(Forms(matrix.factors, rates / size), rate_of_one / size)

    def equations(self, z: np.ndarray, pivot: int) -> tuple[np.ndarray, np.ndarray]:
        """The drift + (Σx − 1)·e_pivot at z = (x, s), and its N × (N + 1) derivative."""
        x, (polynomials, rates) = z[:-1], self._polynomials(z[-1])
        residual, derivative = polynomials.drift(x), np.column_stack([polynomials.linearise(x).slope, rates.drift(x)])
        residual[pivot] += x.sum() - 1
        derivative[pivot, :-1] += 1
        return residual, derivative

    def growth_rates(self, z: np.ndarray, dynamics: str | None) -> np.ndarray:
        """The flow's eigenvalues, the logarithms of the map's, or for None those of the drift's derivative."""
        tangent = self._polynomials(z[-1])[0].linearise(z[:-1]).tangent()
        if dynamics is None:
            return np.linalg.eigvals(tangent.slope)
        A, B = tangent.quotient(dynamics)
        values = np.linalg.eigvals(np.linalg.lstsq(B, A)[0])
        return values if dynamics == "flow" else np.log(values + 1e-300 + 0j)


def _across(low: Fraction, high: Fraction) -> tuple[Univariate, Univariate]:
    """The parameter as a quotient of polynomials in s."""
    s = fmpq_poly([0, 1])
    if math.isinf(low) and math.isinf(high):
        return 2 * s - 1, s * (1 - s)
    if math.isinf(high):
        return to_fmpq(low) * (1 - s) + s, 1 - s
    if math.isinf(low):
        return to_fmpq(high) * s - (1 - s), s
    return to_fmpq(low) + to_fmpq(high - low) * s, s**0


def _horner(coefficients: np.ndarray, s: float) -> tuple[Any, Any]:
    """The value and the derivative."""
    value, rate = coefficients[-1], 0.0 * coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value, rate = value * s + coefficient, rate * s + value
    return value, rate
