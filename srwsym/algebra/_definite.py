"""Polynomials that are positive near the origin, except at it, where each unsigned variable is at least 0.

A linear program proposes one, and `is_positive_nearby` decides in exact arithmetic.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from srwsym._base import Deadline
from srwsym.algebra._balls import to_fmpq
from srwsym.algebra._germs import coefficient_rows
from srwsym.algebra._ideals import Monomial
from srwsym.algebra._kinds import Polynomial
from srwsym.algebra._linear import null_space

_MAX_MONOMIALS = 210
_MAX_DEGREE = 6
_MAX_ENTRY = 1e12


def affordable_degrees(variables: int) -> list[int]:
    return [d for d in range(2, _MAX_DEGREE + 1) if math.comb(variables + d, d) <= _MAX_MONOMIALS]


def changes_sign(monomial: Monomial, signed: Sequence[bool]) -> bool:
    return any(free and exponent % 2 for exponent, free in zip(monomial, signed))


def _lowest_powers(polynomial: Polynomial, signed: Sequence[bool]) -> list[tuple[int, Any]] | None:
    """Each variable's lowest pure power and its coefficient, if those terms are all positive."""
    found = []
    for k in range(len(signed)):
        pure = [(int(m[k]), c) for m, c in polynomial.terms() if m[k] == sum(m)]
        power, coefficient = min(pure, default=(0, 0))
        if not power or coefficient < 0 or (signed[k] and power % 2):
            return None
        found.append((power, coefficient))
    return found


def is_positive_nearby(polynomial: Polynomial, signed: Sequence[bool]) -> bool:
    """If so, it stays so when terms of a degree above all its own are added.

    Give each variable the weight 1/d, where u^d is its lowest pure power. Terms heavier than 1 are negligible. Each
    other must be non-negative, or belong to a positive definite form in the variables with d = 2.
    """
    if (lowest := _lowest_powers(polynomial, signed)) is None:
        return False
    form = np.diag(np.array([coefficient for _, coefficient in lowest], dtype=object))
    for monomial, coefficient in polynomial.terms():
        weight = sum(Fraction(int(exponent), power) for exponent, (power, _) in zip(monomial, lowest))
        if weight <= 1 and (coefficient < 0 or changes_sign(monomial, signed)):
            factors = [k for k, exponent in enumerate(monomial) if exponent]
            if [lowest[k][0] for k in factors] != [2, 2]:
                return False
            form[factors, factors[::-1]] = coefficient / 2
    return all(fmpq_mat(form[:size, :size].tolist()).det() > 0 for size in range(1, len(form) + 1))


def positive_radius(polynomial: Polynomial, signed: Sequence[bool]) -> float | None:
    """An r such that the polynomial is positive wherever 0 < max |u_k| ≤ r."""
    if (lowest := _lowest_powers(polynomial, signed)) is None:
        return None
    harmful = [(int(sum(m)), abs(c)) for m, c in polynomial.terms() if c < 0 or changes_sign(m, signed)]
    if any(degree <= max(power for power, _ in lowest) for degree, _ in harmful):
        return None
    for halvings in range(1, 40):
        r = fmpq(1, 2**halvings)
        if sum(size * r**degree for degree, size in harmful) < min(c * r**power for power, c in lowest):
            return 2.0**-halvings
    return None


def propose_positive(
    polynomials: Sequence[Polynomial],
    signed: Sequence[bool],
    terms: list[Monomial],
    deadline: Deadline,
    also: np.ndarray | None = None,
) -> np.ndarray | None:
    """Rational weights whose combination has nothing harmful among `terms`, and a pure power of each variable.

    `also` holds rows of further constraints, each with its least value last.
    """
    from scipy.optimize import linprog

    exact = coefficient_rows(polynomials, terms).T
    if np.abs(exact).max() > fmpq(int(_MAX_ENTRY)):
        return None
    floats, odd = exact.astype(float), np.array([changes_sign(term, signed) for term in terms])
    pure = np.array([[term[k] == sum(term) for term in terms] for k in range(len(signed))])
    rows = np.block([[floats[~odd], np.zeros(((~odd).sum(), 1))], [pure @ floats, np.ones((len(signed), 1))]])
    rows = rows if also is None else np.vstack([rows, also])
    deadline.check()
    options = {"time_limit": deadline.at_most(10.0).remaining}
    zeros = np.zeros(odd.sum())
    found = linprog(
        np.zeros(len(polynomials)), -rows[:, :-1], -rows[:, -1], floats[odd], zeros, (None, None), options=options
    )
    if found.status != 0 or not np.abs(found.x).max() < _MAX_ENTRY:
        return None
    # What vanishes in floats must vanish exactly, so only the other directions are rounded.
    used = np.flatnonzero(np.abs(found.x) > 1e-9)
    tight = exact[odd | (floats @ found.x < 1e-7)][:, used]
    basis = null_space(np.vstack([tight, np.full(len(used), fmpq(0))]), deadline)
    weights = np.full(len(polynomials), fmpq(0))
    for direction in basis:
        free = used[np.flatnonzero(direction != 0)[-1]]
        weights[used] += direction * to_fmpq(Fraction(found.x[free]).limit_denominator(10**9))
    return weights
