"""A tensor that depends on one parameter, exactly and in floats. Floats use s in [0, 1] across the range."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import InputError, shorten
from srwsym.stability import linearise, on_tangent_space
from srwsym.tensor import TransitionTensor, entries_of, exact_flattening, exact_value


class Family:
    def __init__(self, P: TransitionTensor, v: Sequence[Any] | None, span: Sequence[Any]) -> None:
        self.tensor, self.v = P, v
        self.low, self.high = _checked_span(span)
        symbols = sorted(P.free_symbols, key=str)
        if len(symbols) > 1:
            raise InputError(f"the tensor has the symbols {symbols}; give all but one a value with .subs()")
        self.symbol = symbols[0] if symbols else None
        self.name = str(self.symbol or "α")
        if self.symbol is None:
            first, last = (entries_of(self.at(end)).floats() for end in (self.low, self.high))
            self._top, self._bottom = np.array([first, last - first]), np.ones((1, 1, 1))
        elif v is not None:
            raise InputError(f"the parameter is {self.name}, so v has no meaning; teleport the tensor first")
        else:
            self._top, self._bottom = self._coefficients()

    def _coefficients(self) -> tuple[np.ndarray, np.ndarray]:
        import sympy

        s, entries = sympy.Dummy("s"), exact_flattening(self.tensor)
        rule = {self.symbol: self.low + (self.high - self.low) * s}
        terms = {}
        for entry in set(entries.flat):
            try:
                parts = sympy.cancel(entry.xreplace(rule)).as_numer_denom()
                top, bottom = (sympy.Poly(part, s, domain="QQ") for part in parts)
            except sympy.BasePolynomialError:
                raise InputError(
                    f"the entry {shorten(entry)} is not a quotient of polynomials in {self.name} "
                    "with rational coefficients; change the parameter so that it is"
                ) from None
            if bottom.count_roots(0, 1):
                raise InputError(f"the entry {shorten(entry)} has a pole in the range; narrow the range")
            terms[entry] = [[float(c) for c in part.all_coeffs()[::-1]] for part in (top, bottom)]
        both = np.zeros((2, max(len(part) for parts in terms.values() for part in parts), *entries.shape))
        for (row, column), entry in np.ndenumerate(entries):
            for side, part in enumerate(terms[entry]):
                both[side, : len(part), row, column] = part
        return both[0], both[1]

    def value(self, s: float) -> float:
        return float(self.low) + float(self.high - self.low) * float(s)

    def position(self, value: Fraction) -> float:
        return float((value - self.low) / (self.high - self.low))

    def at(self, value: Fraction) -> TransitionTensor:
        if self.symbol is None:
            return self.tensor.teleport(value, self.v)
        try:
            return self.tensor.subs({self.symbol: value})
        except InputError as error:
            raise InputError(f"at {self.name} = {value}, {error}; narrow the range") from None

    def _flattening(self, s: float) -> tuple[np.ndarray, np.ndarray]:
        """R and dR/ds."""
        (top, top_rate), (bottom, bottom_rate) = _horner(self._top, s), _horner(self._bottom, s)
        R = top / bottom
        return R, (top_rate - R * bottom_rate) / bottom

    def equations(self, z: np.ndarray, pivot: int) -> tuple[np.ndarray, np.ndarray]:
        """F(x) − x + (Σx − 1)·e_pivot at z = (x, s), and its N × (N + 1) derivative."""
        x, degree = z[:-1], self.tensor.order - 1
        R, rate = self._flattening(z[-1])
        M, J = linearise(R, degree, x)
        for _ in range(degree):
            rate = rate.reshape(-1, len(x)) @ x
        residual, derivative = M @ x - x, np.column_stack([J - np.eye(len(x)), rate])
        residual[pivot] += x.sum() - 1
        derivative[pivot, :-1] += 1
        return residual, derivative

    def eigenvalues(self, z: np.ndarray, flow: bool) -> np.ndarray:
        """Of the flow, or else of F′ − I."""
        M, J = map(on_tangent_space, linearise(self._flattening(z[-1])[0], self.tensor.order - 1, z[:-1]))
        unit = np.eye(len(M))
        return np.linalg.eigvals(np.linalg.lstsq(unit - M, J - unit)[0] if flow else J - unit)


def _horner(coefficients: np.ndarray, s: float) -> tuple[np.ndarray, Any]:
    value, rate = coefficients[-1], 0.0
    for coefficient in coefficients[-2::-1]:
        value, rate = value * s + coefficient, rate * s + value
    return value, rate


def _checked_span(span: Sequence[Any]) -> tuple[Fraction, Fraction]:
    ends = [exact_value(end) for end in span]
    if len(ends) != 2 or not all(isinstance(end, Fraction) and abs(end) < 1e100 for end in ends) or ends[0] >= ends[1]:
        raise InputError("the range must be two numbers, the smaller first")
    return ends[0], ends[1]
