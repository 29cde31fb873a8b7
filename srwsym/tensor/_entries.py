"""Rational entries, held as floats with an error bound and made exact only on demand.

The exact form of a flattening is a matrix of non-negative integer weights. An entry is its weight
over its column's total, so columns sum to exactly 1 by construction.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from srwsym.tensor._numbers import simplest_fraction

UNIT_ROUNDOFF = 2.0**-53
_EAGER_SIZE = 100_000  # entries; beyond this a teleported tensor makes its weights only on demand


class Entries(ABC):
    """What a prover may ask of a tensor's flattening.

    Whole arrays come from methods, so that a storage without them can build them on demand, or refuse.
    """

    shape: tuple[int, int]
    size: int
    """How many entries are stored."""
    relative_error: float
    """Each float is within this fraction of its exact entry, give or take 1e-300 for underflow."""
    from_floats: bool
    """True if the exact form is costly, because each fraction has to be found from a float."""

    @abstractmethod
    def floats(self) -> np.ndarray: ...

    @abstractmethod
    def pattern(self) -> np.ndarray:
        """Where the exact entry is positive, even if its float underflows."""

    @abstractmethod
    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        """Python integers, and each column's total."""

    @abstractmethod
    def teleported(self, alpha: Fraction, v: np.ndarray) -> "Entries": ...

    @abstractmethod
    def restricted(self, rows: np.ndarray, columns: np.ndarray) -> "Entries": ...


class DenseEntries(Entries):
    def __init__(
        self,
        floats: np.ndarray,
        relative_error: float,
        pattern: np.ndarray,
        make_weights: Callable[[], np.ndarray],
        from_floats: bool,
    ) -> None:
        # One memory order, or the last digits of results would depend on the file that a tensor came from.
        self._floats, self._pattern = np.ascontiguousarray(floats), np.ascontiguousarray(pattern)
        self.shape, self.size = floats.shape, floats.size
        self.relative_error, self._make_weights, self.from_floats = relative_error, make_weights, from_floats

    def floats(self) -> np.ndarray:
        return self._floats

    def pattern(self) -> np.ndarray:
        return self._pattern

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        return self._exact

    @cached_property
    def _exact(self) -> tuple[np.ndarray, np.ndarray]:
        weights = self._make_weights()
        return weights, weights.sum(axis=0)

    @classmethod
    def of_weights(cls, weights: np.ndarray) -> "Entries":
        floats = (weights / weights.sum(axis=0)).astype(float)  # int / int is correctly rounded
        return cls(floats, UNIT_ROUNDOFF, weights > 0, partial(np.asarray, weights, object), False)

    @classmethod
    def of_floats(cls, values: np.ndarray) -> "Entries":
        sums, noise = values.sum(axis=0), (len(values) + 4) * UNIT_ROUNDOFF
        # Columns that are 1 to within rounding stay as given, so that 0.1 is still 0.1 when written out.
        floats = values / np.where(np.abs(sums - 1) <= noise, 1.0, sums)
        return cls(floats, 2 * noise, values > 0, partial(_float_weights, values), True)

    def teleported(self, alpha: Fraction, v: np.ndarray) -> "Entries":
        if not self.from_floats and self.size <= _EAGER_SIZE:
            return DenseEntries.of_weights(_teleported_weights(self, alpha, v))
        jump = ((1 - alpha) * v)[:, None]
        return DenseEntries(
            float(alpha) * self._floats + jump.astype(float),
            self.relative_error + 4 * UNIT_ROUNDOFF,
            (self._pattern & (alpha > 0)) | (jump > 0),
            partial(_teleported_weights, self, alpha, v),
            self.from_floats,
        )

    def restricted(self, rows: np.ndarray, columns: np.ndarray) -> "Entries":
        part = np.ix_(rows, columns)
        weights = partial(_restricted_weights, self, part)
        return DenseEntries(self._floats[part], self.relative_error, self._pattern[part], weights, self.from_floats)


def integer_weights(fractions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each column over its common denominator: the numerators, and those denominators."""
    numerators, denominators = np.frompyfunc(Fraction.as_integer_ratio, 1, 2)(fractions)
    common = np.lcm.reduce(denominators, axis=0)
    return numerators * (common // denominators), common


def _float_weights(values: np.ndarray) -> np.ndarray:
    """Zeros cost nothing, since fitted tensors are mostly zeros. No column is empty."""
    columns, rows = np.nonzero(values.T)
    distinct, position = np.unique(values[rows, columns], return_inverse=True)
    ratios = np.array([simplest_fraction(value).as_integer_ratio() for value in distinct.tolist()], dtype=object)
    numerators, denominators = ratios[position].T
    common = np.lcm.reduceat(denominators, np.searchsorted(columns, np.arange(values.shape[1])))
    weights = np.zeros(values.shape, dtype=object)
    weights[rows, columns] = numerators * (common[columns] // denominators)
    return weights


def _teleported_weights(base: Entries, alpha: Fraction, v: np.ndarray) -> np.ndarray:
    v_weights = integer_weights(v[:, None])[0]
    stay, leave = alpha.numerator, alpha.denominator - alpha.numerator
    weights, totals = base.weights()
    return weights * (stay * v_weights.sum()) + (leave * v_weights) * totals


def _restricted_weights(base: Entries, part: tuple[np.ndarray, ...]) -> np.ndarray:
    return base.weights()[0][part]
