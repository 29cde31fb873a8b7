"""Whether a solution is isolated in the simplex, although a continuum's equations may hold there."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import OutOfReach
from srwsym.algebra._field import enclose, is_rational
from srwsym.algebra._ideals import evaluate
from srwsym.algebra._kinds import Polynomial
from srwsym.algebra._linear import null_space, row_reduce
from srwsym.algebra._real_points import stochastic_points
from srwsym.algebra._strata import Piece, Stratification


def is_isolated(x: np.ndarray, strata: Stratification) -> bool:
    through = [piece for piece in strata.pieces if piece.holds(x)]
    if any(_plainly_on(piece, x) for piece in through):
        return False
    if through and is_rational(x):
        if any(_reaches(piece, x, strata) for piece in sorted(through, key=lambda piece: piece.dimension)):
            return False
        through = [piece for piece in through if piece.dimension > 1]  # the test on curves is two-sided
    if through:
        near = ", ".join(f"{float(value):.6g}" for value in x)
        raise OutOfReach(f"could not decide whether the fixed point ({near}) is isolated or part of a continuum")
    return True


def _plainly_on(piece: Piece, x: np.ndarray) -> bool:
    """True for a convex piece, and at a smooth point where a tangent direction enters the simplex."""
    ideal, n = piece.ideal, len(x)
    if ideal.is_linear:
        return True
    jacobian: np.ndarray = np.array(
        [[evaluate(p.derivative(i), x) for i in range(n)] for p in ideal.basis], dtype=object
    )
    tangents = null_space(jacobian, ideal.deadline)
    if len(tangents) != piece.dimension:
        return False
    touching = [i for i in piece.support if x[i] == 0]
    return not touching or len(row_reduce(tangents[:, touching], ideal.deadline)[1]) == len(touching)


def _reaches(piece: Piece, x: np.ndarray, strata: Stratification) -> bool:
    """True if the piece has stochastic points arbitrarily near the rational point x.

    For a curve False is a proof too. A larger piece is cut down through x and one of its samples.
    """
    ideal = piece.ideal
    scale = math.lcm(*(int(value.q) for value in x))
    offsets = [scale * variable - (value * scale).p for variable, value in zip(ideal.variables, x)]
    if piece.dimension == 1:
        return _curve_reaches(piece, x, offsets, scale)
    for sample in piece.samples:
        towards = [round(60 * (float(b) - float(a))) for a, b in zip(x, sample)]
        i, j = piece.elimination.free[:2]
        section = Stratification(strata.inflows)
        section.split(ideal.plus(towards[j] * offsets[i] - towards[i] * offsets[j]))
        smaller = [part for part in section.pieces if part.dimension < piece.dimension and part.holds(x)]
        if any(_plainly_on(part, x) or _reaches(part, x, strata) for part in smaller):
            return True
    return False


def _curve_reaches(piece: Piece, x: np.ndarray, offsets: list[Polynomial], scale: int) -> bool:
    """Distance from x has its local extremes on curve ∩ simplex at finitely many special points. A sphere
    that holds none of them but x therefore meets the curve exactly when an arc runs from x to it."""
    ideal = piece.ideal
    weights = [i + 2 for i in range(len(x))]  # unequal, so that no symmetric curve lies on a sphere
    distance: Any = sum(weight * offset**2 for weight, offset in zip(weights, offsets))
    critical = piece.elimination.critical_equations([distance.derivative(i) for i in range(len(x))])
    cuts = [critical, [piece.elimination.minor], *([ideal.variables[i]] for i in piece.support)]
    values = [evaluate(distance, point) for cut in cuts for point in stochastic_points(ideal.plus(*cut))]
    nearest = min((enclose(value, 8)[0] for value in values if value != 0), default=Fraction(scale**2))
    return bool(stochastic_points(ideal.plus(math.ceil(2 / nearest) * distance - 1)))
