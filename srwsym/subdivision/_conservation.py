"""Inequalities that conserve mass across the equations, for slowly mixing tensors of order 3.

Relaxed one by one, the equations can each gain or lose mass, and a slow chain magnifies that. But for any vector h,

    0 = h·(F(x) − x) = h·offset + xᵀGx − h·x,   G = Σ_i h_i·(P_i − offset_i),

and in G the flows between states with similar h have already cancelled. With x = lo + z, the quadratic part is at most
Σ_j z_j·max_w G_j·w over the box: each state j picks its own history w, as in a Markov decision process. Policy
iteration proposes the h that bounds one coordinate best. Any h gives a valid row.

Every wall of the box takes the same steps, so walls go side by side along the arrays' last axis, which is vectorised.
The iteration runs in single precision, and only the rows for its last h in double.
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import kernel_with, lean_kernel
from srwsym.subdivision._relaxation import Box, Relaxation
from srwsym.tensor import TransitionTensor, entries_of

_FEWEST_STATES = 12  # smaller searches end before these kernels would have compiled
_SLOW = 0.7  # the modulus of the average chain's second eigenvalue
_MAX_WORK = 6e9  # for one box, since a kernel cannot be interrupted
_ITERATIONS = 5
_ROUGH_BISECTIONS, _BISECTIONS = 11, 14
_WALLS = 32
_untrusted = kernel_with(lean=True, trusted=False)


class Flows(NamedTuple):
    """The entries P[i, j, k] − offset_i that are not zero. Those of state i begin at `starts[i]`."""

    offset: np.ndarray
    starts: np.ndarray
    j: np.ndarray
    k: np.ndarray
    values: np.ndarray


class Combination(NamedTuple):
    """h·(F(lo + z) − lo − z) ≤ constant + rows·z. Each array ends with an axis of walls."""

    h: np.ndarray
    G: np.ndarray
    """[k, j]: the coefficient of z_k·z_j, for the last state j."""
    rows: np.ndarray
    constant: np.ndarray
    levels: np.ndarray
    """For each j: a level of G with too much width above it, one with little enough, and two rows of scratch."""
    flat_G: np.ndarray
    """G with j and the walls as one axis, as in `levels`."""

    @classmethod
    def empty(cls, n: int, walls: int, real: type) -> "Combination":
        h, G, rows, constant = (np.empty((*shape, walls), real) for shape in ((n,), (n, n), (n,), ()))
        return cls(h, G, rows, constant, np.empty((4, n * walls), real), G.reshape(n, n * walls))


class PolicySpace(NamedTuple):
    slopes: np.ndarray
    """F′(lo) − I."""
    residual: np.ndarray
    rough: Combination
    """Between the steps, its G[k, j] holds the policy: the z_k that the last state j picks."""
    exact: Combination
    system: np.ndarray

    @classmethod
    def empty(cls, n: int) -> "PolicySpace":
        rough, exact = (Combination.empty(n, _WALLS if n else 0, real) for real in (np.float32, np.float64))
        system = np.empty((n, n + 1, _WALLS), np.float32)
        return cls(np.empty((n, n)), np.empty(n), rough, exact, system)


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
    i, k, j = np.nonzero(array > offset[:, None, None])
    starts = np.searchsorted(i, np.arange(n + 1)).astype(np.uint64)
    return Flows(offset, starts, j.astype(np.uint16), k.astype(np.uint16), array[i, k, j] - offset[i])


@lean_kernel
def _combine(flows: Flows, slopes: np.ndarray, residual: np.ndarray, sum_of: Combination) -> None:
    """The constant, linear and quadratic parts, for the h that it holds."""
    h, G, rows, constant, _, _ = sum_of
    (n, walls), real = h.shape, h.dtype.type
    constant[:] = 0
    for j in range(n):
        for w in range(walls):
            rows[j, w] = 0
        for k in range(n):
            for w in range(walls):
                G[j, k, w] = 0
    for i in range(n):
        value = real(residual[i])
        for w in range(walls):
            constant[w] += value * h[i, w]
        for j in range(n):
            value = real(slopes[i, j])
            for w in range(walls):
                rows[j, w] += value * h[i, w]
        for e in range(flows.starts[i], flows.starts[i + 1]):
            value, drawn, last = real(flows.values[e]), flows.k[e], flows.j[e]
            for w in range(walls):
                G[drawn, last, w] += value * h[i, w]


@lean_kernel
def _bisect_levels(sum_of: Combination, box: Box, bisections: int) -> None:
    """For each j, close in on the level of G[:, j] above which the widths hold the box's mass."""
    G, levels, real = sum_of.flat_G, sum_of.levels, sum_of.G.dtype.type
    low, high, middle, above = levels[0], levels[1], levels[2], levels[3]
    mass, zero, half, slightly = real(box.mass), real(0), real(0.5), real(1e-6)
    for p in range(len(low)):
        low[p] = high[p] = G[0, p]
    for k in range(len(G)):
        for p in range(len(low)):
            entry = G[k, p]
            low[p], high[p] = min(low[p], entry - slightly), max(high[p], entry)
    for _ in range(bisections):
        for p in range(len(low)):
            middle[p], above[p] = half * (low[p] + high[p]), zero
        for k in range(len(G)):
            width = real(box.width[k])
            for p in range(len(low)):
                above[p] += width if G[k, p] > middle[p] else zero
        for p in range(len(low)):
            is_too_low, level, bottom, top = above[p] > mass, middle[p], low[p], high[p]
            low[p], high[p] = (level if is_too_low else bottom), (top if is_too_low else level)


