"""From a reading to a tensor, and the choice among several readings of one file."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import partial

import numpy as np

from srwsym._base import InputError, collected_notices, notify
from srwsym.formats.tensors._counts import with_unseen_histories
from srwsym.formats.tensors._options import Options, Reading, history_note
from srwsym.tensor import (
    TransitionTensor,
    as_flattening,
    entries_of,
    exact_value,
    flatten,
    large_entries,
    order_of,
    with_exact_weights,
)

_LARGE_ARRAY = 20_000
_LONG_DECIMAL = re.compile(r"\d?\.\d{15,22}(?:[eE][-+]?\d{1,3})?")


def _is_printed_float(cell: object) -> bool:
    """Whether this is a float written out to 16 or more digits, as programs do, and no exact decimal."""
    if not (isinstance(cell, str) and len(cell) > 16 and _LONG_DECIMAL.fullmatch(cell)):
        return False
    typed = Decimal(cell)
    digits = len(typed.as_tuple().digits)
    return 16 <= digits <= 19 and typed == Decimal(f"{float(cell):.{digits - 1}e}")


def _as_floats(column: np.ndarray) -> list[object]:
    """1.000000000000000056e-01 is the float 0.1. And beside 0.7, 0.30000000000000004 is a computed 0.3."""
    floats = [float(cell) if _is_printed_float(cell) else cell for cell in column]
    rounded = [f"{cell:.12f}" if isinstance(cell, float) and _is_nearly_short(cell) else cell for cell in floats]
    if rounded == floats or sum(map(exact_value, floats)) == 1:
        return floats
    return rounded if sum(map(exact_value, rounded)) == 1 and all(isinstance(c, str) for c in rounded) else floats


def _is_nearly_short(value: float) -> bool:
    """Rounding never makes a positive entry zero, since that would change the tensor's structure."""
    return value > 1e-12 and abs(round(value, 12) - value) < 1e-15


def _construct(array: np.ndarray, reading: Reading, options: Options) -> tuple[TransitionTensor, list[str]]:
    with collected_notices() as rescaled:
        return TransitionTensor(array, reading.labels, normalize=options.normalize, missing=options.missing), rescaled


def _exactly(reading: Reading, options: Options) -> tuple[TransitionTensor, list[str]]:
    tensor, rescaled = _construct(reading.array, reading, options)
    if not (rescaled and reading.array.dtype == object and any(map(_is_printed_float, reading.array.flat))):
        return tensor, rescaled
    floats = np.array(list(map(_as_floats, flatten(reading.array).T)), dtype=object).T
    return _construct(floats, reading, options)


def _exact_weights(reading: Reading, options: Options) -> np.ndarray:
    return entries_of(_exactly(reading, options)[0]).weights()[0]


def _floats_of(array: np.ndarray) -> np.ndarray | None:
    """For a large array of plain decimals or fractions, whose exact values can wait until they are needed."""
    if array.dtype != object or array.size < _LARGE_ARRAY or not all(isinstance(cell, str) for cell in array.flat[:9]):
        return None
    cells = array.ravel().tolist()
    text = "\n".join(cells)
    letters = text.encode(errors="replace").translate(None, b"0123456789.+-/\n")
    # Longer numbers may pass a limit, or underflow to zero.
    if letters.strip(b"eE") or (letters and re.search(r"[eE][-+]?\d{3}", text)) or max(map(len, cells)) > 60:
        return None
    try:
        return np.fromiter(map(_quotient if "/" in text else float, cells), float, len(cells)).reshape(array.shape)
    except (ValueError, ZeroDivisionError):
        return None


def _quotient(cell: str) -> float:
    top, _, bottom = cell.partition("/")
    return int(top) / int(bottom) if bottom else float(cell)


def _build(reading: Reading, options: Options) -> tuple[TransitionTensor, list[str]]:
    if options.missing:
        return _construct(reading.array, reading, options)
    if options.normalize:
        reading.array = with_unseen_histories(reading)
    if (floats := _floats_of(reading.array)) is None:
        return _exactly(reading, options)
    tensor, rescaled = _construct(floats, reading, options)
    return with_exact_weights(tensor, partial(_exact_weights, reading, options)), rescaled


def _same(a: TransitionTensor, b: TransitionTensor) -> bool:
    if (a.n_states, a.order) != (b.n_states, b.order):
        return False
    if large_entries(a):
        return a == b
    differ = a.is_rational and b.is_rational and not np.allclose(entries_of(a).floats(), entries_of(b).floats())
    return not differ and np.array_equal(a.exact(), b.exact())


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
    # A reading whose columns sum to exactly 1 wins over one that would have to be rescaled.
    valid = [reading for reading in valid if not reading[2]] or valid
    layout, tensor, rescaled, notes = valid[0]
    for other_layout, other, _, _ in valid[1:]:
        # A matrix whose columns sum to exactly 1 follows the convention, whatever its rows sum to.
        conventional = (layout, other_layout, tensor.order) == ("columns", "rows", 2) and not (
            rescaled or options.normalize
        )
        if conventional or _same(tensor, other):
            continue
        if layout == other_layout:
            raise InputError(
                "the numbers along its edge may be labels or entries; name the states with words instead, "
                "and give layout= (--layout)"
            )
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
