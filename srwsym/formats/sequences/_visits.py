"""Following a plan: the cells that are visits, cut into sequences at lines, ids and gaps."""

import re
from typing import NamedTuple

import numpy as np

from srwsym._base import InputError, counted, notify, shorten
from srwsym.formats._cells import Row
from srwsym.formats._sheet import Sheet
from srwsym.formats._times import is_date
from srwsym.formats.sequences._options import SequenceOptions
from srwsym.formats.sequences._plan import Plan
from srwsym.tensor import parse_number

_JOINERS = ("->", "→", ">", "-", ",", ";", "|", " ")
_MAX_WEIGHT = 10**12


class Visits(NamedTuple):
    codes: np.ndarray
    lengths: np.ndarray
    words: list[str]
    weights: np.ndarray | None
    gaps: int


def gather_visits(sheet: Sheet, plan: Plan, options: SequenceOptions, *, single: bool) -> Visits:
    """With `single`, the one column of states is one sequence, unless its cells are whole paths."""
    has_header = bool(sheet.names)
    words, weights = sheet.words, None if plan.weight is None else _weights(sheet, plan.weight)
    if len(plan.states) == 1 and options.layout != "lines" and (paths := _paths(sheet, plan.states[0])):
        sheet, words, plan, single = paths, paths.words, Plan("lines", list(range(paths.width))), False
    if plan.order is not None and plan.lengths is not None:
        codes, lengths, lines = sheet.column(plan.states[0])[plan.order], plan.lengths, sheet.lines[plan.order]
        lengths = lengths[lengths > 0]
        weights = None if weights is None else _one_each(weights[plan.order], lengths, lines)
    else:
        if plan.weight == -1:
            sheet.codes[sheet.starts + sheet.lengths - 1] = 0
        codes, lengths = sheet.cells(plan.states)
        lines = np.repeat(sheet.lines, lengths)
        if single:
            codes, lengths, lines = sheet.column(plan.states[0]), np.array([len(sheet)]), sheet.lines
            weights = None if weights is None else _one_each(weights, lengths, lines)
    missing, padding = sheet.missing.copy(), np.arange(len(words)) == 0
    if has_header or "%" in words:  # TraMineR writes * for a missing state, and % after a sequence has ended
        padding |= np.array([word == "%" for word in words])
        missing |= padding | np.array([word == "*" for word in words])
    owner = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    inside = _before_the_end(~(padding if options.missing == "state" else missing)[codes], owner, len(lengths))
    gap = inside & missing[codes]
    if gap.any() and options.missing == "error":
        raise InputError(
            f"line {lines[gap.argmax()]} has an empty or missing cell inside a sequence; "
            "fill it in, or pass missing='split' or 'state' (--missing)"
        )
    if options.missing == "state":
        codes = np.where(gap, len(words), codes)
        return Visits(codes[inside], np.bincount(owner[inside], minlength=len(lengths)), [*words, "NA"], weights, 0)
    if gap.any():
        notify(
            f"left out {counted(int(gap.sum()), 'missing state')}, first on line {lines[gap.argmax()]}, and split the "
            "sequences there; to count them as a state, pass missing='state' (--missing state)"
        )
    keep = inside & ~gap
    opens = keep & ~np.concatenate([[False], keep[:-1] & (owner[1:] == owner[:-1])])
    starts = np.flatnonzero(opens[keep])
    weights = None if weights is None else weights[owner[opens]]
    return Visits(codes[keep], np.diff(starts, append=keep.sum()), words, weights, int(gap.sum()))


def _before_the_end(present: np.ndarray, owner: np.ndarray, count: int) -> np.ndarray:
    """Up to each sequence's last cell that is present."""
    if present.all():
        return present
    last = np.full(count, -1)
    np.maximum.at(last, owner[present], np.flatnonzero(present))
    return np.arange(len(present)) <= last[owner]


def _weights(sheet: Sheet, place: int) -> np.ndarray:
    used, first, position = np.unique(sheet.column(place), return_index=True, return_inverse=True)
    values = [
        parse_number(word.replace(",", ".") if not re.fullmatch(r"\d+,\d{3}", word) else "")
        for word in sheet.spelled(used)
    ]
    for value, code, row in zip(values, used, first):
        if value is None or not 0 <= value <= _MAX_WEIGHT:
            raise InputError(
                f"line {sheet.lines[row]} has the weight {shorten(sheet.words[code])}; "
                f"give a plain number from 0 to {_MAX_WEIGHT:.0e}"
            )
    return np.array(values, dtype=float)[position]


def _one_each(weights: np.ndarray, lengths: np.ndarray, lines: np.ndarray) -> np.ndarray:
    own = weights[np.cumsum(lengths) - lengths]
    if (differs := weights != np.repeat(own, lengths)).any():
        raise InputError(f"line {lines[differs.argmax()]} has another weight than its sequence; give each sequence one")
    return own


def path_joiner(sheet: Sheet, place: int) -> str | None:
    """What joins the states, if the column's cells are paths such as A-B-B or a > b > c."""
    cells = sheet.spelled(np.unique(sheet.column(place))[:2000])
    for joiner in () if all(map(is_date, cells[:20])) else _JOINERS:
        paths = [[part.strip() for part in cell.split(joiner)] for cell in cells]
        states, longer = {state for path in paths for state in path}, sum(len(path) > 2 for path in paths)
        repeats = any(len(set(path)) < len(path) for path in paths) or (joiner in _JOINERS[:3] and len(paths) > 1)
        are_long = 2 * longer >= len(paths) or (
            joiner in _JOINERS[:3] and 2 * sum(len(p) > 1 for p in paths) > len(paths) and longer
        )
        if are_long and repeats and 2 * len(states) <= sum(map(len, paths)):
            return joiner
    return None


def _paths(sheet: Sheet, place: int) -> Sheet | None:
    if (joiner := path_joiner(sheet, place)) is None:
        return None
    notify(f"read each cell as a path joined by {joiner!r}; for whole cells as states, pass --layout lines")
    rows = zip(sheet.lines.tolist(), sheet.spelled(sheet.column(place)))
    return Sheet(Row(line, [part.strip() or "NA" for part in cell.split(joiner)]) for line, cell in rows)
