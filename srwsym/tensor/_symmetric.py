"""A symmetric tensor that holds one column for each monomial, and is written out only on demand."""

import functools
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from srwsym._base import Symbol
from srwsym.tensor._entries import DenseEntries, Entries, integer_weights
from srwsym.tensor._tensor import TransitionTensor


class SymmetricTensor(TransitionTensor):
    def __init__(self, columns: np.ndarray, labels: Sequence[str]) -> None:
        """The columns are valid already. Their histories are `itertools.combinations_with_replacement`, in turn."""
        self.n_states, self.labels, self._alpha, self._columns = len(columns), tuple(labels), None, columns
        self.order = 2
        while math.comb(self.n_states + self.order - 2, self.order - 1) < columns.shape[1]:
            self.order += 1

    @property
    def _histories(self) -> list[tuple[int, ...]]:
        return list(itertools.combinations_with_replacement(range(self.n_states), self.order - 1))

    @property
    def is_rational(self) -> bool:
        return all(type(entry) is Fraction for entry in self._columns.flat)

    @property
    def free_symbols(self) -> set[Symbol]:
        return set().union(*(getattr(entry, "free_symbols", ()) for entry in self._columns.flat))

    @functools.cached_property
    def _data(self) -> Entries | np.ndarray:  # type: ignore[override]
        place = column_of_each_history(self.n_states, self.order)
        if not self.is_rational:
            import sympy

            return np.frompyfunc(lambda entry: sympy.S.One * entry, 1, 1)(self._columns)[:, place]
        weights = integer_weights(self._columns)[0]
        short = DenseEntries.of_weights(weights)
        make_weights = functools.partial(np.take, weights, place, 1)
        return DenseEntries(
            short.floats()[:, place], short.relative_error, short.pattern()[:, place], make_weights, False
        )


def column_of_each_history(states: int, order: int) -> np.ndarray:
    """Histories grow one state at a time, so that only their monomials' numbers are ever stored."""
    place = np.zeros(1, dtype=np.int32)
    shorter: list[tuple[int, ...]] = [()]
    for length in range(1, order):
        longer = list(itertools.combinations_with_replacement(range(states), length))
        number = {history: k for k, history in enumerate(longer)}
        grown = [[number[tuple(sorted((*history, state)))] for state in range(states)] for history in shorter]
        place, shorter = np.array(grown, dtype=np.int32)[place].ravel(), longer
    return place
