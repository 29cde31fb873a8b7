"""One panel of many states and short sequences, by exchanges that cost only what the moves hold.

An entry [i, k] matters by itself only if a move to i had visited k. All other mass is one pool, of which only each
block's total T_i matters. So maximise Σ w·log(T_i + Σ_k c_k·q_ik) with Σ_i q_ik ≤ 1, Σ_k q_ik ≤ T_i and ΣT = N. Each
state k shifts mass from its worst use to its best, T takes a Newton step, and an augmented Lagrangian prices the middle
constraints. Nothing here is trusted: the gap is proved afterwards.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from srwsym._base import kernel
from srwsym.learning._moves import Moves

_PASSES, _CHECKS = 10, 50
_MAX_CALLS = 200


class _Problem(NamedTuple):
    uses: np.ndarray
    """Where the entries of each visited state begin."""
    block: np.ndarray
    starts: np.ndarray
    """Where each entry's rows and counts begin."""
    row: np.ndarray
    visits: np.ndarray
    row_block: np.ndarray
    weight: np.ndarray
    states: float


class _State(NamedTuple):
    q: np.ndarray
    own: np.ndarray
    """Σ_k c_k·q_ik for each row."""
    claimed: np.ndarray
    """Σ_k q_ik for each block."""
    total: np.ndarray
    price: np.ndarray
    penalty: np.ndarray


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
    uses = np.searchsorted(history, np.arange(visited + 1))
    return _Problem(uses, block, starts, row, count, row_block, weight, moves.masses.sum())


@kernel
def _shift(p: _Problem, s: _State, entry: int, amount: float) -> None:
    if entry >= 0:
        s.q[entry] += amount
        s.claimed[p.block[entry]] += amount
        for z in range(p.starts[entry], p.starts[entry + 1]):
            s.own[p.row[z]] += amount * p.visits[z]


@kernel
def _exchange(p: _Problem, s: _State) -> None:
    """The entry −1 is the pool."""
    for k in range(len(p.uses) - 1):
        best, most, bend_best, worst, least, bend_worst, spare = -1, 0.0, 0.0, -1, np.inf, 0.0, 1.0
        for e in range(p.uses[k], p.uses[k + 1]):
            b = p.block[e]
            charge = max(0.0, s.price[b] + s.penalty[b] * (s.claimed[b] - s.total[b]))
            slope, bend, spare = -charge, s.penalty[b] * (charge > 0), spare - s.q[e]
            for z in range(p.starts[e], p.starts[e + 1]):
                ratio = p.visits[z] / (s.total[b] + s.own[p.row[z]])
                slope, bend = slope + p.weight[p.row[z]] * ratio, bend + p.weight[p.row[z]] * ratio * ratio
            if slope > most:
                best, most, bend_best = e, slope, bend
            if slope < least and s.q[e] > 0:
                worst, least, bend_worst = e, slope, bend
        if spare > 1e-15 and least > 0:
            worst, least, bend_worst = -1, 0.0, 0.0
        if best != worst and most > least:
            amount = min((most - least) / (bend_best + bend_worst), s.q[worst] if worst >= 0 else spare)
            if best >= 0:  # past here a penalty sets in, which the step has not counted on
                b = p.block[best]
                room = s.total[b] - s.claimed[b] - s.price[b] / s.penalty[b]
                if 0 <= room < amount:
                    amount = min(amount, room + (most - least) / (bend_best + bend_worst + s.penalty[b]))
            _shift(p, s, best, amount)
            _shift(p, s, worst, -amount)


@kernel
def _step_totals(p: _Problem, s: _State, rows: np.ndarray) -> None:
    slope, bend = np.zeros(len(rows)), np.zeros(len(rows))
    for r in range(len(p.weight)):
        b = p.row_block[r]
        inverse = 1 / (s.total[b] + s.own[r])
        slope[b] += p.weight[r] * inverse
        bend[b] += p.weight[r] * inverse * inverse
    level = softness = 0.0
    for b in range(len(rows)):
        charge = max(0.0, s.price[b] + s.penalty[b] * (s.claimed[b] - s.total[b]))
        stiffness = bend[b] / np.sqrt(rows[b])
        slope[b], bend[b] = slope[b] + charge, bend[b] + s.penalty[b]
        level, softness = level + slope[b] / bend[b], softness + 1 / bend[b]
        s.penalty[b] = stiffness if not stiffness / 4 < s.penalty[b] < 4 * stiffness else s.penalty[b]
    level, length = (level + s.total.sum() - p.states) / softness, 1.0
    for b in range(len(rows)):
        slope[b] = (slope[b] - level) / bend[b]
        length = min(length, -0.5 * s.total[b] / slope[b]) if slope[b] < 0 else length
    for b in range(len(rows)):
        s.total[b] += length * slope[b]
        s.price[b] = max(0.0, s.price[b] + s.penalty[b] * (s.claimed[b] - s.total[b]))


@kernel
def _pool_shares(s: _State) -> np.ndarray:
    shares = np.maximum(s.total - s.claimed, 0.0) * (s.price == 0) + 1e-300
    return shares / shares.sum()


@kernel
def _gap(p: _Problem, s: _State) -> float:
    """Of the feasible point that the pool's shares give."""
    total = s.claimed + (p.states - s.claimed.sum()) * _pool_shares(s)
    y, base = np.empty(len(p.weight)), np.zeros(len(total))
    for r in range(len(y)):
        y[r] = p.weight[r] / (total[p.row_block[r]] + s.own[r])
        base[p.row_block[r]] += y[r]
    level = base.max()
    gap = p.states * level - p.weight.sum()
    for k in range(len(p.uses) - 1):
        best = level
        for e in range(p.uses[k], p.uses[k + 1]):
            slope = base[p.block[e]]
            for z in range(p.starts[e], p.starts[e + 1]):
                slope += p.visits[z] * y[p.row[z]]
            best = max(best, slope)
        gap += best - level
    return gap


@kernel
def _run(p: _Problem, s: _State, rows: np.ndarray, tolerance: float) -> bool:
    for _ in range(_CHECKS):
        for _ in range(_PASSES):
            _exchange(p, s)
            _step_totals(p, s, rows)
        if _gap(p, s) < tolerance:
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
