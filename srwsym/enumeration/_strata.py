"""Splitting the stochastic solutions of an ideal into smooth pieces and finitely many points.

Let g be a largest Jacobian minor that is not in the ideal, of size r. Where g ≠ 0 the solutions are
a smooth variety of dimension N − r. So that piece has this *real* dimension in the simplex as soon as it
has one real point with g ≠ 0 and its free coordinates positive, and none otherwise. What is left,
g = 0 or a further x_i = 0, has a strictly larger ideal, and is split in turn.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from srwsym._base.errors import OutOfReach
from srwsym.algebra.field import sign
from srwsym.algebra.finite import solve_finite
from srwsym.algebra.ideals import Ideal, evaluate

_SAMPLES = 3
_SLICES = 24


def is_stochastic(x: np.ndarray) -> bool:
    return all(sign(value) >= 0 for value in x)


def stochastic_points(ideal: Ideal) -> list[np.ndarray]:
    """The real non-negative solutions of an ideal with finitely many."""
    if not ideal.is_finite:
        raise OutOfReach("an auxiliary system that should have finitely many solutions has not")
    points = (x for orbit in solve_finite(ideal) for x in orbit.real_points())
    return [x for x in points if is_stochastic(x)]


class Elimination:
    """Bareiss's elimination of the Jacobian, which keeps every entry a true minor."""

    def __init__(self, ideal: Ideal) -> None:
        columns = range(len(ideal.variables))
        rows = [[p.derivative(column) for column in columns] for p in ideal.basis]
        self.minor = ideal.ring.constant(1)
        self._steps: list[tuple[list[Any], int, Any]] = []
        while entries := [
            (entry.total_degree(), len(entry), r, c)
            for r, row in enumerate(rows)
            for c, entry in enumerate(row)
            if entry not in ideal
        ]:
            ideal.deadline.check()
            *_, r, c = min(entries)
            step = (rows.pop(r), c, self.minor)
            rows = [self._eliminate(row, *step) for row in rows]
            self._steps.append(step)
            self.minor = step[0][c]
        self.free = [column for column in columns if all(column != c for _, c, _ in self._steps)]

    @staticmethod
    def _eliminate(row: list[Any], pivot_row: list[Any], column: int, previous: Any) -> list[Any]:
        return [(pivot_row[column] * a - row[column] * b) / previous for a, b in zip(row, pivot_row)]

    def critical_equations(self, gradient: list[Any]) -> list[Any]:
        """Where the minor is not zero, these vanish exactly when `gradient` is normal to the piece."""
        for step in self._steps:
            gradient = self._eliminate(gradient, *step)
        return gradient


@dataclass(eq=False)
class Piece:
    """The closure of a smooth piece that meets the simplex."""

    ideal: Ideal
    elimination: Elimination
    support: list[int]
    samples: list[np.ndarray]

    @property
    def dimension(self) -> int:
        return len(self.elimination.free)

    def holds(self, x: np.ndarray) -> bool:
        return all(evaluate(p, x) == 0 for p in self.ideal.basis)


@dataclass(eq=False)
class Stratification:
    inflows: list[Any]
    """The numerators of the F_i. Their coefficients are positive."""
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
        elif factors := _proper_factors(ideal):
            for factor in factors:
                self.split(ideal.plus(factor))
        elif parts := _on_and_off_a_wall(ideal):
            for part in parts:
                self.split(part)
        else:
            self._split_off_smooth_part(ideal)

    def _forced_monomials(self, ideal: Ideal) -> list[Any]:
        """In the simplex, a vanishing sum of terms of one sign vanishes term by term."""
        sums = [inflow for x, inflow in zip(ideal.variables, self.inflows) if x in ideal]
        sums += [p for p in ideal.basis if all(c > 0 for c in p.coeffs())]
        monomials = {tuple(min(int(e), 1) for e in monomial) for p in sums for monomial in p.monoms()}
        return [term for m in sorted(monomials) if (term := ideal.ring.term(1, m)) not in ideal]

    def _split_off_smooth_part(self, ideal: Ideal) -> None:
        """No component of `ideal` lies in a wall x_i = 0 unless all do."""
        elimination = Elimination(ideal)
        support = [i for i, x in enumerate(ideal.variables) if x not in ideal]
        walls = [factor for factor, _ in elimination.minor.factor()[1]]
        walls += [ideal.variables[i] for i in support if ideal.variables[i] not in walls]
        closure = ideal.saturated(elimination.minor)
        if closure.is_finite:
            self.points.extend(stochastic_points(closure))
        elif samples := _smooth_points(closure, elimination, walls):
            self.pieces.append(Piece(closure, elimination, support, samples))
            if ideal.is_linear:  # a convex set has no isolated points to look for
                return
        for wall in walls:
            self.split(ideal.plus(wall))


def _proper_factors(ideal: Ideal) -> list[Any]:
    for polynomial in ideal.basis:
        factors = polynomial.factor()[1]
        if sum(power for _, power in factors) > 1:
            return [factor for factor, _ in factors]
    return []


def _on_and_off_a_wall(ideal: Ideal) -> list[Ideal]:
    """Components that lie in a wall x_i = 0 are parted from the rest first, which keeps the minors small."""
    for x in ideal.variables if not ideal.is_linear else ():
        if x not in ideal and (rest := ideal.saturated(x)).basis != ideal.basis:
            return [rest, ideal.plus(x)]
    return []


def _smooth_points(ideal: Ideal, elimination: Elimination, walls: list[Any]) -> list[np.ndarray]:
    """Some stochastic points off the walls. An empty list is a proof that there are none."""

    def off_the_walls(cut: Ideal) -> list[np.ndarray]:
        return [x for x in stochastic_points(cut) if all(evaluate(wall, x) != 0 for wall in walls)]

    generator = np.random.default_rng(0)  # any values will do; fixed ones make the samples reproducible
    samples: list[np.ndarray] = []
    tried = set()
    for attempt in range(_SLICES):
        # Squares, because they often keep the other coordinates rational.
        root = 3 + attempt // 2
        values = tuple(int(top) ** 2 for top in generator.integers(1, root, len(elimination.free)))
        if (key := tuple(value / root**2 for value in values)) in tried:
            continue
        tried.add(key)
        cut = ideal.plus(*(root**2 * ideal.variables[i] - value for i, value in zip(elimination.free, values)))
        samples += off_the_walls(cut) if cut.is_finite else []
        if len(samples) >= _SAMPLES:
            break
    if samples:
        return samples[:_SAMPLES]
    # Π|wall|^weight vanishes on the boundary of the piece, so it has a maximum on every real part.
    product = math.prod(walls)
    for _ in range(3):
        weights = generator.integers(1, 20, len(walls)).tolist()
        gradient = [
            sum(weight * wall.derivative(i) * (product / wall) for weight, wall in zip(weights, walls))
            for i in range(len(ideal.variables))
        ]
        critical = ideal.plus(*elimination.critical_equations(gradient))
        critical = critical if critical.is_finite else critical.saturated(product)
        if critical.is_finite:
            return off_the_walls(critical)[:_SAMPLES]
    raise OutOfReach("could not decide whether a family of complex solutions has real points in the simplex")
