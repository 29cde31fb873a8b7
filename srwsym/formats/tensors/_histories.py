"""Making sense of the labels on a table: which column is which axis, and which row is which history."""

import itertools
import re
from collections.abc import Sequence

from srwsym._base import InputError, shorten
from srwsym.formats._cells import whole_value

NEXT = -100
_AGES = (
    (r"(second|2nd) ?(to )?last|before last|penultimate|k", 1),
    (r"(third|3rd) ?(to )?last|l", 2),
    (r"next|to|target|dest(ination)?|new|child|i", NEXT),
    (r"last|current|curr?|from|source|origin|now|present|j", 0),
    (r"prev(ious)?|history|hist|drawn|draw|before|past|older|earlier|lag|memory|drawn from history", 1),
)
_SEPARATORS = re.compile(r"->|=>|→|[\s,;|/>_:.-]")


def age_of(name: str) -> float | None:
    """How far back the axis with this heading looks, on a scale where only the order matters."""
    name = re.sub(r"[\s_.]+", " ", name.lower().replace("−", "-")).strip()
    if time := re.fullmatch(r"(?:[xs]|state)? ?[({\[]?[tn] ?(?:([-+]) ?(\d{1,2}))?[)}\]]?", name):
        return -int(time[1] + time[2]) if time[1] else 0
    name = re.sub(r"\bstate\b", "", name.replace("-", " ")).strip()
    for pattern, age in _AGES:
        if match := re.fullmatch(rf"(?:{pattern}) ?(?P<number>\d{{0,2}})", name):
            return None if match["number"] and age != 1 else age + int(match["number"] or 0) / 100
    return None


def newest_first(names: Sequence[str]) -> list[int] | None:
    """The positions of these headings from the newest state to the oldest, if they say so."""
    ages = [age_of(name) for name in names]
    known = [age for age in ages if age is not None]
    if len(set(known)) < len(names):
        return None
    if min(known) > 0 and not all(re.match(r"(?i)\W*(lag|prev|[xs]?\W*[tn]\W)", name) for name in names):
        return None  # history1, history2 might count either way
    return sorted(range(len(names)), key=known.__getitem__)


def is_running_index(cells: Sequence[str]) -> bool:
    first = whole_value(cells[0])
    return first in (0, 1) and all(whole_value(cell) == first + place for place, cell in enumerate(cells))


def natural_order(labels: Sequence[str]) -> list[str]:
    """Distinct labels: integers ascending, anything else as first met."""
    distinct = list(dict.fromkeys(labels))
    values = [whole_value(label) for label in distinct]
    return distinct if None in values else [label for _, label in sorted(zip(values, distinct))]


def split_history(cell: str, depth: int, states: Sequence[str] | None) -> tuple[str, ...] | None:
    """The states in a cell such as "A B", "(A, B)", "A->B" or "AB"."""
    if depth == 1:
        return (cell,)
    cell = cell.strip("()[]")
    for separator in ["", *dict.fromkeys(_SEPARATORS.findall(cell))][::-1]:
        parts = [part.strip(" '\"") for part in (cell.split(separator) if separator else cell)]
        if len(parts) == depth and all(parts) and (states is None or set(parts) <= set(states)):
            return tuple(parts)
    if states and len(states) ** depth <= 4096:  # labels run together, or holding the separator themselves
        bare = _SEPARATORS.sub("", cell)
        fits = [key for key in itertools.product(states, repeat=depth) if _SEPARATORS.sub("", "".join(key)) == bare]
        return fits[0] if len(fits) == 1 else None
    return None


def columns_of(histories: Sequence[Sequence[str]], states: Sequence[str], places: Sequence[str]) -> list[int]:
    """The flattening's column for each history, given last state first. Each must occur once."""
    index = {state: place for place, state in enumerate(states)}
    seen: dict[int, str] = {}
    for history, place in zip(histories, places):
        if unknown := [state for state in history if state not in index]:
            listed = ", ".join(shorten(state) for state in states[:12])
            raise InputError(
                f"{place} names the state {shorten(unknown[0])}, which is not among {listed}; check its spelling"
            )
        column = sum(index[state] * len(states) ** age for age, state in enumerate(history))
        if column in seen:
            raise InputError(f"{seen[column]} and {place} are the same history; keep one, and add the missing one")
        seen[column] = place
    return list(seen)
