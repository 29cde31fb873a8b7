"""The distinct moves out of one last state, held so that every later pass costs what the data hold.

A move to i, after c_k visits to each k, has the probability Σ_k (1 + c_k)·panel[i, k] over a known total. Only the
states that some move to i had visited need a column. All others enter through their sum, which is one more column,
with c = 0. So there is a block for each i, with a row for each distinct move.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from srwsym._base import kernel
from srwsym.formats import Packed

CHUNK = 64
MANY_STATES = 100


class Moves(NamedTuple):
    targets: np.ndarray
    """The next state of each block."""
    column_of: np.ndarray
    """[block, k]: the column that the k-th of `histories` belongs to."""
    histories: np.ndarray
    """The states that were visited before some move, then one that stands for all the others, if there are any."""
    masses: np.ndarray
    """How many states each of those stands for."""
    widths: np.ndarray
    rows: np.ndarray
    row_starts: np.ndarray
    count_starts: np.ndarray
    counts: np.ndarray
    weights: np.ndarray
    constant: float
    """The log-likelihood's part from the totals."""


@kernel
def _survey(
    data: Packed, last: int, sequences: np.ndarray, block_of: np.ndarray, visited: np.ndarray, rows: np.ndarray
) -> None:
    """For each next state: which states had been visited before a move to it, and how many moves there are."""
    states, bounds, weights = data
    seen, stamp = np.empty(len(block_of), np.int64), np.full(len(block_of), -1)
    for sequence in sequences:
        distinct = 0
        for t in range(bounds[sequence], bounds[sequence + 1] - 1 if weights[sequence] > 0 else 0):
            j = states[t]
            if stamp[j] != sequence:
                stamp[j], seen[distinct], distinct = sequence, j, distinct + 1
            if j == last:
                rows[block_of[states[t + 1]]] += 1
                for place in range(distinct):
                    visited[block_of[states[t + 1]], seen[place]] = True


@kernel
def _fill(
    data: Packed,
    last: int,
    sequences: np.ndarray,
    block_of: np.ndarray,
    moves: Moves,
    keys: np.ndarray,
    table: np.ndarray,
) -> float:
    """Write the rows, and merge equal ones through a hash table whose matches are compared in full."""
    states, bounds, weights = data
    n, mask = len(block_of), len(table) - 1
    counts, seen, constant = np.zeros(n, np.int32), np.empty(n, np.int64), 0.0
    for sequence in sequences:
        distinct = key = 0
        for t in range(bounds[sequence], bounds[sequence + 1] - 1 if weights[sequence] > 0 else 0):
            j = states[t]
            if counts[j] == 0:
                seen[distinct], distinct = j, distinct + 1
            counts[j] += 1
            key += keys[j]
            if j != last:
                continue
            block = block_of[states[t + 1]]
            width, first, row = moves.widths[block], moves.row_starts[block], moves.rows[block]
            own = moves.count_starts[block] + row * width
            for column in range(width):
                moves.counts[own + column] = 0
            for place in range(distinct):
                moves.counts[own + moves.column_of[block, seen[place]]] = counts[seen[place]]
            slot = (key + keys[n + block]) & mask
            while table[slot] >= 0:
                other, same = table[slot] - first, 0
                if 0 <= other < row:
                    start = moves.count_starts[block] + other * width
                    while same < width and moves.counts[start + same] == moves.counts[own + same]:
                        same += 1
                if same == width:
                    break
                slot = (slot + 1) & mask
            if table[slot] < 0:
                table[slot] = first + row
                moves.rows[block] += 1
            moves.weights[table[slot]] += weights[sequence]
            constant -= weights[sequence] * np.log(t - bounds[sequence] + 1 + n)
        for place in range(distinct):
            counts[seen[place]] = 0
    return constant


def sequences_through(data: Packed, n: int) -> list[np.ndarray]:
    """For each state, the sequences that may visit it. With few states that is not worth finding out."""
    everyone = np.arange(len(data.weights))
    if n < MANY_STATES:
        return [everyone] * n
    visits = csr_array(
        (np.ones(len(data.states), dtype=bool), (data.states, np.repeat(everyone, np.diff(data.bounds)))),
        (n, len(everyone)),
    )
    return np.split(visits.indices.astype(everyone.dtype), visits.indptr[1:-1])


def moves_out_of(data: Packed, last: int, sequences: np.ndarray, is_target: np.ndarray) -> Moves:
    targets, block_of, n = np.flatnonzero(is_target), np.cumsum(is_target) - 1, len(is_target)
    visited, rows = np.zeros((len(targets), n), dtype=bool), np.zeros(len(targets), dtype=np.int64)
    _survey(data, last, sequences, block_of, visited, rows)
    widths, ever = visited.sum(axis=1) + 1, visited.sum(axis=0) > 0
    histories = np.concatenate([np.flatnonzero(ever), np.flatnonzero(~ever)[:1]])
    sizes = rows * widths
    moves = Moves(
        targets,
        np.where(visited, np.cumsum(visited, axis=1) - 1, widths[:, None] - 1),
        histories,
        np.where(ever[histories], 1.0, n - ever.sum()),
        widths,
        np.zeros_like(rows),
        np.cumsum(rows) - rows,
        np.cumsum(sizes) - sizes,
        np.empty(sizes.sum(), dtype=np.int32),  # the rows that merging saves are never touched
        np.zeros(rows.sum()),
        0.0,
    )
    keys = np.random.default_rng(0).integers(0, 2**32, 2 * n)  # any will do, since matches are compared
    table = np.full(2 << int(rows.sum()).bit_length(), -1)
    constant = _fill(data, last, sequences, block_of, moves, keys, table)
    return moves._replace(constant=constant, column_of=np.ascontiguousarray(moves.column_of[:, histories]))


@kernel
def evaluate(moves: Moves, panel: np.ndarray, hessians: np.ndarray) -> tuple[float, np.ndarray]:
    """The log-likelihood and its gradient. Minus each block's Hessian goes into `hessians`, unless that is empty."""
    n = panel.shape[1]
    gradient, value, start = np.empty_like(panel), moves.constant, 0
    for block in range(len(panel)):
        width, rows = moves.widths[block], moves.rows[block]
        lumped, slope, lost, part = np.zeros(width), np.zeros(width), np.zeros(width), np.zeros(width)
        for k in range(n):
            lumped[moves.column_of[block, k]] += panel[block, k]
        chunk, total = np.empty((min(rows, CHUNK), width)), lumped.sum()
        hessian = hessians[start : start + width * width]
        hessian[:] = 0.0
        for first in range(0, rows, CHUNK):
            count = min(CHUNK, rows - first)
            for r in range(count):
                counts = moves.counts[moves.count_starts[block] + (first + r) * width :]
                weight, mixture = moves.weights[moves.row_starts[block] + first + r], total
                for column in range(width):
                    mixture += lumped[column] * counts[column]
                if not len(hessians):
                    value += weight * np.log(mixture)
                root = np.sqrt(weight)
                for column in range(width):
                    chunk[r, column] = (1.0 + counts[column]) * (root / mixture)
                    part[column] += chunk[r, column] * root
            for column in range(width):  # Kahan's compensation
                added = slope[column] + (part[column] - lost[column])
                lost[column] = (added - slope[column]) - (part[column] - lost[column])
                slope[column], part[column] = added, 0.0
            if len(hessians):
                square = np.dot(chunk[:count].T, chunk[:count]).ravel()
                for place in range(width * width):
                    hessian[place] += square[place]
        for k in range(n):
            gradient[block, k] = slope[moves.column_of[block, k]]
        start += width * width
    return value, gradient
