"""One panel of many states and short sequences, by exchanges that cost only what the moves hold.

An entry [i, k] matters by itself only if a move to i had visited k. All other mass is one pool, of which only each
block's total T_i matters. So maximise Σ w·log(T_i + Σ_k c_k·q_ik) with Σ_i q_ik ≤ 1, Σ_k q_ik ≤ T_i and ΣT = N. Each
state k shifts mass from its worst use to its best, T takes a Newton step, and an augmented Lagrangian prices the middle
constraints. Nothing here is trusted: the gap is proved afterwards.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from srwsym._base import kernel, kernel_with
from srwsym.learning._moves import Moves

_PASSES, _CHECKS = 10, 50
_MAX_CALLS = 200


class _Problem(NamedTuple):
    """A block is a next state i, and a row a distinct move to it. An entry is a pair (i, k) that matters by itself. A
    term is an entry in a row, with the count c_k."""

    entry_starts: np.ndarray
    """Visited states + 1: where the entries of each k begin."""
    block: np.ndarray
    """Of each entry."""
    starts: np.ndarray
    """Entries + 1: where each entry's terms begin."""
    row: np.ndarray
    """Of each term."""
    visits: np.ndarray
    """Each term's count."""
    row_block: np.ndarray
    weight: np.ndarray
    """How often each row's move was seen."""
    states: float


class _State(NamedTuple):
    q: np.ndarray
    """Each entry's mass."""
    own: np.ndarray
    """Σ_k c_k·q_ik for each row."""
    claimed: np.ndarray
    """Σ_k q_ik for each block."""
    total: np.ndarray
    """T_i for each block."""
    multiplier: np.ndarray
    """For each block, the Lagrange multiplier of Σ_k q_ik ≤ T_i."""
    penalty: np.ndarray
    """For each block, the weight of that constraint's squared excess."""


@kernel
def _problem(moves: Moves, history: np.ndarray, block: np.ndarray, visited: int) -> _Problem:
    first_row = np.cumsum(moves.rows) - moves.rows
    weight, row_block, size = np.empty(moves.rows.sum()), np.empty(moves.rows.sum(), np.int64), 0
    for b in range(len(first_row)):
        size += (moves.counts[moves.count_starts[b] :][: moves.rows[b] * moves.widths[b]] > 0).sum()
        for r in range(moves.rows[b]):
            weight[first_row[b] + r], row_block[first_row[b] + r] = moves.weights[moves.row_starts[b] + r], b
    starts, row, count, size = np.zeros(len(block) + 1, np.int64), np.empty(size, np.int64), np.empty(size), 0
    for e in range(len(block)):
        b = block[e]
        for r in range(moves.rows[b]):
            c = moves.counts[moves.count_starts[b] + r * moves.widths[b] + moves.column_of[b, history[e]]]
            if c:
                row[size], count[size], size = first_row[b] + r, c, size + 1
        starts[e + 1] = size
    entry_starts = np.searchsorted(history, np.arange(visited + 1))
    return _Problem(entry_starts, block, starts, row, count, row_block, weight, moves.masses.sum())


@kernel
def _shift(problem: _Problem, state: _State, entry: int, amount: float) -> None:
    if entry >= 0:
        state.q[entry] += amount
        state.claimed[problem.block[entry]] += amount
        for term in range(problem.starts[entry], problem.starts[entry + 1]):
            state.own[problem.row[term]] += amount * problem.visits[term]


@kernel
def _price(state: _State, b: int) -> float:
    """What the augmented Lagrangian charges for more mass in this block."""
    return max(0.0, state.multiplier[b] + state.penalty[b] * (state.claimed[b] - state.total[b]))


@kernel
def _derivatives(problem: _Problem, state: _State, entry: int) -> tuple[float, float]:
    """The objective's slope in one entry, and the size of its second derivative."""
    b = problem.block[entry]
    price = _price(state, b)
    slope, curvature = -price, state.penalty[b] if price > 0 else 0.0
    for term in range(problem.starts[entry], problem.starts[entry + 1]):
        row = problem.row[term]
        ratio = problem.visits[term] / (state.total[b] + state.own[row])
        slope += problem.weight[row] * ratio
        curvature += problem.weight[row] * ratio * ratio
    return slope, curvature


