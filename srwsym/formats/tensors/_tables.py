"""From rows of cells to a tensor: find the table among titles and notes, then try each layout."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from srwsym._base import InputError, counted, notify, shorten
from srwsym.formats._cells import Row, is_number, whole_value
from srwsym.formats._totals import without_margins
from srwsym.formats.tensors._build import only_valid
from srwsym.formats.tensors._coordinate_table import CoordinateTable, named_columns
from srwsym.formats.tensors._labelled_rows import labelled_rows
from srwsym.formats.tensors._matrix_table import matrix_readings
from srwsym.formats.tensors._options import Options, Reading
from srwsym.formats.tensors._sized import read_pyttb, size_headed
from srwsym.tensor import TransitionTensor, order_of


def read_table(source: Iterable[Row], options: Options) -> TransitionTensor:
    rows = without_margins(source)
    if not rows:
        raise InputError("it holds no table, only comments or empty cells")
    kinds = [k for k, row in enumerate(rows[:20]) if row.cells[0] in ("tensor", "sptensor") and not any(row.cells[1:])]
    if kinds:
        return read_pyttb(rows[kinds[0] :], options)
    if sized := size_headed(rows):
        return read_pyttb(sized, options)
    if options.layout in (None, "rows") and (labelled := labelled_rows(rows, options)):
        is_square = len(rows) == len(rows[-1].cells)  # and so may be transposed
        with contextlib.suppress(InputError) if is_square else contextlib.nullcontext():
            return only_valid([("rows", labelled)], options)
    try:
        return _read_by_shape(rows, options)
    except InputError:
        if not (noted := _without_notes(rows)):
            raise
        with contextlib.suppress(InputError):
            tensor = _read_by_shape(noted[1], options)
            notify(f"ignored {noted[0]}, which is not numbers")
            return tensor
        raise


def _read_by_shape(rows: list[Row], options: Options) -> TransitionTensor:
    if options.layout != "columns" and (named := named_columns(rows)):
        return only_valid(CoordinateTable.of_rows(named[:1], named[1:]).readings(options), options)
    headers, body = _find_table(rows)
    readings, symbolic = [], _symbolic_reading(rows, options)
    if symbolic and not options.normalize:  # expressions that sum to 1 are entries, though they look like labels
        with contextlib.suppress(InputError):
            return only_valid(symbolic, options)
    if body:
        readings = list(matrix_readings(headers, body, options))
        coordinates = CoordinateTable.of_rows(headers, body)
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


def _without_notes(rows: list[Row]) -> tuple[str, list[Row]] | None:
    """The heading of a last column with no number in it, and the table without it."""
    width = max(len(row.cells) for row in rows)
    header, *body = [row for row in rows if len(row.cells) >= width - 1 and width > 2] or [rows[0]]
    if (
        not body
        or len(header.cells) < width
        or any(is_number(row.cells[-1]) for row in body if len(row.cells) == width)
    ):
        return None
    return f"the last column, {shorten(header.cells[-1])}", [Row(row.line, row.cells[: width - 1]) for row in rows]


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
