"""Finding exact points of a variety in the simplex, or proving that its smooth part has none."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import OutOfReach
from srwsym.algebra._field import sign
from srwsym.algebra._finite import solve_finite
from srwsym.algebra._ideals import Ideal, evaluate, leading_monomial
from srwsym.algebra._kinds import Polynomial

_SAMPLES = 3
_SLICES = 24


def is_stochastic(x: np.ndarray) -> bool:
    return all(sign(value) >= 0 for value in x)


def real_solutions(ideal: Ideal) -> list[np.ndarray]:
    if not ideal.is_finite:
        raise OutOfReach("an auxiliary system that should have finitely many solutions has not")
    return [x for orbit in solve_finite(ideal) for x in orbit.real_points()]


def stochastic_points(ideal: Ideal) -> list[np.ndarray]:
    return list(filter(is_stochastic, real_solutions(ideal)))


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
    def _eliminate(
        row: list[Polynomial], pivot_row: list[Polynomial], column: int, previous: Polynomial
    ) -> list[Polynomial]:
        return [(pivot_row[column] * a - row[column] * b) / previous for a, b in zip(row, pivot_row)]

    def critical_equations(self, gradient: list[Polynomial]) -> list[Polynomial]:
        """Where the minor is not zero, these vanish exactly when `gradient` is normal to the piece."""
        for step in self._steps:
            gradient = self._eliminate(gradient, *step)
        return gradient


def smooth_points(ideal: Ideal, elimination: Elimination, walls: list[Polynomial]) -> list[np.ndarray]:
    """Some stochastic points off the walls. An empty list is a proof that there are none."""
    generator = np.random.default_rng(0)  # any values will do; fixed ones make the samples reproducible
    samples: list[np.ndarray] = []
    for values in dict.fromkeys(_slices(ideal, elimination.free, generator)):
        cut = ideal.plus(*(v.denominator * ideal.variables[i] - v.numerator for i, v in zip(elimination.free, values)))
        samples += _off_the_walls(cut, walls) if cut.is_finite else []
        if len(samples) >= _SAMPLES:
            break
    return (samples or points_on_every_part(ideal, elimination, walls))[:_SAMPLES]


def _off_the_walls(cut: Ideal, walls: list[Polynomial]) -> list[np.ndarray]:
    return [x for x in stochastic_points(cut) if all(evaluate(wall, x) != 0 for wall in walls)]


def points_on_every_part(ideal: Ideal, elimination: Elimination, walls: list[Polynomial]) -> list[np.ndarray]:
    """Π|wall|^weight vanishes on the boundary of the piece, so it has a maximum on every connected part."""
    generator = np.random.default_rng(0)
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
            return _off_the_walls(critical, walls)
    raise OutOfReach("could not decide whether a family of complex solutions has real points in the simplex")


def _slices(ideal: Ideal, free: list[int], generator: np.random.Generator) -> Iterator[tuple[Fraction, ...]]:
    """Values to try for the free coordinates."""
    if ideal.is_linear and len(free) > 1 and (centre := _deepest_point(ideal)) is not None:
        # Random values rarely hit a polytope of high dimension.
        yield tuple(Fraction(centre[i]).limit_denominator(10**4) for i in free)
    for attempt in range(_SLICES):
        # Squares, because they often keep the other coordinates rational.
        root = 3 + attempt // 2
        shrink = 1 + attempt % 2 * (len(free) // 2)
        yield tuple(Fraction(int(top), root * shrink) ** 2 for top in generator.integers(1, root, len(free)))


def _deepest_point(ideal: Ideal) -> np.ndarray | None:
    """In floats: the solution of a linear ideal whose least non-zero coordinate is largest."""
    from scipy.optimize import linprog

    terms = [*map(leading_monomial, ideal.variables), (0,) * ideal.ring.nvars()]
    rows = np.array([[int(p[term]) / int(max(map(abs, p.coeffs()))) for term in terms] for p in ideal.basis])
    n, support = len(ideal.variables), [i for i, x in enumerate(ideal.variables) if x not in ideal]
    unit = np.eye(n + 1)
    result = linprog(-unit[n], unit[n] - unit[support], np.zeros(len(support)), rows * (1 - unit[n]), -rows[:, n])
    return result.x if result.success else None
