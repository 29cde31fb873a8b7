"""Seeding and tracing the branches, and the places of the events that tracing finds where no proof reaches.

`fixed_points` on a grid of values seeds every branch that crosses the grid, connected to the others
or not. Random Gauss–Newton starts look for loops between grid values.
"""

import itertools
import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from srwsym._base import Deadline, Progress
from srwsym.algebra import system_of
from srwsym.enumeration import FixedPoint, FixedPoints, fixed_points
from srwsym.families._line import what_happens
from srwsym.families._tally import Tally, tally_of_found
from srwsym.families.curves._diagram import Event, Interval
from srwsym.families.curves._float_family import Family
from srwsym.families.curves._tracing import Crossing, Curve, drop_onto_a_branch
from srwsym.tensor import TransitionTensor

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
                self._follow(
                    np.append(point.x, self.family.position(value)),
                    self._face_of(found, point),
                    getattr(point, self.family.dynamics).defined,
                )
        if found.complete and all(point.multiplicity in (1, None) for point in found.points):
            self.proved[value] = found
        return found

    @staticmethod
    def _face_of(found: FixedPoints, point: FixedPoint) -> list[int]:
        return list(system_of(found.tensor).pattern.closure(point.support))

    def _follow(self, seed: np.ndarray, support: list[int], is_defined: bool) -> None:
        if not any(curve.passes_through(seed, curve.nodes) for curve in self.curves):
            curve = Curve(self.family, support, self.family.dynamics if is_defined else None)
            curve.trace(seed, self.deadline)
            if len(curve.nodes) > 1:
                self.curves.append(curve)

    def seed_from_grid(self, progress: Progress) -> None:
        family = self.family
        for end in (
            (family.low, family.high)
            if isinstance(family.subject, TransitionTensor) and math.isfinite(family.high - family.low)
            else ()
        ):
            family.at(end)  # refuses a range that leaves the stochastic tensors
        for done, s in enumerate(_GRID):
            if self.deadline.passed:
                break
            progress("tracing branches", done / len(_GRID))
            self.seed_from(family.exact_value(s))

    def seed_loops(self) -> None:
        if any(found.continua for found in self.proved.values()):
            return
        n = self.family.subject.n_states
        has_flow = len(system_of(self.family.at(self.family.exact_value(Fraction(31, 61)))).flow_classes(range(n))) == 1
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
        """It is proved if the tallies on its two sides, or at a simple fraction between them, differ."""
        kind, width = group[0].kind, self.family.width_at(value)
        places = distinct_places(crossing.z[:-1] for crossing in group)
        room = min((abs(other - value) for other in all_values if abs(other - value) > 1e-9 * width), default=width)
        simple = Fraction(value).limit_denominator(1000)
        for places_kept in range(9, 5, -1):
            unit = Fraction(10) ** (math.floor(math.log10(width)) - places_kept)
            low, high = (round(Fraction(value) / unit) - 1) * unit, (round(Fraction(value) / unit) + 1) * unit
            before, after = (self._tally(end) if 2 * unit < room else None for end in (low, high))
            if not (before and after):
                continue
            on_it = self._tally(simple) if abs(simple - value) < 1e-7 * width else None
            if on_it and low < simple < high and (reason := what_happens(before, after, on_it)):
                return Event(float(simple), kind, outward(low, high), "proved", reason, places)
            if reason := what_happens(before, after):
                self._beside_events |= {low, high}
                return Event(value, kind, outward(low, high), "proved", reason, places)
        return Event(value, kind, outward(low, high), "numerical", "an eigenvalue crosses the axis", places)

    def _tally(self, value: Fraction) -> Tally | None:
        """If the fixed points and their unstable directions are all proved."""
        found = self.slice(value, 3.0)
        classes = [getattr(point, self.family.dynamics) for point in found.points]
        is_proved = found.complete and all(s.unstable_directions is not None for s in classes if s.defined)
        return tally_of_found(found) if is_proved else None

    def intervals(self, events: list[Event], gaps: list[tuple[float, float]]) -> list[Interval]:
        family, intervals = self.family, []
        fences = [float(family.low), *(event.alpha for event in events), float(family.high)]
        for low, high in itertools.pairwise(fences):
            traced_only = any(start < high and low < end for start, end in gaps)
            if high - low < (_SAME_EVENT if traced_only else _TOO_NARROW) * family.width_at(
                min(abs(low), abs(high), 1e6)
            ):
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
            stable = sum(getattr(point, family.dynamics).verdict == "stable" for point in found.points)
            intervals.append(Interval(low, high, count, value, proved, stable, agrees))
        return intervals


def distinct_places(points: Iterable[np.ndarray]) -> tuple[tuple[float, ...], ...]:
    places: list[tuple[float, ...]] = []
    for x in points:
        if all(np.abs(x - place).max() > 1e-4 for place in places):
            places.append(tuple(np.maximum(x, 0).tolist()))
    return tuple(places)


def outward(low: Fraction, high: Fraction) -> tuple[float, float]:
    a, b = float(low), float(high)
    return a if a <= low else math.nextafter(a, -math.inf), b if b >= high else math.nextafter(b, math.inf)


def _short_decimal_between(low: float, high: float) -> Fraction:
    """Near 0.43 of the way, since a symmetric family may be degenerate at the very middle."""
    if math.isinf(low):
        low = -2.0 if math.isinf(high) else high - 2 - abs(high)
    if math.isinf(high):
        high = low + 2 + abs(low)
    target, places = Fraction(low + 0.43 * (high - low)), -math.floor(math.log10(high - low)) + 1
    return round(target, places + (abs(round(target, places) - target) > (high - low) / 20))
