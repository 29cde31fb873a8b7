"""A table with one line per entry: the states, then the value."""

import itertools
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from srwsym._base import MAX_ORDER, InputError, shorten
from srwsym.formats._cells import Row, is_number, whole_value
from srwsym.formats.tensors._histories import NEXT, age_of, is_running_index, natural_order, newest_first
from srwsym.formats.tensors._options import Options, Reading, number_text
from srwsym.tensor import Coordinates, check_size, check_sparse_size

_VALUE_HEADING = re.compile(r"(?i)val(ue)?|p|pr|prob(ability)?|proportion|counts?|n|weight|freq(uency)?|share")
_MAX_TITLE_ROWS = 8
_SPARSEST_COUNTS = 4  # histories for each entry


def names_value(heading: str) -> bool:
    return bool(_VALUE_HEADING.fullmatch(heading))


def named_columns(rows: list[Row]) -> list[Row] | None:
    """If a header names the value and the axes: the table cut down to those columns, with the value last."""
    for start, (_, names) in enumerate(rows[:_MAX_TITLE_ROWS]):
        values = [k for k, name in enumerate(names) if names_value(name)]
        if not values and names[-1] in ("0", "size", "") and len(names) > 2:  # as pandas heads a count of groups
            values = [len(names) - 1]
        axes = [k for k, name in enumerate(names) if age_of(name) is not None and k not in values]
        if len(values) == 1 and axes:
            others = [k for k, name in enumerate(names) if name and k not in axes + values]
            table = [row for row in rows[start:] if sum(map(bool, row.cells)) > 1]
            if any(len(row.cells) != len(names) for row in table):
                return None
            # An unknown column is an axis if it holds the same states as a known one.
            cells = [{row.cells[k] for row in table[1:]} for k in range(len(names))]
            states = cells[axes[0]]
            axes = sorted(axes + [k for k in others if cells[k] & states and len(cells[k]) <= len(states) + 1])
            repeats = len({tuple(row.cells[k] for k in axes) for row in table[1:]}) > len(states)
            if len(axes) > 1 and all(states) and repeats and not _heads_a_state(names, values[0], others, states):
                return [Row(row.line, [row.cells[k] for k in axes + values]) for row in table]
    return None


def _heads_a_state(names: list[str], value: int, others: list[int], states: set[str]) -> bool:
    """A table with a row per history has every state as a heading."""
    return names[value] in states and any(names[k] in states for k in others)


def _check_size(states: int, order: int, sparse: bool) -> None:
    if sparse:
        check_sparse_size(states, order, 0)
    else:
        check_size(states, order)


