"""A tensor that depends on one parameter, exactly and in floats. Floats use s in [0, 1] across the range."""

import functools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from flint import fmpq_poly

from srwsym._base import NO_DEADLINE, InputError
from srwsym.algebra import compare, real_roots, specialised, to_float, to_fmpq
from srwsym.families._symbolic import SymbolicFamily, checked_span
from srwsym.stability import linearise, on_tangent_space
from srwsym.tensor import TransitionTensor, entries_of


class Family:
    def __init__(self, P: TransitionTensor, v: Sequence[Any] | None, span: Sequence[Any]) -> None:
        self.tensor, self.v = P, v
        self.low, self.high = checked_span(span)
        symbols = sorted(P.free_symbols, key=str)
        if len(symbols) > 1:
            raise InputError(
                f"the tensor has the symbols {symbols}; give all but one a value with .subs() or --set, or use regions"
            )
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
        family, ends = self.symbolic, (to_fmpq(self.low), to_fmpq(self.high))
        for pole in real_roots(specialised(family.denominator, []), NO_DEADLINE):
            if compare(ends[0], pole) <= 0 <= compare(ends[1], pole):
                raise InputError(f"an entry has a pole at {self.name} = {to_float(pole):.6g}; narrow the range")
        across = fmpq_poly([ends[0], ends[1] - ends[0]])
        pairs = [[specialised(part, [])(across) for part in pair] for pair in family.quotients]
        length = max(part.length() for pair in pairs for part in pair)
        both = np.array([[[float(part[k] / pair[1][0]) for k in range(length)] for part in pair] for pair in pairs])
        top, bottom = both[family.places].transpose(2, 3, 0, 1)
        return top, bottom

    @functools.cached_property
    def symbolic(self) -> SymbolicFamily:
        P = self.tensor if self.symbol is not None else self.tensor.teleport(sympy.Symbol(self.name), self.v)
        return SymbolicFamily(P, [(self.low, self.high)])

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
