"""Splitting the stochastic solutions of an ideal into smooth pieces and finitely many points.

Let g be a largest Jacobian minor that is not in the ideal, of size r. Where g ≠ 0 the solutions are
a smooth variety of dimension N − r. So that piece has this *real* dimension in the simplex as soon as it
has one real point with g ≠ 0 and its free coordinates positive, and none otherwise. What is left,
g = 0 or a further x_i = 0, has a strictly larger ideal, and is split in turn.
"""

from dataclasses import dataclass, field

import numpy as np

from srwsym.algebra._ideals import Ideal, evaluate, factors
from srwsym.algebra._kinds import Polynomial
from srwsym.algebra._projection import separating_polynomials
from srwsym.algebra._real_points import Elimination, points_on_every_part, smooth_points, stochastic_points


@dataclass(eq=False)
class Piece:
    """The closure of a smooth piece that meets the simplex."""

    ideal: Ideal
    elimination: Elimination
    support: list[int]
    walls: list[Polynomial]
    """The piece is smooth, and has its full support, where none of these vanishes."""
    samples: list[np.ndarray]
    inflows: list[Polynomial]

    @property
    def dimension(self) -> int:
        return len(self.elimination.free)

    def holds(self, x: np.ndarray) -> bool:
        return all(evaluate(p, x) == 0 for p in self.ideal.basis)

    def samples_on_every_part(self) -> list[np.ndarray]:
        """At least one on each connected part, where the piece has its full support."""
        return self.samples if self.ideal.is_linear else points_on_every_part(self.ideal, self.elimination, self.walls)

    def has_zero_inside(self, polynomial: Polynomial) -> bool:
        """Whether a polynomial in the support's states vanishes at a point of the piece where they are all positive."""
        mass, degree = sum(self.ideal.variables[i] for i in self.support), polynomial.total_degree()
        form: Polynomial = sum(self.ideal.ring.term(c, m) * mass ** (degree - sum(m)) for m, c in polynomial.terms())
        if len({c > 0 for c in form.coeffs()}) == 1:
            return False
        zeros = Stratification(self.inflows)
        zeros.split(self.ideal.plus(polynomial))
        return any(piece.support == self.support for piece in zeros.pieces) or any(
            (x[self.support] != 0).all() for x in zeros.points
        )


@dataclass(eq=False)
class Stratification:
    inflows: list[Polynomial]
    """For each share, a polynomial that vanishes at every solution at which that share does."""
    pieces: list[Piece] = field(default_factory=list)
    points: list[np.ndarray] = field(default_factory=list)
    """Every isolated point is among these, perhaps more than once."""
    _seen: set[str] = field(default_factory=set)

    def split(self, ideal: Ideal) -> None:
        key = str(ideal.basis)
        if ideal.is_unit or key in self._seen:
            return
        self._seen.add(key)
        if forced := self._forced_monomials(ideal):
            self.split(ideal.plus(*forced))
        elif ideal.is_finite:
            self.points.extend(stochastic_points(ideal))
        elif proper := _proper_factors(ideal):
            for factor in proper:
                self.split(ideal.plus(factor))
        elif parts := _on_and_off_a_wall(ideal):
            for part in parts:
                self.split(part)
        else:
            self._split_off_smooth_part(ideal)

    def _forced_monomials(self, ideal: Ideal) -> list[Polynomial]:
        """In the simplex, a vanishing sum of terms of one sign vanishes term by term."""
        vanishing = [inflow for x, inflow in zip(ideal.variables, self.inflows) if x in ideal] + ideal.basis
        sums = [p for p in vanishing if all(c > 0 for c in p.coeffs())]
        monomials = {tuple(min(int(e), 1) for e in monomial) for p in sums for monomial in p.monoms()}
        return [term for m in sorted(monomials) if (term := ideal.ring.term(1, m)) not in ideal]

    def _split_off_smooth_part(self, ideal: Ideal) -> None:
        """No component of `ideal` lies in a wall x_i = 0 unless all do."""
        elimination = Elimination(ideal)
        support = [i for i, x in enumerate(ideal.variables) if x not in ideal]
        walls = [factor for factor, _ in factors(elimination.minor)]
        walls += [ideal.variables[i] for i in support if ideal.variables[i] not in walls]
        closure = ideal.saturated(elimination.minor)
        if closure.is_finite:
            self.points.extend(stochastic_points(closure))
        elif components := separating_polynomials(closure, elimination.free):
            for component in components:
                self.split(closure.plus(component))
        elif samples := smooth_points(closure, elimination, walls):
            self.pieces.append(Piece(closure, elimination, support, walls, samples, self.inflows))
            if ideal.is_linear:  # a convex set has no isolated points to look for
                return
        for wall in walls:
            self.split(ideal.plus(wall))


def _proper_factors(ideal: Ideal) -> list[Polynomial]:
    for polynomial in ideal.basis:
        ideal.deadline.check()
        found = factors(polynomial)
        if sum(power for _, power in found) > 1:
            return [factor for factor, _ in found]
    return []


def _on_and_off_a_wall(ideal: Ideal) -> list[Ideal]:
    """Components that lie in a wall x_i = 0 are parted from the rest first, which keeps the minors small."""
    for x in ideal.variables if not ideal.is_linear else ():
        if x not in ideal and (rest := ideal.saturated(x)).basis != ideal.basis:
            return [rest, ideal.plus(x)]
    return []
