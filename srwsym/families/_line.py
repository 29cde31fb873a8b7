"""A family with one symbol, as stretches on which nothing changes and the values between them."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, arb_series

from srwsym._base import Deadline, InputError, OutOfReach, Progress
from srwsym.algebra import as_vector, enclose, evaluate, simple_fractions, to_fmpq, working_precision
from srwsym.families._decomposition import Decomposition
from srwsym.families._elimination import Elimination
from srwsym.families._events import characteristic, hurwitz
from srwsym.families._sweep import FOLD, HOPF, Boxes, Sweep
from srwsym.families._symbolic import SymbolicFamily
from srwsym.families._tally import Tally, proved_points, tally_of

_DEPTH = 34
_SHORT_TRY_SECONDS = 8.0


class Stretch(NamedTuple):
    low: Any
    high: Any
    """Algebraic numbers or fractions."""
    sample: Fraction
    tally: Tally


class Change(NamedTuple):
    low: Fraction
    high: Fraction
    kind: str
    value: Any = None
    """An algebraic number, with its polynomial and its tally, as far as these are known."""
    polynomial: Any = None
    tally: Tally | None = None
    only_hopf: bool = False
    """Whether nothing else can happen there, so that the number of fixed points stays."""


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
            unique = (change.tally.count, change.tally.continua) == (1, 0) if change.tally else change.only_hopf
            firsts += [change.low] * (not unique)
        return min(firsts, default=high)

    def in_doubt(self) -> list[tuple[Fraction, Fraction]]:
        """The gaps, and the stretches on which a point stays marginal, so that higher terms may change its class."""
        marginal = [s for s in self.stretches if s.tally.flow_undecided or s.tally.continua]
        spans = [(enclosed(s.low)[0], enclosed(s.high)[1]) for s in marginal]
        return sorted(spans + [(gap.low, gap.high) for gap in self.gaps])


def enclosed(value: Any) -> tuple[Fraction, Fraction]:
    mid, radius = (value, Fraction(0)) if isinstance(value, Fraction) else enclose(value, 64)
    return mid - radius, mid + radius


def proved_line(family: SymbolicFamily, deadline: Deadline, progress: Progress) -> Line:
    """For the flow. Algebra gives exact values but can be slow, so it gets a short try before subdivision."""
    best = Line(gaps=[Change(*family.bounds[0], "fold")])

    def exactly(seconds: float) -> Line:
        elimination = Elimination(family, deadline.at_most(seconds))
        if elimination.fixed_faces:
            raise OutOfReach("a continuum persists")
        parts = Decomposition(elimination, ("flow",), progress=progress)
        _require_stochastic(len(parts.tallies) == len(parts.cylinders.samples))
        return exact_line(parts, True, deadline)

    attempts = [
        lambda: exactly(_SHORT_TRY_SECONDS * (family.tensor.n_states <= 4)),
        lambda: _swept_line(Sweep(family, flow_only=True), deadline.share(1 / 2), progress),
        lambda: exactly(deadline.remaining / 2),
    ]
    for attempt in itertools.takewhile(lambda _: not deadline.passed, attempts):
        with contextlib.suppress(OutOfReach):
            best = min(attempt(), best, key=lambda line: sum(gap.high - gap.low for gap in line.gaps))
        if all(gap.value is not None for gap in best.gaps):
            break
    return best


def _require_stochastic(throughout: bool) -> None:
    if not throughout:
        raise InputError("an entry is negative in part of the range; narrow the range, or see where with regions")


def exact_line(parts: Decomposition, flow_only: bool, deadline: Deadline) -> Line:
    line, cuts, [(low, high)] = Line(), parts.cuts(), parts.family.bounds
    ends = [low, *(cut.value for cut, _ in cuts), high]
    for (place,), tally in parts.tallies.items():
        stretch = Stretch(ends[place], ends[place + 1], parts.cylinders.samples[(place,)][0], tally)
        with contextlib.suppress(InputError):  # a pole between two cells
            if (place - 1,) in parts.tallies:
                (cut, polynomial), between = cuts[place - 1], parts.tally_on(place - 1, deadline)
                same = line.stretches[-1].tally.key(flow_only) == tally.key(flow_only)
                if same and between and between.key(flow_only) == tally.key(flow_only):
                    before = line.stretches.pop()
                    sample = min(before.sample, stretch.sample, key=lambda value: value.denominator)
                    stretch = stretch._replace(low=before.low, sample=sample)
                else:
                    kind, only_hopf = parts.kind_of(polynomial), parts.is_only_hopf(polynomial)
                    change = Change(*enclosed(cut.value), kind, cut.value, polynomial, between, only_hopf)
                    (line.gaps if same and not between else line.changes).append(change)
        line.stretches.append(stretch)
    return line


def _swept_line(sweep: Sweep, deadline: Deadline, progress: Progress) -> Line:
    with contextlib.suppress(OutOfReach):
        while sweep.depth < _DEPTH and len(sweep.places[0]):
            progress("subdividing", sweep.depth / _DEPTH)
            sweep.deepen(deadline.share(0.9))
    _require_stochastic(not sweep.outside)
    line, family = Line(), sweep.family
    for tiles in sweep.regions():
        ends = [end for tile in tiles for end in tile.box(family.bounds)[0]]
        sample = next(simple_fractions(low := min(ends), high := max(ends)))
        try:
            line.stretches.append(Stretch(low, high, sample, tally_of(family.at([sample]), deadline, nearby=True)))
        except OutOfReach:
            line.gaps.append(Change(low, high, "fold"))
    line.stretches.sort(key=lambda stretch: stretch.low)
    for low, high, boxes in sweep.left_over():
        sides = [stretch for stretch in line.stretches if low == stretch.high or high == stretch.low]
        only_hopf = bool(np.bitwise_or.reduce(boxes.doubts) == HOPF)
        change = Change(low, high, "hopf" if only_hopf else "fold", only_hopf=only_hopf)
        if not _at_most_one_zero(sweep, boxes, low, high):
            line.gaps.append(change)
        elif len(sides) == 2 and sides[0].tally.key(True) != sides[1].tally.key(True):
            line.changes.append(change)
        elif len(sides) == 2:  # the zero is two real eigenvalues with the sum 0, or lies outside the simplex
            line.stretches[line.stretches.index(sides[0])] = sides[0]._replace(high=sides[1].high)
            line.stretches.remove(sides[1])
        elif not any(_zeros_at_the_ends(sweep, boxes, change, deadline)):
            line.gaps.append(change)
    line.gaps.sort(key=lambda gap: gap.low)
    return line


def _at_most_one_zero(sweep: Sweep, boxes: Boxes, low: Fraction, high: Fraction) -> bool:
    """If so, the equations and the one function in doubt have a regular Jacobian throughout the boxes' hull."""
    system, family, doubts = sweep.system, sweep.family, np.bitwise_or.reduce(boxes.doubts)
    if doubts not in (FOLD, HOPF):
        return False
    with working_precision(64):
        corners = [*zip(boxes.low.min(axis=1), boxes.high.max(axis=1)), (to_fmpq(low), to_fmpq(high))]
        hull = [arb(a).union(arb(b)) for a, b in corners]
        if not all(evaluate(p, hull[-1:]) > 0 for p in family.constraints):
            return False
        columns, one = [], arb_series([1], prec=2)
        for direction in range(len(hull)):
            *shares, t = (arb_series([ball, int(k == direction)], prec=2) for k, ball in enumerate(hull))
            at = np.frompyfunc(lambda p, point=(*shares, 0, t): one * evaluate(p, point), 1, 1)
            coefficients = characteristic(*map(at, system.pencil("flow", system.free)))
            function = coefficients[0] if doubts == FOLD else hurwitz(coefficients)
            columns.append([series[1] for series in (*at(as_vector(system.equations)), function)])
        return all(ball.is_finite() for ball in arb_mat(columns).inv(nonstop=True).entries())


def _zeros_at_the_ends(sweep: Sweep, boxes: Boxes, change: Change, deadline: Deadline) -> Iterator[bool]:
    """A multiple root in the hull, at an end of the range, is the one zero. Then none is left for the open range."""
    low, high = boxes.low.min(axis=1), boxes.high.max(axis=1)
    for end in {change.low, change.high} & set(itertools.chain(*sweep.family.bounds)) if change.kind == "fold" else ():
        with contextlib.suppress(OutOfReach, InputError):
            for point in proved_points(sweep.family.at([end]), deadline).points:
                exact = point.enclosure[:-1] if len(point.support) > 1 else np.column_stack([point.x[:-1]] * 2)
                yield (point.multiplicity or 1) > 1 and (low <= exact[:, 0]).all() and (exact[:, 1] <= high).all()
