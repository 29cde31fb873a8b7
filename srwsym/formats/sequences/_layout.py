"""Working out the layout from the options, the headings and the contents. Where two remain, the user is asked."""

import numpy as np

from srwsym._base import notify, shorten
from srwsym.formats._columns import Headings, question
from srwsym.formats._headings import is_row_label, role_of
from srwsym.formats.sequences._header import heading_series
from srwsym.formats.sequences._long import LongTable, holds_dates
from srwsym.formats.sequences._options import SequenceOptions
from srwsym.formats.sequences._plan import Plan, identifies
from srwsym.formats.sequences._sheet import Sheet
from srwsym.formats.sequences._visits import path_joiner

_EDGE_COLUMNS = 12  # without a header, only so many at either end are suspected of not being states
_NO_WEIGHT = "if it is not, pass weight='none' (--weight none)"
_LINES = "--layout lines", "if every cell is a state"
_WIDE = "--layout wide", "for an id and then states"
_LONG = "--layout long", "for a line per visit"


def make_plan(sheet: Sheet, headings: Headings, options: SequenceOptions) -> Plan:
    layout = _Layout(sheet, headings, options)
    if options.columns is not None:
        return layout.by_rows(headings.select(options.columns, "--columns"))
    if options.says_long or options.layout == "long":
        return layout.long()
    if options.layout == "lines" or sheet.width == 1:
        return layout.by_rows(layout.free)
    return layout.from_header() if headings.names else layout.from_contents()


