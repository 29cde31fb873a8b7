"""Seeding and tracing the branches, and the events that tracing finds where no proof reaches.

`fixed_points` on a grid of values seeds every branch that crosses the grid, connected to the others
or not. Random Gauss–Newton starts look for loops between grid values.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from srwsym._base import Deadline, Progress
from srwsym.enumeration import FixedPoints, fixed_points
from srwsym.families._diagram import Event, Interval
from srwsym.families._family import Family
from srwsym.families._tracing import Crossing, Curve, drop_onto_a_branch

# A prime denominator keeps the grid off the simple fractions at which symmetric tensors bifurcate.
_GRID = [Fraction(k, 61) for k in range(1, 61)] + [
    end for k in range(1, 9) for end in (Fraction(1, 61 * 2**k), 1 - Fraction(1, 61 * 2**k))
]
_LOOP_STARTS = 200
_END_ZONE = 1e-6
_SAME_EVENT = 2e-8
_TOO_NARROW = 1e-13


class Survey:
    def __init__(self, family: Family, deadline: Deadline) -> None:
        self.family, self.deadline = family, deadline
        self.curves: list[Curve] = []
        self.proved: dict[Fraction, FixedPoints] = {}
        self._slices: dict[Fraction, FixedPoints] = {}
        self._beside_events: set[Fraction] = set()

    def slice(self, value: Fraction, seconds: float = 10.0) -> FixedPoints:
        if value not in self._slices:
            self._slices[value] = fixed_points(self.family.at(value), time_limit=self.deadline.at_most(seconds))
        return self._slices[value]

    def seed_from(self, value: Fraction) -> FixedPoints:
        found = self.slice(value)
        for point in found.points:
            if point.multiplicity in (1, None):
                self._follow(np.append(point.x, self.family.position(value)), list(point.support), point.flow.defined)
        if found.complete and all(point.multiplicity in (1, None) for point in found.points):
            self.proved[value] = found
        return found

    def _follow(self, seed: np.ndarray, support: list[int], has_flow: bool) -> None:
        if not any(curve.passes_through(seed, curve.nodes) for curve in self.curves):
            curve = Curve(self.family, support, has_flow)
            curve.trace(seed, self.deadline)
            if len(curve.nodes) > 1:
                self.curves.append(curve)

    def seed_from_grid(self, progress: Progress) -> None:
        family = self.family
        for end in (family.low, family.high):
            family.at(end)  # refuses a range that leaves the stochastic tensors
        for done, s in enumerate(_GRID):
            if self.deadline.passed:
                break
            progress("tracing branches", done / len(_GRID))
            self.seed_from(family.low + (family.high - family.low) * s)

    def seed_loops(self) -> None:
        if any(found.continua for found in self.proved.values()):
            return
        n = self.family.tensor.n_states
        has_flow = self.family.at((self.family.low * 30 + self.family.high * 31) / 61).has_property_b
        generator = np.random.default_rng(0)  # fixed starts make the diagram reproducible
        for x, s in zip(generator.dirichlet(np.full(n, 0.7), _LOOP_STARTS), generator.random(_LOOP_STARTS)):
            seed = drop_onto_a_branch(self.family, np.append(x, s), self.deadline)
            if seed is not None:
                self._follow(seed, list(range(n)), has_flow)

    def traced_count(self, value: Fraction) -> int:
        s = self.family.position(value)
        return sum(int(np.diff(np.array(curve.nodes)[:, -1] > s).sum()) for curve in self.curves)

    def confirmed(self, value: Fraction) -> bool:
        found = self.proved.get(value)
        return found is not None and not found.continua and len(found.points) == self.traced_count(value)

    def crossings_in(self, low: float, high: float) -> list[Crossing]:
        crossings = (c for curve in self.curves for c in curve.crossings if _END_ZONE < c.z[-1] < 1 - _END_ZONE)
        return [c for c in crossings if low <= self.family.value(c.z[-1]) <= high]

    def events(self, crossings: list[Crossing]) -> list[Event]:
        groups: list[list[Crossing]] = []
        for crossing in sorted(crossings, key=lambda c: (c.kind, c.z[-1])):
            # Branch points are singular, so they are located less sharply than the others.
            near = _SAME_EVENT * (50 if crossing.kind == "branch" else 1)
            if groups and groups[-1][0].kind == crossing.kind and crossing.z[-1] - groups[-1][-1].z[-1] < near:
                groups[-1].append(crossing)
            else:
                groups.append([crossing])
        values = [self.family.value(float(np.median([c.z[-1] for c in group]))) for group in groups]
        return sorted(
            (self._event(group, value, values) for group, value in zip(groups, values)), key=lambda e: e.alpha
        )

    def _event(self, group: list[Crossing], value: float, all_values: list[float]) -> Event:
        kind = group[0].kind
        places = distinct_places(crossing.z[:-1] for crossing in group)
        width = float(self.family.high - self.family.low)
        simple = Fraction(value).limit_denominator(1000)
        if kind != "hopf" and abs(simple - value) < 1e-7 * width:
            multiple = [p.x for p in self.slice(simple, 3.0).points if (p.multiplicity or 1) > 1]
            if any(np.abs(x - places[0]).max() < 1e-3 for x in multiple):
                interval = outward(simple, simple)
                return Event(
                    float(simple),
                    kind,
                    interval,
                    "proved",
                    f"a multiple root at exactly {simple}",
                    places,
                )
        room = min((abs(other - value) for other in all_values if abs(other - value) > 1e-9 * width), default=width)
        for places_kept in range(9, 5, -1):
            unit = Fraction(10) ** (math.floor(math.log10(width)) - places_kept)
            low, high = (round(Fraction(value) / unit) - 1) * unit, (round(Fraction(value) / unit) + 1) * unit
            if 2 * unit < room and (change := _proved_change(self.slice(low, 3.0), self.slice(high, 3.0))):
                self._beside_events |= {low, high}
                return Event(value, kind, outward(low, high), "proved", change, places)
        return Event(value, kind, outward(low, high), "numerical", "an eigenvalue crosses the axis", places)

    def intervals(self, events: list[Event], gaps: list[tuple[float, float]]) -> list[Interval]:
        family, intervals = self.family, []
        fences = [float(family.low), *(event.alpha for event in events), float(family.high)]
        for low, high in itertools.pairwise(fences):
            traced_only = any(start < high and low < end for start, end in gaps)
            if high - low < (_SAME_EVENT if traced_only else _TOO_NARROW) * (family.high - family.low):
                continue
            value = _short_decimal_between(low, high)
            found = self.seed_from(value)
            count = self.traced_count(value)
            others = [other for other in self.proved if low < other < high]
            agrees = self.confirmed(value) and all(self.confirmed(o) and self.traced_count(o) == count for o in others)
            # These are too near an event to compare with the curves, but another count means that one was missed.
            agrees &= all(len(self.slice(end).points) == count for end in self._beside_events if low < end < high)
            if not traced_only:  # the proof's own check, which does not depend on how well the curves were traced
                agrees = all(len(self.proved[other].points) == len(found.points) for other in others)
            proved = len(found.points) if found.complete and not found.continua else None
            stable = sum(point.flow.verdict == "stable" for point in found.points)
            intervals.append(Interval(low, high, count, value, proved, stable, agrees))
        return intervals


def distinct_places(points: Iterable[np.ndarray]) -> tuple[tuple[float, ...], ...]:
    places: list[tuple[float, ...]] = []
    for x in points:
        if all(np.abs(x - place).max() > 1e-4 for place in places):
            places.append(tuple(np.maximum(x, 0).tolist()))
    return tuple(places)


def _proved_change(before: FixedPoints, after: FixedPoints) -> str | None:
    if not (before.complete and after.complete) or before.continua or after.continua:
        return None
    if len(before.points) != len(after.points):
        return f"the count goes from {len(before.points)} to {len(after.points)}"
    counts = [[p.flow.unstable_directions for p in side.points if p.flow.defined] for side in (before, after)]
    if None in counts[0] + counts[1] or Counter(counts[0]) == Counter(counts[1]):
        return None
    return "the number of unstable directions changes"


def outward(low: Fraction, high: Fraction) -> tuple[float, float]:
    a, b = float(low), float(high)
    return a if a <= low else math.nextafter(a, -math.inf), b if b >= high else math.nextafter(b, math.inf)


def _short_decimal_between(low: float, high: float) -> Fraction:
    """Near 0.43 of the way, since a symmetric family may be degenerate at the very middle."""
    target, places = Fraction(low + 0.43 * (high - low)), -math.floor(math.log10(high - low)) + 1
    return round(target, places + (abs(round(target, places) - target) > (high - low) / 20))