class CoordinateTable:
    @classmethod
    def of_rows(cls, headers: list[Row], body: list[Row]) -> "CoordinateTable":
        width = len(body[0].cells)
        columns = [[row.cells[k] for row in body] for k in range(width if width <= MAX_ORDER + 2 else 0)]
        return cls(headers[-1].cells if headers else [], columns, [row.line for row in body])

    def __init__(self, names: list[str], columns: list[list[str]], lines: Sequence[int]) -> None:
        self.lines, self.names = lines, names[:-1] if len(names) == len(columns) else []
        self.columns, self.values = columns[:-1], columns[-1] if columns else []
        if self.names and not self.names[0] and self.columns and is_running_index(self.columns[0]):
            self.columns, self.names = self.columns[1:], self.names[1:]  # pandas's index
        cells = set(itertools.chain(*self.columns))
        self.numbers = {cell: whole_value(cell) for cell in cells}

    @property
    def is_possible(self) -> bool:
        """Every state cell is an integer or a word."""
        return len(self.columns) >= 2 and all(
            cell and (n is not None or not is_number(cell)) for cell, n in self.numbers.items()
        )

    @property
    def is_likely(self) -> bool:
        """Whether a fault is more probably a fault in such a table than in a matrix."""
        distinct = len(set(zip(*self.columns)))
        large = any(number is not None and number > 1 for number in self.numbers.values())
        covers = 4 * distinct > 3 * max(len(self.values), len(self.numbers) ** (len(self.columns) - 1))
        return covers or (large and all(n is not None for n in self.numbers.values()))

    def readings(self, options: Options) -> Iterator[tuple[str, Callable[[], Reading]]]:
        written = list(range(len(self.columns)))
        if self.names and (axes := newest_first(self.names)) and options.history is None:
            yield "coordinates", partial(self.read, axes, options, [])
            return
        ages = [age_of(name) for name in self.names]
        if ages.count(NEXT) == 1:
            places = [ages.index(NEXT)]
        elif options.layout == "rows":
            places = [written[-1]]
        else:  # bare integers follow the convention of the authors' files; words may run either way
            places = (
                [0, written[-1]] if options.layout is None and (self.names or None in self.numbers.values()) else [0]
            )
        for place in places:
            rest = [axis for axis in written if axis != place]
            history = options.history or ("last-first" if place == 0 else "oldest-first")
            notes = []
            if len(rest) > 1 and options.history is None and (self.names or place):
                other = "oldest-first" if place == 0 else "last-first"
                notes = [
                    f"assumed that the history columns run {history}; "
                    f"for the other order pass history='{other}' (--history {other})"
                ]
            axes = [place, *(rest if history == "last-first" else rest[::-1])]
            yield "rows" if place else "coordinates", partial(self.read, axes, options, notes)

    def read(self, axes: list[int], options: Options, notes: list[str], states: int | None = None) -> Reading:
        """With `states` given, indices run from 1 to it, or from 0 if one is 0."""
        index, labels = self._indices(states, bool(options.missing))
        n, order = states or max(index.values()) + 1, len(axes)
        _check_size(n, order, bool(options.missing))
        numbered = [np.fromiter(map(index.__getitem__, column), np.intp, len(column)) for column in self.columns]
        sizes = [1 + int(column.max()) for column in numbered]
        doubt = f"its indices reach the sizes {' × '.join(map(str, sizes))}, but a transition tensor's are all equal"
        if not (states or labels) and min(sizes) < 0.9 * n:
            notes = [*notes, f"{doubt}; all were taken as {n}"]
        if not options.missing and n ** (order - 1) > len(self.values) * (_SPARSEST_COUNTS if options.normalize else 1):
            raise InputError(
                f"{n:,} states need an entry for each of {n ** (order - 1):,} histories, "
                f"but there are only {len(self.values):,} entries; add the missing ones or pass missing= (--missing), "
                "or check the states' spelling"
            )
        indices = [numbered[axis] for axis in axes]
        columns = np.ravel_multi_index(indices[:0:-1], (n,) * (order - 1))
        by_place = np.lexsort((indices[0], columns))
        if len(twins := np.flatnonzero(~(np.diff(indices[0][by_place]) | np.diff(columns[by_place])).astype(bool))):
            twin = twins[by_place[twins + 1].argmin()]
            first, second = (self.lines[row] for row in by_place[twin : twin + 2])
            raise InputError(f"lines {first} and {second} give the same entry; keep one of them")
        if "" in self.values:
            raise InputError(f"line {self.lines[self.values.index('')]} has no value; fill it in or delete the line")
        plain = not options.decimal and not re.search(r",|\.\d*\.", "\n".join(self.values))
        values = np.array(
            self.values if plain else [number_text(value, options) for value in self.values], dtype=object
        )
        if options.missing:
            return Reading(Coordinates(n, order, indices[0], columns, values), labels, list(notes))
        entries = np.full((n,) * order, "0", dtype=object)
        entries[tuple(indices)] = values
        return Reading(entries, labels, list(notes))

    def _indices(self, states: int | None, sparse: bool) -> tuple[dict[str, int], list[str] | None]:
        numbers = {cell: number for cell, number in self.numbers.items() if number is not None}
        if len(numbers) == len(self.numbers):
            used = sorted(set(numbers.values()))
            base = 0 if used[0] == 0 else 1
            if not self.names or used == list(range(base, base + len(used))):
                for cell, number in numbers.items():
                    self._check_index(cell, number - base, states, sparse)
                return {cell: number - base for cell, number in numbers.items()}, None
            rank = {number: place for place, number in enumerate(used)}
            return {cell: rank[number] for cell, number in numbers.items()}, list(map(str, used))
        # The column that changes least often lists the states in the order that the author had in mind.
        by_changes = sorted(self.columns, key=lambda column: sum(map(operator.ne, column, column[1:])))
        labels = natural_order(list(itertools.chain(*by_changes)))
        present = [set(column) for column in self.columns]
        for label in (
            () if sparse else labels
        ):  # every state is a history on every axis, so it may be absent from one column only
            if sum(label not in seen for seen in present) > 1:
                row = min(column.index(label) for column in self.columns if label in column)
                raise InputError(
                    f"line {self.lines[row]} has the state {shorten(label)}, which has no histories; check its spelling"
                )
        return {label: place for place, label in enumerate(labels)}, labels

    def _check_index(self, cell: str, index: int, states: int | None, sparse: bool) -> None:
        try:
            if index < 0 or (states and index >= states):
                raise InputError("it is out of range; check it")
            _check_size(index + 1, len(self.columns), sparse)
        except InputError as error:
            row = min(column.index(cell) for column in self.columns if cell in column)
            raise InputError(f"line {self.lines[row]} has the index {shorten(cell)}: {error}") from None
