"""Telling titles, headers and id columns from states. Where that is unclear, the user is asked."""

import re

import numpy as np

from srwsym._base import InputError, notify
from srwsym.formats._cells import is_number
from srwsym.formats.sequences._sheet import Sheet

ID_HEADING = re.compile(
    r"(?i)(.*[\W_])?(id|seq(uence)?|traj(ectory)?|subject|user|session|walker|person|case|run|name|taxi|driver)(id)?"
)
STATE_HEADING = re.compile(r"(?i)(.*[\W_])?(states?|status|location|place|event|symbol|label|value|page|zone|activity)")
TIME_HEADING = re.compile(r"(?i)t|n|time(stamp)?|step|date(time)?|day|order|pos(ition)?|period|year|wave")
_NUMBERED = re.compile(r"(?i)([^\W\d][\w .]*?)(\d{1,6})")
_MAX_TITLE_LINES = 6
_SETTLE = "settle it with layout= (--layout lines, long or wide) and header= (--header or --no-header)"


def numbered_columns(names: list[str]) -> list[int]:
    """The columns headed t1, t2, … or the like, in that order; none unless there are at least three."""
    series: dict[str, dict[int, int]] = {}
    for place, match in enumerate(map(_NUMBERED.fullmatch, names)):
        if match:
            series.setdefault(match[1], {})[int(match[2])] = place
    longest = max(series.values(), key=len, default={})
    counts_up = len(longest) > 2 and max(longest) - min(longest) == len(longest) - 1
    return [longest[number] for number in sorted(longest)] if counts_up else []


def _names_columns(cells: list[str]) -> bool:
    return bool(numbered_columns(cells)) or any(ID_HEADING.fullmatch(c) or STATE_HEADING.fullmatch(c) for c in cells)


def take_header(sheet: Sheet, header: bool | None, layout: str | None) -> list[str]:
    """Drop titles and the header, and return the header. Their mark is that their words occur nowhere else."""
    names: list[str] = []
    counts = np.bincount(sheet.codes)
    for _ in range(0 if header is False else _MAX_TITLE_LINES):
        if len(sheet.lengths) < 2:
            break
        cells, own = sheet.first_row(), sheet.codes[: sheet.lengths[0]]
        unseen = counts[own] == np.bincount(own)[own]
        words = [k for k, cell in enumerate(cells) if cell and not is_number(cell)]
        distinct = len(set(cells)) == len(cells)
        numbered = distinct and len(cells) > 2 and (not cells[0] or (words == [0] and ID_HEADING.fullmatch(cells[0])))
        mostly_new = words and unseen[words].mean() > 0.5  # a title may mention a state
        wordy = mostly_new and 2 * len(set(cells)) > len(cells) and not (words == [0] and len(cells) > 2)
        if not (numbered or wordy or (header and not names)):
            break
        rest = np.flatnonzero(np.bincount(sheet.codes[len(own) :]))
        named = unseen[words].all() and _names_columns(cells)
        plain = header or numbered or named or all(is_number(sheet.words[code]) for code in rest)
        if names and (header or not (named or (numbered and cells[0]))):
            break  # only a row that plainly names columns can replace a header already found
        if not plain:
            is_sentence = len(cells) == 1 and " " in cells[0]
            if layout is None and not is_sentence and len(sheet.codes) < 5 * len(rest):
                raise InputError(f"line {sheet.lines[0]} may be a header or data; {_SETTLE}")
            notify(
                f"skipped line {sheet.lines[0]} as a title or header; if it is data, pass header=False (--no-header)"
            )
        sheet.drop_first_row()
        names = cells if len(cells) >= sheet.lengths[:50].max() else []
    return names


def guess_layout(sheet: Sheet, names: list[str]) -> str:
    if sheet.lengths.max() == 1:
        return "lines"
    if numbered_columns(names):
        return "wide"
    if sum(bool(STATE_HEADING.fullmatch(name)) for name in names) == 1 and len(names) <= 8:
        return "long"
    first = sheet.codes[sheet.starts]
    ids, others = (
        np.unique(first),
        np.bincount(sheet.codes) - np.bincount(first, minlength=sheet.codes.max() + 1),
    )
    one_line_each, apart = len(ids) == len(first), not others[ids].any()
    if any(TIME_HEADING.fullmatch(name) for name in names) and any(ID_HEADING.fullmatch(name) for name in names):
        return "long"
    if names and (not names[0] or ID_HEADING.fullmatch(names[0])):
        if any(ID_HEADING.fullmatch(name) for name in names[1:]) or (len(names) > 2 and not one_line_each):
            raise InputError(f"the header does not say whether this is a long or a wide table; {_SETTLE}")
        return "wide" if one_line_each else "long"
    never_again = len(ids) > 2 and 2 * (others[ids] == 0).sum() > len(ids)
    if one_line_each and names and (apart or never_again):
        return "wide"
    narrow = sheet.lengths.max() == sheet.lengths.min() <= 3 and len(first) > 3
    in_runs = np.count_nonzero(np.diff(first)) == len(ids) - 1 and 2 * len(ids) <= len(first)
    if (one_line_each and len(ids) > 1 and (apart or never_again)) or (narrow and (in_runs or (names and apart))):
        raise InputError(f"the first column may hold ids or states; {_SETTLE}")
    return "lines"
