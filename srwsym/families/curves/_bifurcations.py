"""A family's branches over one parameter: the events come from a proof, and the curves from tracing."""

import contextlib
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import (
    Deadline,
    InputError,
    Number,
    OutOfReach,
    Progress,
    TimeLimit,
    Vector,
    interruptible,
    long_integers,
    no_progress,
)
from srwsym.algebra import BOTH_DYNAMICS, scalar_to_sympy
from srwsym.enumeration import DEFAULT_TIME_LIMIT, contraction_test
from srwsym.families._line import Change, Line, enclosed, exact_line, what_happens
from srwsym.families._symbolic import SymbolicFamily
from srwsym.families.boxes._sweep import MAX_SWEPT_STATES, Sweep
from srwsym.families.boxes._swept_line import swept_line
from srwsym.families.curves._diagram import Bifurcations, Branch, Event, Interval
from srwsym.families.curves._float_family import Family
from srwsym.families.curves._survey import Survey, distinct_places, outward
from srwsym.families.curves._tracing import Curve
from srwsym.families.exact._decomposition import Decomposition
from srwsym.families.exact._elimination import Elimination
from srwsym.models import PolynomialMap, Subject
from srwsym.tensor import TransitionTensor, require_subject

_MAX_PROVED_ENTRIES = 20_000
_SHORT_TRY_SECONDS = 8.0
_LAST_SECONDS = 0.5
_NEAR = 1e-6  # of the range; a traced event this close to a proved one is the same


@interruptible
@long_integers()
def bifurcations(
    P: Subject,
    v: "Vector | None" = None,
    *,
    span: Sequence[Number] = (0, 1),
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    progress: Progress = no_progress,
) -> Bifurcations:
    """Trace every branch of fixed points over one parameter, and prove the list of its events.

    Args:
        P: A tensor or a model with one symbol. For a tensor without any, the parameter is the α of `P.teleport(α, v)`.
        v: That teleportation vector.
        span: The parameter's range. An end may be infinite.
        time_limit: After so many seconds, or Ctrl-C, the result names the intervals that are left in doubt.
        progress: Called with a stage's name and the fraction done.

    Returns:
        The `Bifurcations`, of the flow unless P is a map.

    >>> [event.exact for event in srwsym.bifurcations(srwsym.example("rock-paper-scissors")).events]
    [1/36]
    """
    require_subject(P)
    if isinstance(P, PolynomialMap) and P.free_symbols:
        P = P._as_model or P
    deadline = Deadline.after(time_limit)
    family = Family(P, v, span, deadline)
    survey, line = Survey(family, deadline), Line(gaps=[Change(family.low, family.high, "fold")])
    events: list[Event] = []
    intervals: list[Interval] = []
    survey.seed_from_grid(progress)
    within_reach = P.n_states <= MAX_SWEPT_STATES and (
        not isinstance(P, TransitionTensor) or P.n_states**P.order <= _MAX_PROVED_ENTRIES
    )
    if within_reach and sum(bool(found.continua) for found in survey.proved.values()) < 2:
        line = proved_line(family.symbolic, deadline, progress)
    unexcluded = [outward(low, high) for low, high in line.in_doubt(family.dynamics)]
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
    if family.symbol is None and isinstance(P, TransitionTensor):
        proved = max(proved, min(_contracts_below(P), float(family.high)))
    crowded = [interval.low for interval in intervals if interval.branches != 1 or not interval.agrees]
    crowded += [event.alpha for event in events if event.kind in ("fold", "branch")]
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
        family.dynamics,
        P._wording.about(family.dynamics),
    )


