"""Rational parametrisations of a continuum, where its equations can be solved one variable at a time.

Each parameter is a linear form in x, held as an array of rational coefficients.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
import sympy
from flint import fmpz_mpoly_ctx

from srwsym._base import NO_DEADLINE, Deadline, Expression, OutOfReach, Symbol
from srwsym.algebra._field import to_float
from srwsym.algebra._ideals import evaluate, groebner_basis
from srwsym.algebra._linear import identity_matrix, null_space, row_reduce
from srwsym.algebra._strata import Piece
from srwsym.algebra._sympy_forms import scalar_to_sympy
from srwsym.algebra._system import System

_MAX_COORDINATE_CHOICES = 20
_SECONDS_PER_CHOICE = 0.5


def parametrise(
    conserved: np.ndarray, piece: Piece, symbols: Sequence[Symbol], deadline: Deadline
) -> tuple[dict[Symbol, Expression], tuple[Expression, ...]] | None:
    """Each parameter as a linear form in x, and x in the parameters. Tries `conserved_forms` first."""
    parameters = sympy.symbols(f"t1:{piece.dimension + 1}") if piece.dimension > 1 else (sympy.Symbol("t"),)
    for forms in _candidate_forms(conserved, piece):
        with contextlib.suppress(OutOfReach):
            if x := _solve_in_turn(piece, forms, parameters, deadline.at_most(_SECONDS_PER_CHOICE)):
                meanings = (sum(scalar_to_sympy(c) * symbol for c, symbol in zip(form, symbols)) for form in forms)
                return dict(zip(parameters, meanings)), x
    return None


def _candidate_forms(conserved: np.ndarray, piece: Piece) -> Iterator[np.ndarray]:
    coordinates = identity_matrix(len(piece.ideal.variables))
    if len(conserved) == piece.dimension + 1:  # one of them is Σx
        yield conserved[:-1]
    for choice in itertools.islice(itertools.combinations(piece.support, piece.dimension), _MAX_COORDINATE_CHOICES):
        yield coordinates[list(choice)]
    yield coordinates[piece.elimination.free]


def conserved_forms(system: System) -> np.ndarray:
    """Linear forms that the drift preserves, such as allele frequencies."""
    monomials = sorted({m for p in system.drift for m in p.monoms()} | {(0,) * system.states})
    basis = null_space(np.array([[p[m] for p in system.drift] for m in monomials], dtype=object), NO_DEADLINE)
    # Pivoting on the fixed vertices first makes each form 1 at one pure type and 0 at the others.
    vertices = (tuple(system.degree * (k == state) for k in range(system.states)) for state in range(system.states))
    staying = np.array([to_float(p[vertex]) for p, vertex in zip(system.drift, vertices)])
    order = np.argsort(-staying, kind="stable")
    return row_reduce(basis[:, order], NO_DEADLINE)[0][:, np.argsort(order)]


def _solve_in_turn(
    piece: Piece, forms: np.ndarray, parameters: Sequence[Symbol], deadline: Deadline
) -> tuple[Expression, ...]:
    """A lexicographic basis is triangular. Empty unless it is linear in each variable in turn."""
    n = forms.shape[1]
    ring = fmpz_mpoly_ctx.get(("v", n + len(forms)), "lex")
    x, t = ring.gens()[:n], ring.gens()[n:]
    equations = [p.compose(*x, ring.constant(0), ring.constant(0), ctx=ring) for p in piece.ideal.basis]
    for form, parameter in zip(forms, t):
        scale = math.lcm(*(int(c.q) for c in form))
        equations.append(sum((c * scale).p * variable for c, variable in zip(form, x)) - scale * parameter)
    basis = groebner_basis(equations, deadline)
    fractions, *generators = sympy.field(parameters, sympy.QQ)
    point = [fractions.zero] * n + generators
    for i in reversed(range(n)):
        deadline.check()
        linear_in_it = (p for p in basis if p.degrees()[i] == 1 and not any(p.degrees()[:i]))
        solved = next(((p, slope) for p in linear_in_it if (slope := evaluate(p.derivative(i), point))), None)
        if solved is None:
            return ()
        point[i] = -fractions(evaluate(solved[0], point)) / solved[1]
    if any(evaluate(equation, point) for equation in equations):
        return ()
    return tuple(sympy.factor(coordinate.as_expr()) for coordinate in point[:n])
