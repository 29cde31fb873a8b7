"""The polynomials of a tensor or a model, stored by monomials, with their derivative and the two pencils.

The drift M(x)·x − one·x vanishes exactly at the fixed points. On the tangent space Σ = 0,

    the flow is  dx/dt = mixing⁻¹·drift,   and a step of the map is  x + drift/scale.

A tensor has mixing = one·I − M(x) and scale = one, where `one` is 1 or a common denominator. A model's equations have
one = 0, and their denominator is both the scale and the mixing. The coefficients and x may be floats, rationals,
algebraic numbers, balls or polynomials: only + − × are used.
"""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from srwsym.tensor import all_histories


def as_vector(scalars: Iterable[Any]) -> np.ndarray:
    """`np.array` would take each polynomial for a sequence."""
    return np.fromiter(scalars, dtype=object)


def _times_identity(scalar: Any, like: np.ndarray) -> np.ndarray:
    n = len(like)
    if like.dtype == object:
        return np.eye(n, dtype=object) * as_vector([scalar])
    return _identity(n) if scalar == 1 else scalar * _identity(n)


@functools.lru_cache(maxsize=4)
def _identity(n: int) -> np.ndarray:
    identity = np.eye(n)
    identity.flags.writeable = False
    return identity


class Forms(NamedTuple):
    """Homogeneous polynomials that share their monomials."""

    factors: np.ndarray
    """Monomials × degree: the states whose shares multiply to each monomial."""
    coefficients: np.ndarray
    """One for each monomial; or for a matrix, rows × monomials × columns."""

    @classmethod
    def of_flattening(cls, R: np.ndarray, order: int) -> "Forms":
        """M(x). The draws that differ only in their order are added up."""
        n = len(R)
        if order <= 3:
            return cls(all_histories(n, order - 2), R.reshape(n, -1, n))
        factors, by_monomial, starts, *_ = monomial_groups(n, order - 2)
        return cls(factors, np.add.reduceat(R.reshape(n, -1, n)[:, by_monomial], starts, axis=1))

    def __call__(self, x: np.ndarray) -> Any:
        shares = x.take(self.factors)
        return (shares[:, 0] if shares.shape[1] == 1 else np.multiply.reduce(shares, axis=1)) @ self.coefficients

    def gradients(self, x: np.ndarray) -> np.ndarray:
        """Of the monomials, as monomials × states."""
        shares, (count, degree) = x[self.factors], self.factors.shape
        ones = np.ones((count, 1), dtype=x.dtype)
        before = np.cumprod(np.hstack([ones, shares[:, :-1]]), axis=1)
        after = np.cumprod(np.hstack([ones, shares[:, :0:-1]]), axis=1)[:, ::-1]
        gradients = np.zeros((count, len(x)), dtype=x.dtype)
        if degree:
            np.add.at(gradients, (np.arange(count)[:, None], self.factors), before * after)
        return gradients

    def along(self, curve: np.ndarray, terms: int) -> np.ndarray:
        """The monomials' power series, as monomials × terms. Column k of `curve` multiplies t^k."""
        series = np.ones((len(self.factors), 1), dtype=object)
        for states in self.factors.T:
            series = _series_product(series, curve[states], terms)
        return series

    def converted(self, convert: Callable[[np.ndarray], np.ndarray]) -> "Forms":
        return Forms(self.factors, convert(self.coefficients))


class MonomialGroups(NamedTuple):
    factors: np.ndarray
    by_monomial: np.ndarray
    """The histories' numbers, with those of one monomial together."""
    starts: np.ndarray
    monomial: np.ndarray
    """For each history."""
    sizes: np.ndarray
    """How many histories each monomial has."""


@functools.lru_cache(maxsize=16)
def monomial_groups(states: int, length: int) -> MonomialGroups:
    ordered = np.sort(all_histories(states, length), axis=1)
    keys = np.ravel_multi_index(tuple(ordered.T), (states,) * length)
    _, first, monomial, sizes = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    return MonomialGroups(
        ordered[first], np.argsort(monomial, kind="stable"), np.cumsum(sizes) - sizes, monomial, sizes
    )


def _series_product(a: np.ndarray, b: np.ndarray, terms: int) -> np.ndarray:
    """Along the last axis, cut off after `terms` coefficients."""
    product = np.zeros((*np.broadcast_shapes(a.shape[:-1], b.shape[:-1]), terms), dtype=object)
    for i in range(min(a.shape[-1], terms)):
        for j in range(min(b.shape[-1], terms - i)):
            product[..., i + j] += a[..., i] * b[..., j]
    return product


