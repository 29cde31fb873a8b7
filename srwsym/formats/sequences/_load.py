"""`load_trajectories`: one sequence a line, a single column, a long table or a wide table."""

import re
from typing import Any

import numpy as np

from srwsym._base import InputError, notify, one_of, read_bytes, shorten
from srwsym.formats._cells import is_number, split_rows
from srwsym.formats._decoding import SHEET_ERROR, decode
from srwsym.formats._sources import binary_kind, check_source, errors_naming, frame_rows
from srwsym.formats._xlsx import read_xlsx
from srwsym.formats.sequences._layout import (
    ID_HEADING,
    STATE_HEADING,
    TIME_HEADING,
    guess_layout,
    numbered_columns,
    take_header,
)
from srwsym.formats.sequences._sheet import Sheet
from srwsym.formats.sequences._trajectories import Trajectories
from srwsym.tensor import parse_number

LAYOUTS = ("lines", "long", "wide")
_MISSING = re.compile(rf"|NA|[Nn]/[Aa]|NaN|nan|NULL|null|<NA>|{SHEET_ERROR}")


def load_trajectories(
    source: Any,
    *,
    layout: str | None = None,
    header: bool | None = None,
    variable: str | None = None,
    encoding: str | None = None,
) -> Trajectories:
    """Read sequences from a text or xlsx file, `-` for standard input, or a DataFrame.

    `layout` is `lines` (states only), `wide` (an id, then the states) or `long` (a line per visit).
    `header` says whether the first line names the columns. Both are worked out where the file allows.
    """
    check_source(source)
    one_of(layout, "layout", (None, *LAYOUTS))
    with errors_naming(source):
        if hasattr(source, "columns"):
            return _interpret(Sheet(frame_rows(source)), layout, True)
        return parse_trajectories(read_bytes(source), layout, header, variable, encoding)


def parse_trajectories(
    data: bytes, layout: str | None, header: bool | None, variable: str | None = None, encoding: str | None = None
) -> Trajectories:
    kind = binary_kind(data)
    if kind not in (None, "xlsx"):
        raise InputError("sequences are read from text or xlsx; in Python, pass arrays straight to fit")
    rows = read_xlsx(data, variable) if kind else split_rows(decode(data, encoding), numbers=False)
    return _interpret(Sheet(rows), layout, header)


def _interpret(sheet: Sheet, layout: str | None, header: bool | None) -> Trajectories:
    names = take_header(sheet, header, layout)
    layout = layout or guess_layout(sheet, names)
    if layout == "long":
        codes, lengths = _long_table(sheet, names)
    else:
        if layout == "wide" and (steps := numbered_columns(names)):
            sheet.select([0, *steps])  # other columns describe the sequence, and are not states
        codes, lengths = _rows_as_sequences(sheet, skip_id=layout == "wide")
    data = Trajectories._from_codes(codes, lengths, sheet.words)
    if len(data.labels) == len(codes) > 1:
        raise InputError("no state occurs twice; put spaces, commas or tabs between the states")
    words = [label for label in data.labels if not is_number(label)]
    if 0 < 2 * len(words) < len(data.labels):
        notify(f"{shorten(words[0])} counts as a state, although most states are numbers")
    folded: dict[str, str] = {}
    for label in data.labels:
        if len(label) > 1 and folded.setdefault(label.casefold(), label) != label:
            notify(
                f"{shorten(folded[label.casefold()])} and {shorten(label)} differ only in case, and count as two states"
            )
    return data


def _missing(sheet: Sheet) -> np.ndarray:
    return np.array([bool(_MISSING.fullmatch(word)) for word in sheet.words])


def _rows_as_sequences(sheet: Sheet, skip_id: bool) -> tuple[np.ndarray, np.ndarray]:
    keep = ~_missing(sheet)[sheet.codes]
    starts = sheet.starts
    if sheet.lengths.max() == 1 and not skip_id:
        starts = starts[:1]
    opens = np.zeros(len(keep), dtype=bool)
    opens[starts] = True
    if skip_id:
        keep[starts] = True
    resumes = keep[1:] & ~keep[:-1] & ~opens[1:]
    if resumes.any():
        raise InputError(
            f"line {sheet.line_of(int(resumes.argmax()))} has an empty or missing cell inside a sequence; "
            "fill it in, or split the sequence there (a state called NA needs another name)"
        )
    if skip_id:
        keep[starts] = False
    return sheet.codes[keep], np.add.reduceat(keep, starts, dtype=np.int64)


def _long_table(sheet: Sheet, names: list[str]) -> tuple[np.ndarray, np.ndarray]:
    def find(pattern: re.Pattern[str], taken: tuple[int | None, ...] = ()) -> int | None:
        found = [k for k, name in enumerate(names) if pattern.fullmatch(name) and k not in taken]
        return found[0] if found else None

    width = int(sheet.lengths.max())
    state = find(STATE_HEADING)
    time = find(TIME_HEADING, (state,))
    owner = find(ID_HEADING, (state, time))
    spare = [k for k in range(width) if k not in (state, time, owner) and (k >= len(names) or names[k])]
    if state is None and spare:
        state = spare.pop()
        if names and len(spare) > (owner is None):
            notify(f"took column {state + 1} as the state; name the right one 'state' if that is wrong")
    if owner is None and spare:
        owner = spare.pop(0)
        if spare and names:
            notify(f"took the column {shorten(names[owner])} as the id; name the right one 'id' if that is wrong")
    if state is None:
        raise InputError("the long table has no column of states; name one 'state'")
    codes = sheet.column(state)
    if (missing := _missing(sheet)[codes]).any():
        raise InputError(f"line {sheet.lines[missing.argmax()]} has a missing state; fill it in or delete the line")
    owners = np.zeros_like(codes) if owner is None else sheet.column(owner)
    _, first_seen, group = np.unique(owners, return_index=True, return_inverse=True)
    group, ranks = first_seen[group], np.arange(len(codes)) if time is None else _time_ranks(sheet, time)
    order = np.lexsort((ranks, group))
    if (tied := (np.diff(group[order]) == 0) & (np.diff(ranks[order]) == 0)).any():
        a, b = sheet.lines[order[tied.argmax() :][:2]]
        notify(f"lines {a} and {b} have the same id and time; such lines were kept in the file's order")
    return codes[order], np.bincount(group)


def _time_ranks(sheet: Sheet, place: int) -> np.ndarray:
    used, position = np.unique(sheet.column(place), return_inverse=True)
    words = [sheet.words[code] for code in used]
    keys: list[Any] = [parse_number(word.replace(",", ".")) for word in words]
    if None in keys:
        if not all(re.match(r"\d{4}-\d\d-\d\d([ T]\d\d:|$)", word) for word in words):
            notify("the times are neither numbers nor ISO dates, so visits were kept in the file's order")
            return np.arange(len(position))
        keys = words
    rank = {key: number for number, key in enumerate(sorted(set(keys)))}
    return np.array([rank[key] for key in keys])[position]
