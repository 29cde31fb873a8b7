"""Proved truth values at a point, and points to try."""

from collections.abc import Iterator

import numpy as np
import sympy

from srwsym._base import Condition, Deadline, Expression, OutOfReach, Seed, Symbol
from srwsym.algebra import ball_of, sympy_sign
from srwsym.claims._logic import COMPARISONS, Logic, Truth
from srwsym.claims._terms import DOMAINS, constant

_SAMPLES = 200
_LARGEST_POWER = 10_000


class _Undefined(Exception):
    pass


class Substitution(Logic):
    """Every branch is chosen by a proved sign, since SymPy would choose by `evalf`."""

    def __init__(self, point: dict[Symbol, Expression], deadline: Deadline) -> None:
        self.point, self.deadline = point, deadline
        self.in_doubt = False
        """Whether some comparison could not be decided. It then counts as neither true nor false."""

    @property
    def is_allowed(self) -> bool:
        return all(sympy.check_assumptions(value, **symbol.assumptions0) for symbol, value in self.point.items())

    def comparison(self, relation: Condition) -> Truth:
        try:
            left, right = map(self._value, relation.args)
            holds = COMPARISONS[relation.rel_op](self._sign(left - right), 0)
        except _Undefined:
            return Truth(False, False)
        except (OutOfReach, TypeError, ValueError):
            self.in_doubt = True
            return Truth(False, False)
        return Truth(holds, not holds)

    def _sign(self, number: Expression) -> int:
        return sympy_sign(number, self.deadline)

    def _value(self, term: Expression) -> Expression:
        if term in self.point:
            return self.point[term]
        if isinstance(term, sympy.Piecewise):
            return self._piecewise(term)
        if term.is_Atom or isinstance(term, sympy.CRootOf):
            return self._real(constant(term))
        if not all(isinstance(part, sympy.Expr) for part in term.args):
            return self._real(term.xreplace(self.point))
        parts = list(map(self._value, term.args))
        if term.is_Add or term.is_Mul:
            return term.func(*parts)
        if term.is_Pow:
            return self._power(*parts)
        if (branch := self._branch(term.func, parts)) is not None:
            return branch
        for side, relation in DOMAINS[term.func](*parts) if term.func in DOMAINS else ():
            if not COMPARISONS[relation](self._sign(side), 0):
                raise _Undefined
        if not isinstance(term, sympy.Function):
            raise OutOfReach
        return self._real(term.func(*parts, evaluate=all(p.is_Rational and abs(p) < _LARGEST_POWER for p in parts)))

    def _real(self, number: Expression) -> Expression:
        if not (number.is_Rational or ball_of(number, 256).is_finite()):
            raise OutOfReach
        return number

    def _power(self, base: Expression, exponent: Expression) -> Expression:
        if not exponent.is_Rational or abs(exponent.p) > _LARGEST_POWER:
            if self._sign(base) <= 0:
                raise OutOfReach
            return self._real(sympy.Pow(base, exponent, evaluate=False))
        if exponent.is_Integer and exponent >= 0:
            return base**exponent
        sign = self._sign(base)
        if (sign == 0 and exponent < 0) or (sign < 0 and not exponent.is_Integer):
            raise _Undefined
        return sympy.Pow(base, exponent, evaluate=base.is_Rational or exponent.is_Integer) if sign else sympy.S.Zero

    def _branch(self, kind: sympy.Basic, parts: list[Expression]) -> Expression | None:
        if kind in (sympy.Max, sympy.Min):
            best = parts[0]
            for part in parts[1:]:
                best = part if (self._sign(part - best) > 0) == (kind is sympy.Max) else best
            return best
        if kind in (sympy.Abs, sympy.sign):
            return self._sign(parts[0]) * (parts[0] if kind is sympy.Abs else sympy.S.One)
        if kind is sympy.Heaviside:
            return (sympy.S.Zero, parts[1], sympy.S.One)[self._sign(parts[0]) + 1]
        return None

    def _piecewise(self, term: Expression) -> Expression:
        for value, condition in term.args:
            truth = self.truth(condition)
            if truth.holds:
                return self._value(value)
            if not truth.fails:
                break
        raise _Undefined


def samples(variables: list[list[Symbol]], deadline: Deadline, rng: Seed) -> Iterator[Substitution]:
    """Simple fractions, mostly in [0, 1], that the symbols' assumptions allow."""
    generator = np.random.default_rng(rng)
    for attempt in range(_SAMPLES if variables else 1):
        if deadline.passed:
            break
        denominator = 2 + attempt // 8
        low, high = (0, denominator) if attempt % 4 else (-3 * denominator, 3 * denominator)
        point: dict[Symbol, Expression] = {}
        for group, top in zip(variables, generator.integers(low, high + 1, len(variables)).tolist()):
            point |= dict.fromkeys(group, sympy.Rational(top, 1 if any(s.is_integer for s in group) else denominator))
        if (at := Substitution(point, deadline)).is_allowed:
            yield at
