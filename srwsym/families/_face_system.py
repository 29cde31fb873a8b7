"""The functions of a fixed point and the parameters that vanish wherever anything can change.

For each dynamics, the pencil's det(w·E − C) has its roots left of the imaginary axis exactly when the point is linearly
stable. A root can reach the axis only through 0, through infinity, or in a pair with the sum 0. So the functions are
the first and last coefficients and, by Orlando's formula, a Hurwitz determinant.
"""

from collections.abc import Callable

import numpy as np
from flint import fmpz_mpoly_ctx

from srwsym.algebra import Ring, as_vector
from srwsym.families._symbolic import SymbolicFamily
from srwsym.tensor import Face

PAIR_KINDS = {"flow": "hopf", "power": "neimark-sacker"}
INFINITY_KINDS = {"flow": "undefined", "power": "flip"}


def face_ring(family: SymbolicFamily, face: Face) -> tuple[Ring, np.ndarray]:
    """A ring with the face's shares but the last, one more unknown, the parameters and two spare variables; and x."""
    ring = fmpz_mpoly_ctx.get((*(f"x{state}" for state in face[:-1]), "z", *family.ring.names(), "v", "w"), "lex")
    x, free = as_vector([ring.constant(0)] * family.states), ring.gens()[: len(face) - 1]
    x[list(face)] = as_vector([*free, ring.constant(1) - sum(free)])
    return ring, x


def in_ring(ring: Ring) -> Callable[[np.ndarray], np.ndarray]:
    return np.frompyfunc(lambda p: p.project_to_context(ring), 1, 1)


class FaceSystem:
    """The fixed-point equations on an invariant face, in the variables of `face_ring`."""

    def __init__(self, family: SymbolicFamily, face: Face) -> None:
        *self.free, self.last = face
        self.ring, self.x = face_ring(family, face)
        self.shares = self.ring.gens()[: len(self.free)]
        polynomials = family.polynomials.converted(in_ring(self.ring))
        self.linear = polynomials.linearise(self.x)
        self.equations = list(polynomials.drift(self.x)[self.free])
        self.poles = [pole.converted(in_ring(self.ring))(self.x) for pole in family.poles]

    def pencil(self, dynamics: str, states: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """(C, E) in the directions e_i − e_last, which must be the face's own or all the others."""
        return self.linear.towards(states, self.last).pencil(dynamics)
