"""Proving and refuting claims. Every symbol is real, and keeps any sign that it was declared with."""

from typing import Any

import numpy as np
import sympy
from sympy.logic.boolalg import Boolean

from srwsym._base import (
    Condition,
    Deadline,
    Expression,
    InputError,
    Number,
    OutOfReach,
    Seed,
    TimeLimit,
    Vector,
    interruptible,
    long_integers,
    shorten,
)
from srwsym.claims._claim import Claim, is_polynomial
from srwsym.claims._logic import check_statement
from srwsym.claims._result import Result
from srwsym.tensor import exact_value


def unit_box(*values: Expression) -> Condition:
    """The region where each value lies in [0, 1].

    Args:
        values: SymPy expressions.

    Returns:
        A SymPy condition.

    >>> from sympy.abc import a
    >>> srwsym.claims.unit_box(a)
    (a >= 0) & (a <= 1)
    """
    return sympy.And(*(bound for value in values for bound in (value >= 0, value <= 1)))


def simplex(*values: Expression) -> Condition:
    """The region where the values are a probability vector.

    Args:
        values: SymPy expressions.

    Returns:
        A SymPy condition.

    >>> from sympy.abc import a, b
    >>> srwsym.claims.prove(a <= 1, srwsym.claims.simplex(a, b)).verdict
    'proved'
    """
    return sympy.And(*(value >= 0 for value in values), sympy.Eq(sum(values), 1))


@interruptible
@long_integers()
def identity(
    left: "Expression | Vector",
    right: "Expression | Vector" = 0,
    region: Condition = True,
    *,
    time_limit: TimeLimit = 10.0,
    rng: Seed = None,
) -> Result:
    """Whether two expressions, or two arrays of them, are equal wherever both are defined.

    Args:
        left, right: SymPy expressions, or arrays of one shape.
        region: A SymPy condition.
        time_limit: Then the claim is undecided.
        rng: Seeds the sampling, which can only refute.

    Returns:
        A `Result`, which is true only for a proof.

    >>> from sympy.abc import a
    >>> srwsym.claims.identity((a + 1) ** 2, a**2 + 2 * a + 1).verdict
    'proved'
    """
    equations = [sympy.Eq(a, b, evaluate=False) for a, b in _pairs(left, right)]
    claim = Claim(equations, checked_condition(region, "the region"), Deadline.after(time_limit), rng)
    doubtful = [equation for equation in equations if not claim.vanishes(equation)]
    try:
        for equation in doubtful:
            if (refuted := claim.refutation(equation)) is not None:
                return refuted
        for equation in equations:
            claim.require_defined_somewhere(equation, equation not in doubtful)
    except OutOfReach as obstacle:
        return Result("undecided", str(obstacle))
    if doubtful:
        return Result("proved", "Z3 shows that the region holds no counterexample", scope=claim.scope)
    return Result("proved", "SymPy reduces the difference to 0, wherever both sides are defined", scope=claim.scope)


@interruptible
@long_integers()
def prove(statement: Condition, region: Condition = True, *, time_limit: TimeLimit = 10.0, rng: Seed = None) -> Result:
    """Whether a statement is true at every point of a region.

    Args:
        statement, region: SymPy comparisons, joined by `&`, `|` and `~`.
        time_limit: For sampling and Z3.
        rng: Seeds the sampling, which can only refute.

    Returns:
        A `Result`, which is true only for a proof.

    >>> from sympy.abc import a
    >>> srwsym.claims.prove(4 * a * (1 - a) < 1)
    <Result: refuted at {a: 1/2}>
    """
    statement, region = checked_condition(statement, "the statement"), checked_condition(region, "the region")
    claim = Claim([statement], region, Deadline.after(time_limit), rng)
    if isinstance(statement, sympy.Eq) and all(map(is_polynomial, statement.args)) and claim.vanishes(statement):
        return Result("proved", "SymPy reduces the difference to 0", scope=claim.scope)
    try:
        if (refuted := claim.refutation(statement)) is not None:
            return refuted
        if (point := claim.find(claim.solver.z3.Not(claim.solver.truth(statement).holds))) is not None:
            where = f"{'may be' if claim.solver.unknown else 'is'} undefined at {point}"
            return Result("undecided", f"it holds where it is defined, but {where}; exclude such points")
        claim.require_defined_somewhere(sympy.true, False)
    except OutOfReach as obstacle:
        return Result("undecided", str(obstacle))
    return Result("proved", "Z3 shows that the region holds no counterexample", scope=claim.scope)


def _pairs(left: Any, right: Any) -> list[tuple[Any, Any]]:
    """A scalar is set against every entry, and a flat list matches a row or a column. Nothing else is broadcast."""
    a, b = (np.array(side, dtype=object) for side in (left, right))
    vectors = 1 in (a.ndim, b.ndim) and a.size == b.size and all(max(s.shape, default=1) == s.size for s in (a, b))
    if not (a.shape == b.shape or vectors or 0 in (a.ndim, b.ndim)):
        raise InputError(f"the two sides have different shapes, {a.shape} and {b.shape}; give them the same")
    if not (a.size and b.size):
        raise InputError("there is nothing to compare, since a side is empty")
    return [(_term(p), _term(q)) for p, q in np.broadcast(a.ravel(), b.ravel())]


def _term(value: Number) -> Expression:
    if isinstance(value, float | np.floating) and np.isfinite(value):
        return sympy.Float(float(str(value)))
    exact = sympy.S.One * exact_value(value)  # refuses what is not real
    return value if isinstance(value, sympy.Expr) else exact


def checked_condition(value: Any, name: str) -> Condition:
    if isinstance(value, list | tuple):
        return sympy.And(*(checked_condition(part, name) for part in value))
    if value is False:
        raise InputError(f"{name} is already False; SymPy's == compares spelling, so use sympy.Eq")
    if value is True:
        return sympy.true
    if not isinstance(value, Boolean):
        raise InputError(f"{name} must be a SymPy comparison such as a + b <= 1, not {shorten(value)}")
    check_statement(value, name)
    return value
