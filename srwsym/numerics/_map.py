"""x ↦ P·x…x in floats."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from srwsym.tensor import TransitionTensor, distribution, large_entries, require_tensor


class FloatMap:
    def __init__(self, P: TransitionTensor) -> None:
        require_tensor(P)
        self.tensor, self.states = P, P.n_states
        self.array = np.ascontiguousarray(P.to_numpy())

    def matrix(self, x: np.ndarray) -> np.ndarray:
        result = self.array
        while result.ndim > 2:
            result = (result.reshape(-1, self.states) @ x).reshape(result.shape[:-1])
        return result

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return self.matrix(x) @ x

    def residual(self, x: np.ndarray) -> float:
        return float(np.abs(self(x) - x).sum())

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """By the product rule, one axis at a time: `derivative` ends in the axis of the variation."""
        value, derivative = self.array @ x, self.array
        while value.ndim > 1:
            value, derivative = value @ x, x @ derivative + value
        return derivative

    def newton_system(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """F(x) − x and its derivative, with the redundant last equation replaced by Σx = 1."""
        residual, derivative = self(x) - x, self.jacobian(x) - np.eye(self.states)
        residual[-1], derivative[-1] = x.sum() - 1, 1.0
        return residual, derivative


def onto_simplex(x: np.ndarray) -> np.ndarray:
    x = np.maximum(x, 0.0)
    return x / x.sum()


def float_map(P: TransitionTensor) -> Any:
    """A `FloatMap`, or for a tensor too large to write out a `SparseMap`."""
    require_tensor(P)
    if large := large_entries(P):
        from srwsym.tensor import SparseMap

        return SparseMap(large)
    return FloatMap(P)


def start_of(states: int, x: Sequence[Any] | np.ndarray | None) -> np.ndarray:
    if x is None:
        return np.full(states, 1 / states)
    plain = isinstance(x, np.ndarray) and x.dtype == float and x.shape == (states,) and states > 1000
    if plain and np.min(x) >= 0 and abs(np.sum(x) - 1) < 1e-9:  # making each share exact would take seconds
        return onto_simplex(np.asarray(x))
    return distribution(states, list(x), "the start").astype(float)
