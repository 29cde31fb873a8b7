"""One dynamics as exact homogeneous polynomials in the shares.

By the Markov chain tree theorem π is proportional to the principal minors w of I − M(x). So w·Σx − x·Σw is the flow's
field times a function that is positive wherever the flow is defined. It has the same orbits, and is defined everywhere.
"""

import functools
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import Polynomial, System, as_vector, coefficient_rows, on_face, tree_weights
from srwsym.tensor import Face

_MAX_STATES = 9
_MAX_SIZE = 20_000
_MAX_MONOMIALS = 30_000

Group = tuple[int, ...]
"""The states outside an invariant face. The sum of their shares is the distance from it."""


@dataclass(frozen=True)
class Motion:
    dynamics: str
    drift: list[Polynomial]
    scale: Polynomial
    """The velocity, or what a step adds, is drift/scale. For a map the drift's degree is one more than the scale's."""

    @classmethod
    def of(cls, system: System, dynamics: str, deadline: Deadline) -> "Motion":
        """A tensor's flow needs Property B."""
        n, x = system.states, system.shares
        if n > _MAX_STATES or (system.size > _MAX_SIZE and n > 2):
            raise OutOfReach(f"exact polynomials reach {_MAX_STATES} states and {_MAX_SIZE:,} entries")
        mass = sum(x)
        if dynamics == "flow" and not system.has_denominator:
            if math.comb((n - 1) * system.degree, n - 1) > _MAX_MONOMIALS:
                raise OutOfReach("the flow's polynomials have too many terms")
            trees = tree_weights(system.exact.matrix(x) * as_vector([mass**0]), deadline)
            common = functools.reduce(lambda a, b: a.gcd(b), trees)
            scale = sum(trees) / common
            drift = [tree / common * mass - share * scale for tree, share in zip(trees, x)]
        else:
            drift, scale = system.drift, system.scale
        if dynamics == "power":
            excess = system.degree - 1 - int(scale.total_degree())
            drift, scale = [p * mass ** max(-excess, 0) for p in drift], scale * mass ** max(excess, 0)
        unit = scale(*[fmpq(1, n)] * n) or max(map(abs, scale.coeffs()))
        return cls(dynamics, [p / unit for p in drift], scale / unit)

    @property
    def shares(self) -> np.ndarray:
        return as_vector(self.scale.context().gens())

    @property
    def states(self) -> int:
        return len(self.drift)

    @functools.cached_property
    def degree(self) -> int:
        return max(
            int(self.scale.total_degree()) + 1 if self.dynamics == "power" else 0,
            *(int(p.total_degree()) for p in self.drift),
        )

    @functools.cached_property
    def image(self) -> list[Polynomial]:
        """Of a map, times the scale."""
        return [p + share * self.scale for p, share in zip(self.drift, self.shares)]

    @functools.cached_property
    def rates(self) -> dict[int, Polynomial]:
        """drift_i/x_i, for each state whose wall x_i = 0 is invariant."""
        return {i: p / x for i, (p, x) in enumerate(zip(self.drift, self.shares)) if not p.subs({i: 0})}

    def fall(self, V: Polynomial, degree: int, logs: Mapping[Group, fmpq] | None = None) -> Polynomial:
        """How V − Σ logs[G]·log x_G falls, times a function that is positive wherever every x_G is.

        V is a form of this degree, and x_G the sum of a group's shares. A map takes no logs.
        """
        if self.dynamics == "power":
            return V * self.scale**degree - V.compose(*self.image)
        fall, x = -sum(V.derivative(i) * p for i, p in enumerate(self.drift)), self.shares
        if not logs:
            return fall
        # A single share divides its own drift. The sum of several need not, so it is cleared.
        cleared = math.prod((sum(x[list(group)]) for group in logs if len(group) > 1), start=x[0] ** 0)
        growth = sum(
            weight * sum(self.drift[i] for i in group) * cleared / sum(x[list(group)]) for group, weight in logs.items()
        )
        return fall * cleared + growth * sum(x) ** degree

    def rests_on(self, face: Face) -> bool:
        return not any(on_face(p, face) for p in self.drift)

    @functools.cached_property
    def resting_faces(self) -> list[Face]:
        """The largest faces on which the drift vanishes, vertices included."""
        return vanishing_faces(self.drift)

    @functools.cached_property
    def _floats(self) -> tuple[np.ndarray, np.ndarray]:
        polynomials = [*self.drift, self.scale]
        monomials = sorted({m for p in polynomials for m in p.monoms()})
        return np.array(monomials, dtype=int), coefficient_rows(polynomials, monomials).astype(float)

    def in_floats(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each row of X: the drift and the scale."""
        powers, weights = self._floats
        values = monomial_values(X, powers) @ weights.T
        return values[:, : self.states], values[:, [self.states]]


def monomial_values(X: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """Points × monomials."""
    table = np.cumprod(np.dstack([np.ones_like(X), *[X] * int(powers.max(initial=0))]), axis=2)
    return functools.reduce(np.multiply, (table[:, i, column] for i, column in enumerate(powers.T)))


def vanishing_faces(forms: list[Polynomial]) -> list[Face]:
    """The largest faces on which they all vanish."""
    states = len(forms[0].degrees())
    supports = {frozenset(np.flatnonzero(m).tolist()) for form in forms for m in form.monoms()}
    faces: list[Face] = []
    for size in range(states, 0, -1):
        for face in itertools.combinations(range(states), size):
            if not any(support <= set(face) for support in supports) and not any(set(face) < set(f) for f in faces):
                faces.append(face)
    return faces


def tangent_slopes(polynomial: Polynomial) -> list[Polynomial]:
    """Its derivatives along each e_i − e_N."""
    *others, last = (polynomial.derivative(i) for i in range(len(polynomial.degrees())))
    return [slope - last for slope in others]
