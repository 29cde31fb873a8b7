"""Kleene's three-valued logic. A comparison with an undefined term is neither true nor false.

A truth value is a pair, "is true" and "is false", of Python's booleans or of Z3's.
"""

import functools
import operator
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import sympy

from srwsym._base import Condition, InputError, shorten

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_CONNECTIVES = (sympy.And, sympy.Or, sympy.Not, sympy.Implies, sympy.Equivalent, sympy.Xor, sympy.ITE)


class Truth(NamedTuple):
    holds: Any
    fails: Any

    def negated(self) -> "Truth":
        return Truth(self.fails, self.holds)


def check_statement(statement: Condition, name: str) -> None:
    if statement.func in _CONNECTIVES:
        for part in statement.args:
            check_statement(part, name)
    elif statement not in (sympy.true, sympy.false) and not (
        isinstance(statement, sympy.Rel) and all(isinstance(s, sympy.Expr) and not s.is_Matrix for s in statement.args)
    ):
        raise InputError(f"{name} must be made of comparisons such as a + b <= 1, not {shorten(statement)}")


class Logic:
    """Subclasses say what a comparison is, and how their booleans combine."""

    def comparison(self, relation: Any) -> Truth:
        raise NotImplementedError

    def every(self, parts: Iterable[Any]) -> Any:
        return all(parts)

    def some(self, parts: Iterable[Any]) -> Any:
        return any(parts)

    def truth(self, statement: Condition) -> Truth:
        if isinstance(statement, sympy.Rel):
            return self.comparison(statement)
        kind, parts = statement.func, list(map(self.truth, statement.args))
        if kind is sympy.And or statement == sympy.true:
            return self._and(*parts)
        if kind is sympy.Or or statement == sympy.false:
            return self._or(*parts)
        if kind is sympy.Not:
            return parts[0].negated()
        if kind is sympy.Implies:
            return self._or(parts[0].negated(), parts[1])
        if kind is sympy.Equivalent:
            return self._same(*parts)
        if kind is sympy.Xor:
            return functools.reduce(lambda a, b: self._same(a, b).negated(), parts)
        condition, then, otherwise = parts
        return Truth(
            *(
                self.some([self.every([condition.holds, a]), self.every([condition.fails, b])])
                for a, b in zip(then, otherwise)
            )
        )

    def _and(self, *parts: Truth) -> Truth:
        return Truth(self.every(part.holds for part in parts), self.some(part.fails for part in parts))

    def _or(self, *parts: Truth) -> Truth:
        return self._and(*map(Truth.negated, parts)).negated()

    def _same(self, *parts: Truth) -> Truth:
        return self._or(self._and(*parts), self._and(*map(Truth.negated, parts)))
