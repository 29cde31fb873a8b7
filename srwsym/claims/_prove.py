"""Proving and refuting claims. Every symbol is real, and keeps any sign that it was declared with."""

from typing import Any

import numpy as np
import sympy
from sympy.logic.boolalg import Boolean

from srwsym._base import Deadline, InputError, OutOfReach, shorten
from srwsym.claims._result import Result
from srwsym.claims._solver import Solver
from srwsym.claims._substitution import is_counterexample, sample_counterexample
from srwsym.tensor import exact_value

_SIGNS = {
    "positive": sympy.Gt,
    "nonnegative": sympy.Ge,
    "negative": sympy.Lt,
    "nonpositive": sympy.Le,
    "nonzero": sympy.Ne,
}


def unit_box(*values: Any) -> Any:
    """The region where each value lies in [0, 1]."""
    return sympy.And(*(bound for value in values for bound in (value >= 0, value <= 1)))


def simplex(*values: Any) -> Any:
    """The region where the values are a probability vector."""
    return sympy.And(*(value >= 0 for value in values), sympy.Eq(sum(values), 1))


def identity(
    left: Any, right: Any = 0, region: Any = True, *, time_limit: float | None = 10.0, rng: Any = None
) -> Result:
    """Whether two expressions, or two arrays of them, are equal wherever both are defined in `region`."""
    try:
        sides = np.broadcast_arrays(*(np.squeeze(np.array(side, dtype=object)) for side in (left, right)))
    except ValueError:
        raise InputError("the two sides have different shapes") from None
    pairs = [[sympy.S.One * exact_value(value) for value in pair] for pair in zip(sides[0].flat, sides[1].flat)]
    open_pairs = [(a, b) for a, b in pairs if not _vanishes(a - b)]
    if not open_pairs:
        return Result("proved", "SymPy reduces the difference to 0, wherever both sides are defined")
    statement = sympy.And(*(sympy.Eq(a, b, evaluate=False) for a, b in open_pairs))
    return _decide(statement, _condition(region, "the region"), Deadline.after(time_limit), rng, where_defined=True)


def prove(statement: Any, region: Any = True, *, time_limit: float | None = 10.0, rng: Any = None) -> Result:
    """Whether `statement` holds throughout `region`. Both are SymPy comparisons joined by &, | and ~.

    Sampling, seeded by `rng`, can only refute. `time_limit` bounds sampling and Z3.
    """
    statement, region = _condition(statement, "the statement"), _condition(region, "the region")
    if (
        isinstance(statement, sympy.Eq)
        and all(side.is_polynomial() for side in statement.args)
        and _vanishes(statement.lhs - statement.rhs)
    ):
        return Result("proved", "SymPy reduces the difference to 0")
    return _decide(statement, region, Deadline.after(time_limit), rng, where_defined=False)


def _vanishes(difference: Any) -> bool:
    if sympy.cancel(sympy.together(difference)) == 0:
        return True
    return not difference.is_rational_function() and sympy.simplify(difference) == 0


def _condition(value: Any, name: str) -> Any:
    if isinstance(value, list | tuple):
        return sympy.And(*(_condition(part, name) for part in value))
    if value is False:
        raise InputError(f"{name} is already False; SymPy's == compares spelling, so use sympy.Eq")
    if value is True:
        return sympy.true
    if not isinstance(value, Boolean) or value.is_Symbol:
        raise InputError(f"{name} must be a SymPy comparison such as a + b <= 1, not {shorten(value)}")
    return value.xreplace({number: sympy.S.One * exact_value(number) for number in value.atoms(sympy.Float)})


def _decide(statement: Any, region: Any, deadline: Deadline, rng: Any, where_defined: bool) -> Result:
    symbols = sorted(statement.free_symbols | region.free_symbols, key=str)
    sampling = deadline.at_most(min(1.0, deadline.remaining / 4))
    if (point := sample_counterexample(statement, region, symbols, sampling, rng)) is not None:
        return Result("refuted", "a sampled point, checked by exact substitution", point)
    solver = Solver(symbols, deadline)
    signs = [sign(s, 0, evaluate=False) for s in symbols for name, sign in _SIGNS.items() if s.assumptions0.get(name)]
    try:
        inside = [*map(solver.statement, [region, *signs]), *solver.needs]
        negation = solver.z3.Not(solver.statement(statement))
        if (point := solver.find(*inside, *solver.needs, negation)) is not None:
            if is_counterexample(statement, region, point):
                return Result("refuted", "a point from Z3, checked by exact substitution", point)
            return Result("undecided", f"Z3 proposed {point}, which substitution did not confirm")
        if (
            solver.needs
            and not where_defined
            and (point := solver.find(*inside, solver.z3.Not(solver.z3.And(solver.needs)))) is not None
        ):
            return Result(
                "undecided", f"it holds where it is defined, but is undefined at {point}; exclude such points"
            )
        if solver.find(*inside) is None:
            raise InputError("the region is empty, so any claim would hold in it; check its conditions")
    except OutOfReach as obstacle:
        return Result("undecided", f"{obstacle}, and sampling found no counterexample")
    return Result("proved", "Z3 shows that the region holds no counterexample")
