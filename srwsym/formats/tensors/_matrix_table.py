"""A table that holds the whole tensor: one column per history, or one row per history.

Shape decides what is a label: only a few ways of peeling off leading rows and columns leave N × N^d.
"""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from srwsym._base import MAX_ORDER, InputError
from srwsym.formats._cells import Row, is_number
from srwsym.formats.tensors._histories import columns_of, is_running_index, natural_order, newest_first, split_history
from srwsym.formats.tensors._options import Options, Reading, history_note, number_text
from srwsym.tensor import check_size, order_of, unflatten


@dataclass(eq=False)
class Labelled:
    """The entries with one column per history, and the labels found along each side."""

    entries: np.ndarray
    by_rows: bool
    states: list[str] | None
    keys: list[list[str]]
    """Lines of labels, each with one cell per history."""
    key_names: list[str]
    places: list[str]


def matrix_readings(
    headers: list[Row], body: list[Row], options: Options
) -> Iterator[tuple[str, Callable[[], Reading]]]:
    """Each layout that the shape and the labels allow, and a function that reads the table that way."""
    width = len(body[0].cells)
    for top, left in itertools.product(range(min(len(body), MAX_ORDER)), range(min(width, MAX_ORDER + 1))):
        height, breadth = len(body) - top, width - left
        layouts = [
            layout
            for layout, order in (("columns", order_of(height, breadth)), ("rows", order_of(breadth, height)))
            if order and options.layout in (None, layout)
        ]
        if not layouts or not all(not c or is_number(c) for row in body[top:] for c in row.cells[left:]):
            continue
        grid = np.array([row.cells for row in body[top:]], dtype=object)
        above = [_padded(row.cells, width, breadth) for row in headers + body[:top]]
        for layout in layouts:
            table = _label(grid, [cells for cells in above if cells], body[top:], left, layout == "rows")
            if _explains_numeric_labels(table, [row.cells[left:] for row in body[:top]], grid[:, :left].T.tolist()):
                yield layout, partial(read_labelled, table, options)


def _padded(cells: list[str], width: int, breadth: int) -> list[str] | None:
    """A header row at full width. One that is split on spaces may lack its corner cells."""
    if len(cells) == width and any(cells[width - breadth + 1 :]):
        return cells
    while cells and not cells[-1]:
        cells = cells[:-1]
    return [""] * (width - len(cells)) + cells if breadth <= len(cells) < width and len(set(cells)) > 1 else None


def _label(grid: np.ndarray, above: list[list[str]], rows: list[Row], left: int, by_rows: bool) -> Labelled:
    beside = grid[:, :left].T.tolist()
    if by_rows:
        # pandas writes the names of the index on a line of their own.
        names = above[-1][:left] if above else [""] * left
        states = above[-1][left:] if above else None
        return Labelled(grid[:, left:].T, True, states, beside, names, [f"line {row.line}" for row in rows])
    keys, names = [cells[left:] for cells in above], [cells[left - 1] if left else "" for cells in above]
    places = [f"column {left + k + 1}" for k in range(grid.shape[1] - left)]
    return Labelled(grid[:, left:], False, beside[-1] if beside else None, keys, names, places)


def filled_down(key: list[str]) -> list[str]:
    """A merged cell is saved as its value followed by empty cells."""
    filled = key[:1]
    for cell in key[1:]:
        filled.append(cell or filled[-1])
    return filled


def _explains_numeric_labels(table: Labelled, top_lines: list[list[str]], side_lines: list[list[str]]) -> bool:
    """Numbers may be peeled off as labels only if they count up, or spell out the states or histories."""
    n = len(table.entries)
    keys = [filled_down(key) for key in table.keys if len(key) == n or not is_running_index(key)]
    vocabulary = set(keys[-1]) if keys else set()
    complete = len(set(zip(*keys))) == table.entries.shape[1] and all(set(key) == vocabulary for key in keys)
    spelled = len(vocabulary) == n and complete and (len(keys) > 1 or vocabulary == set(table.states or ()))
    depth = (order_of(*table.entries.shape) or 2) - 1

    def explained(line: list[str]) -> bool:
        words = not any(map(is_number, line))
        packed = (
            len(line) > n and len(set(line)) == len(line) and all(split_history(c, depth, table.states) for c in line)
        )
        return words or is_running_index(line) or spelled or (packed and table.states is not None)

    return all(map(explained, top_lines + side_lines)) and (table.by_rows or len(side_lines) < 3)


