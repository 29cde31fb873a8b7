"""The subdivision loop: shrink each box, and drop, split or hand it over.

One round is a pure function of one box, so the boxes handed over do not depend on how the work is shared out.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import kernel_with, lean_kernel
from srwsym.subdivision._box_tools import inside_ball
from srwsym.subdivision._conservation import Flows, PolicySpace, conserving_rows
from srwsym.subdivision._dictionary import Dictionary
from srwsym.subdivision._float_system import SearchForm
from srwsym.subdivision._linear_program import Multipliers, Ranges, tighten
from srwsym.subdivision._relaxation import Box, Relaxation, corner_rows, further_rows, sorted_fill
from srwsym.tensor import UNIT_ROUNDOFF

SETTLED_WIDTH = 1e-9
STALL_WIDTH = 1e-7
_FEWEST_FOR_SINGLE_PRECISION, _WIDE = 9, 0.05
CUT = 0.47  # off centre, because symmetric tensors put roots at the centre
_CUT_WHEN_CONSERVING = 0.31  # a slowly mixing tensor's boxes reach far above its shares


class Boxes(NamedTuple):
    corners: np.ndarray
    """Shape (boxes, 2, N): lower bounds, then upper bounds."""
    shares: np.ndarray
    """Each box's share of the whole search, for the progress bar."""

    def part(self, which: slice) -> "Boxes":
        return Boxes(self.corners[which].copy(), self.shares[which].copy())


class Slice(NamedTuple):
    """What a short stretch of the search gives back."""

    remaining: Boxes
    leaves: Iterable[np.ndarray]
    rounds: int
    stalled: bool


class Workspace(NamedTuple):
    relaxation: Relaxation
    ranges: Ranges
    dictionary: Dictionary
    multipliers: Multipliers
    policies: PolicySpace
    width: np.ndarray
    settled: np.ndarray
    """The corners of the boxes that are handed over."""
    coarse: Dictionary | None
    """In single precision, for wide boxes of enough states."""

    @classmethod
    def empty(cls, form: SearchForm, conserving: bool) -> "Workspace":
        relaxation, n = Relaxation.empty(form, conserving), len(form.offset)
        program = Dictionary.empty(*relaxation.A.shape), Multipliers.empty(n), PolicySpace.empty(n if conserving else 0)
        coarse = Dictionary.empty(len(relaxation.A), n, single=True) if n >= _FEWEST_FOR_SINGLE_PRECISION else None
        return cls(relaxation, Ranges(*np.empty((3, n))), *program, np.empty(n), np.empty((64, 2, n)), coarse)


@lean_kernel
def _fit_to_simplex(lo: np.ndarray, hi: np.ndarray) -> bool:
    """Use Σx = 1 on each coordinate. False if the box misses the simplex."""
    below, above = lo.sum(), hi.sum()
    slack = (len(lo) + 4) * UNIT_ROUNDOFF * (2.0 + 2.0 * above)
    for k in range(len(lo)):
        lo[k], hi[k] = max(lo[k], hi[k] - (above - 1.0) - slack), min(hi[k], lo[k] + (1.0 - below) + slack)
        if lo[k] > hi[k]:
            return False
    return True


@lean_kernel
def inside_a_ball(lo: np.ndarray, hi: np.ndarray, balls: np.ndarray) -> bool:
    """Each ball is a centre, and then a radius."""
    found = False
    for ball in range(len(balls)):
        found |= inside_ball(lo, hi, balls[ball], balls[ball, len(lo)])
    return found


@lean_kernel
def _range_step(relaxation: Relaxation, box: Box, ranges: Ranges) -> float:
    """Bound each z_i by the range of its own equation, and return the total width left."""
    A, b, order = relaxation.A, relaxation.b, relaxation.order
    width, mass, low, high = box.width, box.mass, ranges.low, ranges.high
    total = 0.0
    for i in range(len(width)):
        under, over = 2 * i, 2 * i + 1
        own_under, own_over = A[under, i], A[over, i]
        A[under, i], A[over, i] = own_under + 1.0, own_over - 1.0
        low[i] = max(0.0, sorted_fill(A, under, order, under, width, mass, False) - b[under])
        high[i] = min(width[i], b[over] - sorted_fill(A, over, order, over, width, mass, False))
        A[under, i], A[over, i] = own_under, own_over
        if low[i] > high[i]:
            return -1.0
        total += high[i] - low[i]
    return total


