"""Random tensors: the paper's uniform ones, and the benchmark families."""

import numpy as np

from srwsym._base import Seed, one_of
from srwsym.models._rules import checked_shape
from srwsym.tensor import TransitionTensor, history_of

_STEPS = 10_000
_STICKINESS = 0.7


def random_tensor(states: int, order: int = 3, family: str = "uniform", *, rng: Seed = None) -> TransitionTensor:
    """A random tensor with independent columns.

    Args:
        states: How many.
        order: The number of axes.
        family: `uniform` columns; `dense`, the same in steps of 1e-4, which keeps exact algebra small; `sparse`, spread
            evenly over one or two states; or `sticky`, where a history of one repeated state stays there, and any other
            goes to one of its own states with probability 0.7 and is sparse otherwise.
        rng: The seed.

    Returns:
        The tensor.

    >>> srwsym.random_tensor(5, 3, "sticky", rng=0)
    <TransitionTensor: 5 states, order 3>
    """
    one_of(family, "family", ("uniform", "dense", "sparse", "sticky"))
    states, *history_axes = checked_shape(states, order)
    histories = states ** len(history_axes)
    generator = np.random.default_rng(rng)
    if family == "uniform":
        return TransitionTensor(generator.dirichlet(np.ones(states), histories).T)
    if family == "dense":
        cuts = np.sort(generator.integers(0, _STEPS + 1, (states - 1, histories)), axis=0)
        return TransitionTensor(np.diff(cuts, axis=0, prepend=0, append=_STEPS), normalize=True)
    weights = np.zeros((states, histories), dtype=np.int8)
    for column in range(histories):
        history = history_of(column, states, len(history_axes) + 1)
        if family == "sticky" and (len(set(history)) == 1 or generator.random() < _STICKINESS):
            weights[generator.choice(history), column] = 1
        else:
            weights[generator.choice(states, generator.integers(1, 3), replace=False), column] = 1
    return TransitionTensor(weights, normalize=True)
