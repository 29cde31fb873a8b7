"""Inequalities that conserve mass across the equations, for slowly mixing tensors of order 3.

Relaxed one by one, the equations can each gain or lose mass, and a slow chain magnifies that. But for any vector h,

    0 = h·(F(x) − x) = h·offset + xᵀGx − h·x,   G = Σ_i h_i·(P_i − offset_i),

and in G the flows between states with similar h have already cancelled. With x = lo + z, the quadratic part is at most
Σ_j z_j·max_w G_j·w over the box: each state j picks its own history w, as in a Markov decision process. Policy
iteration proposes the h that bounds one coordinate best. Any h gives a valid row.

Every wall of the box takes the same steps, so walls go side by side, one in each lane.
The iteration runs in single precision, and only the rows for its last h in double.
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import (
    LANE_BYTES,
    Lanes,
    aligned_zeros,
    choose_lanes,
    kernel_with,
    lane_count,
    larger_lanes,
    lean_kernel,
    read_lanes,
    write_lanes,
    zero_lanes,
)
from srwsym.subdivision._relaxation import Box, Relaxation
from srwsym.tensor import TransitionTensor, entries_of

_FEWEST_STATES = 12  # smaller searches end before these kernels would have compiled
_SLOW = 0.7  # the modulus of the average chain's second eigenvalue
_MAX_WORK = 6e9  # for one box, since a kernel cannot be interrupted
_ITERATIONS = 5
_ROUGH_BISECTIONS, _BISECTIONS = 11, 14
_untrusted = kernel_with(lean=True, trusted=False)
_step = kernel_with(lean=True, inline=True)


class Flows(NamedTuple):
    """The entries P[i, j, k] − offset_i that are not zero. Those of the last state j begin at `starts[j]`."""

    offset: np.ndarray
    starts: np.ndarray
    i: np.ndarray
    k: np.ndarray
    values: np.ndarray


class Walls(NamedTuple):
    """As many walls as one precision has lanes."""

    h: np.ndarray
    G: np.ndarray
    """For one last state j, row k holds the coefficients of z_j·z_k."""
    width: np.ndarray

    @classmethod
    def empty(cls, n: int, real: type) -> "Walls":
        h, G = aligned_zeros((2, n, LANE_BYTES // np.dtype(real).itemsize), real)
        return cls(h, G, np.empty(n, real))


class PolicySpace(NamedTuple):
    slopes: np.ndarray
    """The transpose of F′(lo) − I."""
    residual: np.ndarray
    rough: Walls
    exact: Walls
    system: np.ndarray
    rows: np.ndarray
    """h·(F(lo + z) − lo − z) ≤ rows[N] + rows[:N]·z, for each exact wall."""

    @classmethod
    def empty(cls, n: int) -> "PolicySpace":
        rough, exact = Walls.empty(n, np.float32), Walls.empty(n, np.float64)
        system = aligned_zeros((n, n + 1, lane_count(rough.h)), np.float32)
        return cls(np.empty((n, n)), np.empty(n), rough, exact, system, np.empty((n + 1, lane_count(exact.h))))


def slow_flows(P: TransitionTensor) -> Flows | None:
    """None unless these rows are likely to repay their cost."""
    n = P.n_states
    if P.order != 3 or n < _FEWEST_STATES:
        return None
    average = np.full(n, 1 / n) @ entries_of(P).floats().reshape(n, n, n)
    if 1 - average.min(axis=1).sum() < _SLOW or np.sort(np.abs(np.linalg.eigvals(average)))[-2] < _SLOW:
        return None
    flows = all_flows(P)
    return flows if 2 * n * _ITERATIONS * (2 * len(flows.values) + n**3 / 3) <= _MAX_WORK else None


def all_flows(P: TransitionTensor) -> Flows:
    n = P.n_states
    array = entries_of(P).floats().reshape(n, n, n)
    offset = array.min(axis=(1, 2))
    j, k, i = np.nonzero(offset < array.T)
    starts = np.searchsorted(j, np.arange(n + 1)).astype(np.uint64)
    return Flows(offset, starts, i.astype(np.uint16), k.astype(np.uint16), array[i, k, j] - offset[i])


@_step
def _fill_quadratic_part(flows: Flows, j: int, walls: Walls) -> None:
    h, G, _ = walls
    for k in range(len(G)):
        write_lanes(G, (k, 0), 0)
    for e in range(flows.starts[j], flows.starts[j + 1]):
        place = flows.k[e], 0
        write_lanes(G, place, read_lanes(G, place) + flows.values[e] * read_lanes(h, (flows.i[e], 0)))


@_step
def _width_above(walls: Walls, level: Lanes) -> Lanes:
    total = zero_lanes(walls.G)
    for k in range(len(walls.G)):
        total = choose_lanes(read_lanes(walls.G, (k, 0)) > level, total + walls.width[k], total)
    return total


@_step
def _levels(walls: Walls, mass: float, bisections: int) -> tuple[Lanes, Lanes]:
    """A level of G with more width above it than the box's mass, and one close to it with no more."""
    low = high = read_lanes(walls.G, (0, 0))
    for k in range(len(walls.G)):
        entries = read_lanes(walls.G, (k, 0))
        low, high = choose_lanes(entries < low, entries, low), larger_lanes(entries, high)
    low = low - 1e-6
    for _ in range(bisections):
        middle = 0.5 * (low + high)
        is_too_low = _width_above(walls, middle) > mass
        low, high = choose_lanes(is_too_low, middle, low), choose_lanes(is_too_low, high, middle)
    return low, high


