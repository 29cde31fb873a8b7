"""The ordinary Markov chain with the same transition table, which remembers instead of drawing.

An order-m tensor drives a chain on the last m − 1 states. Its stationary distribution X solves
X[i, j, …] = Σ_l P[i, j, …, l]·X[j, …, l]; the spacey fixed point is the rank-one guess X ≈ x ⊗ … ⊗ x.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from srwsym._base import InputError
from srwsym.tensor._structure import recurrent_classes
from srwsym.tensor._tensor import TransitionTensor, entries_of, exact_flattening, require_tensor

MAX_HISTORIES = 4096
MAX_EXACT_HISTORIES = 512


@dataclass(frozen=True, eq=False)
class ChainDistribution:
    """One extreme stationary distribution. Every other is a mixture of the extreme ones."""

    joint: np.ndarray
    """X, with the most recent state on axis 0."""
    marginal: np.ndarray

    def __repr__(self) -> str:
        return f"<ChainDistribution: marginal {np.round(self.marginal.astype(float), 6).tolist()}>"


def chain_distributions(P: TransitionTensor, *, exact: bool = False) -> list[ChainDistribution]:
    """The stationary distributions of the ordinary higher-order chain, which remembers its true past.

    Args:
        P: A tensor.
        exact: Whether to give fractions in place of floats.

    Returns:
        One for each recurrent class, with `joint` over the histories and `marginal` over the states.

    >>> len(srwsym.chain_distributions(srwsym.example("R2")))
    3
    """
    from srwsym.tensor._stationary import stationary_vector

    require_tensor(P)
    states, histories = entries_of(P).shape
    limit = MAX_EXACT_HISTORIES if exact else MAX_HISTORIES
    if histories > limit:
        raise InputError(
            f"the chain has {histories:,} histories, over the limit of {limit:,}"
            + ("; pass exact=False" if exact else "")
        )
    source = np.arange(histories)
    target = np.arange(states)[:, None] + states * (source % (histories // states))
    pattern = np.zeros((histories, histories), dtype=bool)
    pattern[target, source] = P._positive
    chain = np.zeros((histories, histories), dtype=object if exact else float)
    chain[target, source] = exact_flattening(P) if exact else entries_of(P).floats()
    distributions = []
    for members in recurrent_classes(pattern):
        closed = chain[np.ix_(members, members)]
        joint = np.full(histories, Fraction(0) if exact else 0.0)
        joint[list(members)] = _exact_stationary(closed) if exact else stationary_vector(closed)
        marginal = joint.reshape(-1, states).sum(axis=0)
        distributions.append(ChainDistribution(joint.reshape((states,) * (P.order - 1), order="F"), marginal))
    return distributions


def _exact_stationary(matrix: np.ndarray) -> list[Fraction]:
    from flint import fmpq, fmpq_mat

    size = len(matrix)
    system = matrix - np.eye(size, dtype=object)
    system[0] = 1
    left = fmpq_mat(size, size, [fmpq(entry.numerator, entry.denominator) for entry in system.flat])
    solution = left.solve(fmpq_mat(size, 1, [1] + [0] * (size - 1)))
    return [Fraction(int(value.p), int(value.q)) for value in solution.entries()]
