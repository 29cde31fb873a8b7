"""Rational parametrisations of a continuum, where its equations can be solved one variable at a time."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import sympy

from srwsym._base.runtime import Deadline
from srwsym.algebra import linear
from srwsym.algebra.sympy_forms import polynomial_system, scalar_to_sympy
from srwsym.algebra.tensor_map import polynomial_map
from srwsym.tensor import TransitionTensor

_MAX_COORDINATE_CHOICES = 20


def parametrise(
    P: TransitionTensor,
    equations: Sequence[Any],
    symbols: Sequence[Any],
    free: Sequence[int],
    deadline: Deadline,
) -> tuple[dict[Any, Any], tuple[Any, ...]] | None:
    """Each parameter as a linear form in x, and x in the parameters."""
    parameters = sympy.symbols(f"t1:{len(free) + 1}") if len(free) > 1 else (sympy.Symbol("t"),)
    equations = [*equations, *polynomial_system(P)[0]]  # redundant, but often linear in a variable
    for forms in _candidate_forms(P, symbols, free, deadline):
        if deadline.passed:
            break
        x = _solve_in_turn([*equations, *(form - t for form, t in zip(forms, parameters))], symbols, deadline)
        if x is not None:
            return dict(zip(parameters, forms)), x
    return None


def _candidate_forms(
    P: TransitionTensor, symbols: Sequence[Any], free: Sequence[int], deadline: Deadline
) -> Iterator[Sequence[Any]]:
    conserved = _conserved_forms(P, symbols, deadline)
    if len(conserved) == len(free) + 1:  # one of them is Σx
        yield conserved[:-1]
    yield [symbols[i] for i in free]
    yield from itertools.islice(itertools.combinations(symbols, len(free)), _MAX_COORDINATE_CHOICES)


def _conserved_forms(P: TransitionTensor, symbols: Sequence[Any], deadline: Deadline) -> list[Any]:
    """Linear forms that F preserves on the simplex, such as allele frequencies."""
    ring, numerators, denominators = polynomial_map(P)
    variables = ring.gens()[: P.n_states]
    mass = sum(variables) ** (P.order - 2)
    changes = [top - bottom * x * mass for top, bottom, x in zip(numerators, denominators, variables)]
    monomials = sorted({m for change in changes for m in change.monoms()} | {mass.monomial(0)})
    matrix = np.array([[change[m] for change in changes] for m in monomials], dtype=object)
    basis = linear.null_space(matrix, deadline) * np.array(denominators, dtype=object)
    # Pivoting on the fixed vertices first makes each form 1 at one pure type and 0 at the others.
    fixed = P._entries.floats[range(P.n_states), np.arange(P.n_states) * sum(P.n_states**k for k in range(P.order - 1))]
    order = np.argsort(-fixed, kind="stable")
    rows, _ = linear.row_reduce(basis[:, order], deadline)
    return [sum(scalar_to_sympy(c) * symbols[i] for c, i in zip(row, order)) for row in rows]


def _solve_in_turn(equations: list[Any], symbols: Sequence[Any], deadline: Deadline) -> tuple[Any, ...] | None:
    x, unknown = list(symbols), set(symbols)
    while unknown:
        steps = [
            (sympy.count_ops(slope), sympy.count_ops(equation), str(symbol), k, symbol, slope)
            for k, equation in enumerate(equations)
            for symbol in equation.free_symbols & unknown
            if not (slope := equation.diff(symbol)).free_symbols & unknown
        ]
        if not steps or deadline.passed:
            return None
        *_, k, symbol, slope = min(steps)
        value = -equations[k].subs(symbol, 0) / slope
        x = [coordinate.subs(symbol, value) for coordinate in x]
        equations = [sympy.cancel(equation.subs(symbol, value)).as_numer_denom()[0] for equation in equations]
        unknown.remove(symbol)
    return None if any(equations) else tuple(sympy.factor(coordinate) for coordinate in x)