@lean_kernel
def axis_to_split(A: np.ndarray, usage: np.ndarray, lo: np.ndarray, hi: np.ndarray, total_width: float) -> int:
    """The one that loosens the relaxation's first 2N rows most, where the programs use that freedom."""
    axis, best = 0, -1.0
    for k in range(len(lo)):
        looseness = 0.1 * total_width
        for i in range(len(lo)):
            looseness -= A[2 * i, k] + A[2 * i + 1, k]
        influence = looseness * usage[k] * (hi[k] - lo[k]) ** 2
        if influence > best:
            axis, best = k, influence
    return axis


@lean_kernel
def _split(boxes: Boxes, top: int, A: np.ndarray, usage: np.ndarray, total_width: float, place: float) -> None:
    stack, shares = boxes
    axis = axis_to_split(A, usage, stack[top, 0], stack[top, 1], total_width)
    for k in range(stack.shape[2]):
        stack[top + 1, 0, k], stack[top + 1, 1, k] = stack[top, 0, k], stack[top, 1, k]
    cut = stack[top, 0, axis] + place * (stack[top, 1, axis] - stack[top, 0, axis])
    stack[top, 0, axis] = stack[top + 1, 1, axis] = cut
    shares[top] = shares[top + 1] = shares[top] / 2


@kernel_with(lean=True, inline=True)
def _run_programs(box: Box, total_width: float, work: Workspace, coarse: Dictionary | None) -> bool:
    """`coarse` is an argument so that, where it is None, its branch is not compiled."""
    A, b = work.relaxation.A, work.relaxation.b
    if coarse is not None and total_width > _WIDE:
        return tighten(A, b, box.width, box.mass, work.ranges, coarse, work.multipliers)
    return tighten(A, b, box.width, box.mass, work.ranges, work.dictionary, work.multipliers)


def _search_steps(form: SearchForm, *rest: Any) -> float:
    *_, rounds, _ = rest
    return rounds * (20 * form.W.size + 10 * len(form.offset) ** 4)


@kernel_with(steps=_search_steps, lean=True)
def search(
    form: SearchForm, flows: Flows | None, balls: np.ndarray, boxes: Boxes, count: int, rounds: int, work: Workspace
) -> tuple[int, int, int, bool]:
    """Work on the first `count` boxes for at most `rounds` rounds, ignoring those inside the 1-norm `balls`.

    Returns the boxes left on the stack, the boxes written to `settled`, the rounds used, and whether
    the last of those stalled: it is under STALL_WIDTH and no longer shrinks.
    """
    relaxation, ranges, _, _, policies, width, settled, coarse = work
    stack, A, low, high = boxes.corners, relaxation.A, ranges.low, ranges.high
    n = len(width)
    # A linear program costs about N range steps, and a split about N programs, so each may gain less as N grows.
    enough_from_ranges, enough_from_programs = max(0.7, 1.0 - 1.5 / n), max(0.85, 1.0 - 0.6 / n)
    found = used = 0
    while count > 0 and used < rounds and count < len(stack) and found < len(settled):
        used += 1
        count -= 1
        lo, hi = stack[count, 0], stack[count, 1]
        if not _fit_to_simplex(lo, hi) or inside_a_ball(lo, hi, balls):
            continue
        before = 0.0
        for k in range(n):
            width[k] = (hi[k] - lo[k]) * (1.0 + 4 * UNIT_ROUNDOFF)  # rounded up
            before += width[k]
        box = Box(lo, hi, width, max(0.0, 1.0 - lo.sum()))
        corner_rows(form, box, relaxation)
        after = _range_step(relaxation, box, ranges)
        if after < 0.0:
            continue
        programs_ran = after > enough_from_ranges * before
        if programs_ran:
            further_rows(form, box, relaxation)
            if flows is not None:
                conserving_rows(flows, box, form.allowance, relaxation, policies)
            if not _run_programs(box, before, work, coarse):
                continue
        after, empty = 0.0, False
        for k in range(n):
            hi[k] = min(hi[k], (lo[k] + max(high[k], 0.0)) * (1.0 + 4 * UNIT_ROUNDOFF))
            lo[k] = max(lo[k], (lo[k] + low[k]) * (1.0 - 4 * UNIT_ROUNDOFF))
            empty |= low[k] > high[k] or lo[k] > hi[k]
            after += hi[k] - lo[k]
        if empty:
            continue
        shrinking = after < enough_from_programs * before or not programs_ran
        if after < SETTLED_WIDTH or (after < STALL_WIDTH and not shrinking):
            for k in range(n):
                settled[found, 0, k], settled[found, 1, k] = lo[k], hi[k]
            found += 1
            if after >= SETTLED_WIDTH:
                return count, found, used, True
        elif shrinking:
            count += 1
        else:
            _split(boxes, count, A, ranges.usage, after, CUT if flows is None else _CUT_WHEN_CONSERVING)
            count += 2
    return count, found, used, False
