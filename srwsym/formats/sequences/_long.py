"""A table with a line per visit: which columns hold the state, the id and the time.

Each is taken from the options, else from a heading, else from the values. A column that is taken leaves `roles`.
"""

import numpy as np

from srwsym._base import InputError, notify, shorten
from srwsym.formats._columns import question
from srwsym.formats._headings import is_row_label, role_of
from srwsym.formats._sheet import Sheet, canonical, in_runs
from srwsym.formats.sequences._options import SequenceOptions
from srwsym.formats.sequences._order import VisitOrder
from srwsym.formats.sequences._plan import Plan

_MAX_COLUMNS = 500


class LongTable:
    def __init__(self, sheet: Sheet, options: SequenceOptions, weight: int | None) -> None:
        self.sheet, self.headings, self.options, self.weight = sheet, sheet.headings, options, weight
        if sheet.width > _MAX_COLUMNS and options.state is None:
            raise InputError(f"a long table of over {_MAX_COLUMNS} columns needs state= (--state)")
        self.roles = {k: self._role(k) for k in range(min(sheet.width, _MAX_COLUMNS)) if k != weight}
        self.state_is_named = options.state is not None or bool(self._with_role("state"))

    def plan(self) -> Plan:
        options = self.options
        state = self._given(options.state, "--state")
        ids = self._given(options.id, "--id")
        time = self._given(options.time, "--time")
        state = self._taken([self._find_state()]) if state is None else state
        if len(state) != 1:
            raise InputError(f"--state takes one column, not {len(state)}")
        ids = self._taken(self._find_ids(state[0])) if ids is None else ids
        for place in ids:
            self._question_spellings(place)
        visits = VisitOrder(self.sheet, options, self.sheet.groups(ids))
        if time is None:
            time = visits.find_time(self._with_role("time"), self._with_role(None, "covariate"))
        return Plan("long", state, ids, time, self.weight, visits.by_time(time), np.bincount(visits.group))

    def _role(self, place: int) -> str | None:
        if self.sheet.holds_dates(place):
            return "time"
        if self.sheet.names and is_row_label(self.headings[place]) and self.sheet.identifies(place):
            return "row"
        return role_of(self.headings[place])

    def _with_role(self, *roles: str | None) -> list[int]:
        return [place for place, role in self.roles.items() if role in roles]

    def _taken(self, places: list[int]) -> list[int]:
        for place in places:
            self.roles.pop(place, None)
        return places

    def _given(self, wanted: object, flag: str) -> list[int] | None:
        return None if wanted is None else self._taken(self.headings.select(wanted, flag))

    def _choices(self, flag: str, places: list[int], meaning: str) -> list[tuple[str, str]]:
        return self.headings.choices(flag, [[place] for place in places], meaning)

    def _count(self, *places: int) -> int:
        """How many different rows these columns have."""
        return len(np.unique(self.sheet.groups(places)))

    def _distinct(self, places: list[int]) -> list[int]:
        """Without those that only say the same in other words."""
        return list({self.sheet.groups([place]).tobytes(): place for place in reversed(places)}.values())[::-1]

    def _find_state(self) -> int:
        """Each step narrows the candidates, unless it would leave none."""
        sheet, named = self.sheet, self._with_role("state")
        exact = [place for place in named if self.headings[place].lower() in ("state", "states")]
        found = exact or named or self._with_role(None) or self._with_role("covariate")
        if not sheet.names:  # an id comes first, and the state last
            found = found[-1:] if self.options.layout == "long" and len(found) < 3 else found[1:] or found
        found = [place for place in found if not sheet.identifies(place)] or found
        if not named:
            found = [place for place in found if not sheet.holds_measurements(place)] or found
        if not named and self.options.id is None and not self._with_role("id"):
            owner = self._id_by_values(found, None)
            found = [place for place in found if place != owner] or found
        found = self._distinct(sorted(found, key=sheet.holds_numbers))  # a word is preferred to its code
        if len(found) == 1:
            return found[0]
        choices = self._choices("--state", sorted(found or self.roles), "for that column")
        raise question("it is not clear which column holds the states", *choices)

    def _find_ids(self, state: int) -> list[int]:
        sheet, headings = self.sheet, self.headings
        named = self._distinct([place for place in self._with_role("id") if not sheet.identifies(place)])
        if len(named) > 1:
            choices = self._choices("--id", named, "for one sequence of each")
            raise question("several columns may be the id", *choices, (headings.option("--id", *named), "for both"))
        if named:
            return named
        for place in self._with_role("id"):
            notify(f"no {shorten(headings.label(place))} occurs twice, so it was taken as a row number")
        repeating = [place for place in self._with_role(None) if 1 < len(sheet.vocabulary(place)) < len(sheet)]
        others = self._distinct([state, *(place for place in repeating if not sheet.holds_measurements(place))])
        others.remove(state)
        if (owner := self._id_by_values(others, state)) is not None:
            if sheet.names:
                notify(f"took {shorten(headings.label(owner))} as the id; if it is not, pass id='none' (--id none)")
            return [owner]
        if others:
            choices = self._choices("--id", others, "for one sequence of each")
            raise question("no column is headed like an id", *choices, ("--id none", "for a single sequence"))
        return []

    def _id_by_values(self, candidates: list[int], state: int | None) -> int | None:
        """The one column that tells apart lines with one time, or else a first column that names stretches."""
        sheet, wanted = self.sheet, self.options.time
        clock = self._with_role("time") if wanted is None else self.headings.select(wanted, "--time")
        if clock and self._count(*clock) < len(sheet):
            telling = [place for place in candidates if self._count(place, *clock) == len(sheet)]
            return telling[0] if len(self._distinct(telling)) == 1 else None
        if self.state_is_named and len(candidates) == 1 and not clock and in_runs(sheet.column(candidates[0])):
            return candidates[0]
        first = next((place for place, role in self.roles.items() if role not in ("row", "id", "time")), None)
        if first is None or first not in candidates or (state is not None and first > state):
            return None
        if sheet.names and any(self._may_describe(first, other) for other in candidates if other != first):
            return None
        if self.state_is_named or (state is not None and len(candidates) == 1):
            return first
        stretches = [place for place in self._distinct(candidates) if in_runs(sheet.column(place))]
        return first if len(stretches) == 1 and in_runs(sheet.column(first)) else None

    def _may_describe(self, place: int, ids: int) -> bool:
        """Whether it may be a covariate of those ids, or the time in a log of them."""
        sheet, pairs = self.sheet, self._count(place, ids)
        starts_a_count = sheet.holds_numbers(place) and sheet.words[sheet.column(place)[0]] in ("0", "1")
        return pairs == self._count(ids) > self._count(place) or (starts_a_count and pairs == len(sheet))

    def _question_spellings(self, place: int) -> None:
        spellings: dict[str, str] = {}
        for word in self.sheet.spelled(np.unique(self.sheet.filled_column(place))):
            if (other := spellings.setdefault(canonical(word).casefold(), word)) != word:
                notify(f"the ids {shorten(other)} and {shorten(word)} are spelled differently, and count as two")
                return
