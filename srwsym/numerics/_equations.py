"""A model's own formulas in floats. Nothing here knows how the provers cleared their denominators."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from srwsym._base import InputError
from srwsym.numerics._map import FloatMap
from srwsym.tensor import needs_numbers

if TYPE_CHECKING:
    from srwsym.models import Model

_IMAGINARY_STEP = 1e-100  # a complex step gives a derivative without cancellation
_RATE_SAMPLES = 60


class EquationMap(FloatMap):
    """For a map, F is the map. For a flow it is one Euler step of length `time_unit`."""

    def __init__(self, model: "Model") -> None:
        import sympy

        if model.free_symbols:
            raise needs_numbers(model.free_symbols, "the model")
        formulas, self.subject, self.states = model._formulas, model, model.n_states
        self.is_flow, self.is_walk = model.dynamics == "flow", formulas.weights is not None
        outputs = sum(formulas.weights, ()) if formulas.weights else formulas.right_sides.values()
        # The short names are evaluated once each. Every name is replaced, so none of the user's text becomes code.
        names = {
            symbol: sympy.Symbol(f"v{k}") for k, symbol in enumerate([*formulas.right_sides, *formulas.definitions])
        }
        steps = [(names[name], meaning.xreplace(names)) for name, meaning in formulas.definitions.items()]
        self._arguments = len(formulas.right_sides)
        self._evaluate = sympy.lambdify(
            list(names.values())[: self._arguments],
            [output.xreplace(names) for output in outputs],
            "numpy",
            cse=lambda expressions: (steps, expressions),
        )
        self.size = self.states * sum(
            int(sympy.count_ops(part)) + 1 for part in (*outputs, *formulas.definitions.values())
        )
        self.time_unit = 1.0
        if self.is_flow and not self.is_walk:
            starts = np.random.default_rng(0).dirichlet(np.full(self.states, 0.5), _RATE_SAMPLES)
            rates = [np.abs(self._derivative(self.velocities, x)).sum(axis=0).max() for x in starts]
            self.time_unit = 1 / (float(np.nanquantile(rates, 0.9)) or 1.0)

    def _evaluated(self, X: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.column_stack([value + 0 * X[:, 0] for value in self._evaluate(*X.T[: self._arguments])])

    def chains(self, X: np.ndarray) -> np.ndarray:
        """Of a reinforced walk, for each row of X."""
        weights = self._evaluated(X).reshape(-1, self.states, self.states)
        with np.errstate(all="ignore"):
            return weights / weights.sum(axis=1, keepdims=True)

    def velocities(self, X: np.ndarray) -> np.ndarray:
        """dx/dt, or what a step adds, for each row of X."""
        X = X / X.sum(axis=1, keepdims=True)
        if self.is_walk:
            systems = (1 + 1e-15) * np.eye(self.states) - np.nan_to_num(self.chains(X), nan=1 / self.states) + 1
            return np.linalg.solve(systems, np.ones((*X.shape, 1)))[..., 0] - X
        moves = self._evaluated(X) - (0 if self.is_flow else X[:, : self._arguments])
        return moves if self._arguments == self.states else np.column_stack([moves, -moves.sum(axis=1)])

    def targets(self, X: np.ndarray, dynamics: str) -> np.ndarray:
        return X / X.sum(axis=1, keepdims=True) + self.time_unit * self.velocities(X)

    def _derivative(self, function: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> np.ndarray:
        return function(x + 1j * _IMAGINARY_STEP * np.eye(self.states)).imag.T / _IMAGINARY_STEP

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return self.targets(x[None], self.subject._wording.dynamics[0])[0]

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        return self._derivative(lambda X: self.targets(X, self.subject._wording.dynamics[0]), x)

    def matrix(self, x: np.ndarray) -> np.ndarray:
        if not self.is_walk:
            raise InputError("only a reinforced walk has a chain of moves")
        return self.chains(x[None])[0]