class Linear(NamedTuple):
    """Both dynamics to first order, at one point."""

    slope: np.ndarray
    """The drift's derivative."""
    mixing: np.ndarray
    scale: Any

    def towards(self, states: Sequence[int], last: int) -> "Linear":
        """In the directions e_i − e_last, for these states i."""
        rows = list(states)
        slope, mixing = (matrix[np.ix_(rows, rows)] - matrix[rows, last][:, None] for matrix in self[:2])
        return Linear(slope, mixing, self.scale)

    def tangent(self) -> "Linear":
        return Linear(on_tangent_space(self.slope), on_tangent_space(self.mixing), self.scale)

    def quotient(self, dynamics: str) -> tuple[np.ndarray, np.ndarray]:
        """(A, B) such that B⁻¹A is the Jacobian of the flow or of a step, at a fixed point."""
        if dynamics == "flow":
            return self.slope, self.mixing
        unit = _times_identity(self.scale, self.slope)
        return self.slope + unit, unit

    def pencil(self, dynamics: str, shift: float = 0) -> tuple[np.ndarray, np.ndarray]:
        """(C, E) such that det(w·E − C) has a root right of the imaginary axis for each unstable eigenvalue.

        With a shift, those are the eigenvalues with a real part above it, or a modulus above 1 + shift.
        """
        A, B = self.quotient(dynamics)
        if dynamics == "flow":
            return (A - shift * B if shift else A), B
        radius = (1 + shift) * B if shift else B
        return A - radius, A + radius  # Cayley's transform takes the circle to the imaginary axis


def on_tangent_space(matrix: np.ndarray) -> np.ndarray:
    """The matrix in the basis e_i − e_N. Its columns must have equal sums."""
    return matrix[:-1, :-1] - matrix[:-1, -1:]


class Polynomials(NamedTuple):
    matrix: Forms
    one: Any = 1
    denominator: Forms | None = None

    @classmethod
    def of_flattening(cls, R: np.ndarray, order: int, one: Any = 1) -> "Polynomials":
        return cls(Forms.of_flattening(R, order), one)

    @property
    def degree(self) -> int:
        return self.matrix.factors.shape[1] + 1

    @property
    def step_degree(self) -> int:
        """A bound on the degree of a step's fixed-point equations, with the denominator cleared."""
        return self.degree if self.denominator is None else max(self.degree, self.denominator.factors.shape[1] + 1)

    def converted(self, convert: Callable[[np.ndarray], np.ndarray]) -> "Polynomials":
        """With each array of coefficients replaced."""
        denominator = self.denominator and self.denominator.converted(convert)
        return Polynomials(self.matrix.converted(convert), convert(as_vector([self.one]))[0], denominator)

    def scale(self, x: np.ndarray) -> Any:
        return self.one if self.denominator is None else self.denominator(x)

    def drift(self, x: np.ndarray) -> np.ndarray:
        M = self.matrix(x)
        return (M - _times_identity(self.one, M)) @ x

    def mixing(self, x: np.ndarray) -> np.ndarray:
        if self.denominator is not None:
            return _times_identity(self.denominator(x), x)
        M = self.matrix(x)
        return _times_identity(self.one, M) - M

    def linearise(self, x: np.ndarray) -> Linear:
        M, by_draws = self.matrix(x), self.matrix.coefficients @ x
        if not (self.degree == 2 and by_draws.shape == M.shape):  # otherwise the monomials are the shares themselves
            by_draws = by_draws @ self.matrix.gradients(x)
        leaving = _times_identity(self.one, M) - M
        return Linear(by_draws - leaving, leaving if self.denominator is None else self.mixing(x), self.scale(x))

    def drift_along(self, curve: np.ndarray, terms: int) -> np.ndarray:
        """States × terms, where column k of `curve` and of the result multiplies t^k."""
        histories = _series_product(self.matrix.along(curve, terms)[:, None], curve[None], terms)
        drift = self.matrix.coefficients.reshape(len(curve), -1) @ histories.reshape(-1, terms)
        drift[:, : curve.shape[1]] -= self.one * curve[:, :terms]
        return drift

    def step_along(self, curve: np.ndarray, terms: int) -> np.ndarray:
        """The same for a step of the map. The scalars must lie in a field."""
        move = self.drift_along(curve, terms)
        if self.denominator is not None:
            scale = self.denominator.coefficients @ self.denominator.along(curve, terms)
            for k in range(terms):  # long division
                earlier = (move[:, k - j] * scale[j] for j in range(1, min(k + 1, len(scale))))
                move[:, k] = (move[:, k] - sum(earlier)) / scale[0]
        move[:, : curve.shape[1]] += curve[:, :terms]
        return move