@_untrusted
def _best_policy(flows: Flows, j: int, walls: Walls, mass: float) -> None:
    """G becomes j's z, which fills the widths above the higher level, and spreads the rest between the two."""
    _fill_quadratic_part(flows, j, walls)
    low, high = _levels(walls, mass, _ROUGH_BISECTIONS)
    filled = _width_above(walls, high)
    share = (mass - filled) / (_width_above(walls, low) - filled + 1e-20)
    share = choose_lanes(share < 1, share, 1)
    for k in range(len(walls.G)):
        entries = read_lanes(walls.G, (k, 0))
        part = choose_lanes(entries <= high, choose_lanes(entries > low, share, 0), 1)
        write_lanes(walls.G, (k, 0), walls.width[k] * part)


@_untrusted
def _eliminate(system: np.ndarray, row: int) -> None:
    """With the rows above it. Nothing is swapped, since the diagonal dominates and a poor h is only a weak row."""
    end = system.shape[1]
    for pivot in range(row):
        factor = read_lanes(system, (row, pivot, 0))
        for column in range(pivot + 1, end):
            entries = read_lanes(system, (row, column, 0)) - factor * read_lanes(system, (pivot, column, 0))
            write_lanes(system, (row, column, 0), entries)
    inverse = 1 / read_lanes(system, (row, row, 0))
    for column in range(row + 1, end):
        write_lanes(system, (row, column, 0), inverse * read_lanes(system, (row, column, 0)))


@_untrusted
def _iterate_policy(flows: Flows, box: Box, work: PolicySpace, first_wall: int, from_the_centre: bool) -> None:
    """For each wall, the h that leaves only its own z and Σz in the row, if each state keeps to its best policy."""
    system, (h, policy, width) = work.system, work.rough
    n, spread = len(h), box.mass / box.width.sum()
    for j in range(n):
        if not from_the_centre:
            _best_policy(flows, j, work.rough, box.mass)
        for i in range(n):
            write_lanes(system, (j, i, 0), 1.0 / n - work.slopes[j, i])
            if from_the_centre:
                write_lanes(policy, (i, 0), width[i] * spread)
        for e in range(flows.starts[j], flows.starts[j + 1]):
            place = j, flows.i[e], 0
            write_lanes(
                system, place, read_lanes(system, place) - flows.values[e] * read_lanes(policy, (flows.k[e], 0))
            )
        for w in range(lane_count(h)):
            system[j, n, w] = 1 - 2 * (w % 2) if (first_wall + w) // 2 == j else 0
        _eliminate(system, j)
    for row in range(n - 1, -1, -1):
        entries = read_lanes(system, (row, n, 0))
        for later in range(row + 1, n):
            entries = entries - read_lanes(system, (row, later, 0)) * read_lanes(h, (later, 0))
        write_lanes(h, (row, 0), entries)


@lean_kernel
def _linearise_at_the_corner(flows: Flows, lo: np.ndarray, slopes: np.ndarray, residual: np.ndarray) -> None:
    n = len(lo)
    for j in range(n):
        residual[j] = flows.offset[j] - lo[j]
        for i in range(n):
            slopes[j, i] = 0.0
    for j in range(n):
        for e in range(flows.starts[j], flows.starts[j + 1]):
            slopes[j, flows.i[e]] += flows.values[e] * lo[flows.k[e]]
            slopes[flows.k[e], flows.i[e]] += flows.values[e] * lo[j]
    for j in range(n):
        for i in range(n):
            residual[i] += slopes[j, i] * lo[j] / 2
        slopes[j, j] -= 1.0


@_step
def _combined(values: np.ndarray, h: np.ndarray) -> Lanes:
    total = zero_lanes(h)
    for i in range(len(h)):
        total = total + values[i] * read_lanes(h, (i, 0))
    return total


@lean_kernel
def _bound_the_combination(flows: Flows, mass: float, work: PolicySpace) -> None:
    """Any level λ bounds Σ_k G_k·z_k by λ·mass + Σ_k width_k·max(G_k − λ, 0)."""
    h, G, width = work.exact
    for j in range(len(h)):
        _fill_quadratic_part(flows, j, work.exact)
        _, level = _levels(work.exact, mass, _BISECTIONS)
        total = _combined(work.slopes[j], h) + level * mass
        for k in range(len(h)):
            total = total + width[k] * larger_lanes(read_lanes(G, (k, 0)) - level, 0)
        write_lanes(work.rows, (j, 0), total)
    write_lanes(work.rows, (len(h), 0), _combined(work.residual, h))


@lean_kernel
def conserving_rows(flows: Flows, box: Box, allowance: float, relaxation: Relaxation, work: PolicySpace) -> None:
    """Write one row for each wall of the box, after the 4N rows of the single equations."""
    slopes, residual, rough, exact, _, rows = work
    n, walls = exact.h.shape
    _linearise_at_the_corner(flows, box.lo, slopes, residual)
    for k in range(n):
        rough.width[k] = exact.width[k] = box.width[k]
    for first in range(0, 2 * n, walls):
        lane = first % lane_count(rough.h)
        for iteration in range(0 if lane else _ITERATIONS):
            _iterate_policy(flows, box, work, first, iteration == 0)
        for w in range(walls):  # the allowance is for an h within ±1
            size = 0.0
            for i in range(n):
                size = max(size, abs(np.float64(rough.h[i, lane + w])))
            for i in range(n):
                exact.h[i, w] = np.float64(rough.h[i, lane + w]) / size
        _bound_the_combination(flows, box.mass, work)
        for w in range(min(walls, 2 * n - first)):
            if np.isfinite(rows[n, w]):  # it is if all of h is
                for j in range(n):
                    relaxation.A[4 * n + first + w, j] = -rows[j, w]
                relaxation.b[4 * n + first + w] = rows[n, w] + allowance
