"""A table with one labelled row per history."""

import itertools
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from srwsym._base import InputError, counted
from srwsym.formats._cells import Row, is_number
from srwsym.formats.tensors._histories import age_of
from srwsym.formats.tensors._matrix_table import Labelled, filled_down, read_labelled
from srwsym.formats.tensors._options import Options, Reading
from srwsym.tensor import check_size

# "last" is not among these, because the csv format heads the line of a chain's last states with it.
_FROM = re.compile(r"(?i)(from|source|origin|current)([ _]state)?( ?[\\/] ?\w+)?")
_SIZE = re.compile(r"(?i)n|count|size|obs(ervations)?|row|id|index")


def labelled_rows(rows: list[Row], options: Options) -> Callable[[], Reading] | None:
    """A row per history, told by its labels and not by its shape: the states head the columns of entries, and fill
    those of the history. So rows may come in any order, or be absent from counts, and other columns may be anywhere.
    """
    width = len(rows[-1].cells)
    start = next((k for k, row in enumerate(rows[:8]) if len(row.cells) == width and all(row.cells[1:])), len(rows))
    if len(rows) - start < 3 or width > 400 or any(len(row.cells) != width for row in rows[start:]):
        return None
    names, body = rows[start].cells, rows[start + 1 :]
    columns = [[row.cells[k] for row in body] for k in range(width)]
    headed = [k for k, name in enumerate(names) if age_of(name) is not None or _FROM.fullmatch(name)]
    keys = [k for k in range(width) if columns[k][0] and set(filled_down(columns[k])) & (set(names) - {names[k]})]
    keys = [k for k in keys if k in headed or not all(is_number(cell) for cell in columns[k] if cell)]
    used = {cell for k in keys for cell in filled_down(columns[k])}
    numeric = [k for k in range(width) if k not in keys and all(is_number(cell) for cell in columns[k] if cell)]
    values = [
        k
        for k in numeric
        if names[k] in used
        or (options.normalize and names[k] and k > max(keys, default=width) and not _SIZE.fullmatch(names[k]))
    ]
    states = [names[k] for k in values]
    if not keys or len(set(states)) < max(2, len(states)) or not (len(keys) > 1 or _FROM.fullmatch(names[keys[0]])):
        return None
    histories = list(zip(*(filled_down(columns[k]) for k in keys)))
    if not used <= set(states) or len(set(histories)) < len(histories):
        return None
    check_size(len(states), len(keys) + 1)
    absent = sorted(set(itertools.product(states, repeat=len(keys))) - set(histories))
    if absent and not options.normalize:
        raise InputError(f"there is no row for the history {', '.join(absent[0])}; add one")
    entries = np.array([columns[k] + ["0"] * len(absent) for k in values], dtype=object)
    labels, places = (
        list(map(list, zip(*histories, *absent))),
        [f"line {row.line}" for row in body] + [""] * len(absent),
    )
    table = Labelled(entries, True, states, labels, [names[k] for k in keys], places)
    ignored = [names[k] for k in range(width) if k not in keys + values and names[k] and any(columns[k])]

    def read() -> Reading:
        reading = read_labelled(table, replace(options, layout="rows"))
        if ignored:
            reading.notes.append(f"ignored {counted(len(ignored), 'column')}: {', '.join(ignored)}")
        return reading

    return read