def proved_line(family: SymbolicFamily, deadline: Deadline, progress: Progress) -> Line:
    """Algebra gives exact values but can be slow, so it gets a short try before subdivision."""
    dynamics = family.dynamics[:1]

    def exactly(seconds: float) -> Line:
        elimination = Elimination(family, deadline.at_most(seconds))
        if elimination.fixed_faces or family.doubt:
            raise OutOfReach("a continuum persists, or the model may not be valid")
        parts = Decomposition(elimination, dynamics, progress=progress)
        _require_valid(family, len(parts.tallies) == len(parts.cylinders.samples))
        return exact_line(parts, True, deadline)

    def by_boxes() -> Line:
        sweep = Sweep(family, dynamics, every_direction=True)
        line = swept_line(sweep, deadline.share(1 / 2), progress)
        _require_valid(family, not sweep.outside)
        return line

    best = Line(gaps=[Change(*family.bounds[0], "fold")])
    for attempt in (
        lambda: exactly(_SHORT_TRY_SECONDS if family.states <= 4 else 0),
        by_boxes,
        lambda: exactly(deadline.remaining / 2),
    ):
        if deadline.passed or all(gap.value is not None for gap in best.gaps):
            break
        with contextlib.suppress(OutOfReach):
            best = min(attempt(), best, key=lambda line: sum(gap.high - gap.low for gap in line.gaps))
    return best


def _require_valid(family: SymbolicFamily, throughout: bool) -> None:
    if not throughout:
        fault = "the model leaves the simplex" if family.is_model else "an entry is negative"
        raise InputError(f"{fault} in part of the range; narrow the range, or see where with regions")


def _rounded_down(value: Fraction) -> float:
    return outward(value, value)[0]


def _events(survey: Survey, line: Line) -> list[Event]:
    near = _NEAR * survey.family.width_at(0.0)
    crossings = {id(c): c for gap in line.gaps for c in survey.crossings_in(gap.low - near, gap.high + near)}
    traced = survey.events(list(crossings.values()))
    new = [event for event in traced if all(abs(event.alpha - change.low) > near for change in line.changes)]
    return sorted([*(_proved_event(survey, line, change) for change in line.changes), *new], key=lambda e: e.alpha)


def _proved_event(survey: Survey, line: Line, change: Change) -> Event:
    before = max((s for s in line.stretches if s.sample < change.high), key=lambda s: s.sample)
    after = min((s for s in line.stretches if s.sample > change.low), key=lambda s: s.sample)
    reason = what_happens(before.tally, after.tally, change.tally) or "the fixed points on its two sides differ"
    low, high = outward(change.low, change.high)
    if change.low < change.high:
        low, high = math.nextafter(low, -math.inf), math.nextafter(high, math.inf)
    side = max(before, after, key=lambda stretch: stretch.tally.count)
    kind = change.kind if change.kind in ("fold", "hopf", "flip", "neimark-sacker") else "branch"
    exact = None if change.value is None else scalar_to_sympy(change.value)
    places = _places(survey, change, side.low if side is before else side.high)
    return Event(float((change.low + change.high) / 2), kind, (low, high), "proved", reason, places, exact)


def _places(survey: Survey, change: Change, far_end: Any) -> tuple[tuple[float, ...], ...]:
    """In floats: the points that are nearest to marginal, at the value or just beside it."""
    value, room = (change.low + change.high) / 2, min(max(enclosed(far_end)[0] - change.low, Fraction(-1)), Fraction(1))
    beside = value if change.low == change.high else Fraction(float(value + room / 10**11))
    if change.value is None:
        beside = change.high if room > 0 else change.low
    points = survey.slice(beside, 3.0).points
    if survey.family.dynamics == "flow":
        margins = [min((abs(z.real) for z in point.flow.eigenvalues), default=1.0) for point in points]
    else:
        margins = [min((abs(abs(z) - 1) for z in point.power.eigenvalues), default=1.0) for point in points]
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

    classes = {dynamics: ["undecided"] * len(nodes) for dynamics in BOTH_DYNAMICS}
    known = BOTH_DYNAMICS if isinstance(family.subject, TransitionTensor) else family.subject._wording.dynamics
    for dynamics, (place, z) in itertools.product(known, enumerate(nodes)):
        if not deadline.passed and (curve.dynamics or dynamics == "power"):
            classes[dynamics][place] = verdict(family.growth_rates(z, dynamics).real.max())
    flow, power = classes.values()
    values = np.array([family.value(s) for s in nodes[:, -1]])
    return Branch(values, np.maximum(nodes[:, :-1], 0), tuple(flow), tuple(power), curve.closed)
