"""Classes for a first-order chain, which its zero pattern decides however weakly it is coupled."""

import math

import numpy as np

from srwsym.algebra import System
from srwsym.stability._verdict import Stability
from srwsym.tensor import Face, recurrent_classes


def chain_class(system: System, dynamics: str) -> Stability:
    """At a stationary vector, or across the set of them. The flow must be defined."""
    if dynamics == "flow":
        return Stability("stable", "every eigenvalue is −1, since M(x) does not depend on x", (), 0, linear=True)
    moves = system.pattern.moves(range(system.states))
    period = math.lcm(*(_period(moves, members) for members in recurrent_classes(moves)))
    if period == 1:
        return Stability("stable", "the chain is aperiodic, so its powers converge", (), 0, linear=True)
    return Stability(
        "neutral", f"the chain has period {period}, and a stochastic matrix never moves points apart", (), 0
    )


def _period(pattern: np.ndarray, members: Face) -> int:
    """The greatest common divisor of the lengths of a recurrent class's cycles."""
    moves = pattern[np.ix_(members, members)]
    if moves.diagonal().any():
        return 1
    from scipy.sparse.csgraph import shortest_path

    steps = shortest_path(moves.T, unweighted=True, indices=0).astype(int)
    to, source = np.nonzero(moves)
    return int(np.gcd.reduce(steps[source] + 1 - steps[to]))
