"""How much the motifs matter to a network's ranking. These figures are numerical."""

from typing import NamedTuple

import numpy as np

from srwsym._base import Deadline
from srwsym.tensor import SparseEntries, SparseMap

_MAX_STEPS = 3000


class MotifEffect(NamedTuple):
    share_of_steps: float
    pagerank_distance: float | None
    """In the 1-norm, from the walk that follows edges as often, and teleports in place of following a motif."""
    stays_on_the_seeds: bool
    """Whether the teleportation vector is itself a fixed point."""


def motif_effect(surfer: SparseEntries, x: np.ndarray, deadline: Deadline) -> MotifEffect:
    F, n = SparseMap(surfer), surfer.states
    v, edges, alpha = surfer.shares(surfer.target), surfer.edges.matrix(n, n), F.walk
    pagerank, distance = x, None
    for _ in range(_MAX_STEPS):
        moved = alpha * (edges @ pagerank)
        before, pagerank = pagerank, moved + (1 - moved.sum()) * v
        if np.abs(pagerank - before).sum() < 1e-5 * (1 - alpha):
            distance = float(np.abs(pagerank - x).sum())
        if distance is not None or deadline.passed:
            break
    stays = not v.all() and np.abs(F(v) - v).sum() < 1e-14
    return MotifEffect(F.follow * float(F.products(x).sum()), distance, bool(stays))
