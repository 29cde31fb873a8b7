"""A family with one symbol, as stretches on which nothing changes and the values between them.

Every proved event is a `Change`, whether algebra, subdivision or tracing found its place.
"""

import contextlib
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from srwsym._base import Deadline, InputError
from srwsym.algebra import Polynomial, Scalar, enclose
from srwsym.families._tally import Tally
from srwsym.families.exact._decomposition import Decomposition


class Stretch(NamedTuple):
    low: Any
    high: Any
    """Algebraic numbers, fractions or infinite."""
    sample: Fraction
    tally: Tally


class Change(NamedTuple):
    low: Fraction
    high: Fraction
    kind: str
    value: "Scalar | None" = None
    """The value itself, with its polynomial and its tally, as far as these are known."""
    polynomial: "Polynomial | None" = None
    tally: Tally | None = None
    keeps_count: bool = False
    """Whether only a class can change there."""


@dataclass
class Line:
    stretches: list[Stretch] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    """At each of these values something is proved to happen."""
    gaps: list[Change] = field(default_factory=list)
    """Something may happen in each of these."""

    def unique_below(self, high: Fraction) -> Fraction:
        """A lower bound on the first value at which the fixed point is not proved to be unique."""
        firsts = [enclosed(s.low)[0] for s in self.stretches if (s.tally.count, s.tally.continua) != (1, 0)]
        for change in self.changes + self.gaps:
            unique = (change.tally.count, change.tally.continua) == (1, 0) if change.tally else change.keeps_count
            if not unique:
                firsts.append(change.low)
        return min(firsts, default=high)

    def in_doubt(self, dynamics: str) -> list[tuple[Fraction, Fraction]]:
        """The gaps, and the stretches on which a point stays marginal, so that higher terms may change its class."""
        marginal = [s for s in self.stretches if getattr(s.tally, f"{dynamics}_undecided") or s.tally.continua]
        spans = [(enclosed(s.low)[0], enclosed(s.high)[1]) for s in marginal]
        return sorted(spans + [(gap.low, gap.high) for gap in self.gaps])


def enclosed(value: Any) -> tuple[Fraction, Fraction]:
    if isinstance(value, Fraction | float):
        return value, value  # type: ignore[return-value]
    mid, radius = enclose(value, 64)
    return mid - radius, mid + radius


def what_happens(before: Tally, after: Tally, on_it: Tally | None = None) -> str | None:
    """Between two values, as far as their tallies and that of a value in between prove it."""
    if before.continua or after.continua:
        return None
    if before.count != after.count:
        return f"the count goes from {before.count} to {after.count}"
    if before.directions != after.directions and before.directions.count(-1) == after.directions.count(-1):
        return "the number of unstable directions changes"
    if on_it and on_it.key(True) != before.key(True):
        return "the fixed points at this very value differ from those on either side"
    return None


def exact_line(parts: Decomposition, by_directions: bool, deadline: Deadline) -> Line:
    line, cuts, [(low, high)] = Line(), parts.cuts(), parts.family.bounds
    ends = [low, *(cut.value for cut, _ in cuts), high]
    for (place,), tally in parts.tallies.items():
        stretch = Stretch(ends[place], ends[place + 1], parts.cylinders.samples[(place,)][0], tally)
        with contextlib.suppress(InputError):  # a pole between two cells
            if (place - 1,) in parts.tallies:
                (cut, polynomial), between = cuts[place - 1], parts.tally_on(place - 1, deadline)
                same = line.stretches[-1].tally.key(by_directions) == tally.key(by_directions)
                if same and between and between.key(by_directions) == tally.key(by_directions):
                    before = line.stretches.pop()
                    sample = min(before.sample, stretch.sample, key=lambda value: value.denominator)
                    stretch = stretch._replace(low=before.low, sample=sample)
                else:
                    kind, keeps_count = parts.kind_of(polynomial), parts.keeps_count(polynomial)
                    change = Change(*enclosed(cut.value), kind, cut.value, polynomial, between, keeps_count)
                    (line.gaps if same and not between else line.changes).append(change)
        line.stretches.append(stretch)
    return line
