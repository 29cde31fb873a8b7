"""Files that state their sizes first: pyttb's tensor and sptensor, and .tns with a size header."""

import math

import numpy as np

from srwsym._base import InputError
from srwsym.formats._cells import Row, whole_value
from srwsym.formats.tensors._build import only_valid, read_array
from srwsym.formats.tensors._coordinate_table import CoordinateTable
from srwsym.formats.tensors._options import Options, number_text
from srwsym.tensor import TransitionTensor, check_size


def size_headed(rows: list[Row]) -> list[Row] | None:
    """A .tns file that starts with its order and number of entries, or its sizes, or both; as pyttb would write it."""
    head = [[whole_value(cell) for cell in row.cells if cell] for row in rows[:3]]
    order = len(rows[-1].cells) - 1
    for lines in (2, 1):
        if len(rows) > lines + 1 and order > 1 and None not in head[0] + head[lines - 1]:
            sizes, count = head[lines - 1], len(rows) - lines
            fits = len(sizes) == order and len(set(sizes)) == 1 and (sizes[0] or 0) > 1
            if fits and (lines == 1 or (head[0][:1] == [order] and len(head[0]) < 3)):
                promised = head[0][1] if lines == 2 and len(head[0]) == 2 else count
                opening = (["sptensor"], [order], sizes, [promised])
                if all(len(row.cells) == order + 1 and all(map(str.isdigit, row.cells[:-1])) for row in rows[lines:]):
                    return [*(Row(0, list(map(str, cells))) for cells in opening), *rows[lines:]]
    return None


def read_pyttb(rows: list[Row], options: Options) -> TransitionTensor:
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
    if not (sparse and options.missing):
        check_size(shape[0], len(shape))
    values = [number_text(cell, options) for row in entries for cell in row.cells]
    expected = sizes[2][0] * (len(shape) + 1) if sparse else math.prod(shape)
    if len(values) != expected or (sparse and any(len(row.cells) != len(shape) + 1 for row in entries)):
        raise InputError(
            f"the header promises {expected:,} numbers but {len(values):,} follow; the file may be cut short"
        )
    if sparse:
        table = CoordinateTable.of_rows([], entries)
        if None in table.numbers.values():
            raise InputError("an index of the sptensor is not a whole number; correct it")
        reading = table.read(list(range(len(shape))), options, [], shape[0])
        if options.missing:
            return only_valid([("coordinates", lambda: reading)], options)
        array = reading.array
    else:
        array = np.array(values, dtype=object).reshape(shape, order="F")
    return read_array(array, options)
