"""Totals: a last row below words, and the margins of a table of numbers."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from srwsym._base import MAX_ENTRIES, InputError, notify
from srwsym.formats._cells import Row, is_number
from srwsym.formats._header import Kind
from srwsym.formats._sheet import SAMPLE, Sheet
from srwsym.tensor import parse_number

_TOTAL = re.compile(r"(?i)(grand )?(totals?|sums?):?|Σ")


def drop_total(sheet: Sheet, kind: Kind) -> None:
    """A last row such as `Total, , 12`, unless its word occurs elsewhere. A sequence's must also be unlike a visit."""
    codes = sheet.row(len(sheet) - 1)
    word, *figures = sheet.spelled(codes)
    if len(sheet) < 2 or not _TOTAL.fullmatch(word) or not all(map(is_number, filter(None, figures))):
        return
    if np.count_nonzero(sheet.codes == codes[0]) > 1:
        return
    line, usual_length = int(sheet.lines[-1]), max(sheet.written[-1], sheet.lengths[-SAMPLE:-1].min())
    has_gaps = bool(figures) and sum(map(bool, figures)) + 1 < usual_length
    if not kind.values_recur or has_gaps or any(_sums_up(sheet, place) for place in range(1, len(codes))):
        notify(f"skipped line {line} as a total")
        sheet.skipped.append((line, "a total"))
        sheet.drop_rows([len(sheet) - 1])
    elif figures:
        notify(f"line {line} was read as data; if it is a total, delete it")


def _sums_up(sheet: Sheet, place: int) -> bool:
    """Whether the last number is the sum of those above it, or counts words."""
    used, counts = np.unique(sheet.column(place)[:-1], return_counts=True)
    values = map(parse_number, sheet.spelled(used))
    addends = [value * count for value, count in zip(values, counts.tolist()) if value is not None]
    return len(sheet) > 3 and (not addends or sum(addends) == parse_number(sheet.words[sheet.column(place)[-1]]))


def without_margins(source: Iterable[Row]) -> list[Row]:
    """A table of numbers without its rows of totals, its empty columns, and a last column of sums."""
    rows, cells = [], 0
    for row in source:
        cells += len(row.cells)
        if cells > MAX_ENTRIES:
            raise InputError(f"it has over {MAX_ENTRIES:,} cells, which is the limit")
        if any(row.cells) and not _TOTAL.fullmatch(row.cells[0]):
            rows.append(row)
    return _without_sums(_without_empty_columns(rows))


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    lower = rows[len(rows) // 3 :]
    if not any("" in row.cells for row in lower):
        return rows
    spread = [row for row in rows if sum(map(bool, row.cells)) > 1]  # a title may stand in the margin
    used = {k for row in spread + lower for k, cell in enumerate(row.cells) if cell}
    kept = (Row(row.line, [cell for k, cell in enumerate(row.cells) if k in used]) for row in rows)
    return [row for row in kept if any(row.cells)]


def _without_sums(rows: list[Row]) -> list[Row]:
    """A last column that holds each row's sum, and with pandas a last row, both headed All."""
    if len(rows) < 3:
        return rows
    header = next((row for row in rows[:8] if len(row.cells) == len(rows[-1].cells)), rows[0])
    word = header.cells[-1]
    if not (word == "All" or _TOTAL.fullmatch(word)):
        return rows[:-1] if rows[-1].cells[0] == "All" and not any("All" in row.cells for row in rows[:-1]) else rows
    for row in rows[rows.index(header) + 1 :]:
        *parts, total = [parse_number(cell or "0") for cell in row.cells]
        sums: Iterable[Any] = itertools.accumulate(itertools.takewhile(lambda part: part is not None, reversed(parts)))
        if total is not None and any(row.cells[1:]) and not any(abs(s - total) <= 0.005 for s in sums):
            return rows
    kept = rows[:-1] if rows[-1].cells[0] == word else rows
    return [Row(row.line, row.cells[: len(header.cells) - 1]) for row in kept]
