"""From the containers people hold a tensor in to a flattening of raw entries."""

import itertools
import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from srwsym._base import MAX_ENTRIES, MAX_ORDER, InputError, one_of, shorten

HISTORY_ORDERS = ("oldest-first", "last-first")


def order_of(states: int, histories: int) -> int | None:
    """The order m with histories = states^(m−1), if there is one."""
    if states < 2 or histories < states:
        return None
    depth = round(math.log(histories, states))
    return depth + 1 if states**depth == histories else None


def check_size(states: int, order: int) -> None:
    if order > MAX_ORDER:
        raise InputError(f"order {order} is over the limit of {MAX_ORDER}")
    if states**order > MAX_ENTRIES:
        raise InputError(
            f"{states:,} states at order {order} is over the limit of {MAX_ENTRIES:,} entries; "
            "merge states or lower the order, or store it sparsely with missing= (--missing)"
        )


def flatten(array: np.ndarray) -> np.ndarray:
    return array.reshape(len(array), -1, order="F")


def unflatten(flattening: np.ndarray) -> np.ndarray:
    states, histories = flattening.shape
    return flattening.reshape((states,) * (order_of(states, histories) or 2), order="F")


def history_of(column: int, states: int, order: int) -> tuple[int, ...]:
    return tuple(column // states**place % states for place in range(order - 1))


def as_flattening(data: Any, next_axis: int, history: str) -> tuple[np.ndarray, list[Any] | None]:
    """The N × N^(m−1) matrix of raw entries, and the labels that the container carries."""
    one_of(next_axis, "next_axis", (0, -1))
    one_of(history, "history", HISTORY_ORDERS)
    labels = None
    if hasattr(data, "columns") and hasattr(data, "index"):
        data, labels = _aligned_frame(data.T if next_axis == -1 else data, next_axis, history)
        data = data.T if next_axis == -1 else data
    array = _as_array(data)
    if next_axis == -1:
        array = array.T
    flattening = _checked_shape(array)
    if next_axis == -1 and history == "last-first":
        tensor = unflatten(flattening)
        flattening = flatten(tensor.transpose(0, *range(tensor.ndim - 1, 0, -1)))
    return flattening, labels


def check_entries(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MAX_ENTRIES:
        raise InputError(f"shape {shape} is over the limit of {MAX_ENTRIES:,} entries")


def _as_array(data: Any) -> np.ndarray:
    check_entries(tuple(getattr(data, "shape", ())))
    if hasattr(data, "toarray"):
        return np.asarray(data.toarray())
    if np.ma.is_masked(data):
        raise InputError("the array has masked entries; fill them in first")
    if isinstance(data, np.ndarray):
        return np.asarray(data)
    if isinstance(data, str):
        raise InputError(f"{shorten(data)} is text, not an array; for a file or an example use srwsym.load")
    if "sympy" in sys.modules and hasattr(data, "tolist"):
        data = data.tolist()
    uneven = InputError("the rows have different lengths; every row needs one entry per history")
    try:
        array = np.array(data, dtype=object)
    except ValueError:
        raise uneven from None
    if array.ndim > MAX_ORDER:
        raise InputError(f"the lists are nested deeper than the limit of order {MAX_ORDER}")
    kinds = set(map(type, array.flat))
    if kinds & {list, tuple, np.ndarray}:
        raise uneven
    return array.astype(float) if kinds <= {float, np.float64} else array


def _checked_shape(array: np.ndarray) -> np.ndarray:
    shape = array.shape
    if array.ndim == 2 and (order := order_of(*shape)):
        check_size(shape[0], order)
        return array
    if array.ndim > 2 and len(set(shape)) == 1 and shape[0] >= 2:
        check_size(shape[0], array.ndim)
        return flatten(array)
    if array.ndim == 2 and order_of(shape[1], shape[0]):
        raise InputError(
            f"shape {shape} has the next state on its other axis; "
            "pass next_axis=-1 for one row per history, and next_axis=0 for one column per history"
        )
    raise InputError(
        f"shape {shape} is not that of a transition tensor: "
        "give N × N × … × N, or the flattening N × N^(m−1), with N ≥ 2 states"
    )


def _aligned_frame(frame: Any, next_axis: int, history: str) -> tuple[np.ndarray, list[Any] | None]:
    """A DataFrame with next states as rows; labelled histories are put in the order of the states."""
    states: Sequence[Any] = list(frame.index)
    found = [key if isinstance(key, tuple) else (key,) for key in frame.columns]
    depth = len(found[0]) if found else 0
    if len(states) ** depth == len(found):
        wanted = list(itertools.product(states, repeat=depth))
        if next_axis == 0 and history == "last-first":
            wanted = [key[::-1] for key in wanted]
        if set(wanted) == set(found) and len(set(found)) == len(found):
            position = {key: place for place, key in enumerate(found)}
            frame = frame.iloc[:, [position[key] for key in wanted]]
        elif depth > 1:
            raise InputError("the DataFrame's histories must be every combination of its states, once each")
    return frame.to_numpy(), None if states == list(range(len(states))) else list(states)
