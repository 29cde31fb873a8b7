"""The fixed-point equations in floats, in the forms that the search and the certificates use."""

import functools
from typing import NamedTuple

import numpy as np

from srwsym.tensor import UNIT_ROUNDOFF, Face, TransitionTensor, closure, entries_of, successors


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
    def __init__(self, P: TransitionTensor) -> None:
        self.tensor = P
        self.states, self.degree = P.n_states, P.order - 1
        by_monomial, starts, sizes, monomial = _monomials(self.states, self.degree)
        coefficients = np.add.reduceat(entries_of(P).floats()[:, by_monomial], starts, axis=1) / sizes
        self.symmetric = np.ascontiguousarray(coefficients[:, monomial])
        self.relative_error = entries_of(P).relative_error + (int(sizes.max()) + 2) * UNIT_ROUNDOFF

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """F′(x). By homogeneity F(x) = F′(x)·x / degree."""
        result = self.symmetric
        for _ in range(self.degree - 1):
            result = result.reshape(-1, self.states) @ x
        return self.degree * result.reshape(self.states, self.states)

    def closure(self, states: list[int]) -> Face:
        """The smallest face that holds these and that the map never leaves."""
        return closure(self.tensor, states)

    def search_form(self) -> SearchForm:
        n, d = self.states, self.degree
        offset = self.symmetric.min(axis=1)
        W = ((self.symmetric - offset[:, None]) * _own_variable_factors(n, d)).reshape(-1, n)
        rounding = 8 * d * d * ((d + 2) * (n + 4) + n ** (d - 1)) * UNIT_ROUNDOFF
        ranking = np.argsort(W, axis=1).astype(np.uint16)
        return SearchForm(W, ranking, offset, 2 * self.relative_error + rounding)


class IteratedSystem(FloatSystem):
    """F applied `times` times, for certificates. It is the map of a stochastic tensor too large to write down."""

    def __init__(self, once: FloatSystem, times: int) -> None:
        self.once, self.times, self.tensor = once, times, once.tensor
        self.states, self.degree = once.states, once.degree**times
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
            reached = successors(self.tensor, reached)
        return face if set(reached) <= set(face) else self.closure(list({*face, *reached}))


def _histories(states: int, degree: int) -> np.ndarray:
    return np.indices((states,) * degree, dtype=np.int16).reshape(degree, -1)


@functools.lru_cache(maxsize=8)
def _monomials(states: int, degree: int) -> tuple[np.ndarray, ...]:
    """Columns grouped by monomial, each group's start and size, and each column's group."""
    keys = np.ravel_multi_index(tuple(np.sort(_histories(states, degree), axis=0)), (states,) * degree)
    _, monomial, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    return np.argsort(monomial, kind="stable"), np.cumsum(sizes) - sizes, sizes, monomial


@functools.lru_cache(maxsize=4)
def _own_variable_factors(states: int, degree: int) -> np.ndarray:
    """If x_i occurs μ times in a monomial, μ/degree of its columns start with i and take all its weight."""
    histories = _histories(states, degree)
    factors = np.ones((states, states**degree))
    for i in range(states):
        occurrences = (histories == i).sum(axis=0)
        own = occurrences > 0
        factors[i, own] = (histories[0, own] == i) * degree / occurrences[own]
    return factors
