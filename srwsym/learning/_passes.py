"""Compiled passes over trajectories. A state of −1 is one that training never saw.

The counts behind an occupation start at one per state and include a trajectory's first state.
"""

from typing import NamedTuple

import numpy as np

from srwsym._base import MAX_ENTRIES, kernel
from srwsym.formats import Packed
from srwsym.learning._model import Lookup


@kernel
def _count_pass(data: Packed, n: int, with_triples: bool) -> tuple[np.ndarray, np.ndarray]:
    """Weighted counts of pairs [i, j] and triples [i, j, k]."""
    states, bounds, weights = data
    pairs, triples = np.zeros((n, n)), np.zeros((n * with_triples, n, n))
    for sequence in range(len(weights)):
        for t in range(bounds[sequence], bounds[sequence + 1] - 1):
            i, j = states[t + 1], states[t]
            if i >= 0 and j >= 0:
                pairs[i, j] += weights[sequence]
                if with_triples and t > bounds[sequence] and states[t - 1] >= 0:
                    triples[i, j, states[t - 1]] += weights[sequence]
    return pairs, triples


class Triples(NamedTuple):
    places: tuple[np.ndarray, ...]
    """[i, j, k], in that order of precedence."""
    counts: np.ndarray


def counts_of(data: Packed, n: int) -> tuple[np.ndarray, Triples]:
    """The pairs as a matrix, and the triples that occur."""
    pairs, triples = _count_pass(data, n, n**3 <= MAX_ENTRIES)
    if len(triples):
        return pairs, Triples(places := np.nonzero(triples), triples[places])
    weights, states = (
        np.repeat(data.weights, np.diff(data.bounds))[2:],
        np.array([data.states[2:], data.states[1:-1], data.states[:-2]]),
    )
    used = (data.positions[2:] >= 2) & (states >= 0).all(axis=0) & (weights > 0)
    keys, index = np.unique(np.ravel_multi_index(tuple(states[:, used]), (n,) * 3), return_inverse=True)
    return pairs, Triples(np.unravel_index(keys, (n,) * 3), np.bincount(index, weights[used]))


@kernel
def prediction_pass(data: Packed, model: Lookup, first: int) -> tuple[float, float]:
    """Σ (1 − p)² from each third state on, and Σ log p over the moves that the tensor allows.

    p is the spacey model's prediction. Moves before `first` are left out.
    """
    states, bounds, weights = data
    n = len(model.totals)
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
                chance, start = model.totals[j, i], model.starts[j, i]
                for place in range(distinct if start >= 0 else 0):
                    chance += model.values[start + model.column_of[j, seen[place]]] * counts[seen[place]]
                chance /= length
                if chance > 0:
                    likelihood += weights[sequence] * np.log(chance)
                if t > bounds[sequence] and states[t - 1] >= 0:
                    squares += weights[sequence] * (1.0 - chance) ** 2
        for place in range(distinct):
            counts[seen[place]] = 0.0
    return squares, likelihood