@lean_kernel
def _bound_the_quadratic(sum_of: Combination, box: Box) -> None:
    """Any level λ bounds Σ_k G[k, j]·z_k by λ·mass + Σ_k width_k·max(G[k, j] − λ, 0)."""
    G, rows, level = sum_of.G, sum_of.rows, sum_of.levels[1]
    n, walls = rows.shape
    for j in range(n):
        for w in range(walls):
            rows[j, w] += level[j * walls + w] * box.mass
        for k in range(n):
            width = box.width[k]
            for w in range(walls):
                rows[j, w] += width * max(G[k, j, w] - level[j * walls + w], 0.0)


@_untrusted
def _improve_policy(sum_of: Combination, box: Box) -> None:
    """G becomes the policy: each j fills the widths above its higher level, and spreads the rest between the two."""
    G, levels, zero, one = sum_of.flat_G, sum_of.levels, np.float32(0), np.float32(1)
    low, high, between, share = levels[0], levels[1], levels[2], levels[3]
    for p in range(len(low)):
        between[p], share[p] = 1e-20, box.mass
    for k in range(len(G)):
        width = np.float32(box.width[k])
        for p in range(len(low)):
            entry, bottom, top = G[k, p], low[p], high[p]
            share[p] -= width if entry > top else zero
            between[p] += width if (entry > bottom) & (entry <= top) else zero
    for p in range(len(low)):
        share[p] = min(one, share[p] / between[p])
    for k in range(len(G)):
        width = np.float32(box.width[k])
        for p in range(len(low)):
            entry, bottom, top, part = G[k, p], low[p], high[p], share[p]
            G[k, p] = width * (one if entry > top else part if entry > bottom else zero)


@_untrusted
def _evaluate_policy(flows: Flows, work: PolicySpace, first_wall: int) -> None:
    """For each wall, the h that leaves only its own z and Σz in the row, if each state keeps to its policy."""
    system, policy, h, factors = work.system, work.rough.G, work.rough.h, work.rough.rows
    n, walls = h.shape
    for i in range(n):
        for j in range(n):
            entry = np.float32(1.0 / n - work.slopes[i, j])
            for w in range(walls):
                system[j, i, w] = entry
        for e in range(flows.starts[i], flows.starts[i + 1]):
            value, drawn, last = np.float32(flows.values[e]), flows.k[e], flows.j[e]
            for w in range(walls):
                system[last, i, w] -= value * policy[drawn, last, w]
        for w in range(walls):
            system[i, n, w] = 1 - 2 * (w % 2) if (first_wall + w) // 2 % n == i else 0
    for pivot in range(np.uint64(n)):  # the diagonal dominates, and a poor h is only a weak row
        for row in range(np.uint64(pivot + 1), np.uint64(n)):  # copies, since a loop within one array is not vectorised
            for w in range(walls):
                factors[row, w] = system[row, pivot, w] / system[pivot, pivot, w]
        for column in range(np.uint64(pivot + 1), np.uint64(n + 1)):
            for w in range(walls):
                h[0, w] = system[pivot, column, w]
            for row in range(np.uint64(pivot + 1), np.uint64(n)):
                for w in range(walls):
                    system[row, column, w] -= factors[row, w] * h[0, w]
    for row in range(n - 1, -1, -1):
        for w in range(walls):
            factors[0, w] = system[row, n, w]
        for later in range(row + 1, n):
            for w in range(walls):
                factors[0, w] -= system[row, later, w] * h[later, w]
        for w in range(walls):
            h[row, w] = factors[0, w] / system[row, row, w]


@lean_kernel
def _linearise_at_the_corner(flows: Flows, lo: np.ndarray, slopes: np.ndarray, residual: np.ndarray) -> None:
    for i in range(len(lo)):
        residual[i] = flows.offset[i] - lo[i]
        for j in range(len(lo)):
            slopes[i, j] = 0.0
        for e in range(flows.starts[i], flows.starts[i + 1]):
            slopes[i, flows.j[e]] += flows.values[e] * lo[flows.k[e]]
            slopes[i, flows.k[e]] += flows.values[e] * lo[flows.j[e]]
        for j in range(len(lo)):
            residual[i] += slopes[i, j] * lo[j] / 2
        slopes[i, i] -= 1.0


@lean_kernel
def conserving_rows(flows: Flows, box: Box, allowance: float, relaxation: Relaxation, work: PolicySpace) -> None:
    """Write one row for each wall of the box, after the 4N rows of the single equations."""
    slopes, residual, rough, exact, _ = work
    n, walls = rough.h.shape
    _linearise_at_the_corner(flows, box.lo, slopes, residual)
    spread = box.mass / box.width.sum()
    for first in range(0, 2 * n, walls):
        for k in range(n):
            for j in range(n):
                for w in range(walls):
                    rough.G[k, j, w] = box.width[k] * spread
        _evaluate_policy(flows, work, first)
        for _ in range(_ITERATIONS - 1):
            _combine(flows, slopes, residual, rough)
            _bisect_levels(rough, box, _ROUGH_BISECTIONS)
            _improve_policy(rough, box)
            _evaluate_policy(flows, work, first)
        for w in range(walls):  # the allowance is for an h within ±1
            size = 0.0
            for i in range(n):
                size = max(size, abs(np.float64(rough.h[i, w])))
            for i in range(n):
                exact.h[i, w] = np.float64(rough.h[i, w]) / size
        _combine(flows, slopes, residual, exact)
        _bisect_levels(exact, box, _BISECTIONS)
        _bound_the_quadratic(exact, box)
        for w in range(min(walls, 2 * n - first)):
            if np.isfinite(exact.constant[w]):  # it is if all of h is
                for j in range(n):
                    relaxation.A[4 * n + first + w, j] = -exact.rows[j, w]
                relaxation.b[4 * n + first + w] = exact.constant[w] + allowance
