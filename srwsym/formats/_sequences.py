"""`load_trajectories`: one sequence a line, a single column, a long table or a wide table."""

import re
from array import array
from collections.abc import Iterable
from typing import Any

import numpy as np

from srwsym._base.errors import InputError, notify, one_of, shorten
from srwsym._base.files import read_bytes
from srwsym._base.limits import MAX_ENTRIES
from srwsym.formats import _binary
from srwsym.formats._cells import Row, is_number, split_rows
from srwsym.formats._decoding import SHEET_ERROR, decode
from srwsym.formats._load import check_source, errors_naming, frame_rows
from srwsym.formats._options import Options
from srwsym.formats._trajectories import Trajectories
from srwsym.tensor._numbers import parse_number

LAYOUTS = ("lines", "long", "wide")
_ID = re.compile(
    r"(?i)(.*[\W_])?(id|seq(uence)?|traj(ectory)?|subject|user|session|walker|person|case|run|name|taxi|driver)(id)?"
)
_STATE = re.compile(r"(?i)(.*[\W_])?(states?|status|location|place|event|symbol|label|value|page|zone|activity)")
_TIME = re.compile(r"(?i)t|n|time(stamp)?|step|date(time)?|day|order|pos(ition)?|period|year|wave")
_NUMBERED = re.compile(r"(?i)([^\W\d][\w .]*?)(\d{1,6})")
_MISSING = re.compile(rf"|NA|[Nn]/[Aa]|NaN|nan|NULL|null|<NA>|{SHEET_ERROR}")
_MAX_TITLE_LINES = 6
_SETTLE = "settle it with layout= (--layout lines, long or wide) and header= (--header or --no-header)"


class _Sheet:
    """All cells as codes into `words`, in one flat array, so that memory follows the file's size."""

    def __init__(self, rows: Iterable[Row]) -> None:
        index = {"": 0}
        codes, lengths, lines = array("i"), array("q"), array("q")
        for line, cells in rows:
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                codes.extend([index.setdefault(cell, len(index)) for cell in cells])
                lengths.append(len(cells))
                lines.append(line)
        if not codes:
            raise InputError("it holds no sequences, only comments or empty cells")
        self.words = list(index)
        self.codes, self.lengths, self.lines = (np.frombuffer(a, a.typecode) for a in (codes, lengths, lines))

    def first_row(self) -> list[str]:
        return [self.words[code] for code in self.codes[: self.lengths[0]]]

    def drop_first_row(self) -> None:
        self.codes, self.lengths, self.lines = self.codes[self.lengths[0] :], self.lengths[1:], self.lines[1:]

    @property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.lengths) - self.lengths

    def column(self, place: int) -> np.ndarray:
        short = self.lengths <= place
        codes = np.where(short, 0, self.codes[np.minimum(self.starts + place, len(self.codes) - 1)])
        if not codes.all():
            raise InputError(
                f"line {self.lines[codes.argmin()]} has nothing in column {place + 1}; fill it in or delete the line"
            )
        return codes

    def select(self, places: list[int]) -> None:
        if len(self.lengths) * len(places) > MAX_ENTRIES:
            raise InputError(f"the table spans over {MAX_ENTRIES:,} cells, which is the limit; use one sequence a line")
        cells = np.minimum(self.starts[:, None] + places, len(self.codes) - 1)
        self.codes = np.where(self.lengths[:, None] > places, self.codes[cells], 0).ravel()
        self.lengths = np.full(len(self.lengths), len(places))

    def line_of(self, cell: int) -> int:
        return int(self.lines[np.searchsorted(self.starts, cell, side="right") - 1])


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
            return _interpret(_Sheet(frame_rows(source)), layout, True)
        return parse_trajectories(read_bytes(source), layout, header, Options(variable=variable, encoding=encoding))


def parse_trajectories(data: bytes, layout: str | None, header: bool | None, options: Options) -> Trajectories:
    kind = _binary.binary_kind(data)
    if kind not in (None, "xlsx"):
        raise InputError("sequences are read from text or xlsx; in Python, pass arrays straight to fit")
    rows = _binary.read_xlsx(data, options) if kind else split_rows(decode(data, options.encoding), numbers=False)
    return _interpret(_Sheet(rows), layout, header)


