"""A radius within which a polynomial is positive around one of its zeros, however degenerate that is.

Where all variables t are in [0, r], a negative term is at most a power of r times a positive term that divides it, or
by the weighted AM–GM inequality times a mixture of the lowest pure powers. If that is not enough, the cone is split.
"""

import itertools
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq_mpoly_ctx

from srwsym._base import Deadline
from srwsym.algebra._balls import to_fmpq
from srwsym.algebra._kinds import Polynomial

_MAX_CONES = 200
_RADII = 2.0 ** -np.arange(1, 25)
_BUDGET = 0.99  # the rest covers the rounding of the shares


def radius_of_positivity(form: Polynomial, point: Sequence[Fraction], deadline: Deadline) -> float | None:
    """An r such that the form is positive on the simplex off the point, wherever no share differs from it by over r."""
    pivot, ring = point.index(max(point)), fmpq_mpoly_ctx.get(("t", len(point) - 1), "lex")
    others, t = [share for state, share in enumerate(point) if state != pivot], ring.gens()
    cones = []
    for signs in itertools.product(*((1, -1) if share else (1,) for share in others)):
        moved = [to_fmpq(share) + sign * step for share, sign, step in zip(others, signs, t)]
        cones.append(form.compose(*moved[:pivot], 1 - sum(moved), *moved[pivot:], ctx=ring))
    radius = 1.0
    for count, cone in enumerate(cones):
        deadline.check()
        found = _dominated(cone) if count < _MAX_CONES else None
        if found is None:
            return None
        if isinstance(found, float):
            radius = min(radius, found)
        else:  # the parts t_i ≥ t_j and t_j ≥ t_i, in coordinates that are no larger than the old ones
            cones += [cone.compose(*t[:i], t[i] + t[j], *t[i + 1 :]) for i, j in (found, found[::-1])]
    return radius


def _dominated(polynomial: Polynomial) -> float | tuple[int, int] | None:
    """A radius; or two variables between which to split; or None if it is not positive along an edge."""
    if not polynomial:
        return None
    largest = max(map(abs, polynomial.coeffs()))
    powers = np.array(polynomial.monoms(), dtype=int)
    values = np.array([int(c.p * largest.q) / int(c.q * largest.p) for c in polynomial.coeffs()])
    degrees, axes = powers.sum(axis=1), []
    for variable in range(powers.shape[1]):
        pure = np.flatnonzero(powers[:, variable] == degrees)
        if not len(pure) or not values[lowest := pure[degrees[pure].argmin()]] > 0:
            return None
        axes.append(lowest)
    if not values.all() or not degrees.all():
        return 0.5 if (values > 0).all() else None
    harmful, helpful = np.flatnonzero(values < 0), np.flatnonzero(values > 0)
    # For each negative term and each way of bounding it: the share of the positive terms that it needs at r = 1, and
    # the power of r by which that shrinks.
    divides = (powers[helpful] <= powers[harmful, None]).all(axis=2)
    needs = np.where(divides, -values[harmful, None] / values[helpful], np.inf)
    gains = np.maximum(degrees[harmful, None] - degrees[helpful], 0)
    parts = powers[harmful] / degrees[axes]
    common = int(np.lcm.reduce(degrees[axes]))
    weights = (powers[harmful] @ (common // degrees[axes])) / common
    mixed = np.where(weights >= 1, -values[harmful] * (parts / values[axes]).max(axis=1) / weights, np.inf)
    needs = np.column_stack([needs, mixed])
    gains = np.column_stack([gains, np.maximum(degrees[harmful] * (1 - 1 / weights), 0)])
    for radius in _RADII:
        shares = (needs * radius**gains).min(axis=1)
        if shares.sum() < _BUDGET:
            return float(radius)
    worst = powers[harmful[np.lexsort((degrees[harmful], -np.minimum(shares, 1e300)))[0]]]
    first, second = np.argsort(-worst)[:2].tolist() if len(worst) > 1 else (0, 0)
    return (first, second) if first != second and worst[second] else None
