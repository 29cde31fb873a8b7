"""The functions of a fixed point and the parameters that vanish wherever anything can change.

For each dynamics, det(w·E − C) has its roots left of the imaginary axis exactly when the point is linearly stable:
(C, E) is (J − I, I − M) for the flow and (J − I, J + I) for the power method. A root can reach the axis only through
0, through infinity, or in a pair with the sum 0. So the functions are the first and last coefficients and, by
Orlando's formula, a Hurwitz determinant. They are built by + − × alone, for polynomials and enclosures alike.
"""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpz_mpoly_ctx

from srwsym.algebra import as_vector, determinant_by_minors
from srwsym.families._symbolic import SymbolicFamily
from srwsym.stability import linearise
from srwsym.tensor import Face

PAIR_KINDS = {"flow": "hopf", "power": "neimark-sacker"}
INFINITY_KINDS = {"flow": "undefined", "power": "flip"}


class FaceSystem:
    """The fixed-point equations on an invariant face, in all its shares but the last.

    The ring has those shares, one more unknown, the parameters and two spare variables.
    """

    def __init__(self, family: SymbolicFamily, face: Face) -> None:
        *self.free, self.last = face
        n, names = family.tensor.n_states, [f"x{state}" for state in self.free]
        self.ring = fmpz_mpoly_ctx.get((*names, "z", *family.ring.names(), "v", "w"), "lex")
        self.shares = self.ring.gens()[: len(self.free)]
        self.x = as_vector([self.ring.constant(0)] * n)
        self.x[list(face)] = as_vector([*self.shares, self.ring.constant(1) - sum(self.shares)])
        self.M, self.J = linearise(family.numerators_in(self.ring), family.tensor.order - 1, self.x)
        self.unit = np.diag(as_vector([family.denominator.project_to_context(self.ring)] * n))
        self.equations = list(((self.M - self.unit) @ self.x)[self.free])

    def pencil(self, dynamics: str, states: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """(C, E) in the directions e_i − e_last, which must be the face's own or all the others."""
        pair = self.J - self.unit, self.unit - self.M if dynamics == "flow" else self.unit + self.J
        C, E = (matrix[np.ix_(states, states)] - matrix[states, self.last][:, None] for matrix in pair)
        return C, E


def characteristic(C: Any, E: Any) -> list[Any]:
    """The coefficients of det(w·E − C), from the constant term up."""

    def multiply(linear: list[Any], minor: list[Any], positive: bool) -> list[Any]:
        low, high = ([part * c for c in minor] for part in (linear if positive else map(operator.neg, linear)))
        return [low[0], *map(operator.add, low[1:], high), high[-1]]

    rows = [[[-c, e] for c, e in zip(*pair)] for pair in zip(C, E)]
    return list(determinant_by_minors(rows, multiply, lambda p, q: list(map(operator.add, p, q))))


def hurwitz(coefficients: Sequence[Any]) -> Any:
    """For a degree of at least 2: the product of the sums of two roots, times a power of the leading coefficient."""
    size = len(coefficients) - 2
    a = dict(enumerate(reversed(coefficients)))
    rows = [[a.get(2 * column - row + 1) for column in range(size)] for row in range(size)]
    return determinant_by_minors(rows)
