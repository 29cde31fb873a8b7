"""A real sum of logarithms over the roots of a polynomial that has no short radicals."""

from typing import Any

import sympy
from flint import acb, acb_poly, arb

from srwsym.algebra import RootSet, ball_bounds, working_precision
from srwsym.closed_form._equilibria import to_flint

_ROOT = sympy.Symbol("r")


class RootLogSum(sympy.Expr):
    """Σ c(r)·log((x − r)/(x0 − r)) over the roots r of q. The first two arguments are coefficient tuples.

    It is real while no root lies between x0 and x: conjugate terms pair up, and no ratio is negative.
    SymPy's RootSum prints the same, but evaluates with stray imaginary parts and differentiates slowly.
    """

    is_commutative = True

    def __new__(cls, q: Any, c: Any, x0: Any, x: Any) -> Any:
        return sympy.S.Zero if x == x0 else super().__new__(cls, sympy.Tuple(*q), sympy.Tuple(*c), x0, x)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _polynomials(self) -> tuple[Any, Any]:
        return sympy.Poly(list(self.args[0]), _ROOT), sympy.Poly(list(self.args[1]), _ROOT)

    def as_root_sum(self) -> Any:
        (q, c), (x0, x) = self._polynomials(), self.args[2:]
        term = c.as_expr() * sympy.log((x - _ROOT) / (x0 - _ROOT))
        return sympy.RootSum._new(sympy.PurePoly(q), sympy.Lambda(_ROOT, term))

    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_derivative(self, symbol: Any) -> Any:
        (q, c), (x0, x) = self._polynomials(), self.args[2:]
        rate = (c * q.diff()).rem(q).as_expr() / q.as_expr()  # Σ c(r)/(x − r), by Lagrange interpolation
        return rate.subs(_ROOT, x) * x.diff(symbol) - (rate.subs(_ROOT, x0) * x0.diff(symbol) if x0.has(symbol) else 0)

    def _eval_evalf(self, bits: int) -> Any:
        if self.free_symbols:
            return None
        q, c = map(to_flint, self._polynomials())
        roots = RootSet(q)
        for precision in (bits * 2**doubling + 64 for doubling in range(8)):
            with working_precision(precision):
                x0, x = (_ball(end, precision) for end in self.args[2:])
                weight = acb_poly([acb(coefficient) for coefficient in c.coeffs()])
                total: Any = sum(weight(r) * ((x - r) / (x0 - r)).log() for r in roots.balls(precision)).real
            if total.rel_accuracy_bits() > bits:
                return sympy.Float(sympy.Rational(ball_bounds(total)[0]), precision=bits)
        return None

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.as_root_sum()))

    _latex = _sympystr


def _ball(number: Any, bits: int) -> Any:
    value = sympy.Rational(number.evalf(bits // 3 + 5))
    return arb(int(value.p)) / int(value.q) * arb(1, arb(2) ** -bits)
