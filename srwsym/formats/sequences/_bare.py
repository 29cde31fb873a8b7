"""A table without a header. Every cell is a state, unless a column's values set it apart from the others."""

import numpy as np

from srwsym._base import notify
from srwsym.formats._columns import question
from srwsym.formats._sheet import Sheet, in_runs
from srwsym.formats.sequences._options import SequenceOptions
from srwsym.formats.sequences._plan import ASK_LONG, EDGE_COLUMNS


def states_by_contents(sheet: Sheet, options: SequenceOptions, free: list[int]) -> list[int] | None:
    """Those of the `free` columns that hold states, or None if each line is one visit."""
    headings, is_wide = sheet.headings, options.layout == "wide"
    if not is_wide and sheet.lengths.min() == sheet.width <= EDGE_COLUMNS and any(map(sheet.holds_dates, free)):
        return None
    if is_wide and options.id is None:
        free = free[1:]
    apart = _columns_apart(sheet, free)
    others = [place for place in free if place not in apart]
    choices = headings.choices("--columns", [others] if others and apart else [], "to leave such columns out")
    if not is_wide and options.id is None and _first_may_be_ids(sheet):
        if options.header is None:
            choices.append(("--header", "if the first line names the columns"))
        layouts = ("--layout lines", "if every cell is a state"), ("--layout wide", "for an id and then states")
        raise question("the first column may hold ids or states", *layouts, ASK_LONG, *choices)
    if apart == [sheet.width - 1]:  # walks may well end in states of their own
        notify("the last column shares no value with the others; if it is not a state, pass columns= (--columns)")
    elif apart:
        problem = f"{headings.label(apart[0])} shares no value with the others, so it may not hold states"
        raise question(problem, *choices, (headings.option("--columns", *free), "to keep them"), ASK_LONG)
    return free


def _columns_apart(sheet: Sheet, free: list[int]) -> list[int]:
    if len(sheet) < 4:
        return []
    suspects = free[: min(EDGE_COLUMNS, sheet.lengths.min())]
    if sheet.lengths.min() == sheet.width:
        suspects += free[EDGE_COLUMNS:][-EDGE_COLUMNS:]
    return [place for place in suspects if sheet.is_apart(place) and len(sheet.vocabulary(place)) > 1]


def _first_may_be_ids(sheet: Sheet) -> bool:
    first = sheet.column(0)
    values = np.unique(first)
    if len(values) == len(sheet) > 1:  # of a line each
        is_new = sheet.counts_outside(0)[values] == 0
        return bool(is_new.mean() > 0.5 or (len(sheet) > 3 and sheet.counts_up(0)))
    is_narrow = sheet.width == sheet.lengths.min() <= 3
    return is_narrow and len(sheet) > 3 and 2 * len(values) <= len(sheet) and in_runs(first)


def ends_in_frequencies(sheet: Sheet) -> bool:
    """Whether the number that ends each line says how often its sequence occurs."""
    if sheet.lengths.min() < 2 or not sheet.holds_numbers(-1):
        return False
    elsewhere, values = sheet.counts_outside(-1), np.unique(sheet.column(-1))
    is_new = elsewhere[values] == 0
    follows_words = sheet.width > 2 and not sheet.numeric[np.flatnonzero(elsewhere)].all()
    may_be_a_log = sheet.width < 5 and len(sheet) > 2 and sheet.is_apart(0)  # as its ids or dates would be
    if is_new.all() and follows_words and not may_be_a_log:
        notify("took the number that ends each line as its frequency; if it is not, pass weight='none' (--weight none)")
        return True
    if len(sheet) > 1 and is_new.mean() > 0.5 and (is_new.sum() > 2 or "." in sheet.words[values[0]]):
        choices = ("--weight last", "if it is"), ("--weight none", "if it is a state")
        raise question("the number that ends each line may be its frequency", *choices)
    if is_new.all() and len(values) > 1:
        notify("numbers that only ever end a line count as states; if they are frequencies, pass --weight last")
    elif _last_moves_are_odd(sheet):
        notify("most lines end in a move that occurs nowhere else; if that is a frequency, pass --weight last")
    return False


def _last_moves_are_odd(sheet: Sheet) -> bool:
    if len(sheet) < 3 or sheet.lengths.min() == sheet.width or not sheet.numeric[1:].all():
        return False
    moves, ends = sheet.codes[:-1] * np.int64(len(sheet.words)) + sheet.codes[1:], sheet.starts + sheet.lengths
    last_moves, between_lines = ends - 2, ends[:-1] - 1
    other_moves = np.delete(moves, np.concatenate([last_moves, between_lines]))
    return bool(np.isin(moves[last_moves], other_moves).mean() < 0.4)
