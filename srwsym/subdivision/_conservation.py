"""Inequalities that conserve mass across the equations, for slowly mixing tensors of order 3.

Relaxed one by one, the equations can each gain or lose mass, and a slow chain magnifies that. But for any vector h,

    0 = h·(F(x) − x) = h·offset + xᵀGx − h·x,   G = Σ_i h_i·(P_i − offset_i),

and in G the flows between states with similar h have already cancelled. With x = lo + z, the quadratic part is at most
Σ_j z_j·max_w G_j·w over the box: each state j picks its own history w, as in a Markov decision process. Policy
iteration proposes the h that bounds one coordinate best. Any h gives a valid row.
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import lean_kernel
from srwsym.subdivision._relaxation import Box, Relaxation, sorted_fill
from srwsym.tensor import TransitionTensor, entries_of

_FEWEST_STATES = 12  # smaller searches end before these kernels would have compiled
_SLOW = 0.7  # the modulus of the average chain's second eigenvalue
_MAX_WORK = 6e9  # for one box, since a kernel cannot be interrupted
_ITERATIONS = 6
_BISECTIONS = 10
_SETTLED = 0.01  # of a coordinate's width


class Flows(NamedTuple):
    """The entries P[i, j, k] − offset_i that are not zero. Those of state i begin at `starts[i]`."""

    offset: np.ndarray
    starts: np.ndarray
    j: np.ndarray
    k: np.ndarray
    values: np.ndarray


class PolicySpace(NamedTuple):
    slopes: np.ndarray
    """F′(lo) − I."""
    G: np.ndarray
    policy: np.ndarray
    system: np.ndarray
    scratch: np.ndarray

    @classmethod
    def empty(cls, n: int) -> "PolicySpace":
        return cls(np.empty((n, n)), np.empty((n, n)), np.empty((n, n)), np.empty((n + 1, n + 1)), np.empty((8, n)))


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
def _best_histories(G: np.ndarray, box: Box, policy: np.ndarray, scratch: np.ndarray) -> None:
    """Put in scratch[4] upper bounds on Σ_k G[k, j]·z_k over the box, and in `policy` a z that nearly attains each.

    Any level λ gives the bound λ·mass + Σ_k width_k·max(G[k, j] − λ, 0). All the levels are bisected at once.
    """
    low, high, middle, taken, bounds = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    width, mass, n = box.width, box.mass, len(G)
    for j in range(n):
        low[j] = high[j] = G[0, j]
    for k in range(n):
        for j in range(n):
            low[j], high[j] = min(low[j], G[k, j] - 1e-12), max(high[j], G[k, j])
    for _ in range(_BISECTIONS):
        for j in range(n):
            middle[j], taken[j] = (low[j] + high[j]) / 2, 0.0
        for k in range(n):
            size = width[k]
            for j in range(n):
                taken[j] += size if G[k, j] > middle[j] else 0.0
        for j in range(n):
            if taken[j] > mass:
                low[j] = middle[j]
            else:
                high[j] = middle[j]
    for j in range(n):
        bounds[j], taken[j], middle[j] = high[j] * mass, 0.0, 1e-300
    for k in range(n):
        size = width[k]
        for j in range(n):
            bounds[j] += size * max(G[k, j] - high[j], 0.0)
            taken[j] += size if G[k, j] > high[j] else 0.0
            middle[j] += size if G[k, j] > low[j] else 0.0
    for j in range(n):
        taken[j] = (mass - taken[j]) / (middle[j] - taken[j] + 1e-300)  # the share of those between the levels
    for k in range(n):
        size = width[k]
        for j in range(n):
            policy[k, j] = size * (1.0 if G[k, j] > high[j] else taken[j] if G[k, j] > low[j] else 0.0)


@lean_kernel
def _evaluate_policy(
    flows: Flows, slopes: np.ndarray, policy: np.ndarray, state: int, system: np.ndarray, h: np.ndarray
) -> None:
    """The h that leaves only z_state and Σz in the row, if each state keeps to this policy."""
    n = len(h)
    for i in range(n):
        for j in range(n):
            system[j, i] = 1.0 / n - slopes[i, j]
        for e in range(flows.starts[i], flows.starts[i + 1]):
            system[flows.j[e], i] -= flows.values[e] * policy[flows.k[e], flows.j[e]]
        system[i, n] = 1.0 if i == state else 0.0
    for pivot in range(n):  # the diagonal dominates, and a poor h is only a weak row
        for column in range(n + 1):
            system[n, column] = system[pivot, column] / system[pivot, pivot]
        for row in range(pivot + 1, n):
            factor = system[row, pivot]
            for column in range(np.uint64(pivot), np.uint64(n + 1)):
                system[row, column] -= factor * system[n, column]
    for row in range(n - 1, -1, -1):
        value = system[row, n]
        for column in range(row + 1, n):
            value -= system[row, column] * h[column]
        h[row] = value / system[row, row]


@lean_kernel
def conserving_rows(flows: Flows, box: Box, allowance: float, relaxation: Relaxation, work: PolicySpace) -> None:
    """Write one row for each wall of the box, after the 4N rows of the single equations."""
    A, b, lo, width, n = relaxation.A, relaxation.b, box.lo, box.width, len(box.lo)
    slopes, G, policy, system, scratch = work
    quadratic, row, h, residual = scratch[4], scratch[5], scratch[6], scratch[7]
    for i in range(n):
        residual[i] = flows.offset[i] - lo[i]
        for j in range(n):
            slopes[i, j] = 0.0
        for e in range(flows.starts[i], flows.starts[i + 1]):
            slopes[i, flows.j[e]] += flows.values[e] * lo[flows.k[e]]
            slopes[i, flows.k[e]] += flows.values[e] * lo[flows.j[e]]
        for j in range(n):
            residual[i] += slopes[i, j] * lo[j] / 2
        slopes[i, i] -= 1.0
    spread = box.mass / width.sum()
    for wall in range(2 * n):
        state, sign, best = wall // 2, 1.0 - 2 * (wall % 2), np.inf
        for k in range(n):
            for j in range(n):
                policy[k, j] = width[k] * spread
        for _ in range(_ITERATIONS):
            _evaluate_policy(flows, slopes, policy, state, system, h)
            size, constant = 0.0, 0.0
            for i in range(n):
                size, row[i] = max(size, abs(h[i])), 0.0
                for j in range(n):
                    G[i, j] = 0.0
            for i in range(n):
                weight = sign * h[i] / size
                constant += weight * residual[i]
                for j in range(n):
                    row[j] += weight * slopes[i, j]
                for e in range(flows.starts[i], flows.starts[i + 1]):
                    G[flows.k[e], flows.j[e]] += weight * flows.values[e]
            _best_histories(G, box, policy, scratch)
            for j in range(n):
                row[j] += quadratic[j]
                scratch[0, j] = size * row[j]
            scratch[0, state] += sign
            bound = size * constant + sorted_fill(scratch, 0, relaxation.order, width, box.mass, True)
            if bound < best:
                for j in range(n):
                    A[4 * n + wall, j] = -row[j]
                b[4 * n + wall] = constant + allowance
            if not abs(best - bound) > _SETTLED * width[state]:
                break
            best = min(best, bound)