def read_labelled(table: Labelled, options: Options) -> Reading:
    n, count = table.entries.shape
    depth = (order_of(n, count) or 2) - 1
    check_size(n, depth + 1)
    notes = []
    entries = np.frompyfunc(lambda cell: number_text(cell, options) or "0", 1, 1)(table.entries)
    if blank := int((table.entries == "").sum()):
        notes.append(f"read empty cells as 0 ({blank:,} of them)")
    states = table.states if table.states and all(table.states) else None
    histories, names = _histories(table, states, depth)
    if histories is None:
        if table.by_rows and depth > 1:
            notes += history_note(options)
            if options.history == "last-first":
                entries = unflatten(entries).transpose(0, *range(depth, 0, -1))
    else:
        states = _states_named_by(histories, states, n, notes)
        axes = _axes(histories, names, states, table.by_rows, options, notes)
        columns = columns_of([[history[axis] for axis in axes] for history in histories], states, table.places)
        entries = entries[:, np.argsort(columns)]
    if table.by_rows and depth == 1 and options.layout is None:
        notes.append("read the matrix as row-stochastic, one row per last state")
    return Reading(entries, None if states is None or _is_plain_numbering(states) else states, notes)


def _is_plain_numbering(states: list[str]) -> bool:
    return states == [str(k + 1) for k in range(len(states))] or states == [str(k) for k in range(len(states))]


def _histories(table: Labelled, states: list[str] | None, depth: int) -> tuple[list[tuple[str, ...]] | None, list[str]]:
    """Each history's states in the order written, and the headings of those parts."""
    n, count = table.entries.shape
    lines = [(key, name) for key, name in zip(table.keys, table.key_names) if any(key)]
    lines = [line for line in lines if not (count > n and is_running_index(line[0]))]
    if len(lines) >= depth:
        keys, names = zip(*lines[-depth:])
        filled = list(map(filled_down, keys))
        if depth > 1 or (set(filled[0]) & set(states) if states else len(set(filled[0])) == n):
            return list(zip(*filled)), list(names)
    if lines and depth > 1:
        key, name = lines[-1]
        for known in (states, None):
            split = [split_history(cell, depth, known) for cell in key]
            parts = [history for history in split if history]
            if len(parts) == count and len({state for history in parts for state in history}) == n:
                return parts, list(split_history(name, depth, None) or ())
            if known and 2 * len(parts) > count:
                raise InputError(
                    f"{table.places[split.index(None)]} does not name a history of these states; check its spelling"
                )
    return None, []


def _states_named_by(histories: list[tuple[str, ...]], states: list[str] | None, n: int, notes: list[str]) -> list[str]:
    used = natural_order([state for history in histories for state in history])
    if states and (set(states) & set(used) or len(used) != n):
        return states
    if states:  # headings such as "P(next = A)"
        words = [set(re.split(r"[\W_]+", heading.casefold())) for heading in states]
        matched = [state for heading in words for state in used if state.casefold() in heading]
        if sorted(matched) == sorted(used):
            return matched
    if len(used) != n:
        raise InputError(f"the histories name {len(used)} states, but there are {n} next states; check their spelling")
    notes.append(
        "the next states are not labelled like the histories, so they were taken in the order the histories name them"
    )
    return used


def _axes(
    histories: list[tuple[str, ...]],
    names: list[str],
    states: Sequence[str],
    by_rows: bool,
    options: Options,
    notes: list[str],
) -> list[int]:
    """Which part of a written history is the last state, which the one before, and so on."""
    written = list(range(len(histories[0])))
    if len(written) == 1 or options.history == "last-first":
        return written
    if options.history is None and names and (axes := newest_first(names)):
        return axes
    if options.history is None and not by_rows:
        in_order = list(itertools.product(states, repeat=len(written)))
        if histories in (in_order, [key[::-1] for key in in_order]):  # the flattening's own column order
            return written[::-1] if histories == in_order else written
    notes += history_note(options)
    return written[::-1]
