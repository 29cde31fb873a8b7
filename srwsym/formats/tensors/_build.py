"""From a reading to a tensor, and the choice among several readings of one file."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

import numpy as np

from srwsym._base import InputError, collected_notices, notify
from srwsym.formats.tensors._options import Options, Reading, history_note
from srwsym.tensor import TransitionTensor, as_flattening, order_of

_LONG_DECIMAL = re.compile(r"\d?\.\d{15,22}(?:[eE][-+]?\d{1,3})?")


def _is_printed_float(cell: object) -> bool:
    """Whether this is a float written out to 16 or more digits, as programs do, and no exact decimal."""
    if not (isinstance(cell, str) and len(cell) > 16 and _LONG_DECIMAL.fullmatch(cell)):
        return False
    typed = Decimal(cell)
    digits = len(typed.as_tuple().digits)
    return 16 <= digits <= 19 and typed == Decimal(f"{float(cell):.{digits - 1}e}")


def _construct(array: np.ndarray, reading: Reading, options: Options) -> tuple[TransitionTensor, list[str]]:
    with collected_notices() as rescaled:
        return TransitionTensor(array, reading.labels, normalize=options.normalize), rescaled


def _build(reading: Reading, options: Options) -> tuple[TransitionTensor, list[str]]:
    tensor, rescaled = _construct(reading.array, reading, options)
    if rescaled and reading.array.dtype == object and any(map(_is_printed_float, reading.array.flat)):
        # 0.1 written as 1.000000000000000056e-01 must give the same tensor as 0.1.
        floats = np.frompyfunc(lambda cell: float(cell) if _is_printed_float(cell) else cell, 1, 1)(reading.array)
        return _construct(floats, reading, options)
    return tensor, rescaled


def only_valid(readings: Iterable[tuple[str, Callable[[], Reading]]], options: Options) -> TransitionTensor:
    """The one tensor that the readings give. If none is valid, the first one's error."""
    valid: list[tuple[str, TransitionTensor, list[str], list[str]]] = []
    errors = []
    for layout, read in readings:
        try:
            reading = read()
            valid.append((layout, *_build(reading, options), reading.notes))
        except InputError as error:
            errors.append(error)
    if not valid:
        raise errors[0]
    layout, tensor, rescaled, notes = valid[0]
    for other_layout, other, _, _ in valid[1:]:
        # A matrix whose columns sum to exactly 1 follows the convention, whatever its rows sum to.
        conventional = (layout, other_layout, tensor.order) == ("columns", "rows", 2) and not (
            rescaled or options.normalize
        )
        if not conventional and not np.array_equal(tensor.exact(), other.exact()):
            raise InputError(
                f"it can be read in the layout '{layout}' and in the layout '{other_layout}'; "
                "choose with layout= (--layout)"
            )
    for note in notes + rescaled:
        notify(note)
    return tensor


def read_array(array: np.ndarray, options: Options, labels: list[str] | None = None) -> TransitionTensor:
    """An array from a file. Only its shape, never its sums, can make the last axis the next state."""
    tall = array.ndim == 2 and array.shape[0] > array.shape[1] and order_of(*array.shape[::-1])
    notes = []
    if options.layout == "rows" or (tall and options.layout is None):
        array, _ = as_flattening(array, -1, options.history or "oldest-first")
        notes = history_note(options) if array.shape[1] > len(array) else []
    return only_valid([("columns", lambda: Reading(array, labels, notes))], options)
