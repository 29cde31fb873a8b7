"""Many starts at once, one a row, followed roughly: to see where they go, and to propose proofs."""

import numpy as np

from srwsym._base import NO_DEADLINE, Deadline
from srwsym.numerics._flow import Field
from srwsym.numerics._map import FloatMap

_FLOW_STEP = 0.25
_SETTLED = 1e-9


def _normalised(X: np.ndarray) -> np.ndarray:
    X = np.fmax(X, 1e-100)  # this also takes a NaN, from a model's pole, for 0
    return X / X.sum(axis=1, keepdims=True)


def stepped(F: FloatMap | Field, X: np.ndarray, dynamics: str) -> np.ndarray:
    """For the flow, Shu and Osher's third-order step, which mixes Euler steps and so stays in the simplex."""
    if dynamics == "power":
        return _normalised(F.targets(X, dynamics))
    Y = X
    for kept in (0, 3 / 4, 1 / 3):
        Y = _normalised(kept * X + (1 - kept) * (Y + _FLOW_STEP * (F.targets(Y, dynamics) - Y)))
    return Y


def follow(
    F: FloatMap, starts: np.ndarray, dynamics: str, steps: int, deadline: Deadline = NO_DEADLINE
) -> tuple[np.ndarray, np.ndarray]:
    """Where each start is after these steps, and whether it has come to rest."""
    X, moving = starts.copy(), np.arange(len(starts))
    for _ in range(steps):
        if not len(moving) or deadline.passed:
            break
        before = X[moving]
        X[moving] = after = stepped(F, before, dynamics)
        moving = moving[np.abs(after - before).sum(axis=1) > _SETTLED]
    return X, ~np.isin(np.arange(len(X)), moving)


def spread_starts(states: int, count: int, generator: np.random.Generator) -> np.ndarray:
    """A third each: even over the simplex, nearer its walls, and close to them."""
    return _normalised(
        np.vstack([generator.dirichlet(np.full(states, c), count // 3) for c in (1.0, 0.4, 0.15)]) + 1e-12
    )
