"""Exact truth values at a point, and a search for counterexamples among simple fractions."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import sympy_sign

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SAMPLES = 200


class _Undefined(Exception):
    pass


def _truth(statement: Any, point: dict[Any, Any]) -> bool:
    if not isinstance(statement, sympy.Rel):
        return bool(statement.func(*(_truth(part, point) for part in statement.args)) if statement.args else statement)
    sides = [side.xreplace(point) for side in statement.args]
    # Every power is checked, because a pole can vanish on substitution: 1/(1/a) at a = 0 gives 0.
    powers = [power.xreplace(point) for side in statement.args for power in side.atoms(sympy.Pow)]
    if any(value.is_real is not True for value in sides + powers):
        raise _Undefined
    return bool(COMPARISONS[statement.rel_op](sympy_sign(sides[0] - sides[1]), 0))


def is_counterexample(statement: Any, region: Any, point: dict[Any, Any]) -> bool:
    allowed = all(sympy.check_assumptions(value, **symbol.assumptions0) for symbol, value in point.items())
    try:
        return allowed and _truth(region, point) and not _truth(statement, point)
    except (_Undefined, OutOfReach, TypeError, ValueError):
        return False


def sample_counterexample(
    statement: Any, region: Any, symbols: list[Any], deadline: Deadline, rng: Any
) -> dict[Any, Any] | None:
    generator = np.random.default_rng(rng)
    for attempt in range(_SAMPLES):
        if deadline.passed:
            break
        denominator = 2 + attempt // 8
        low, high = (0, denominator) if attempt % 4 else (-3 * denominator, 3 * denominator)
        tops = generator.integers(low, high + 1, len(symbols)).tolist()
        point = {s: sympy.Rational(top, 1 if s.is_integer else denominator) for s, top in zip(symbols, tops)}
        if is_counterexample(statement, region, point):
            return point
    return None
