"""Convergence to a continuum, where the motion contracts on each level of its conserved linear forms.

The drift stays in the subspace S on which those forms vanish, and changes by its own derivative along S. If one
quadratic form falls under each Bernstein coefficient of that derivative, the drift dies out geometrically (Krasovskii's
method).
"""

import itertools
from fractions import Fraction

import numpy as np
import scipy.linalg
from flint import fmpq_mat

from srwsym._base import Deadline, Expression
from srwsym.algebra import coefficient_rows, exponents, identity_matrix, multinomial, row_reduce, to_fmpq, to_fraction
from srwsym.dynamics._motion import Motion
from srwsym.enumeration import FixedPoints

_MAX_MATRICES = 2_000


def directions(motion: Motion, deadline: Deadline) -> tuple[np.ndarray, list[int]]:
    """A basis of S, one vector a row, and the states in which it is the identity matrix."""
    monomials = sorted({m for p in motion.drift for m in p.monoms()})
    return row_reduce(coefficient_rows(motion.drift, monomials).T, deadline)


def contracts_on_levels(motion: Motion, deadline: Deadline) -> bool:
    n, (basis, states) = motion.states, directions(motion, deadline)
    is_flow, powers = motion.dynamics == "flow", exponents(n, motion.degree - 1).tolist()
    if len(powers) > _MAX_MATRICES or not (is_flow or motion.scale == sum(motion.shares) ** (motion.degree - 1)):
        return False
    slopes = [sum(motion.drift[i].derivative(j) * c for j, c in enumerate(row)) for i in states for row in basis]
    columns = coefficient_rows(slopes, list(map(tuple, powers))).T
    unit = identity_matrix(len(states))
    matrices = [
        column.reshape(unit.shape) / multinomial(m) + (0 if is_flow else unit) for column, m in zip(columns, powers)
    ]
    mean = np.mean([A.astype(float) for A in matrices], axis=0)
    if not (
        np.linalg.eigvals(mean).real.max() < -1e-9 if is_flow else np.abs(np.linalg.eigvals(mean)).max() < 1 - 1e-9
    ):
        return False
    solve = scipy.linalg.solve_continuous_lyapunov if is_flow else scipy.linalg.solve_discrete_lyapunov
    guess = solve(mean.T, np.eye(len(mean)) * (-1 if is_flow else 1))
    X = np.frompyfunc(lambda value: to_fmpq(Fraction(value)), 1, 1)(guess + guess.T)
    falls = (-(A.T @ X + X @ A) if is_flow else X - A.T @ X @ A for A in matrices)
    return all(not deadline.passed and _is_definite(form) for form in itertools.chain([X], falls))


def _is_definite(form: np.ndarray) -> bool:
    """By Sylvester's criterion."""
    return all(fmpq_mat(form[:size, :size].tolist()).det() > 0 for size in range(1, len(form) + 1))


def limit_formula(found: FixedPoints, motion: Motion, deadline: Deadline) -> tuple[Expression, ...] | None:
    """For a motion that converges: its limit in terms of the start, if conserved forms pick it out of one continuum."""
    if found.points or len(found.continua) != 1 or not (continuum := found.continua[0]).parametrisation:
        return None
    import sympy

    steps = [[sympy.Rational(to_fraction(c)) for c in row] for row in directions(motion, deadline)[0]]
    if any(
        form.xreplace(dict(zip(continuum.symbols, step))) != 0
        for form in continuum.parameters.values()
        for step in steps
    ):
        return None
    if not all(share.is_polynomial() for share in continuum.parametrisation):
        return None
    return tuple(sympy.factor(share.xreplace(continuum.parameters)) for share in continuum.parametrisation)
