"""Naming a table's columns, and the question that is asked when their roles are in doubt."""

import re
import shlex
from collections.abc import Iterable, Sequence
from typing import Any

from srwsym._base import InputError, shorten

NONE = "none"
_RANGE_MARK = re.compile(r"\.\.|[-:–]")


def question(problem: str, *choices: tuple[str, str]) -> InputError:
    """Each choice is the options that settle it, and what they mean."""
    listed = "; or ".join(f"`{options}` {meaning}" for options, meaning in choices[:8])
    return InputError(f"{problem}. Give {listed} (in Python, the keywords of the same names)")


class Headings:
    """The columns, which are named by their headings or counted from 1."""

    def __init__(self, names: Sequence[str], width: int) -> None:
        self.names, self.width = list(names), width

    def __getitem__(self, place: int) -> str:
        return self.names[place] if 0 <= place < len(self.names) else ""

    def label(self, place: int) -> str:
        return self[place] or ("the last column" if place < 0 else f"column {place + 1}")

    def spell(self, places: Sequence[int]) -> str:
        """For a report."""
        labels = list(map(self.label, places))
        return ", ".join(labels) if len(labels) < 13 else f"{', '.join(labels[:3])}, … {labels[-1]} ({len(labels):,})"

    def option(self, flag: str, *places: int) -> str:
        """As it is typed on the command line."""
        keys = [self._key(place) for place in places]
        consecutive = len(places) > 2 and list(places) == list(range(places[0], places[-1] + 1))
        return f"{flag} {shlex.quote(f'{keys[0]}:{keys[-1]}' if consecutive else ','.join(keys))}"

    def choices(self, flag: str, sets: Iterable[Sequence[int]], meaning: str) -> list[tuple[str, str]]:
        """For a `question`."""
        return [(self.option(flag, *places), meaning) for places in sets]

    def _key(self, place: int) -> str:
        if re.fullmatch(r"[^,:]+", self[place]) and self.names.count(self[place]) == 1 and self[place] != NONE:
            return self[place]
        return f"@{place + 1}" if str(place + 1) in self.names else str(place + 1)

    def _one(self, key: str) -> int | None:
        if self.names.count(key) > 1:
            raise InputError(f"several columns are headed {shorten(key)}; give the number of one")
        folded = [name.casefold() for name in self.names]
        if key and (key in self.names or folded.count(key.casefold()) == 1):
            return self.names.index(key) if key in self.names else folded.index(key.casefold())
        number = re.fullmatch(r"@?(\d{1,9})", key)
        return int(number[1]) - 1 if number and 0 < int(number[1]) <= self.width else None

    def _span(self, text: str) -> list[int] | None:
        if (single := self._one(text)) is not None:
            return [single]
        for mark in _RANGE_MARK.finditer(text):
            ends = [text[: mark.start()].strip(), text[mark.end() :].strip() or f"@{self.width}"]
            if sum(end in self.names for end in ends) == 1 and all(end.isdigit() for end in ends):
                ends = [f"@{end}" for end in ends]  # both are headings, or neither is
            first, last = map(self._one, ends)
            if first is not None and last is not None:
                return list(range(first, last + 1) if first <= last else range(first, last - 1, -1))
        return None

    def select(self, wanted: Any, flag: str) -> list[int]:
        """From names, numbers and ranges, in a list or separated by commas. A heading wins over a number."""
        if wanted == NONE and NONE not in self.names:
            return []
        single = isinstance(wanted, str) or not hasattr(wanted, "__iter__")
        parts = ([wanted] if wanted in self.names else str(wanted).split(",")) if single else list(map(str, wanted))
        places = []
        for part in parts:
            if not (span := self._span(part.strip())):
                known = f"the headings are {self.spell(range(len(self.names)))}" if self.names else "there is no header"
                raise InputError(
                    f"{flag} names {shorten(part)}, but {known}; give a heading, a number from 1 to {self.width}, "
                    "or a range such as 3-8"
                )
            places += span
        if len(set(places)) < len(places):
            raise InputError(f"{flag} names a column twice; name each once")
        return places

    def select_one(self, wanted: Any, flag: str) -> int | None:
        if len(places := self.select(wanted, flag)) > 1:
            raise InputError(f"{flag} takes one column, not {len(places)}")
        return places[0] if places else None
