"""x ↦ P·x…x in floats."""

from typing import TYPE_CHECKING

import numpy as np

from srwsym._base import Vector
from srwsym.tensor import TransitionTensor, distribution, require_tensor

if TYPE_CHECKING:
    from srwsym.models import Subject


class FloatMap:
    subject: "Subject"
    time_unit = 1.0
    """The time in which the flow moves by about its distance from rest."""

    def __init__(self, P: TransitionTensor) -> None:
        require_tensor(P)
        self.subject, self.states = P, P.n_states
        self.array = np.ascontiguousarray(P.to_numpy())
        self.size = self.array.size

    def targets(self, X: np.ndarray, dynamics: str) -> np.ndarray:
        """For each row of X: F(x) for the power method, and π(M(x)) for the flow."""
        n = self.states
        M = self.array.reshape(1, -1) if self.array.ndim == 2 else X @ self.array.reshape(-1, n).T
        for _ in range(self.array.ndim - 3):
            M = M.reshape(len(X), -1, n) @ X[:, :, None]
        M = M.reshape(-1, n, n)
        if dynamics == "power":
            return (M @ X[:, :, None])[..., 0]
        # The small excess keeps a chain that is reducible in floats from stopping the others.
        return np.linalg.solve((1 + 1e-13) * np.eye(n) - M + 1, np.ones((len(X), n, 1)))[..., 0]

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


def start_of(states: int, x: Vector | None) -> np.ndarray:
    if x is None:
        return np.full(states, 1 / states)
    plain = isinstance(x, np.ndarray) and x.dtype == float and x.shape == (states,) and states > 1000
    if plain and np.min(x) >= 0 and abs(np.sum(x) - 1) < 1e-9:  # making each share exact would take seconds  # type: ignore[arg-type]
        return onto_simplex(np.asarray(x))
    return distribution(states, list(x), "the start").astype(float)
