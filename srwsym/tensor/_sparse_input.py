"""Checks that a list of entries is a stochastic tensor, apart from the histories that it leaves out."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import InputError, counted, notify, one_of, shorten
from srwsym.tensor._arrays import order_of
from srwsym.tensor._columns import Columns
from srwsym.tensor._sparse import MISSING_RULES, SparseEntries, check_sparse_size, with_rule
from srwsym.tensor._validation import ROUNDING_ALLOWANCE, column_name
from srwsym.tensor._values import exact_value


class Coordinates(NamedTuple):
    """Entries of a flattening. The values are numbers or their text, and repeated ones add up."""

    states: int
    order: int
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray

    @classmethod
    def of_matrix(cls, matrix: Any) -> "Coordinates":
        """A dense flattening, or a SciPy sparse one."""
        if (order := order_of(*matrix.shape)) is None:
            raise InputError(f"shape {matrix.shape} is not that of a flattening, N × N^(m−1)")
        if hasattr(matrix, "tocoo"):
            return cls(matrix.shape[0], order, (entries := matrix.tocoo()).row, entries.col.astype(int), entries.data)
        rows, columns = np.nonzero(matrix)
        return cls(len(matrix), order, rows, columns, matrix[rows, columns])


def _ratios(values: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """Numerators, and denominators unless all are 1."""
    if values.dtype.kind in "ib" or (values.dtype.kind == "f" and ((values % 1 == 0) & (abs(values) < 2**53)).all()):
        return values.astype(np.int64), None
    places: dict[Any, int] = {}
    index = np.fromiter((places.setdefault(value, len(places)) for value in values), np.intp, len(values))
    exact = list(map(exact_value, places))
    for value in exact:
        if type(value) is not Fraction:
            raise InputError(
                f"the entry {shorten(value)} is not rational; sparse storage (missing=) takes numbers only"
            )
    top, bottom = np.array([value.as_integer_ratio() for value in exact], dtype=object).reshape(-1, 2).T
    return top[index], None if (bottom == 1).all() else bottom[index]


def sparse_entries(given: Coordinates, names: Sequence[str], normalize: bool, missing: str) -> SparseEntries:
    one_of(missing, "missing", MISSING_RULES)
    check_sparse_size(given.states, given.order, len(given.values))
    with np.errstate(invalid="ignore"):
        weights, denominators = _ratios(given.values)
    if (weights < 0).any():
        place = int(np.argmax(weights < 0))
        where = column_name(int(given.columns[place]), names, given.order)
        raise InputError(f"an entry of {where} is {shorten(given.values[place])[1:-1]}; it cannot be negative")
    keys, index = np.unique(given.columns, return_inverse=True)
    common = np.ones(len(keys), dtype=object)
    if denominators is not None:
        np.lcm.at(common, index, denominators)
        common[:] = np.lcm.reduce(np.unique(common)) if normalize and len(set(common)) < 100 else common
        weights = weights * (common[index] // denominators)
    stored = Columns.of(given.rows, given.columns, weights)
    if not normalize:
        _check_sums(stored, common[np.searchsorted(keys, stored.keys)], names, given.order)
    return with_rule(given.states, given.order, stored, normalize and len(set(common)) <= 1, missing)


def _check_sums(stored: Columns, ones: np.ndarray, names: Sequence[str], order: int) -> None:
    misses = abs((totals := stored.totals.astype(object)) - ones)
    for place in np.flatnonzero(misses * ROUNDING_ALLOWANCE.denominator > ones * ROUNDING_ALLOWANCE.numerator)[:1]:
        total = f"{totals[place] / ones[place]:.6g}" if totals[place] < 10**300 * ones[place] else "over 1e300"
        raise InputError(
            f"{column_name(int(stored.keys[place]), names, order)} sums to {total}, not 1; "
            "correct it, or for counts pass normalize=True (--normalize)"
        )
    if rescaled := int((misses * 10**14 > ones).sum()):
        notify(f"{counted(rescaled, 'column')} missed 1 slightly; each was rescaled to sum to exactly 1")
