"""The exact engine: every stochastic fixed point by Gröbner bases, continua included."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import (
    Ideal,
    Orbit,
    Piece,
    Stratification,
    System,
    compare,
    is_isolated,
    is_stochastic,
    polynomial_ring,
    solve_finite,
    with_integers,
)
from srwsym.tensor import Face

_MAX_ENTRIES = 1 << 21
MAX_STATES = 40


class ExactRoot(NamedTuple):
    x: np.ndarray
    multiplicity: int | None


@dataclass(eq=False)
class ExactSolution:
    roots: list[ExactRoot]
    continua: list[Piece] = field(default_factory=list)
    orbits: list[Orbit] | None = None
    """Every complex solution, if there are finitely many."""


def bezout_bound(system: System) -> int:
    return int(system.degree ** (system.states - 1))


def solve_exactly(system: System, deadline: Deadline, faces: Sequence[Face] = ()) -> ExactSolution:
    """Of a system without a denominator; on these invariant faces alone, if any are given."""
    if system.size > _MAX_ENTRIES or (system.states > MAX_STATES and not system.is_chain):
        raise OutOfReach("the tensor is too large for exact algebra")
    deadline.check()
    ring = polynomial_ring(system.states)
    variables = ring.gens()[: system.states]
    equations = [with_integers([image - x], ring)[0] for image, x in zip(system.image, system.shares)]
    equations.append(sum(variables) - 1)
    strata = Stratification([with_integers([image], ring)[0] for image in system.image])
    for face in faces:
        strata.split(Ideal(ring, [*equations, *(x for i, x in enumerate(variables) if i not in face)], deadline))
    if not faces:
        ideal = Ideal(ring, equations, deadline)
        if ideal.is_finite:
            orbits = solve_finite(ideal)
            roots = [ExactRoot(x, orbit.multiplicity) for orbit in orbits for x in orbit.real_points()]
            return ExactSolution([root for root in roots if is_stochastic(root.x)], orbits=orbits)
        strata.split(ideal)
    isolated: list[np.ndarray] = []
    for x in strata.points:
        if not any(_same_point(x, other, deadline) for other in isolated) and is_isolated(x, strata):
            isolated.append(x)
    return ExactSolution([ExactRoot(x, None) for x in isolated], maximal_pieces(strata.pieces))


def maximal_pieces(pieces: list[Piece]) -> list[Piece]:
    """The pieces that lie in no other, such as a surface without its edges."""

    def within(inner: Piece, outer: Piece) -> bool:
        return all(p in inner.ideal for p in outer.ideal.basis)

    kept: list[Piece] = []
    for piece in sorted(pieces, key=lambda piece: -piece.dimension):
        if not any(within(piece, other) for other in kept):
            kept = [other for other in kept if not within(other, piece)] + [piece]
    return kept


def _same_point(x: np.ndarray, y: np.ndarray, deadline: Deadline) -> bool:
    return not any(compare(a, b, deadline) for a, b in zip(x, y))
