"""The order of a long table's visits. They are never reordered on a doubtful reading of the times.

A reading of one or more columns is given as ranks: for each row, the place of its time among all the times.
"""

from collections.abc import Iterable

import numpy as np

from srwsym._base import InputError, notify, shorten
from srwsym.formats._columns import question
from srwsym.formats._headings import calendar_rank, names_another_moment
from srwsym.formats._sheet import Sheet, in_runs
from srwsym.formats._times import places_on_a_dial, time_ranks
from srwsym.formats.sequences._options import SequenceOptions

_FILES_ORDER = "--time none", "for the file's order"


class VisitOrder:
    def __init__(self, sheet: Sheet, options: SequenceOptions, group: np.ndarray) -> None:
        """`group` gives each row's sequence."""
        self.sheet, self.headings, self.options, self.group = sheet, sheet.headings, options, group
        self.as_written = np.argsort(group, kind="stable")
        self.same_sequence = np.diff(group[self.as_written]) == 0

    def find_time(self, named: list[int], unnamed: list[int]) -> list[int]:
        """Among the columns that are headed or spelled like times. Year, month, day and the like count as one."""
        named = [place for place in named if self.sheet.column(place).all()] or named
        calendar = sorted((rank, k) for k in named if (rank := calendar_rank(self.headings[k])) is not None)
        parts = [place for _, place in calendar]
        candidates = ([parts] if parts else []) + [[place] for place in named if place not in parts]
        if len(candidates) > 1:
            return self._agreed(candidates)
        if not candidates and (hidden := [[place] for place in unnamed if self._would_reorder(place)]):
            choices = self.headings.choices("--time", hidden, "for its order")
            raise question("no column is headed like a time", *choices, _FILES_ORDER)
        return candidates[0] if candidates else []

    def by_time(self, time: list[int]) -> np.ndarray:
        """The rows, sequence after sequence."""
        if not time:
            return self.as_written
        name = self.headings.spell(time)
        if (ranks := self._ranks(time)) is None:
            if self.options.time is not None or any(map(self.sheet.holds_dates, time)):
                raise question(f"the times in {name} are not all numbers, or dates of one kind", _FILES_ORDER)
            notify(f"the times in {name} are neither numbers nor dates, so visits were kept in the file's order")
            return self.as_written
        keeping = self.headings.option("--time", *time)
        if len(time) == 1 and self._may_go_round(time[0]):
            problem = f"{name} may pass the end of a year, a day or an hour that it does not name"
            if self.options.time is None:
                raise question(problem, _FILES_ORDER, (keeping, "if it does not"))
            notify(f"{problem}; visits were sorted as if it did not")
        order = self._sorted(ranks)
        tied = np.flatnonzero(self.same_sequence)[self._steps(ranks, order) == 0]
        if self.options.time is None and self._starts_again(time[0], ranks, len(tied)):
            problem = f"{name} starts again within a sequence, so it may not be its time"
            raise question(problem, (keeping, "for its order"), _FILES_ORDER)
        if len(tied):
            a, b = sorted(self.sheet.lines[order[tied[0] :][:2]])
            notify(f"lines {a} and {b} have the same id and time; such lines follow the file's order")
        return order

    def _steps(self, ranks: np.ndarray, order: np.ndarray | None = None) -> np.ndarray:
        """From each line to the next of its sequence."""
        return np.diff(ranks[self.as_written if order is None else order])[self.same_sequence]

    def _sorted(self, ranks: np.ndarray) -> np.ndarray:
        """In a log with the newest line first, lines with one time are newest first too."""
        steps, lines = self._steps(ranks), np.arange(len(ranks))
        return np.lexsort((-lines if (steps <= 0).all() and steps.any() else lines, ranks, self.group))

    def _count_orders(self, readings: Iterable[np.ndarray]) -> int:
        return len({self._sorted(ranks).tobytes() for ranks in readings})

    def _ties(self, ranks: np.ndarray) -> int:
        return int((self._steps(ranks, self._sorted(ranks)) == 0).sum())

    def _is_in_order(self, ranks: np.ndarray) -> bool:
        """Oldest or newest first."""
        steps = self._steps(ranks)
        return bool((steps >= 0).all() or (steps <= 0).all())

    def _ranks(self, places: list[int]) -> np.ndarray | None:
        joint = np.zeros(len(self.sheet), dtype=np.int64)
        for ranks in map(self._column_ranks, places):
            if ranks is None:
                return None
            joint = np.unique(joint * len(joint) + ranks, return_inverse=True)[1]
        return joint

    def _column_ranks(self, place: int) -> np.ndarray | None:
        """Of several readings, the one that is asked for, or that leaves the lines in order."""
        used, position = np.unique(self.sheet.filled_column(place), return_inverse=True)
        readings = {name: ranks[position] for name, ranks in time_ranks(self.sheet.spelled(used)).items()}
        label, wanted = self.headings.label(place), self.options.dates
        are_dates = any(str(name).endswith("-first") for name in readings)
        if are_dates and wanted:
            if wanted not in readings:
                raise InputError(f"the dates in {label} are not all {wanted}; check --dates")
            return readings[wanted]
        if len(readings) < 2 or self._count_orders(readings.values()) == 1:
            return next(iter(readings.values()), None)
        in_order = {name: ranks for name, ranks in readings.items() if self._is_in_order(ranks)}
        if self._count_orders(in_order.values()) == 1:
            name = next(iter(in_order))
            what, cure = ("dates", "dates= (--dates)") if are_dates else ("times", "time='none' (--time none)")
            notify(f"took the {what} as {name}, the one way in which the lines are in order; if not, pass {cure}")
            return in_order[name]
        if not are_dates:
            problem = f"the order in {label} depends on whether it has {' or '.join(map(str, readings))}"
            raise question(f"{problem}; write the times in one plain way", _FILES_ORDER)
        problem = f"the order of dates such as {shorten(self.sheet.words[used[0]])} depends on how they are read"
        raise question(problem, *((f"--dates {name}", "for that order") for name in readings))

    def _agreed(self, candidates: list[list[int]]) -> list[int]:
        """Those without ties count. So do dates with a few, if they put some lines the other way round."""
        readings = {tuple(places): ranks for places in candidates if (ranks := self._ranks(places)) is not None}
        if not readings:
            return candidates[0]
        ties = {places: self._ties(ranks) for places, ranks in readings.items()}
        rivals = [places for places in readings if not ties[places]] or list(readings)
        order = self._sorted(readings[rivals[0]])
        for places, ranks in readings.items():
            if names_another_moment(self.headings[places[0]]):
                continue
            are_fine_dates = 2 * ties[places] < self.same_sequence.sum() and self.sheet.holds_dates(places[0])
            if places not in rivals and are_fine_dates and (self._steps(ranks, order) < 0).any():
                rivals.append(places)
        if self._count_orders(readings[places] for places in rivals) > 1:
            choices = self.headings.choices("--time", rivals, "for its order")
            raise question("several columns may be the time, and they disagree", *choices)
        return list(rivals[0])

    def _would_reorder(self, place: int) -> bool:
        """Whether it looks like a time, which puts each sequence's lines in another order than the file's."""
        if not self.sheet.holds_numbers(place) or (ranks := self._column_ranks(place)) is None:
            return False
        steps = self._steps(ranks)
        if (steps >= 0).all() or self._ties(ranks):
            return False
        return bool(not self.sheet.holds_measurements(place) or (steps < 0).all() or not in_runs(self.group))

    def _may_go_round(self, place: int) -> bool:
        """Whether times without a year, or without a day, may pass New Year or midnight, which sorting would undo."""
        used, position = np.unique(self.sheet.column(place), return_inverse=True)
        if (dial := places_on_a_dial(self.sheet.spelled(used))) is None:
            return False
        steps = self._steps(dial[position])
        in_order_but_for_turns = any(len(back) and (back > 0.5).all() for back in (-steps[steps < 0], steps[steps > 0]))
        clusters_at_the_turn = np.diff(np.sort(dial)).max(initial=0) > 0.5
        return bool((steps < 0).any() and (in_order_but_for_turns or clusters_at_the_turn))

    def _starts_again(self, place: int, ranks: np.ndarray, ties: int) -> bool:
        """A month or an hour does, so sorting by it would shuffle lines that are in order."""
        heading, steps = self.headings[place].lower(), self._steps(ranks)
        is_within_a_year = (calendar_rank(heading) or 0) > 1 and heading not in ("time", "date")
        seldom_falls = is_within_a_year and not self.sheet.holds_dates(place) and 3 * (steps < 0).sum() <= len(steps)
        return not self._is_in_order(ranks) and bool(seldom_falls or 4 * ties > len(ranks))
