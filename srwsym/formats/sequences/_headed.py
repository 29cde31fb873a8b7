"""A table with a header. Its states run along each line if their headings form a series, or if they share values."""

from typing import NoReturn

from srwsym._base import notify
from srwsym.formats._columns import question
from srwsym.formats._headings import heading_series, is_row_label, role_of
from srwsym.formats._sheet import Sheet
from srwsym.formats.sequences._options import SequenceOptions
from srwsym.formats.sequences._plan import ASK_LONG, EDGE_COLUMNS
from srwsym.formats.sequences._visits import path_joiner


class HeadedTable:
    def __init__(self, sheet: Sheet, options: SequenceOptions, ids: list[int], free: list[int]) -> None:
        self.sheet, self.headings, self.options = sheet, sheet.headings, options
        self.is_wide = options.layout == "wide"
        self.roles = {place: role_of(self.headings[place]) for place in free}
        index = [0] if 0 in self.roles and is_row_label(self.headings[0]) else []
        self.keys = ids or [place for place, role in self.roles.items() if role == "id" or place in index]
        """The columns that name a line or its sequence."""
        # Signs of a line per visit. A heading with a digit, such as state1, is one of a series instead.
        single = {role for place, role in self.roles.items() if not any(map(str.isdigit, self.headings[place]))}
        self.keys_repeat = not all(map(sheet.identifies, self.keys))
        self.has_state = "state" in single
        self.has_time = "time" in single or any(map(sheet.holds_dates, free[:EDGE_COLUMNS]))

    def states(self) -> list[int] | None:
        """Their columns in time's order, or None if each line is one visit."""
        named = [place for place, role in self.roles.items() if role == "state"]
        if len(named) == 1 and not self.is_wide and path_joiner(self.sheet, named[0]):
            return named
        if series := self._series():
            if self.has_state and self.keys_repeat and not self.is_wide:
                self._ask_for_the_layout(series)
            return self._only(series)
        return self._by_values()

    def _series(self) -> list[list[int]]:
        """Three headings make one, and so do two above the same values."""
        names = [name if place in self.roles else "" for place, name in enumerate(self.sheet.names)]
        series = heading_series(names) or [s for s in heading_series(names, 2) if self._blocks(s) == [sorted(s)]]
        return list(filter(self._holds_states, series)) or series

    def _by_values(self) -> list[int] | None:
        sheet, keys = self.sheet, self.keys
        candidates = [k for k, role in self.roles.items() if k not in keys and role not in ("covariate", "count")]
        if self._opens_with_an_id(candidates):
            keys, candidates = keys + candidates[:1], candidates[1:]
        blocks = self._blocks([place for place in candidates if not sheet.holds_dates(place)])
        has_id = any(self.roles.get(k) == "id" or not is_row_label(self.headings[k]) for k in keys)
        is_headed_like_visits = self.has_state and (self.has_time or not has_id)
        if not self.is_wide and (self.keys_repeat or is_headed_like_visits or not blocks):
            return None
        if not blocks:
            return candidates
        # Numbers overlap by chance, so they must fill the table, and leave no column with values of its own.
        block = blocks[0]
        are_words = not sheet.numeric[sheet.column(block[0])].any()
        core = [place for place in block if not self._has_own_values(place, block)]
        fills_the_table = (block if are_words else core) == candidates
        is_plain = not self.has_state and (fills_the_table or (are_words and keys and not self.has_time))
        if not (self.is_wide or (is_plain and len(blocks) == 1)):
            self._ask_for_the_layout([*blocks, core] if core and core not in blocks else blocks)
        if not are_words:
            notify(f"took {self.headings.spell(block)} as states, by their values; if not, pass columns= (--columns)")
        return self._only(blocks)

    def _opens_with_an_id(self, candidates: list[int]) -> bool:
        """One whose heading does not say so."""
        first = next((place for place in self.roles if place not in self.keys), None)
        if first not in candidates or self.options.id is not None or "id" in self.roles.values():
            return False
        is_like_ids = self.sheet.identifies(candidates[0]) and self._has_own_values(candidates[0], candidates)
        return is_like_ids or (self.is_wide and not self.keys)

    def _ask_for_the_layout(self, sets: list[list[int]]) -> NoReturn:
        choices = self.headings.choices("--columns", sets, "for a line per sequence")
        raise question("it may have a line per visit or per sequence", ASK_LONG, *choices)

    def _only(self, sets: list[list[int]]) -> list[int]:
        if len(sets) > 1:
            choices = self.headings.choices("--columns", sets, "for those")
            raise question("several sets of columns may hold the states", *choices)
        return sets[0]

    def _has_own_values(self, place: int, among: list[int]) -> bool:
        others = set().union(*(self.sheet.vocabulary(other) for other in among[:60] if other != place))
        return not self.sheet.vocabulary(place) <= others

    def _holds_states(self, places: list[int]) -> bool:
        """Few values, and no measurements."""
        values = set().union(*map(self.sheet.vocabulary, places[:50]))
        fractional = any(value.replace(".", "", 1).lstrip("-").isdigit() and "." in value for value in values)
        return not fractional and 2 * len(values) <= len(self.sheet) * len(places[:50]) + 2

    def _blocks(self, places: list[int]) -> list[list[int]]:
        """Sets of two or more columns that share a vocabulary, the largest first."""
        blocks: list[tuple[list[int], set[str]]] = []
        for place in places:
            members, words = [place], self.sheet.vocabulary(place)
            for block in [b for b in blocks if 2 * len(b[1] & words) >= min(len(b[1]), len(words)) > 0]:
                blocks.remove(block)
                members, words = members + block[0], words | block[1]
            blocks.append((members, words))
        return sorted((sorted(members) for members, _ in blocks if len(members) > 1), key=len, reverse=True)
