"""The equations F(x) = x in floats, in the forms that the search and the certificates use."""

import functools
from typing import NamedTuple

import numpy as np

from srwsym.algebra import System, TensorSystem, monomial_groups
from srwsym.tensor import UNIT_ROUNDOFF, Face, all_histories


class SearchForm(NamedTuple):
    """F_i(x) = offset_i + W_i(x, …, x) on the simplex, with x_i in the first slot wherever it occurs.

    So equation i reads x_i = x_i·(own rate) + (inflow), and the own rate is bounded as one form. On
    tensors that mostly stay where they are, that is far tighter than the symmetric form.
    """

    W: np.ndarray
    ranking: np.ndarray
    offset: np.ndarray
    allowance: float
    """Bounds the error of a relaxed equation from inexact entries and from rounding."""


class FloatSystem:
    """From the polynomials of a system without a denominator."""

    def __init__(self, source: System) -> None:
        self.source, self.states, self.degree, self.norm = source, source.states, source.degree, source.norm
        self.relative_error = source.relative_error

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """F′(x). By homogeneity F(x) = F′(x)·x / degree."""
        return self.source.floats._replace(one=0.0).linearise(x).slope

    def sizes(self, x: np.ndarray) -> np.ndarray:
        """For each F_i(x), the sum of the sizes of its terms."""
        if self.source.is_stochastic:
            return self.jacobian(np.abs(x)) @ np.abs(x) / self.degree
        return self.source.floats.matrix.converted(np.abs)(np.abs(x)) @ np.abs(x)

    def closure(self, states: list[int]) -> Face:
        """The smallest face that holds these and that the map never leaves."""
        return self.source.pattern.closure(states)


class DenseSystem(FloatSystem):
    """Of a tensor, written out symmetrically for the compiled search."""

    source: TensorSystem

    def __init__(self, source: TensorSystem) -> None:
        super().__init__(source)
        self.symmetric, averaged = _symmetrised(source.entries.floats(), self.degree)
        self.relative_error += (averaged + 2) * UNIT_ROUNDOFF

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        result = self.symmetric
        for _ in range(self.degree - 1):
            result = result.reshape(-1, self.states).dot(x)
        return self.degree * result.reshape(self.states, self.states)

    def search_form(self) -> SearchForm:
        n, d = self.states, self.degree
        offset = np.minimum.reduce(self.symmetric, axis=1)
        W = ((self.symmetric - offset[:, None]) * _own_variable_factors(n, d)).reshape(-1, n)
        rounding = 8 * d * d * ((d + 2) * (n + 4) + n ** (d - 1)) * UNIT_ROUNDOFF  # derived in docs/proofs.md
        ranking = W.argsort(axis=1).astype(np.uint16)
        return SearchForm(W, ranking, offset, 2 * self.relative_error + rounding)


def _symmetrised(R: np.ndarray, degree: int) -> tuple[np.ndarray, int]:
    """Each column as the mean of its monomial's columns, and the most columns in one mean."""
    n = len(R)
    if degree == 2:
        cube = R.reshape(n, n, n)
        return 0.5 * (cube + cube.swapaxes(1, 2)).reshape(n, -1), 2
    _, by_monomial, starts, monomial, sizes = monomial_groups(n, degree)
    means = np.add.reduceat(R.take(by_monomial, axis=1), starts, axis=1) / sizes
    return means.take(monomial, axis=1), int(sizes.max())


def float_system(source: System) -> FloatSystem:
    return DenseSystem(source) if isinstance(source, TensorSystem) else FloatSystem(source)


class IteratedSystem(FloatSystem):
    """A stochastic F applied `times` times, for certificates. It is the map of a tensor too large to write down."""

    def __init__(self, once: FloatSystem, times: int) -> None:
        self.once, self.times, self.source = once, times, once.source
        self.states, self.degree, self.norm = once.states, once.degree**times, 1.0
        # Each step multiplies the relative error so far by its degree.
        one_step = once.relative_error + (once.degree + 2) * (self.states + 4) * UNIT_ROUNDOFF
        self.relative_error = 2 * (self.degree + times) * one_step

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        product = np.eye(self.states)
        for _ in range(self.times):
            step = self.once.jacobian(x)
            x, product = step @ x / self.once.degree, step @ product
        return product

    def closure(self, states: list[int]) -> Face:
        face = reached = tuple(sorted(states))
        for _ in range(self.times):
            reached = self.source.pattern.successors(reached)
        return face if set(reached) <= set(face) else self.closure(list({*face, *reached}))


@functools.lru_cache(maxsize=4)
def _own_variable_factors(states: int, degree: int) -> np.ndarray:
    """If x_i occurs μ times in a monomial, μ/degree of its columns start with i and take all its weight."""
    histories = all_histories(states, degree).T
    factors = np.ones((states, states**degree))
    for i in range(states):
        occurrences = (histories == i).sum(axis=0)
        own = occurrences > 0
        factors[i, own] = (histories[0, own] == i) * degree / occurrences[own]
    return factors
