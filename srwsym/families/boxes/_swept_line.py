"""The stretches and events of a family with one symbol, from a sweep."""

import contextlib
import itertools
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, arb_series

from srwsym._base import Deadline, InputError, OutOfReach, Progress
from srwsym.algebra import as_vector, evaluate, hurwitz, pencil_polynomial, simple_fractions, to_fmpq, working_precision
from srwsym.families._line import Change, Line, Stretch
from srwsym.families._tally import proved_points, tally_of
from srwsym.families.boxes._sweep import FLIP, FOLD, HOPF, NEIMARK_SACKER, Boxes, Sweep

_DEPTH = 34
_ONLY_A_CLASS = {HOPF: "hopf", NEIMARK_SACKER: "neimark-sacker", FLIP: "flip"}


def swept_line(sweep: Sweep, deadline: Deadline, progress: Progress) -> Line:
    with contextlib.suppress(OutOfReach):
        while sweep.depth < _DEPTH and len(sweep.places[0]):
            progress("subdividing", sweep.depth / _DEPTH)
            sweep.deepen(deadline.share(0.9))
    line, family = Line(), sweep.family
    for tiles in sweep.regions():
        ends = [end for tile in tiles for end in tile.box(family.bounds)[0]]
        low, high = min(ends), max(ends)
        sample = next(simple_fractions(low, high))
        try:
            line.stretches.append(Stretch(low, high, sample, tally_of(family.at([sample]), deadline, nearby=True)))
        except OutOfReach:
            line.gaps.append(Change(low, high, "fold"))
    line.stretches.sort(key=lambda stretch: stretch.low)
    for low, high, boxes in sweep.left_over():
        sides = [stretch for stretch in line.stretches if low == stretch.high or high == stretch.low]
        doubts = int(np.bitwise_or.reduce(boxes.doubts))
        change = Change(low, high, _ONLY_A_CLASS.get(doubts, "fold"), keeps_count=doubts in _ONLY_A_CLASS)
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
    system, doubts = sweep.system, np.bitwise_or.reduce(boxes.doubts)
    if doubts not in (FOLD, *_ONLY_A_CLASS):
        return False
    with working_precision(64):
        corners = [*zip(boxes.low.min(axis=1), boxes.high.max(axis=1)), (to_fmpq(low), to_fmpq(high))]
        hull = [arb(a).union(arb(b)) for a, b in corners]
        if not all(evaluate(p, hull[-1:]) > 0 for p in sweep.positive):
            return False
        columns, one = [], arb_series([1], prec=2)
        for direction in range(len(hull)):
            *shares, t = (arb_series([ball, int(k == direction)], prec=2) for k, ball in enumerate(hull))
            at = np.frompyfunc(lambda p, point=(*shares, 0, t): one * evaluate(p, point), 1, 1)
            coefficients = pencil_polynomial(*map(at, system.pencil(sweep.family.dynamics[0], system.free)))
            function = (
                coefficients[0] if doubts == FOLD else coefficients[-1] if doubts == FLIP else hurwitz(coefficients)
            )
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
