"""Some columns of a matrix, each a distribution given by integer weights."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Columns:
    keys: np.ndarray
    """Which columns these are, ascending. None is empty."""
    starts: np.ndarray
    rows: np.ndarray
    weights: np.ndarray
    """Positive. Machine integers if each column's total is under 2^53, and otherwise Python's."""

    @classmethod
    def of(cls, rows: np.ndarray, keys: np.ndarray, weights: np.ndarray | None = None) -> "Columns":
        """From entries in any order. Repeated ones add up, and without `weights` each counts once."""
        if weights is not None:
            present = weights != 0
            rows, keys, weights = rows[present], keys[present], weights[present]
        if not len(rows):
            return cls(np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int64))
        height = int(rows.max()) + 1
        packs = int(keys.max()) < 2**62 // height
        if packs and weights is None:  # sorting values is several times faster than sorting indices
            (places := keys * np.int64(height) + rows).sort()
            keys, rows = np.divmod(places, height)
        else:
            order = np.argsort(keys * np.int64(height) + rows) if packs else np.lexsort((rows, keys))
            keys, rows, weights = keys[order], rows[order], None if weights is None else weights[order]
        firsts = np.flatnonzero(np.concatenate([[True], (keys[1:] != keys[:-1]) | (rows[1:] != rows[:-1])]))
        if weights is None:
            weights = np.diff(firsts, append=len(rows))
        else:
            weights = np.add.reduceat(
                weights.astype(object if int(weights.max()) * len(weights) >> 62 else int), firsts
            )
        keys, rows = keys[firsts], rows[firsts].astype(np.int32)
        starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1], [True]]))
        short = np.add.reduceat(weights, starts[:-1]).max() < 2**53
        return cls(keys[starts[:-1]].astype(np.int64), starts, rows, weights.astype(np.int64 if short else object))

    @classmethod
    def none(cls) -> "Columns":
        return cls.of(np.zeros(0, int), np.zeros(0, int))

    def __len__(self) -> int:
        return len(self.keys)

    def __eq__(self, other: Any) -> bool:
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in self.__dataclass_fields__)

    def __hash__(self) -> int:
        return len(self)

    def per_entry(self, of_columns: np.ndarray) -> np.ndarray:
        return np.repeat(of_columns, np.diff(self.starts), axis=-1)

    @property
    def totals(self) -> np.ndarray:
        return np.add.reduceat(self.weights, self.starts[:-1]) if len(self) else self.weights

    @functools.cached_property
    def values(self) -> np.ndarray:
        """Each weight over its column's total, correctly rounded."""
        return (self.weights / self.per_entry(self.totals)).astype(float, copy=False)

    def matrix(self, height: int, width: int | None = None) -> Any:
        """Of the values. With `width` the columns stand at their keys, and otherwise side by side."""
        from scipy.sparse import csc_array

        starts = self.starts if width is None else self.starts[np.searchsorted(self.keys, np.arange(width + 1))]
        return csc_array((self.values, self.rows, starts.astype(np.int32)), shape=(height, len(starts) - 1))

    def written_over(self, array: np.ndarray, exact: bool) -> np.ndarray:
        """Replaces these columns of a dense array, in place."""
        array[:, self.keys] = 0
        array[self.rows, self.per_entry(self.keys)] = self.weights.astype(object) if exact else self.values
        return array
