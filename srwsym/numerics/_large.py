"""The iterations and the flow of a tensor that is too large to write out."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from srwsym._base import InputError
from srwsym.numerics._map import onto_simplex
from srwsym.tensor import SparseMap


class LargeField:
    def __init__(self, F: SparseMap, start: np.ndarray) -> None:
        if len(classes := F.recurrent_classes(start > 0)) > 1:
            raise InputError(
                f"the flow is undefined at this start: M(x) has {len(classes):,} recurrent classes; "
                "teleport with an α below 1"
            )
        self.F, self._last = F, start

    def __call__(self, t: float, x: np.ndarray) -> np.ndarray:
        """Each stationary vector starts from the one before."""
        chain, pi = self.F.chain(onto_simplex(x)), self._last
        for _ in range(20):
            if np.abs(change := chain(pi) - pi).sum() < 1e-13:
                self._last = pi
                return pi - x
            pi = onto_simplex(pi + self.F.solve_beside(chain, change, 1e-8))
        raise InputError("M(x) mixes too slowly for its stationary vector to be found; teleport a little")

    def solve(self, start: np.ndarray, duration: float, **options: Any) -> Any:
        from scipy.integrate import solve_ivp

        return solve_ivp(self, (0, duration), start, rtol=1e-8, atol=1e-11 / len(start), **options)


def large_newton(F: SparseMap, x: np.ndarray) -> Iterator[np.ndarray]:
    while True:
        yield (x := F.newton_step(x))