@kernel
def _exchange(problem: _Problem, state: _State) -> None:
    """For each k, a Newton step from its entry of least slope to that of most. The entry −1 is the pool."""
    for k in range(len(problem.entry_starts) - 1):
        best, best_slope, curvature_best = -1, 0.0, 0.0
        worst, worst_slope, curvature_worst = -1, np.inf, 0.0
        spare = 1.0  # what k gives to the pool
        for e in range(problem.entry_starts[k], problem.entry_starts[k + 1]):
            slope, curvature = _derivatives(problem, state, e)
            spare -= state.q[e]
            if slope > best_slope:
                best, best_slope, curvature_best = e, slope, curvature
            if slope < worst_slope and state.q[e] > 0:
                worst, worst_slope, curvature_worst = e, slope, curvature
        if spare > 1e-15 and worst_slope > 0:
            worst, worst_slope, curvature_worst = -1, 0.0, 0.0
        if best != worst and best_slope > worst_slope:
            amount = min(
                (best_slope - worst_slope) / (curvature_best + curvature_worst), state.q[worst] if worst >= 0 else spare
            )
            if best >= 0:  # past here a penalty sets in, which the step has not counted on
                b = problem.block[best]
                room = state.total[b] - state.claimed[b] - state.multiplier[b] / state.penalty[b]
                if 0 <= room < amount:
                    amount = min(
                        amount,
                        room + (best_slope - worst_slope) / (curvature_best + curvature_worst + state.penalty[b]),
                    )
            _shift(problem, state, best, amount)
            _shift(problem, state, worst, -amount)


@kernel
def _step_totals(problem: _Problem, state: _State, rows: np.ndarray) -> None:
    """A Newton step on T that keeps ΣT = N, and never more than halves a total. Then the multipliers follow."""
    slope, curvature = np.zeros(len(rows)), np.zeros(len(rows))
    for r in range(len(problem.weight)):
        b = problem.row_block[r]
        inverse = 1 / (state.total[b] + state.own[r])
        slope[b] += problem.weight[r] * inverse
        curvature[b] += problem.weight[r] * inverse * inverse
    level = total_inverse = 0.0
    for b in range(len(rows)):
        matching = curvature[b] / np.sqrt(rows[b])  # a penalty of the objective's own scale
        slope[b] += _price(state, b)
        curvature[b] += state.penalty[b]
        level += slope[b] / curvature[b]
        total_inverse += 1 / curvature[b]
        if not matching / 4 < state.penalty[b] < 4 * matching:  # changing it at every step would stall the multipliers
            state.penalty[b] = matching
    level, length = (level + state.total.sum() - problem.states) / total_inverse, 1.0
    for b in range(len(rows)):
        slope[b] = (slope[b] - level) / curvature[b]
        length = min(length, -0.5 * state.total[b] / slope[b]) if slope[b] < 0 else length
    for b in range(len(rows)):
        state.total[b] += length * slope[b]
        state.multiplier[b] = _price(state, b)


@kernel
def _pool_shares(state: _State) -> np.ndarray:
    shares = np.maximum(state.total - state.claimed, 0.0) * (state.multiplier == 0) + 1e-300
    return shares / shares.sum()


@kernel
def _gap(problem: _Problem, state: _State) -> float:
    """Of the feasible point that the pool's shares give."""
    total = state.claimed + (problem.states - state.claimed.sum()) * _pool_shares(state)
    y, base = np.empty(len(problem.weight)), np.zeros(len(total))
    for r in range(len(y)):
        y[r] = problem.weight[r] / (total[problem.row_block[r]] + state.own[r])
        base[problem.row_block[r]] += y[r]
    level = base.max()
    gap = problem.states * level - problem.weight.sum()
    for k in range(len(problem.entry_starts) - 1):
        best = level
        for e in range(problem.entry_starts[k], problem.entry_starts[k + 1]):
            slope = base[problem.block[e]]
            for term in range(problem.starts[e], problem.starts[e + 1]):
                slope += problem.visits[term] * y[problem.row[term]]
            best = max(best, slope)
        gap += best - level
    return gap


@kernel_with(steps=lambda problem, *_: 10 * _CHECKS * _PASSES * len(problem.row))
def _run(problem: _Problem, state: _State, rows: np.ndarray, tolerance: float) -> bool:
    for _ in range(_CHECKS):
        for _ in range(_PASSES):
            _exchange(problem, state)
            _step_totals(problem, state, rows)
        if _gap(problem, state) < tolerance:
            return True
    return False


def by_exchanges(moves: Moves, chain: np.ndarray, tolerance: float, stop: Callable[[], bool]) -> np.ndarray:
    """The panel, whose columns sum to their masses."""
    history, block = map(np.ascontiguousarray, np.nonzero((moves.column_of < moves.widths[:, None] - 1).T))
    problem = _problem(moves, history, block, history.max() + 1)
    total, blocks = chain * problem.states, len(chain)
    state = _State(
        np.zeros(len(block)), np.zeros(len(problem.weight)), np.zeros(blocks), total, np.zeros(blocks), total**-2.0
    )
    for _ in range(_MAX_CALLS):
        if _run(problem, state, moves.rows, tolerance / 2) or stop():
            break
    spare = np.maximum(moves.masses - np.bincount(history, state.q, len(moves.masses)), 0)
    panel = np.outer(_pool_shares(state), spare)
    panel[block, history] += state.q
    return panel
