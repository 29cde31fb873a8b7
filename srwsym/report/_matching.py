"""Matching where a numerical method ended to the listed fixed points."""

from typing import NamedTuple

import numpy as np

from srwsym._base import spell_vector
from srwsym.algebra import system_of
from srwsym.enumeration import FixedPoints
from srwsym.numerics import FloatMap

AGREES, CONTRADICTION, INCONCLUSIVE, NO_CONVERGENCE = (
    "agrees",
    "contradiction",
    "inconclusive",
    "no convergence",
)
CONTRADICTED = "CONTRADICTED by a cross-check: do not rely on this result"
_NEAR_MULTIPLE_ROOT = 1e-2


class Outcome(NamedTuple):
    status: str
    text: str
    reached: int = 0
    """The number of the listed point that x is on, to nine digits; 0 for none."""


def nearest_point(found: FixedPoints, x: np.ndarray) -> tuple[int, float]:
    """The number of the nearest listed point, from 1, and its distance in the 1-norm."""
    distances = [float(np.abs(point.x - x).sum()) for point in found.points]
    return (int(np.argmin(distances)) + 1, min(distances)) if distances else (0, np.inf)


def continuum_through(found: FixedPoints, x: np.ndarray) -> int | None:
    for number, continuum in enumerate(found.continua, 1):
        polynomials = (equation.as_poly(*continuum.symbols).terms() for equation in continuum.equations)
        if all(_relative_value(terms, x) < 1e-5 for terms in polynomials):
            return number
    return None


def _relative_value(terms: list, x: np.ndarray) -> float:
    size = max(abs(coefficient) for _, coefficient in terms)
    return abs(sum(float(coefficient / size) * np.prod(x**powers) for powers, coefficient in terms))


def error_estimate(F: FloatMap, x: np.ndarray) -> float | None:
    """How far a true root is from x, where Kantorovich's condition says that there is one.

    A tiny residual alone says nothing: just past a fold it is tiny where no root exists.
    """
    residual, derivative = F.newton_system(x)
    least = np.linalg.svd(derivative, compute_uv=False)[-1]
    size = float(np.linalg.norm(residual)) + 1e-15 * len(x)
    if not 10 * size * len(x) * (system_of(F.subject).degree + 1) ** 2 < least**2:
        return None
    return 10 * len(x) * size / least


def match(found: FixedPoints, F: FloatMap, x: np.ndarray) -> Outcome:
    """For an x with a small residual."""
    number, distance = nearest_point(found, x)
    if (
        found.undefined
        and distance > 1e-6
        and not np.linalg.cond(np.nan_to_num(F.newton_system(x)[1], nan=0.0)) < 1e6 * x.min()
    ):
        return Outcome(INCONCLUSIVE, "a spot that may be undefined")
    error, at_point = error_estimate(F, x), Outcome(AGREES, f"point {number}", number * (distance < 1e-9))
    if error is None:
        if (continuum := continuum_through(found, x)) and distance > 1e-6:
            return Outcome(AGREES, f"continuum {continuum}")
        if distance < _NEAR_MULTIPLE_ROOT:
            return at_point
        return Outcome(INCONCLUSIVE, "a nearly singular spot, where a small residual proves nothing")
    if distance <= error:
        return at_point
    lower, upper = (np.array([getattr(r, side) for r in found.unresolved]) for side in ("lower", "upper"))
    if found.unresolved and ((lower - error <= x) & (x <= upper + error)).all(axis=1).any():
        return Outcome(INCONCLUSIVE, "an unresolved region")
    support = tuple(np.flatnonzero(x > error).tolist())
    if system_of(F.subject).pattern.closure(support) != support:
        return Outcome(INCONCLUSIVE, "a root too near the boundary to tell whether it is stochastic")
    return Outcome(CONTRADICTION, f"{spell_vector(x)}, which is NOT LISTED")
