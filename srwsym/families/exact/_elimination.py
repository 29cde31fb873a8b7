"""The polynomials in the parameters off whose zeros the fixed points move without any change."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import Deadline, InputError, OutOfReach
from srwsym.algebra import (
    Forms,
    GenericSolutions,
    Polynomial,
    check_polynomial_size,
    factors,
    hurwitz,
    irreducible_factors,
    pencil_polynomial,
    sign_on,
)
from srwsym.families._face_system import INFINITY_KINDS, PAIR_KINDS, FaceSystem
from srwsym.families._model_family import ModelFamily
from srwsym.families._symbolic import SymbolicFamily, TensorFamily
from srwsym.tensor import Face, Pattern

_MAX_FACES = 64
_MAX_BLOCK = 4
_MAX_RESULTANT_TERMS = 3_000_000
_KINDS = (
    "undefined",
    "boundary",
    "branch",
    "fold",
    "hopf",
    "flip",
    "neimark-sacker",
    "degenerate",
    "invalid",
    "infinity",
)


class InfinitelyMany(OutOfReach):
    """For all parameters the equations have infinitely many complex solutions, and not as whole faces."""


class Component(NamedTuple):
    system: FaceSystem
    face: Face
    solutions: GenericSolutions


class Critical(NamedTuple):
    polynomial: Polynomial
    causes: list[str]
    """A kind for each time that it divides a norm."""

    @property
    def kind(self) -> str:
        return min(self.causes, key=_KINDS.index)


class Elimination:
    def __init__(self, family: SymbolicFamily, deadline: Deadline) -> None:
        self.family, self.deadline = family, deadline
        self.components: list[Component] = []
        self.fixed_faces: list[Face] = []
        """Every point of these is fixed for all parameters."""
        self._found: dict[str, Critical] = {}
        self._folding: dict[str, list[Component]] = defaultdict(list)
        self._characteristics: dict[Any, list[Polynomial]] = {}
        exceptional: list[Polynomial] = []
        try:
            faces = family.pattern.invariant_faces(_MAX_FACES)
        except InputError:
            raise OutOfReach(f"there are over {_MAX_FACES} invariant faces") from None
        for face in reversed(faces):
            if not any(set(face) < set(fixed) for fixed in self.fixed_faces):
                exceptional += self._solve_on(face)
        self.exceptional = irreducible_factors(map(self._in_parameters, exceptional), family.bounds, deadline)
        """Nothing changes across these, but on them there may be further fixed points."""
        for edge in family.edges:
            self._note(edge, self._kind_of_edge(edge, faces))

    def _in_parameters(self, polynomial: Polynomial) -> Polynomial:
        return polynomial.project_to_context(self.family.ring)

    def _solve_on(self, face: Face) -> list[Polynomial]:
        if len(face) > _MAX_BLOCK + 1:
            raise OutOfReach(f"exact elimination reaches {_MAX_BLOCK + 1} states")
        system = FaceSystem(self.family, face)
        if not all(system.poles):  # the model is undefined on all of it
            return []
        if system.equations and not any(system.equations):
            self.fixed_faces.append(face)
            return []
        shares, z = system.x[list(face)], system.ring.gens()[len(system.shares)]
        # Where a pole may touch the face, clearing it has added roots of high multiplicity, which are best left out.
        touching = [p for p, pole in zip(system.poles, self.family.poles) if not self._keeps_off(pole, face)]
        tries = [z * math.prod(touching) - 1 if touching else z]
        if self._supports_are_invariant:  # this leaves out whatever lies on the face's walls
            tries.append(z * math.prod([*system.poles, *shares]) - 1)
        for last in tries:
            solutions = GenericSolutions([*system.equations, last], len(face), self.deadline)
            if solutions.is_finite:
                parts = (part for part in solutions.components() if self._belongs_to(part, system, face))
                self.components += [Component(system, face, part) for part in parts]
                return solutions.exceptional
        raise InfinitelyMany("for all values of the symbols the equations have infinitely many complex solutions")

    def _signs(self, coefficients: Iterable[Polynomial]) -> set[int]:
        return {sign_on(c, self.family.bounds, self.deadline) for c in coefficients}

    def _keeps_off(self, pole: Forms, face: Face) -> bool:
        inside = np.isin(pole.factors, face).all(axis=1)
        pure = (pole.factors[inside] == pole.factors[inside, :1]).all(axis=1)
        return not pole.factors.size or (
            pure.sum() == len(face) and self._signs(pole.coefficients[inside]) in ({1}, {-1})
        )

    @functools.cached_property
    def _supports_are_invariant(self) -> bool:
        """They are if no inflow can vanish by cancellation."""
        if not isinstance(self.family, ModelFamily):
            return True
        return all(self._signs(inflow.values()) in (set(), {1}, {-1}) for inflow in self.family.inflows)

    def _belongs_to(self, part: GenericSolutions, system: FaceSystem, face: Face) -> bool:
        """Whether this is the least invariant face that holds it, and the equations are defined on it."""
        support = tuple(state for state in face if not part.vanishes(system.x[state]))
        least = support if self._supports_are_invariant else self.family.pattern.closure(support)
        return least == face and not any(map(part.vanishes, system.poles))

    def _has_flow(self, pattern: Pattern, face: Face) -> bool:
        return self.family.is_model or len(pattern.recurrent_classes(face)) == 1

    def _kind_of_edge(self, edge: Polynomial, faces: list[Face]) -> str:
        if not isinstance(self.family, TensorFamily):
            return "invalid"
        thinned = self.family.pattern_on(edge)
        loses_flow = any(
            self._has_flow(self.family.pattern, face) and not self._has_flow(thinned, face) for face in faces
        )
        return "undefined" if loses_flow else "boundary"

    def _note(self, polynomial: Polynomial, kind: str, component: Component | None = None) -> None:
        check_polynomial_size(polynomial)
        for factor, power in factors(self._in_parameters(polynomial)):
            if not sign_on(factor, self.family.bounds, self.deadline):
                self._found.setdefault(str(factor), Critical(factor, [])).causes.extend([kind] * power)
                if component and kind == "fold":
                    self._folding[str(factor)].append(component)

    def _blocks(self, component: Component, dynamics: str) -> Iterator[tuple[bool, list[Polynomial]]]:
        """For the directions along the face and then those off it, the characteristic polynomial."""
        system, face, _ = component
        others = [state for state in range(len(system.x)) if state not in face]
        for along, states in ((True, system.free), (False, others)):
            if len(states) > _MAX_BLOCK:
                raise OutOfReach(f"exact elimination reaches {_MAX_BLOCK + 1} states")
            if states:
                if (key := (face, dynamics, along)) not in self._characteristics:
                    self._characteristics[key] = pencil_polynomial(*system.pencil(dynamics, states))
                yield along, self._characteristics[key]

    def add_counts(self) -> None:
        """Where the number of fixed points can change."""
        multiple, main = [], self.family.dynamics[-1]  # the first coefficient is the same for both
        for component in self.components:
            system, _, solutions = component
            for pole in solutions.poles(system.shares):
                self._note(pole, "infinity")
            for along, coefficients in self._blocks(component, main):
                lowest = next(c for c in coefficients if not solutions.vanishes(c))
                kind = "degenerate" if lowest is not coefficients[0] else "fold" if along else "boundary"
                self._note(solutions.norm(lowest), kind, component)
                if kind == "degenerate":
                    multiple.append(component)
            self._add_walls(component)
        for component in dict.fromkeys(multiple):
            self._add_collisions(component, multiple)
        for name, components in self._folding.items():
            if any(self._meet(a, b, self._found[name].polynomial) for a, b in itertools.combinations(components, 2)):
                self._found[name].causes.append("branch")

    def _add_walls(self, component: Component) -> None:
        """A model's point can reach a pole, and can reach a wall while it is simple if an inflow vanishes there."""
        system, face, solutions = component
        for pole, forms in zip(system.poles, self.family.poles):
            if not self._keeps_off(forms, face):
                self._note(solutions.norm(pole), "undefined")
        for share in () if self._supports_are_invariant else system.x[list(face)]:
            if not solutions.vanishes(share):
                self._note(solutions.norm(share), "boundary")

    def _eliminant(self, component: Component, base: int) -> Polynomial:
        form: Polynomial = sum(base**k * share for k, share in enumerate(component.system.x))
        return component.solutions.characteristic(form)

    def _meeting(self, a: Component, b: Component) -> Polynomial:
        """Not zero, and vanishes where a point of one meets another point of the other, on the same face."""
        for base in itertools.count(2):
            first = self._eliminant(a, base)
            second = first.derivative("w") if a is b else self._eliminant(b, base)
            if first.gcd(second).degrees()[-1] == 0:
                break
        return first.resultant(second, "w")

    def _meet(self, a: Component, b: Component, polynomial: Polynomial) -> bool:
        small = a.solutions.count * b.solutions.count <= 32  # this only names the kind
        return a.face == b.face and small and not self._in_parameters(self._meeting(a, b)) % polynomial

    def _add_collisions(self, component: Component, multiple: list[Component]) -> None:
        """A root that is always multiple has no determinant to show that it meets another such root, or a wall."""
        for share in component.system.x[list(component.face)]:
            if not component.solutions.vanishes(share):
                self._note(component.solutions.norm(share), "boundary")
        for other in multiple:
            if other.face == component.face:
                self._note(self._meeting(component, other), "degenerate")

    def add_classes(self, dynamics: str) -> None:
        """Where, while the number stays, an eigenvalue can become marginal."""
        for component in self.components:
            solutions = component.solutions
            if dynamics == "flow" and not self._has_flow(self.family.pattern, component.face):
                continue
            for _, coefficients in self._blocks(component, dynamics):
                present = [k for k, c in enumerate(coefficients) if not solutions.vanishes(c)]
                if dynamics == "power":  # det(I − M) is positive wherever the flow is defined
                    self._note(solutions.norm(coefficients[present[-1]]), INFINITY_KINDS[dynamics])
                elif present[0]:
                    self._note(solutions.norm(coefficients[present[0]]), "degenerate")
                if len(rest := coefficients[present[0] : present[-1] + 1]) > 2:
                    for norm in self._pair_norms(rest, solutions):
                        self._note(norm, PAIR_KINDS[dynamics])

    def _pair_norms(self, coefficients: Sequence[Polynomial], solutions: GenericSolutions) -> list[Polynomial]:
        if norm := solutions.norm(hurwitz(coefficients)):
            return [norm]
        # Some pair always has the sum 0, so take the product of the other sums. It is noted as a multiple factor.
        *_, v, w = solutions.ring.gens()
        reduced = [solutions.simplified(c) for c in coefficients]
        common = functools.reduce(lambda a, b: a * b / a.gcd(b), (below for _, below in reduced))
        p = sum((c * (common / below) * w**k for k, (c, below) in enumerate(reduced)), 0 * w)
        # FLINT cannot be interrupted, so the resultant's number of terms is bounded first.
        if math.prod(2 * len(coefficients) * int(degree) + 1 for degree in p.degrees()) > _MAX_RESULTANT_TERMS:
            raise OutOfReach("the polynomials in the symbols grow too large for exact algebra")
        mirrored = p.compose(*solutions.ring.gens()[:-1], v - w)
        sums = p.resultant(mirrored, "w")
        while solutions.vanishes(sums % v):
            sums //= v
        return [solutions.norm(sums % v)] * 2

    @property
    def critical(self) -> list[Critical]:
        return sorted(self._found.values(), key=lambda found: (len(found.polynomial), str(found.polynomial)))
