"""A table with a line per visit: which columns hold the state, the id and the time, and the order that they give."""

import numpy as np

from srwsym._base import InputError, notify, shorten
from srwsym.formats._columns import Headings, question
from srwsym.formats._headings import calendar_rank, is_row_label, role_of
from srwsym.formats.sequences._options import SequenceOptions
from srwsym.formats.sequences._plan import Plan, column_choices, identifies
from srwsym.formats.sequences._sheet import Sheet, canonical
from srwsym.formats.sequences._times import is_date, places_on_a_dial, time_ranks

_MAX_COLUMNS = 500
_FILES_ORDER = "--time none", "for the file's order"


def holds_dates(sheet: Sheet, place: int) -> bool:
    words = sheet.spelled(sheet.column(place)[:20])
    return all(map(is_date, words)) and len(set(words)) > 1


class LongTable:
    def __init__(self, sheet: Sheet, headings: Headings, options: SequenceOptions, weight: int | None) -> None:
        self.sheet, self.headings, self.options, self.weight = sheet, headings, options, weight
        if sheet.width > _MAX_COLUMNS and options.state is None:
            raise InputError(f"a long table of over {_MAX_COLUMNS} columns needs state= (--state)")
        self.roles = {k: self._role(k) for k in range(min(sheet.width, _MAX_COLUMNS)) if k != weight}

        self._state_place = sheet.width
        self._state_is_named = options.state is not None or bool(self._with_role("state"))

    def _role(self, place: int) -> str | None:
        if holds_dates(self.sheet, place):
            return "time"
        if self.headings.names and is_row_label(self.headings[place]) and identifies(self.sheet, place):
            return "row"
        return role_of(self.headings[place])

    def _with_role(self, *roles: str | None) -> list[int]:
        return [place for place, role in self.roles.items() if role in roles]

    def _claim(self, wanted: object, flag: str) -> list[int] | None:
        places = None if wanted is None else self.headings.select(wanted, flag)
        for place in places or ():
            self.roles.pop(place, None)
        return places

    def plan(self) -> Plan:
        options = self.options
        state, ids, time = (
            self._claim(options.state, "--state"),
            self._claim(options.id, "--id"),
            self._claim(options.time, "--time"),
        )
        if state is None:
            state = [self._state()]
            del self.roles[state[0]]
        if len(state) != 1:
            raise InputError(f"--state takes one column, not {len(state)}")
        self._state_place = state[0]
        ids = self._ids(state[0]) if ids is None else ids
        for place in ids:
            self.roles.pop(place, None)
        self.group = self._groups(ids)
        self.by_group = np.argsort(self.group, kind="stable")
        self.same_id = np.diff(self.group[self.by_group]) == 0
        time = self._time() if time is None else time
        order = self._order(time) if time else None
        order = self.by_group if order is None else order
        return Plan("long", state, ids, time, self.weight, order, np.bincount(self.group))

    def _partition(self, places: list[int]) -> np.ndarray:
        """Each row's group, as the first row that agrees with it in these columns."""
        keys = np.zeros(len(self.sheet), dtype=np.int64)
        for place in places:
            joint = keys * len(self.sheet.words) + self.sheet.column(place)
            _, first, position = np.unique(joint, return_index=True, return_inverse=True)
            keys = first[position]
        return keys

    def _distinct(self, places: list[int]) -> list[int]:
        """Without those that only say the same in other words."""
        return list({self._partition([place]).tobytes(): place for place in reversed(places)}.values())[::-1]

    def _state(self) -> int:
        sheet, headings = self.sheet, self.headings
        named = self._with_role("state")
        exact = [place for place in named if headings[place].lower() in ("state", "states")]
        found = exact or named or self._with_role(None) or self._with_role("covariate")
        if not (named or headings.names) and found:
            found = found[-1:] if self.options.layout == "long" and len(found) < 3 else found[1:] or found
        found = [place for place in found if not identifies(sheet, place)] or found
        if not named:
            found = [place for place in found if not self._is_measurement(place)] or found
            owner = self._unnamed_id(found) if self.options.id is None and not self._with_role("id") else None
            found = [place for place in found if place != owner] or found
        found = self._distinct(sorted(found, key=lambda place: bool(sheet.numeric[sheet.column(place)].all())))
        if len(found) == 1:
            return found[0]
        choices = column_choices(headings, "--state", sorted(found or self.roles), "for that column")
        raise question("it is not clear which column holds the states", *choices)

    def _is_measurement(self, place: int) -> bool:
        column = self.sheet.column(place)
        return bool(self.sheet.numeric[column].all()) and not all(
            w.lstrip("-").isdigit() for w in self.sheet.vocabulary(place)
        )

    def _clock(self) -> list[int]:
        wanted = self.options.time
        return self._with_role("time") if wanted is None else self.headings.select(wanted, "--time")

    def _unnamed_id(self, candidates: list[int]) -> int | None:
        """The one column that tells apart lines with one time, or else a first column that names stretches."""
        sheet, clock = self.sheet, self._clock()
        if clock and len(np.unique(self._partition(clock))) < len(sheet):
            telling = [k for k in candidates if len(np.unique(self._partition([k, *clock]))) == len(sheet)]
            return telling[0] if len(self._distinct(telling)) == 1 else None
        first = next((place for place, role in self.roles.items() if role not in ("row", "id", "time")), None)
        if self._state_is_named and len(candidates) == 1 and not clock and self._in_runs(candidates[0]):
            return candidates[0]
        if first is None or first not in candidates or first > self._state_place:
            return None
        counts_up = sheet.numeric[sheet.column(first)].all() and sheet.words[sheet.column(first)[0]] in ("0", "1")
        for other in candidates if self.headings.names else ():
            pairs, own = (len(np.unique(self._partition(places))) for places in ([first, other], [other]))
            # The first may be a covariate of the other, or the time in a log of its ids.
            finer = pairs == own > len(np.unique(sheet.column(first)))
            if other != first and (finer or (counts_up and pairs == len(sheet))):
                return None
        if self._state_is_named or (self._state_place < sheet.width and len(candidates) == 1):
            return first
        return first if self._in_runs(first) and sum(map(self._in_runs, self._distinct(candidates))) == 1 else None

    def _in_runs(self, place: int) -> bool:
        column = self.sheet.column(place)
        return bool(np.count_nonzero(np.diff(column)) < len(np.unique(column)))

    def _ids(self, state: int) -> list[int]:
        sheet, headings = self.sheet, self.headings
        if named := self._distinct([place for place in self._with_role("id") if not identifies(sheet, place)]):
            if len(named) > 1:
                choices = column_choices(headings, "--id", named, "for one sequence of each")
                raise question("several columns may be the id", *choices, (headings.option("--id", *named), "for both"))
            return named
        for place in self._with_role("id"):
            notify(f"no {shorten(headings.label(place))} occurs twice, so it was taken as a row number")
        others = [
            k
            for k in self._with_role(None)
            if 1 < len(sheet.vocabulary(k)) < len(sheet) and not self._is_measurement(k)
        ]
        others = [k for k in self._distinct([state, *others]) if k != state]
        if (owner := self._unnamed_id(others)) is not None:
            if headings.names:
                notify(f"took {shorten(headings.label(owner))} as the id; if it is not, pass id='none' (--id none)")
            return [owner]
        if others:
            choices = column_choices(headings, "--id", others, "for one sequence of each")
            raise question("no column is headed like an id", *choices, ("--id none", "for a single sequence"))
        return []

    def _filled(self, place: int) -> np.ndarray:
        column = self.sheet.column(place)
        if not column.all():
            line = self.sheet.lines[column.argmin()]
            raise InputError(f"line {line} has nothing in {self.headings.label(place)}; fill it in or delete the line")
        return column

    def _groups(self, ids: list[int]) -> np.ndarray:
        for place in ids:
            spellings: dict[str, str] = {}
            for word in self.sheet.spelled(np.unique(self._filled(place))):
                if (other := spellings.setdefault(canonical(word).casefold(), word)) != word:
                    notify(f"the ids {shorten(other)} and {shorten(word)} are spelled differently, and count as two")
                    break
        return self._partition(ids)

    def _steps(self, ranks: np.ndarray, order: np.ndarray | None = None) -> np.ndarray:
        """From each line to the next of the same id."""
        return np.diff(ranks[self.by_group if order is None else order])[self.same_id]

    def _sorted(self, ranks: np.ndarray) -> np.ndarray:
        """In a log with the newest line first, lines with one time are newest first too."""
        steps, lines = self._steps(ranks), np.arange(len(ranks))
        return np.lexsort((-lines if (steps <= 0).all() and steps.any() else lines, ranks, self.group))

    def _column_ranks(self, place: int) -> np.ndarray | None:
        used, position = np.unique(self._filled(place), return_inverse=True)
        readings = {name: ranks[position] for name, ranks in time_ranks(self.sheet.spelled(used)).items()}
        are_dates = any(str(name).endswith("-first") for name in readings)
        if are_dates and self.options.dates:
            if self.options.dates not in readings:
                raise InputError(
                    f"the dates in {self.headings.label(place)} are not all {self.options.dates}; check --dates"
                )
            return readings[self.options.dates]
        if len({self._sorted(ranks).tobytes() for ranks in readings.values()}) < 2:
            return next(iter(readings.values()), None)
        in_turn = {
            name: r for name, r in readings.items() if (self._steps(r) >= 0).all() or (self._steps(r) <= 0).all()
        }
        if len({self._sorted(ranks).tobytes() for ranks in in_turn.values()}) == 1:
            name = next(iter(in_turn))
            what, cure = ("dates", "dates= (--dates)") if are_dates else ("times", "time='none' (--time none)")
            notify(f"took the {what} as {name}, the one way in which the lines are in order; if not, pass {cure}")
            return in_turn[name]
        if not are_dates:
            problem = (
                f"the order in {self.headings.label(place)} depends on whether it has {' or '.join(map(str, readings))}"
            )
            raise question(f"{problem}; write the times in one plain way", _FILES_ORDER)
        problem = f"the order of dates such as {shorten(self.sheet.words[used[0]])} depends on how they are read"
        raise question(problem, *((f"--dates {name}", "for that order") for name in readings))

    def _ranks(self, places: list[int]) -> np.ndarray | None:
        joint = np.zeros(len(self.sheet), dtype=np.int64)
        for ranks in map(self._column_ranks, places):
            if ranks is None:
                return None
            joint = np.unique(joint * len(joint) + ranks, return_inverse=True)[1]
        return joint

    def _time(self) -> list[int]:
        headings, named = self.headings, [k for k in self._with_role("time") if self.sheet.column(k).all()]
        named = named or self._with_role("time")
        calendar = sorted((rank, k) for k in named if (rank := calendar_rank(headings[k])) is not None)
        candidates = ([[k for _, k in calendar]] if calendar else []) + [
            [k] for k in named if calendar_rank(headings[k]) is None
        ]
        if len(candidates) > 1:
            ranked = [(places, ranks) for places in candidates if (ranks := self._ranks(places)) is not None]
            strict = [(places, r) for places, r in ranked if self._steps(r, self._sorted(r)).all()] or ranked
            # A column with a few ties is still a rival, if it puts some lines the other way round.
            fine = [
                (places, r)
                for places, r in ranked
                if self._steps(r, self._sorted(r)).astype(bool).sum() > self.same_id.sum() / 2
            ]
            rivals = [(p, r) for p, r in fine if (self._steps(r, self._sorted(strict[0][1])) < 0).any()]
            strict += [
                (p, r) for p, r in rivals if p not in [places for places, _ in strict] and holds_dates(self.sheet, p[0])
            ]
            if len({self._sorted(ranks).tobytes() for _, ranks in strict}) > 1:
                choices = [(headings.option("--time", *places), "for its order") for places, _ in strict]
                raise question("several columns may be the time, and they disagree", *choices)
            return strict[0][0] if strict else candidates[0]
        if not candidates and (hidden := [k for k in self._with_role(None, "covariate") if self._would_reorder(k)]):
            choices = column_choices(headings, "--time", hidden, "for its order")
            raise question("no column is headed like a time", *choices, _FILES_ORDER)
        return candidates[0] if candidates else []

    def _would_reorder(self, place: int) -> bool:
        """Whether it looks like a time, which puts each id's lines in another order than the file's."""
        column = self.sheet.column(place)
        if not self.sheet.numeric[column].all() or (ranks := self._column_ranks(place)) is None:
            return False
        steps, sorted_steps = self._steps(ranks), self._steps(ranks, self._sorted(ranks))
        if (steps >= 0).all() or not sorted_steps.all():
            return False
        in_runs = np.count_nonzero(np.diff(self.group)) < len(np.unique(self.group))
        return bool(not self._is_measurement(place) or (steps < 0).all() or not in_runs)

    def _may_go_round(self, place: int) -> bool:
        """Whether times without a year, or without a day, may pass New Year or midnight, which sorting would undo."""
        used, position = np.unique(self.sheet.column(place), return_inverse=True)
        if (dial := places_on_a_dial(self.sheet.spelled(used))) is None:
            return False
        steps = self._steps(dial[position])
        in_order_but_for_turns = any(len(back) and (back > 0.5).all() for back in (-steps[steps < 0], steps[steps > 0]))
        clusters_at_the_turn = np.diff(np.sort(dial)).max(initial=0) > 0.5
        return bool((steps < 0).any() and (in_order_but_for_turns or clusters_at_the_turn))

    def _order(self, time: list[int]) -> np.ndarray | None:
        name = self.headings.spell(time)
        if (ranks := self._ranks(time)) is None:
            if self.options.time is not None or any(holds_dates(self.sheet, place) for place in time):
                raise question(
                    f"the times in {name} are not all numbers, or dates of one kind",
                    _FILES_ORDER,
                )
            notify(f"the times in {name} are neither numbers nor dates, so visits were kept in the file's order")
            return None
        if len(time) == 1 and self._may_go_round(time[0]):
            problem = f"{name} may pass the end of a year, a day or an hour that it does not name"
            if self.options.time is None:
                raise question(problem, _FILES_ORDER, (self.headings.option("--time", *time), "if it does not"))
            notify(f"{problem}; visits were sorted as if it did not")
        order, steps = self._sorted(ranks), self._steps(ranks)
        tied = np.flatnonzero(self.same_id)[self._steps(ranks, order) == 0]
        if self.options.time is None and (steps < 0).any() and (steps > 0).any():
            # A month or an hour starts again, so sorting by it would shuffle lines that are in order.
            cyclic = (calendar_rank(self.headings[time[0]]) or 0) > 1 and not holds_dates(self.sheet, time[0])
            cyclic &= self.headings[time[0]].lower() not in ("time", "date")
            if (cyclic and 3 * (steps < 0).sum() <= len(steps)) or 4 * len(tied) > len(ranks):
                choices = (self.headings.option("--time", *time), "for its order"), ("--time none", "for the file's")
                raise question(f"{name} starts again within a sequence, so it may not be its time", *choices)
        if len(tied):
            a, b = sorted(self.sheet.lines[order[tied[0] :][:2]])
            notify(f"lines {a} and {b} have the same id and time; such lines follow the file's order")
        return order
