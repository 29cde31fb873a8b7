"""Approximate roots, to certify before or beside the search. No proof rests on them."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import lapack

from srwsym.subdivision._certificate import linearised
from srwsym.subdivision._float_system import FloatSystem

_STEPS = 60
_AFFORDABLE = 2e9  # entries read, for all the further starts


def _settle(system: FloatSystem, x: np.ndarray, pace: float) -> np.ndarray | None:
    """Implicit Euler steps of x′ = F(x) − x that lengthen into Newton's (pseudo-transient continuation).

    A small first `pace` follows the dynamics to a stable point, and a large one can also find saddles.
    """
    for _ in range(_STEPS):
        residual, derivative = linearised(system, x)
        derivative.flat[:: len(x) + 1] -= 1 / pace
        _, _, step, singular = lapack.dgesv(derivative, residual)
        moved = np.maximum(x - step, 0.01 * x)
        if singular or not np.isfinite(moved.sum()):
            return None
        x, pace = moved / moved.sum(), 2 * pace
        if np.abs(step).sum() < 1e-7:
            return x
    return None


def first_guess(system: FloatSystem) -> np.ndarray | None:
    return _settle(system, np.full(system.states, 1 / system.states), 4.0)


def further_guesses(system: FloatSystem) -> Iterator[np.ndarray | None]:
    """From the centre, from near each vertex, then from the middle of random faces."""
    yield first_guess(system)
    n, generator = system.states, np.random.default_rng(0)
    for count in range(min(4 * n, int(_AFFORDABLE / (_STEPS * system.source.size)))):
        start = np.full(n, 0.01 / n)
        start[count if count < n else generator.choice(n, generator.integers(2, min(n, 6) + 1))] = 1.0
        yield _settle(system, start / start.sum(), 4.0 if count < n or count % 2 else 1e6)
