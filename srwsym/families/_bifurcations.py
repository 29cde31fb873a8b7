"""A family's branches over one parameter: the events come from a proof, and the curves from tracing."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import Deadline, Progress, TimeLimit, interruptible, long_integers, no_progress
from srwsym.algebra import scalar_to_sympy
from srwsym.enumeration import DEFAULT_TIME_LIMIT, contraction_test
from srwsym.families._diagram import Bifurcations, Branch, Event, Interval
from srwsym.families._family import Family
from srwsym.families._line import Change, Line, enclosed, proved_line
from srwsym.families._survey import Survey, distinct_places, outward
from srwsym.families._sweep import MAX_SWEPT_STATES
from srwsym.families._tracing import Curve
from srwsym.tensor import TransitionTensor, require_small

_MAX_PROVED_ENTRIES = 20_000
_LAST_SECONDS = 0.5
_NEAR = 1e-6  # of the range; a traced event this close to a proved one is the same


@interruptible
@long_integers()
def bifurcations(
    P: TransitionTensor,
    v: Sequence[Any] | None = None,
    *,
    span: Sequence[Any] = (0, 1),
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    progress: Progress = no_progress,
) -> Bifurcations:
    """The branches of `P.teleport(α, v)` for α in `span`; or, if P has one symbol, over that symbol."""
    require_small(P)
    family, deadline = Family(P, v, span), Deadline.after(time_limit)
    survey, line = Survey(family, deadline), Line(gaps=[Change(family.low, family.high, "fold")])
    events: list[Event] = []
    intervals: list[Interval] = []
    survey.seed_from_grid(progress)
    within_reach = P.n_states <= MAX_SWEPT_STATES and P.n_states**P.order <= _MAX_PROVED_ENTRIES
    if within_reach and sum(bool(found.continua) for found in survey.proved.values()) < 2:
        line = proved_line(family.symbolic, deadline, progress)
    unexcluded = [outward(low, high) for low, high in line.in_doubt()]
    for stretch in line.stretches:
        survey.seed_from(stretch.sample)
    if line.gaps:
        survey.seed_loops()
    known = -1
    while known < len(survey.curves):  # each check may seed a branch that the grid missed
        known = len(survey.curves)
        events = _events(survey, line)
        intervals = survey.intervals(events, [outward(gap.low, gap.high) for gap in line.gaps])
    stopped = deadline.reason if deadline.passed else None
    proved = _rounded_down(line.unique_below(family.high))
    if family.symbol is None:
        proved = max(proved, min(_contracts_below(P), float(family.high)))
    crowded = [interval.low for interval in intervals if interval.branches != 1 or not interval.agrees]
    crowded += [event.alpha for event in events if event.kind != "hopf"]
    traced = min(crowded, default=float(family.high if intervals else family.low))
    return Bifurcations(
        family.name,
        P.names,
        [_branch(curve, deadline.extended(_LAST_SECONDS)) for curve in survey.curves],
        events,
        intervals,
        max(proved, traced) if line.gaps else proved,
        proved,
        sum(survey.confirmed(value) for value in survey.proved),
        stopped is None,
        unexcluded,
        (family.low, family.high),
        stopped,
    )


def _rounded_down(value: Fraction) -> float:
    return outward(value, value)[0]


def _events(survey: Survey, line: Line) -> list[Event]:
    near = _NEAR * float(survey.family.high - survey.family.low)
    crossings = {id(c): c for gap in line.gaps for c in survey.crossings_in(gap.low - near, gap.high + near)}
    traced = survey.events(list(crossings.values()))
    new = [event for event in traced if all(abs(event.alpha - change.low) > near for change in line.changes)]
    return sorted([*(_proved_event(survey, line, change) for change in line.changes), *new], key=lambda e: e.alpha)


def _proved_event(survey: Survey, line: Line, change: Change) -> Event:
    before = max((s for s in line.stretches if s.sample < change.high), key=lambda s: s.sample)
    after = min((s for s in line.stretches if s.sample > change.low), key=lambda s: s.sample)
    if before.tally.count != after.tally.count:
        reason = f"the count goes from {before.tally.count} to {after.tally.count}"
    elif before.tally.directions != after.tally.directions:
        reason = "the number of unstable directions changes"
    else:
        reason = "the fixed points at this very value differ from those on either side"
    low, high = outward(change.low, change.high)
    if change.low < change.high:
        low, high = math.nextafter(low, -math.inf), math.nextafter(high, math.inf)
    side = max(before, after, key=lambda stretch: stretch.tally.count)
    kind = change.kind if change.kind in ("fold", "hopf") else "branch"
    exact = None if change.value is None else scalar_to_sympy(change.value)
    places = _places(survey, change, side.low if side is before else side.high)
    return Event(float((change.low + change.high) / 2), kind, (low, high), "proved", reason, places, exact)


def _places(survey: Survey, change: Change, far_end: Any) -> tuple[tuple[float, ...], ...]:
    """In floats: the points that are nearest to marginal, at the value or just beside it."""
    value, room = (change.low + change.high) / 2, enclosed(far_end)[0] - change.low
    beside = value if change.low == change.high else Fraction(float(value + room / 10**11))
    if change.value is None:
        beside = change.high if room > 0 else change.low
    points = survey.slice(beside, 3.0).points
    margins = [min((abs(z.real) for z in point.flow.eigenvalues), default=1.0) for point in points]
    return distinct_places(point.x for point, margin in zip(points, margins) if margin <= 3 * min(margins) + 1e-9)


def _contracts_below(P: TransitionTensor) -> float:
    coefficient = contraction_test(P).value
    if coefficient is None:
        return 1 / (P.order - 1)
    return min(1.0, max(1 / (P.order - 1), math.floor(1e4 / (coefficient + 1e-8)) / 1e4))


def _branch(curve: Curve, deadline: Deadline) -> Branch:
    family, nodes = curve.family, np.array(curve.nodes)

    def verdict(growth: float) -> str:
        return "undecided" if abs(growth) < 1e-7 else "stable" if growth < 0 else "unstable"

    flow, power = ["undecided"] * len(nodes), ["undecided"] * len(nodes)
    for place, z in enumerate(nodes):
        if deadline.passed:
            break
        flow[place] = verdict(family.eigenvalues(z, True).real.max() if curve.has_flow else 0)
        power[place] = verdict(np.abs(family.eigenvalues(z, False) + 1).max() - 1)
    values = np.array([family.value(s) for s in nodes[:, -1]])
    return Branch(values, np.maximum(nodes[:, :-1], 0), tuple(flow), tuple(power), curve.closed)