def _interpret(sheet: _Sheet, layout: str | None, header: bool | None) -> Trajectories:
    names = _take_header(sheet, header, layout)
    layout = layout or _guess_layout(sheet, names)
    if layout == "long":
        codes, lengths = _long_table(sheet, names)
    else:
        if layout == "wide" and (steps := _numbered_columns(names)):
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


def _numbered_columns(names: list[str]) -> list[int]:
    """The columns headed t1, t2, … or the like, in that order; none unless there are at least three."""
    series: dict[str, dict[int, int]] = {}
    for place, match in enumerate(map(_NUMBERED.fullmatch, names)):
        if match:
            series.setdefault(match[1], {})[int(match[2])] = place
    longest = max(series.values(), key=len, default={})
    counts_up = len(longest) > 2 and max(longest) - min(longest) == len(longest) - 1
    return [longest[number] for number in sorted(longest)] if counts_up else []


def _names_columns(cells: list[str]) -> bool:
    return bool(_numbered_columns(cells)) or any(_ID.fullmatch(c) or _STATE.fullmatch(c) for c in cells)


def _take_header(sheet: _Sheet, header: bool | None, layout: str | None) -> list[str]:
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
        numbered = distinct and len(cells) > 2 and (not cells[0] or (words == [0] and _ID.fullmatch(cells[0])))
        wordy = (
            words and unseen[words].all() and 2 * len(set(cells)) > len(cells) and not (words == [0] and len(cells) > 2)
        )
        if not (numbered or wordy or (header and not names)):
            break
        rest = np.flatnonzero(np.bincount(sheet.codes[len(own) :]))
        plain = header or numbered or _names_columns(cells) or all(is_number(sheet.words[code]) for code in rest)
        if names and (header or not (_names_columns(cells) or (numbered and cells[0]))):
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


def _guess_layout(sheet: _Sheet, names: list[str]) -> str:
    if sheet.lengths.max() == 1:
        return "lines"
    if _numbered_columns(names):
        return "wide"
    if sum(bool(_STATE.fullmatch(name)) for name in names) == 1 and len(names) <= 8:
        return "long"
    first = sheet.codes[sheet.starts]
    ids, others = (
        np.unique(first),
        np.bincount(sheet.codes) - np.bincount(first, minlength=sheet.codes.max() + 1),
    )
    one_line_each, apart = len(ids) == len(first), not others[ids].any()
    if names and (not names[0] or _ID.fullmatch(names[0])):
        return "wide" if one_line_each or len(names) > 3 else "long"
    never_again = len(ids) > 2 and 2 * (others[ids] == 0).sum() > len(ids)
    if one_line_each and names and (apart or never_again):
        return "wide"
    narrow = sheet.lengths.max() == sheet.lengths.min() <= 3 and len(first) > 3
    in_runs = np.count_nonzero(np.diff(first)) == len(ids) - 1 and 2 * len(ids) <= len(first)
    if (one_line_each and len(ids) > 1 and (apart or never_again)) or (narrow and (in_runs or (names and apart))):
        raise InputError(f"the first column may hold ids or states; {_SETTLE}")
    return "lines"


def _missing(sheet: _Sheet) -> np.ndarray:
    return np.array([bool(_MISSING.fullmatch(word)) for word in sheet.words])


def _rows_as_sequences(sheet: _Sheet, skip_id: bool) -> tuple[np.ndarray, np.ndarray]:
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


def _long_table(sheet: _Sheet, names: list[str]) -> tuple[np.ndarray, np.ndarray]:
    def find(pattern: re.Pattern[str], taken: tuple[int | None, ...] = ()) -> int | None:
        found = [k for k, name in enumerate(names) if pattern.fullmatch(name) and k not in taken]
        return found[0] if found else None

    width = int(sheet.lengths.max())
    state = find(_STATE)
    time = find(_TIME, (state,))
    owner = find(_ID, (state, time))
    spare = [k for k in range(width) if k not in (state, time, owner) and (k >= len(names) or names[k])]
    if state is None and spare:
        state = spare.pop()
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


def _time_ranks(sheet: _Sheet, place: int) -> np.ndarray:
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
