"""Affine arithmetic on many boxes at once.

On a box whose points are centre + radius·ε with ε in [−1, 1]^m, a function is enclosed as c + a·ε ± r. The remainder r
is of second order in the radius, and takes in every rounding error. A NaN fails every test, and so discards nothing.
"""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from srwsym.algebra import Polynomial
from srwsym.tensor import UNIT_ROUNDOFF

_TINY = 1e-290  # covers underflow


def rounding(operations: int) -> float:
    """The relative error of so many operations, and of the few more that work out the remainder itself."""
    return 2 * (operations + 4) * UNIT_ROUNDOFF


class Affine:
    """`terms` is (1 + m) × boxes: c, then a. A number that it is combined with is taken as exact."""

    __array_ufunc__ = None

    def __init__(self, terms: np.ndarray, rest: np.ndarray) -> None:
        self.terms, self.rest = terms, rest

    @classmethod
    def coordinates(cls, low: np.ndarray, high: np.ndarray) -> list["Affine"]:
        """Of the boxes with these m × boxes corners, slightly enlarged."""
        centre = (low + high) / 2
        terms = np.zeros((len(low), len(low) + 1, low.shape[1]))
        terms[:, 0] = centre
        terms[range(len(low)), range(1, len(low) + 1)] = np.maximum(high - centre, centre - low) * (1 + rounding(0))
        return [cls(one, np.zeros(low.shape[1])) for one in terms]

    @functools.cached_property
    def spread(self) -> np.ndarray:
        return (np.abs(self.terms[1:]).sum(axis=0) + self.rest) * (1 + rounding(len(self.terms)))

    @functools.cached_property
    def size(self) -> np.ndarray:
        return np.abs(self.terms[0]) + self.spread

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return np.nextafter(self.terms[0] - self.spread, -np.inf), np.nextafter(self.terms[0] + self.spread, np.inf)

    def sign(self) -> np.ndarray:
        """0 where it may vanish."""
        return (self.terms[0] > self.spread).astype(int) - (self.terms[0] < -self.spread)

    def __neg__(self) -> "Affine":
        return Affine(-self.terms, self.rest)

    def __add__(self, other: "Affine | np.ndarray | float") -> "Affine":
        if isinstance(other, Affine):
            return Affine(self.terms + other.terms, self.rest + other.rest + rounding(0) * (self.size + other.size))
        terms = self.terms.copy()
        terms[0] += other
        return Affine(terms, self.rest + rounding(0) * (self.size + np.abs(other)))

    def __sub__(self, other: "Affine | np.ndarray | float") -> "Affine":
        return self + -other

    def __rsub__(self, other: "Affine | np.ndarray | float") -> "Affine":
        return -self + other

    def __mul__(self, other: "Affine | np.ndarray | float") -> "Affine":
        if not isinstance(other, Affine):
            return Affine(self.terms * other, (self.rest + rounding(0) * self.size) * np.abs(other) + _TINY)
        a, b = self.terms[0], other.terms[0]
        terms = self.terms * b
        terms[1:] += other.terms[1:] * a
        rest = np.abs(a) * other.rest + np.abs(b) * self.rest + self.spread * other.spread
        return Affine(terms, rest + rounding(4) * self.size * other.size + _TINY)

    __radd__, __rmul__ = __add__, __mul__


def combinations(weights: np.ndarray, forms: Sequence[Affine], error: float = 0.0) -> list[Affine]:
    """One for each row of weights, which may each be wrong by the fraction `error`."""
    terms = np.tensordot(weights, np.array([form.terms for form in forms]), 1)
    doubt = (error + rounding(len(forms))) * np.array([form.size for form in forms])
    rests = np.abs(weights) @ (doubt + [form.rest for form in forms]) + _TINY
    return list(map(Affine, terms, rests))


class FloatPolynomials:
    """Polynomials with rational coefficients, each divided by `scale`, in the `variables` of their ring."""

    def __init__(self, polynomials: Sequence[Polynomial], variables: Sequence[int], scale: Any = 1) -> None:
        self._steps: dict[tuple[int, ...], tuple[int, int, int]] = {(0,) * len(variables): (0, 0, 0)}
        entries = [
            (
                row,
                self._place(tuple(int(monomial[v]) for v in variables)),
                int(c.numerator) / int(c.denominator * scale),
            )
            for row, polynomial in enumerate(polynomials)
            for monomial, c in polynomial.terms()
        ]
        self.weights = np.zeros((len(polynomials), len(self._steps)))
        for row, column, weight in entries:
            self.weights[row, column] = weight

    def _place(self, monomial: tuple[int, ...]) -> int:
        if monomial not in self._steps:
            variable = max(v for v, exponent in enumerate(monomial) if exponent)
            parent = self._place((*monomial[:variable], monomial[variable] - 1, *monomial[variable + 1 :]))
            self._steps[monomial] = len(self._steps), parent, variable
        return self._steps[monomial][0]

    @property
    def steps(self) -> list[tuple[int, int]]:
        """Each monomial after the constant one is an earlier monomial times a variable."""
        return [step[1:] for step in self._steps.values()][1:]

    def __call__(self, point: Sequence[Affine]) -> list[Affine]:
        monomials = [point[0] * 0.0 + 1.0]
        for parent, variable in self.steps:
            monomials.append(monomials[parent] * point[variable] if parent else point[variable])
        return combinations(self.weights, monomials, UNIT_ROUNDOFF)


class Constraints:
    """Equations on each box. Subtracting any multiples of them leaves a function's values at the solutions alone."""

    def __init__(self, equations: Sequence[Affine]) -> None:
        self.equations = equations
        self._slopes = np.array([g.terms[1:] for g in equations]).transpose(2, 0, 1)
        gram = self._slopes @ self._slopes.transpose(0, 2, 1)
        diagonal = np.einsum("bii->bi", gram)
        diagonal += 1e-13 * diagonal + np.array([g.rest for g in equations]).T ** 2 + 1e-200
        self._inverse = np.linalg.inv(gram)

    def _combined(self, wanted: np.ndarray) -> Affine:
        first, *others = (g * weight for g, weight in zip(self.equations, (self._inverse @ wanted)[..., 0].T))
        return sum(others, first)

    def on_solutions(self, function: Affine) -> Affine:
        """With the multiples that cancel most of its linear part, by least squares."""
        return function - self._combined(self._slopes @ function.terms[1:].T[..., None])

    def sign(self, function: Affine) -> np.ndarray:
        return np.where((plain := function.sign()) != 0, plain, self.on_solutions(function).sign())

    def narrow(self, coordinates: Sequence[Affine], low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Shrinks the corners in place along these first coordinates, and tells which boxes may hold a solution."""
        separating = self._combined(np.array([g.terms[0] for g in self.equations]).T[..., None])
        possible = ~np.any([g.sign() for g in (*self.equations, separating)], axis=0)
        for axis, coordinate in enumerate(coordinates):
            below, above = self.on_solutions(coordinate).bounds()
            low[axis], high[axis] = np.fmax(low[axis], below), np.fmin(high[axis], above)
        return possible & (low <= high).all(axis=0)


def with_last_share(shares: Sequence[Affine], total: float = 1.0) -> list[Affine]:
    """For homogeneous polynomials, whose terms cancel far less than in the other shares alone."""
    return [*shares, total - sum(shares[1:], shares[0])]
