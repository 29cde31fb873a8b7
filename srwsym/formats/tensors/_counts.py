"""Counts in which some history was never seen."""

import numpy as np

from srwsym._base import counted, shorten
from srwsym.formats.tensors._options import Reading
from srwsym.tensor import flatten, order_of, parse_number

_SPARSEST = 0.25  # the share of states that must have counts; fewer means another layout


def with_unseen_histories(reading: Reading) -> np.ndarray:
    """A state that was never left becomes absorbing. Any other history without counts takes its last state's."""
    array = flatten(reading.array) if reading.array.ndim > 1 else reading.array
    if (
        array.ndim != 2
        or not order_of(*array.shape)
        or len(set(reading.array.shape[1:])) > 1
        or array.dtype.kind not in "Oiuf"
    ):
        return reading.array
    is_zero = np.frompyfunc(
        lambda cell: cell == "0" or (parse_number(cell) if isinstance(cell, str) else cell) == 0, 1, 1
    )
    unseen = np.flatnonzero((is_zero(array).astype(bool) if array.dtype == object else array == 0).all(axis=0))
    if not len(unseen):
        return reading.array
    n, counts = len(array), array.copy()
    if array.dtype == object:
        counts = np.frompyfunc(lambda cell: parse_number(cell) if isinstance(cell, str) else cell, 1, 1)(array)
        if any(count is None for count in counts.flat):
            return reading.array
    pooled = counts.reshape(n, -1, n).sum(axis=1)
    never_left = np.flatnonzero((pooled == 0).all(axis=0))
    if len(never_left) > (1 - _SPARSEST) * n:
        return reading.array
    pooled[never_left, never_left] = 1
    counts = counts.astype(pooled.dtype)
    counts[:, unseen] = pooled[:, unseen % n]
    if len(never_left):
        names = ", ".join(shorten(reading.labels[s] if reading.labels else s + 1) for s in never_left[:8])
        reading.notes.append(f"{counted(len(never_left), 'state')} with no counts became absorbing: {names}")
    if others := int((~np.isin(unseen % n, never_left)).sum()):
        reading.notes.append(
            f"{counted(others, 'history', 'histories')} with no counts took all the counts of the last state"
        )
    return counts
