"""Compiled passes over trajectories. A state of −1 is one that training never saw.

The counts behind an occupation start at one per state and include a trajectory's first state.
"""

import numpy as np

from srwsym._base import kernel
from srwsym.formats import Packed


@kernel
def count_pass(data: Packed, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Weighted counts of pairs [i, j] and triples [i, j, k]."""
    states, bounds, weights = data
    pairs, triples = np.zeros((n, n)), np.zeros((n, n, n))
    for sequence in range(len(weights)):
        for t in range(bounds[sequence], bounds[sequence + 1] - 1):
            i, j = states[t + 1], states[t]
            if i >= 0 and j >= 0:
                pairs[i, j] += weights[sequence]
                if t > bounds[sequence] and states[t - 1] >= 0:
                    triples[i, j, states[t - 1]] += weights[sequence]
    return pairs, triples


@kernel
def prediction_pass(data: Packed, array: np.ndarray, totals: np.ndarray, first: int) -> tuple[float, float]:
    """Σ (1 − p)² from each third state on, and Σ log p over the moves that the tensor allows.

    p is the spacey model's prediction, and `totals` sums `array` over histories. Moves before `first` are left out.
    """
    states, bounds, weights = data
    n = len(array)
    counts, seen = np.zeros(n), np.empty(n, np.int64)
    squares = likelihood = 0.0
    for sequence in range(len(weights)):
        distinct, length = 0, n
        for t in range(bounds[sequence], bounds[sequence + 1] - 1):
            i, j = states[t + 1], states[t]
            if j < 0:
                continue
            if counts[j] == 0:
                seen[distinct], distinct = j, distinct + 1
            counts[j] += 1.0
            length += 1
            if i >= 0 and t - bounds[sequence] >= first:
                chance = totals[i, j]
                for place in range(distinct):
                    chance += array[i, j, seen[place]] * counts[seen[place]]
                chance /= length
                if chance > 0:
                    likelihood += weights[sequence] * np.log(chance)
                if t > bounds[sequence] and states[t - 1] >= 0:
                    squares += weights[sequence] * (1.0 - chance) ** 2
        for place in range(distinct):
            counts[seen[place]] = 0.0
    return squares, likelihood
