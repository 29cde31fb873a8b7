"""From rows of cells to a tensor: find the table among titles and notes, then try each layout."""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from srwsym._base import MAX_ENTRIES, InputError, counted, shorten
from srwsym.formats._cells import Row, is_number, whole_value
from srwsym.formats.tensors._build import only_valid, read_array
from srwsym.formats.tensors._coordinate_table import CoordinateTable, named_columns
from srwsym.formats.tensors._matrix_table import matrix_readings
from srwsym.formats.tensors._options import Options, Reading, number_text
from srwsym.tensor import TransitionTensor, check_size, order_of

_TOTAL = re.compile(r"(?i)(grand )?(totals?|sums?):?|Σ")


def read_table(source: Iterable[Row], options: Options) -> TransitionTensor:
    rows = _collected(source)
    if not rows:
        raise InputError("it holds no table, only comments or empty cells")
    kinds = [k for k, row in enumerate(rows[:20]) if row.cells[0] in ("tensor", "sptensor") and not any(row.cells[1:])]
    if kinds:
        return _read_pyttb(rows[kinds[0] :], options)
    if options.layout != "columns" and (named := named_columns(rows)):
        return only_valid(CoordinateTable(named[:1], named[1:]).readings(options), options)
    headers, body = _find_table(rows)
    readings, symbolic = [], _symbolic_reading(rows, options)
    if symbolic and not options.normalize:  # expressions that sum to 1 are entries, though they look like labels
        with contextlib.suppress(InputError):
            return only_valid(symbolic, options)
    if body:
        readings = list(matrix_readings(headers, body, options))
        coordinates = CoordinateTable(headers, body)
        if (
            coordinates.is_possible
            and (coordinates.is_likely or not readings)
            and (options.layout != "columns" or not readings)
        ):
            own = list(coordinates.readings(options))
            readings = own + readings if coordinates.is_likely and not symbolic else readings + symbolic + own
    if not (readings or symbolic):
        raise _diagnosis(body or rows)
    return only_valid(readings or symbolic, options)


def _collected(source: Iterable[Row]) -> list[Row]:
    """The rows without margins of empty columns."""
    rows, cells = [], 0
    for row in source:
        cells += len(row.cells)
        if cells > MAX_ENTRIES:
            raise InputError(f"it has over {MAX_ENTRIES:,} cells, which is the limit")
        if any(row.cells) and not _TOTAL.fullmatch(row.cells[0]):
            rows.append(row)
    lower = rows[len(rows) // 3 :]
    if not any("" in row.cells for row in lower):
        return rows
    spread = [row for row in rows if sum(map(bool, row.cells)) > 1]  # a title may stand in the margin
    used = {k for row in spread + lower for k, cell in enumerate(row.cells) if cell}
    kept = (Row(row.line, [cell for k, cell in enumerate(row.cells) if k in used]) for row in rows)
    return [row for row in kept if any(row.cells)]


def _is_prose(row: Row) -> bool:
    """A title, a header or a footnote: its words are not merely labels in front of numbers."""
    cells = [cell for cell in row.cells if cell]
    return not is_number(cells[-1]) and 2 * sum(map(is_number, cells)) < len(cells) - 1 + (len(cells) == 1)


def _find_table(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows above the table, and the table's own rows, which have equal lengths."""
    numeric = [row for row in rows if not _is_prose(row)]
    if not numeric:
        return rows, []
    width = Counter(len(row.cells) for row in reversed(numeric)).most_common(1)[0][0]
    full = [row for row in numeric if len(row.cells) == width]
    above = rows[: rows.index(full[0])]
    last = len(rows) - 1
    while rows[last] is not full[-1] and _is_prose(rows[last]) and sum(map(bool, rows[last].cells)) != width:
        last -= 1
    body = rows[len(above) : last + 1]
    for row in [r for r in above if len(r.cells) > 1 and all(map(is_number, r.cells)) and not _counts_up(r)] + body:
        if len(row.cells) != width:
            raise InputError(
                f"line {row.line} has {counted(len(row.cells), 'cell')} where line {full[0].line} has {width}; "
                "give every row the same number"
            )
    return above, body


def _counts_up(row: Row) -> bool:
    values = [value for cell in row.cells if (value := whole_value(cell)) is not None]
    return len(values) == len(row.cells) and values == sorted(set(values))


def _symbolic_reading(rows: list[Row], options: Options) -> list[tuple[str, Callable[[], Reading]]]:
    """The whole table as a flattening of expressions, if it has that shape and some entry is not a number."""
    width = len(rows[-1].cells)
    grid = [row.cells for row in rows if len(row.cells) == width]
    if all(is_number(cell) for cells in grid for cell in cells) or not all(all(cells) for cells in grid):
        return []
    array = np.array(grid, dtype=object)
    array = array.T if options.layout == "rows" or not order_of(*array.shape) else array
    return [("columns", lambda: Reading(array))] if order_of(*array.shape) else []


def _diagnosis(rows: list[Row]) -> InputError:
    numeric = {k for row in rows for k, cell in enumerate(row.cells) if cell and is_number(cell)}
    odd = (
        (row.line, cell)
        for row in rows
        for k, cell in enumerate(row.cells)
        if cell and (k in numeric or k > min(numeric, default=-1)) and not is_number(cell)
    )
    if first := next(odd, None):
        return InputError(f"line {first[0]} has {shorten(first[1])} where a number should be; correct it")
    return InputError(
        f"a table of {counted(len(rows), 'row')} and {counted(len(rows[0].cells), 'column')} is not a tensor: "
        "give N rows of N^(m−1) entries, one row per history, or one line 'i j k value' per entry"
    )


def _read_pyttb(rows: list[Row], options: Options) -> TransitionTensor:
    kind, rest = rows[0].cells[0], [Row(row.line, [cell for cell in row.cells if cell]) for row in rows[1:]]
    sparse = kind == "sptensor"
    sizes = [[whole_value(cell) or 0 for cell in row.cells] for row in rest[: 2 + sparse]]
    if (
        len(rest) < 3 + sparse
        or sizes[0] != [len(sizes[1])]
        or len(set(sizes[1])) != 1
        or min(sizes[1][0], len(sizes[1])) < 2
    ):
        raise InputError(
            f"after '{kind}' come the order, then that many equal sizes, then the entries; check lines 2 and 3"
        )
    shape, entries = sizes[1], rest[2 + sparse :]
    check_size(shape[0], len(shape))
    values = [number_text(cell, options) for row in entries for cell in row.cells]
    expected = sizes[2][0] * (len(shape) + 1) if sparse else math.prod(shape)
    if len(values) != expected or (sparse and any(len(row.cells) != len(shape) + 1 for row in entries)):
        raise InputError(
            f"the header promises {expected:,} numbers but {len(values):,} follow; the file may be cut short"
        )
    if sparse:
        table = CoordinateTable([], entries)
        if None in table.numbers.values():
            raise InputError("an index of the sptensor is not a whole number; correct it")
        array = table.read(list(range(len(shape))), options, [], shape[0]).array
    else:
        array = np.array(values, dtype=object).reshape(shape, order="F")
    return read_array(array, options)
