"""The integral of a proper fraction whose denominator has no short radicals, as a sum over its roots."""

from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import acb, acb_poly

from srwsym._base import Expression, Number, Symbol
from srwsym.algebra import Ball, Univariate, ball_bounds, ball_of, roots_of
from srwsym.closed_form._equilibria import to_flint
from srwsym.tensor import exact_value

_ROOT = sympy.Symbol("r")


class RootLogSum(sympy.Function):
    """Σ p(r)/q′(r)·log((x − r)/(x0 − r)) over the distinct roots r of q. The first two arguments list coefficients.

    It is real while no root lies between x0 and x: conjugate terms pair up, and no ratio is negative.
    SymPy's RootSum prints the same, but evaluates with stray imaginary parts, and breaks when q comes to factor.
    """

    def __new__(cls, q: Any, p: Any, x0: Expression, x: Expression, **options: Any) -> Expression:
        return (
            sympy.S.Zero if x == x0 else super().__new__(cls, sympy.Tuple(*q), sympy.Tuple(*p), x0, x, evaluate=False)
        )

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _expressions(self) -> tuple[Expression, Expression]:
        q, p = (sum(c * _ROOT**power for power, c in enumerate(reversed(part))) for part in self.args[:2])
        return sympy.S.One * q, sympy.S.One * p

    def as_root_sum(self) -> Expression:
        (q, p), (x0, x) = self._expressions(), self.args[2:]
        term = p / q.diff(_ROOT) * sympy.log((x - _ROOT) / (x0 - _ROOT))
        return sympy.RootSum._new(sympy.PurePoly(q, _ROOT), sympy.Lambda(_ROOT, term))

    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_derivative(self, symbol: Symbol) -> Expression:
        (q, p), (x0, x) = self._expressions(), self.args[2:]
        total = sum(s * (p / q).subs(_ROOT, end) * end.diff(symbol) for s, end in ((1, x), (-1, x0)) if end.has(symbol))
        if q.has(symbol) or p.has(symbol):
            total += sympy.Integral((p / q).diff(symbol), (_ROOT, x0, x))
        return sympy.S.One * total

    def enclosed(self, ball: Callable[[Any], Any], bits: int) -> Ball:
        """For `ball_of`. Roots that p shares are left out, since an end may lie on one."""
        q, p = (to_flint(sympy.Poly([_rational(c, bits) for c in part], _ROOT)) for part in self.args[:2])
        return _sum_over_roots(q, p, ball(self.args[2]), ball(self.args[3]), bits)

    def _eval_evalf(self, bits: int) -> Expression:
        for precision in () if self.free_symbols else (bits * 2**doubling + 64 for doubling in range(8)):
            if (total := ball_of(self, precision)).rel_accuracy_bits() > bits:
                return sympy.Float(sympy.Rational(ball_bounds(total)[0]), precision=bits)
        return None

    @staticmethod
    def _imp_(q: Any, p: Any, x0: Number, x: Any) -> Any:
        """For `lambdify`."""

        def value(*numbers: Any) -> Expression:
            exact = [sympy.Rational(exact_value(sympy.sympify(number))) for number in numbers]
            return RootLogSum(exact[: len(q)], exact[len(q) : -2], *exact[-2:]).evalf(mpmath.mp.dps + 2)

        return elementwise(value, *q, *p, x0, x)

    def _sympystr(self, printer: sympy.Basic) -> str:
        return str(printer._print(self.as_root_sum()))

    _latex = _sympystr


def elementwise(function: Callable[..., Any], *numbers: Any) -> Any:
    """A function to SymPy numbers, applied to mpmath numbers, or to floats or arrays of them."""
    if any(isinstance(number, mpmath.mpf) for number in numbers):
        return mpmath.mpf(function(*numbers))
    return np.vectorize(function, otypes=[float])(*numbers)[()]


def _rational(coefficient: Expression, bits: int) -> Expression:
    """An irrational one is rounded far below the precision in use."""
    if coefficient.is_Rational or coefficient.is_Float:
        return sympy.Rational(exact_value(coefficient))
    return sympy.Rational(ball_bounds(ball_of(coefficient, 2 * bits + 64))[0])


def _sum_over_roots(q: Univariate, p: Univariate, x0: Ball, x: Ball, bits: int) -> Ball:
    common = q.gcd(p)
    q, p, total = q // common, p // common, acb(0)
    for factor, _ in q.factor()[1]:
        roots = roots_of(tuple(sympy.Rational(int(c.p), int(c.q)) for c in reversed(factor.coeffs())))
        for r in [*(acb(roots.real_root(k, bits)) for k in range(roots.real_count)), *roots.complex_roots(bits)]:
            weight = acb_poly(p.numer())(r) * q.denom() / (acb_poly(q.numer().derivative())(r) * p.denom())
            total += weight * ((x - r) / (x0 - r)).log()
    return total.real
