"""Compiled passes over trajectories. Occupations are rebuilt on the fly, so memory is that of the data.

The counts behind an occupation start at one per state and include a trajectory's first state.
"""

import numpy as np

from srwsym._base import kernel

BLOCK = 64


@kernel
def _absorb(rows: np.ndarray, count: int, i: int, gradient: np.ndarray, lost: np.ndarray, hessian: np.ndarray) -> None:
    """Add a block of rows to the gradient, with Kahan's compensation, and their squares to the Hessian."""
    n = rows.shape[1]
    for k in range(n):
        part = -lost[i, k]
        for r in range(count):
            part += rows[r, k]
        total = gradient[i, k] + part
        lost[i, k] = (total - gradient[i, k]) - part
        gradient[i, k] = total
    if count:
        square = np.dot(rows[:count].T, rows[:count])
        for k in range(n):
            for other in range(n):
                hessian[i, k, other] += square[k, other]


@kernel
def likelihood_pass(
    states: np.ndarray, bounds: np.ndarray, last: int, panel: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """Σ log(panel[i]·w) over the moves out of `last`, its gradient, and minus its Hessian by i."""
    n = len(panel)
    gradient, lost, hessian = np.zeros((n, n)), np.zeros((n, n)), np.zeros((n, n, n))
    rows, filled = np.empty((n, BLOCK, n)), np.zeros(n, np.int64)
    counts = np.empty(n)
    total, product = 0.0, 1.0
    for sequence in range(len(bounds) - 1):
        for k in range(n):
            counts[k] = 1.0
        for t in range(bounds[sequence], bounds[sequence + 1] - 1):
            counts[states[t]] += 1.0
            if states[t] != last:
                continue
            i, mixture = states[t + 1], 0.0
            for k in range(n):
                mixture += panel[i, k] * counts[k]
            product *= mixture / (t - bounds[sequence] + 1 + n)
            if product < 1e-100:  # one logarithm serves many factors
                total, product = total + np.log(product), 1.0
            inverse, row = 1.0 / mixture, filled[i]
            for k in range(n):
                rows[i, row, k] = counts[k] * inverse
            filled[i] += 1
            if filled[i] == BLOCK:
                _absorb(rows[i], BLOCK, i, gradient, lost, hessian)
                filled[i] = 0
    for i in range(n):
        _absorb(rows[i], filled[i], i, gradient, lost, hessian)
    return total + np.log(product), gradient, hessian


@kernel
def count_pass(states: np.ndarray, bounds: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Counts of pairs [i, j] and triples [i, j, k], and whether j was ever left after a visit to k."""
    pairs, triples = np.zeros((n, n), np.int64), np.zeros((n, n, n), np.int64)
    met, seen = np.zeros((n, n), np.bool_), np.zeros(n, np.bool_)
    for sequence in range(len(bounds) - 1):
        for k in range(n):
            seen[k] = False
        for t in range(bounds[sequence], bounds[sequence + 1] - 1):
            i, j = states[t + 1], states[t]
            pairs[i, j] += 1
            if t > bounds[sequence]:
                triples[i, j, states[t - 1]] += 1
            seen[j] = True
            for k in range(n):
                met[j, k] |= seen[k]
    return pairs, triples, met


@kernel
def squared_error(states: np.ndarray, bounds: np.ndarray, array: np.ndarray) -> float:
    """Σ (1 − p)² from each trajectory's third state on, where p is the spacey model's prediction."""
    n = len(array)
    counts = np.empty(n)
    total = 0.0
    for sequence in range(len(bounds) - 1):
        for k in range(n):
            counts[k] = 1.0
        for t in range(bounds[sequence], bounds[sequence + 1] - 1):
            counts[states[t]] += 1.0
            if t > bounds[sequence]:
                mixture = 0.0
                for k in range(n):
                    mixture += array[states[t + 1], states[t], k] * counts[k]
                total += (1.0 - mixture / (t - bounds[sequence] + 1 + n)) ** 2
    return total
