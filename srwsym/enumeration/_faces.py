"""Searching each face that the zero pattern leaves, and joining what is found."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import System
from srwsym.enumeration._algebraic import ExactSolution, solve_exactly
from srwsym.enumeration._regions import Region
from srwsym.enumeration._roots import LOCATING_SECONDS, AlgebraicRoot, FaceRoot, Root, lifted_box, vertex
from srwsym.enumeration._subdivision import Subdivision
from srwsym.subdivision import whole_box
from srwsym.tensor import Face

Engines = Callable[[System, np.ndarray], Subdivision]
"""Makes the engine for a system and the boxes to search."""


class Candidate(NamedTuple):
    """A root that may still lie outside the simplex."""

    root: Root
    multiplicity: int | None


@dataclass(eq=False)
class Findings:
    candidates: list[Candidate] = field(default_factory=list)
    unresolved: list[Region] = field(default_factory=list)
    algebra: ExactSolution | None = None
    """Its roots are not among the candidates."""
    rounds: int = 0

    def with_exact_roots(self) -> list[Candidate]:
        roots = self.algebra.roots if self.algebra else []
        return [Candidate(AlgebraicRoot(x), multiplicity) for x, multiplicity in roots] + self.candidates


def search_whole(engine: Subdivision) -> Findings:
    found = Findings(algebra=engine.run())
    found.rounds = engine.search.rounds
    if not found.algebra:
        unfinished = [Region.of(box, engine.deadline.reason) for box in engine.search.unfinished()]
        found.unresolved = engine.abandoned + unfinished
        found.candidates = [Candidate(AlgebraicRoot(root.x), root.multiplicity) for root in engine.singular]
        found.candidates += [Candidate(root, 1) for root in engine.certified]
    return found


def search_faces(
    system: System, faces: list[Face], boxes: np.ndarray, engines: Engines, deadline: Deadline
) -> Findings:
    """A root that is isolated on every face that holds it is isolated. Its multiplicity is left open."""
    found = Findings()
    parts: dict[Face, Findings] = {}
    for face in faces:
        on_face = boxes[~np.delete(boxes[:, 0], face, axis=1).any(axis=1)][:, :, face]
        if len(face) == 1:
            parts[face] = Findings([Candidate(AlgebraicRoot(vertex(0, 1)), None)])
        elif deadline.passed:
            parts[face] = Findings(unresolved=[Region.of(box, deadline.reason) for box in on_face])
        else:
            parts[face] = part = search_whole(engines(system.restricted(face), on_face))
            found.rounds += part.rounds
    covered = [face for face, part in parts.items() if part.algebra and part.algebra.continua]
    try:
        found.algebra = solve_exactly(system, deadline, covered) if covered else None
    except OutOfReach as obstacle:
        reason = f"a continuum lies on this face; {obstacle}"
        found.unresolved = [
            Region.of(lifted_box(whole_box(len(face)), face, system.states), reason) for face in covered
        ]
    # A shared root is left to the first face that holds it, so finished faces go first.
    for face in sorted(set(faces) - set(covered), key=lambda face: (bool(parts[face].unresolved), face)):
        _join(found, parts[face], face, covered, system.states, deadline)
        covered.append(face)
    return found


def _join(found: Findings, part: Findings, face: Face, covered: list[Face], states: int, deadline: Deadline) -> None:
    for inner, _ in part.with_exact_roots():
        root = FaceRoot(inner, face, states)
        try:
            located = root.locate(deadline.extended(LOCATING_SECONDS))
        except OutOfReach as obstacle:
            part.unresolved.append(Region.of(inner.box(), str(obstacle)))
            continue
        if located and not any(set(located.support) <= set(other) for other in covered):
            found.candidates.append(Candidate(root, None))
    for region in part.unresolved:
        found.unresolved.append(
            Region.of(lifted_box(np.array([region.lower, region.upper]), face, states), region.reason)
        )