class _Layout:
    def __init__(self, sheet: Sheet, headings: Headings, options: SequenceOptions) -> None:
        self.sheet, self.headings, self.options = sheet, headings, options
        self.ids = [] if options.id is None else headings.select(options.id, "--id")
        self.weight = self._weight()
        self.free = [place for place in range(sheet.width) if place not in (*self.ids, self.weight)]

    def _weight(self) -> int | None:
        sheet, headings, wanted = self.sheet, self.headings, self.options.weight
        if wanted is not None:
            return (
                -1
                if str(wanted) in ("last", "-1") and wanted not in headings.names
                else headings.select_one(wanted, "--weight")
            )
        if headings.names or sheet.width == 1 or self.options.columns is not None or self.options.layout:
            return None
        last = sheet.column(-1)
        if not sheet.numeric[last].all() or sheet.lengths.min() < 2:
            return None
        elsewhere = np.bincount(sheet.codes) - np.bincount(last, minlength=sheet.codes.max() + 1)
        values = np.unique(last)
        new = elsewhere[values] == 0
        if new.all() and not sheet.numeric[np.flatnonzero(elsewhere)].all() and sheet.width > 2 and not self._has_key():
            notify(f"took the number that ends each line as its frequency; {_NO_WEIGHT}")
            return -1
        if 2 * new.sum() > len(values) and (new.sum() > 2 or "." in sheet.words[values[0]]) and len(sheet) > 1:
            choices = ("--weight last", "if it is"), ("--weight none", "if it is a state")
            raise question("the number that ends each line may be its frequency", *choices)
        if new.all() and len(values) > 1:
            notify("numbers that only ever end a line count as states; if they are frequencies, pass --weight last")
        elif self._ends_unlike_the_rest():
            notify("most lines end in a move that occurs nowhere else; if that is a frequency, pass --weight last")
        return None

    def _ends_unlike_the_rest(self) -> bool:
        sheet = self.sheet
        if len(sheet) < 3 or sheet.lengths.min() == sheet.width or not sheet.numeric[1:].all():
            return False
        moves, ends = sheet.codes[:-1] * np.int64(len(sheet.words)) + sheet.codes[1:], sheet.starts + sheet.lengths
        within = np.delete(moves, np.concatenate([ends - 2, ends[:-1] - 1]))
        return bool(np.isin(moves[ends - 2], within).mean() < 0.4)

    def _has_key(self) -> bool:
        """Whether the first column is apart from the rest, as ids and dates are."""
        return self.sheet.width < 5 and self._is_apart(0) and len(self.sheet) > 2

    def long(self) -> Plan:
        plan = LongTable(self.sheet, self.headings, self.options, self.weight).plan()
        return self.by_rows(plan.states) if path_joiner(self.sheet, plan.states[0]) else plan

    def by_rows(self, states: list[int]) -> Plan:
        headings, used, weight = self.headings, set(states), self.weight
        rest = [place for place in range(min(self.sheet.width, len(headings.names) or 1)) if place not in used]
        ids = self.ids or [place for place in rest if role_of(headings[place]) == "id"][:1]
        if not ids and self.options.id is None:
            ids = [k for k in rest[:1] if k == 0 and (not headings.names or identifies(self.sheet, k))]
        counts = [place for place in rest if role_of(headings[place]) == "count"]
        if self.options.weight is None and len(counts) == 1 and self.sheet.numeric[self.sheet.column(counts[0])].all():
            [weight] = counts
            notify(f"took {shorten(headings[weight])} as each sequence's frequency; {_NO_WEIGHT}")
        return Plan("lines" if len(states) == self.sheet.width else "wide", states, ids, weight=weight)

    def from_header(self) -> Plan:
        sheet, headings, wide = self.sheet, self.headings, self.options.layout == "wide"
        roles = {place: role_of(headings[place]) for place in self.free}
        names = [headings[place] if place in roles else "" for place in range(len(headings.names))]
        keys = self.ids or [k for k, role in roles.items() if role == "id" or (k == 0 and is_row_label(headings[k]))]
        ids_repeat = any(not identifies(sheet, place) for place in keys)
        has_time = any(role == "time" and not _has_digit(headings[k]) for k, role in roles.items())
        has_time |= any(holds_dates(sheet, place) for place in self.free[:_EDGE_COLUMNS])
        has_state = any(role == "state" and not _has_digit(headings[k]) for k, role in roles.items())
        named_states = [place for place, role in roles.items() if role == "state"]
        if len(named_states) == 1 and not wide and path_joiner(sheet, named_states[0]):
            return self.by_rows(named_states)
        series = heading_series(names) or [s for s in heading_series(names, 2) if self._blocks(s) == [sorted(s)]]
        series = [places for places in series if self._holds_states(places)] or series
        if series and not wide and has_state and ids_repeat:
            choices = [(headings.option("--columns", *places), "for a line per sequence") for places in series]
            raise question("it may have a line per visit or per sequence", _LONG, *choices)
        if series:
            return self.by_rows(self._only(series))
        candidates = [k for k, role in roles.items() if k not in keys and role not in ("covariate", "count")]
        first = candidates[:1] if candidates[:1] == [k for k in self.free if k not in keys][:1] else []
        unnamed = self.options.id is None and not any(roles.get(k) == "id" for k in keys)
        if (
            unnamed
            and first
            and ((wide and not keys) or (identifies(sheet, first[0]) and self._has_own_values(first[0], candidates)))
        ):
            keys, candidates = keys + first, candidates[1:]
        blocks = self._blocks([k for k in candidates if not holds_dates(sheet, k)])
        has_id = any(roles.get(k) == "id" or not is_row_label(headings[k]) for k in keys)
        if not wide and (ids_repeat or not blocks or (has_state and (has_time or not has_id))):
            return self.long()
        if not blocks:
            return self.by_rows(candidates)
        # Numbers overlap by chance, so they must fill the table, and leave no column with values of its own.
        wordy, block = not sheet.numeric[sheet.column(blocks[0][0])].any(), blocks[0]
        tight = [place for place in block if not self._has_own_values(place, block)]
        plain = (tight if not wordy else block) == candidates and not has_state
        if wide or (len(blocks) == 1 and (plain or (wordy and keys and not has_state and not has_time))):
            if not wordy:
                notify(f"took {headings.spell(block)} as states, by their values; if not, pass columns= (--columns)")
            return self.by_rows(self._only(blocks))
        sets = dict.fromkeys(map(tuple, filter(None, [*blocks, tight])))
        choices = [(headings.option("--columns", *places), "for a line per sequence") for places in sets]
        raise question("it may have a line per visit or per sequence", _LONG, *choices)

    def _has_own_values(self, place: int, among: list[int]) -> bool:
        others = set().union(*(self.sheet.vocabulary(other) for other in among[:60] if other != place))
        return not self.sheet.vocabulary(place) <= others

    def _only(self, candidates: list[list[int]]) -> list[int]:
        if len(candidates) > 1:
            choices = ((self.headings.option("--columns", *places), "for those") for places in candidates)
            raise question("several sets of columns may hold the states", *choices)
        return candidates[0]

    def _holds_states(self, places: list[int]) -> bool:
        """Few values, and no measurements."""
        sheet = self.sheet
        values = set().union(*map(sheet.vocabulary, places[:50]))
        fractional = any(value.replace(".", "", 1).lstrip("-").isdigit() and "." in value for value in values)
        return not fractional and 2 * len(values) <= len(sheet) * len(places[:50]) + 2

    def _blocks(self, places: list[int]) -> list[list[int]]:
        """Sets of two or more columns that share a vocabulary."""
        blocks: list[tuple[list[int], set[str]]] = []
        for place in places:
            members, words = [place], self.sheet.vocabulary(place)
            for block in [b for b in blocks if 2 * len(b[1] & words) >= min(len(b[1]), len(words)) > 0]:
                blocks.remove(block)
                members, words = members + block[0], words | block[1]
            blocks.append((members, words))
        return sorted((sorted(members) for members, _ in blocks if len(members) > 1), key=len, reverse=True)

    def _is_apart(self, place: int) -> bool:
        """Whether its values occur in no other column."""
        column = self.sheet.column(place)
        used, counts = np.unique(column[~self.sheet.missing[column]], return_counts=True)
        return len(used) > 0 and bool((np.bincount(self.sheet.codes)[used] == counts).all())

    def from_contents(self) -> Plan:
        sheet, free = self.sheet, self.free
        regular = sheet.lengths.min() == sheet.width
        wide = self.options.layout == "wide"
        if regular and not wide and sheet.width <= _EDGE_COLUMNS and any(holds_dates(sheet, k) for k in free):
            return self.long()
        if wide and self.options.id is None:
            free = free[1:]
        apart = [k for k in free[: min(_EDGE_COLUMNS, sheet.lengths.min())] if len(sheet) > 3 and self._is_apart(k)]
        apart += [k for k in free[_EDGE_COLUMNS:][-_EDGE_COLUMNS:] if regular and len(sheet) > 3 and self._is_apart(k)]
        apart = [place for place in apart if len(sheet.vocabulary(place)) > 1]
        states = [place for place in free if place not in apart]
        choices = (
            [(self.headings.option("--columns", *states), "to leave such columns out")] if states and apart else []
        )
        if not wide and self.options.id is None and self._first_may_be_ids():
            if self.options.header is None:
                choices.append(("--header", "if the first line names the columns"))
            raise question("the first column may hold ids or states", _LINES, _WIDE, _LONG, *choices)
        if apart and apart != [sheet.width - 1]:  # walks may well end in states of their own
            problem = f"{self.headings.label(apart[0])} shares no value with the others, so it may not hold states"
            raise question(problem, *choices, (self.headings.option("--columns", *free), "to keep them"), _LONG)
        if apart:
            notify("the last column shares no value with the others; if it is not a state, pass columns= (--columns)")
        return self.by_rows(free)

    def _first_may_be_ids(self) -> bool:
        sheet = self.sheet
        first = sheet.column(0)
        ids, others = np.unique(first), np.bincount(sheet.codes) - np.bincount(first, minlength=sheet.codes.max() + 1)
        one_line_each, apart = len(ids) == len(first), not others[ids].any()
        never_again = len(ids) > 2 and 2 * (others[ids] == 0).sum() > len(ids)
        counts_up = len(ids) > 3 and sheet.spelled(first[:99]) in (
            [str(k + base) for k in range(len(first[:99]))] for base in (0, 1)
        )
        narrow = sheet.width == sheet.lengths.min() <= 3 and len(first) > 3
        in_runs = np.count_nonzero(np.diff(first)) == len(ids) - 1 and 2 * len(ids) <= len(first)
        return bool((one_line_each and len(ids) > 1 and (apart or never_again or counts_up)) or (narrow and in_runs))


def _has_digit(name: str) -> bool:
    return any(map(str.isdigit, name))
