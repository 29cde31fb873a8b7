"""Real definite integrals of a quotient of polynomials, from x0 to x1 with no pole between them.

Logarithms appear as log((x1 − r)/(x0 − r)), whose argument is positive on whichever side of r both lie.
"""

from typing import Any

import sympy
from sympy.integrals.rationaltools import ratint_ratpart

from srwsym._base import Condition, Expression, Symbol
from srwsym.algebra import square_root
from srwsym.closed_form._root_log_sum import RootLogSum, elementwise
from srwsym.tensor import exact_value


def integrate_quotient(
    top: sympy.Poly, bottom: sympy.Poly, x0: Expression, x1: Expression, *, as_time: bool = False
) -> Expression:
    """With `as_time`, `bottom` is a field's numerator. It has a root in [0, 1], so a quadratic needs no
    arctangent, and where it vanishes altogether the time is infinite."""
    top, bottom = top.to_field(), bottom.to_field()
    if top.is_zero:
        return sympy.S.Zero
    if top.domain.is_QQ and bottom.domain.is_QQ:
        return _with_rational_coefficients(top, bottom, x0, x1)
    pieces = []
    remaining, lower = bottom, sympy.true
    while not remaining.is_zero and lower != sympy.false:
        leading = sympy.factor(remaining.LC())
        for value, condition in _symbolic_cases(top, remaining, x0, x1, as_time):
            pieces.append((value, sympy.And(lower, sympy.Ne(leading, 0), condition)))
        lower = sympy.And(lower, sympy.Eq(leading, 0))
        remaining = sympy.Poly(remaining.all_coeffs()[1:] or [0], bottom.gen).to_field()
    if as_time and lower != sympy.false:
        pieces.append((sympy.oo, lower))
    return Piecewise(*pieces)


def _change(expression: Expression, x: Symbol, x0: Expression, x1: Expression) -> Expression:
    return expression.subs(x, x1) - expression.subs(x, x0)


def _with_rational_coefficients(top: sympy.Poly, bottom: sympy.Poly, x0: Expression, x1: Expression) -> Expression:
    x = top.gen
    whole, rest = top.div(bottom)
    total = _change(whole.integrate().as_expr(), x, x0, x1)
    if rest.is_zero:
        return total
    rational_part, simple_poles = ratint_ratpart(rest, bottom, x)
    total += _change(rational_part, x, x0, x1)
    numerator, denominator = (sympy.Poly(part, x, domain="QQ") for part in simple_poles.as_numer_denom())
    for factor, _ in denominator.factor_list()[1]:
        share = (numerator * denominator.quo(factor).invert(factor)).rem(factor)
        if factor.degree() > 2:
            total += RootLogSum(factor.all_coeffs(), share.all_coeffs(), x0, x1)
        else:
            [value] = (v for v, holds in _low_degree(share, factor, x0, x1) if holds)
            total += value
    return total


def _symbolic_cases(
    top: sympy.Poly, bottom: sympy.Poly, x0: Expression, x1: Expression, as_time: bool
) -> list[tuple[Expression, Condition]]:
    x = top.gen
    whole, rest = top.div(bottom)
    polynomial_part = _change(whole.integrate().as_expr(), x, x0, x1)
    if bottom.degree() <= 2:
        cases = _low_degree(rest, bottom, x0, x1)
        cases = _cancelled(rest, bottom, x0, x1) + (cases[:2] if as_time else cases)
        return [(polynomial_part + value, holds) for value, holds in cases]
    over_roots = RootLogSum(bottom.all_coeffs(), rest.all_coeffs(), x0, x1)
    r = sympy.Dummy("r")
    repeated = sympy.Integral((top.as_expr() / bottom.as_expr()).subs(x, r), (r, x0, x1))
    return [(polynomial_part + over_roots, sympy.Ne(Discriminant(*bottom.all_coeffs()), 0)), (repeated, sympy.true)]


def _cancelled(
    top: sympy.Poly, bottom: sympy.Poly, x0: Expression, x1: Expression
) -> list[tuple[Expression, Condition]]:
    """The cases in which a proper fraction loses a pole. An end may then lie on it, and 0·log 0 must not appear."""
    p, q = (sympy.factor(top.nth(power)) for power in (1, 0))
    A, B, C = (bottom.nth(power) for power in (2, 1, 0))
    p_top, q_top, shared = (sympy.numer(sympy.factor(value)) for value in (p, q, A * q**2 - B * p * q + C * p**2))
    cases = [(sympy.S.Zero, sympy.Eq(p_top, 0) & sympy.Eq(q_top, 0))] if bottom.degree() > 0 else []
    if bottom.degree() == 2 and p != 0:
        other = sympy.factor(q / p - B / A)
        cases.append((sympy.factor(p / A) * sympy.log((x1 - other) / (x0 - other)), sympy.Eq(shared, 0)))
    return cases


class Discriminant(sympy.Function):
    """Of the polynomial with these coefficients. It is huge in symbols, so it waits until they are numbers."""

    @classmethod
    def eval(cls, *coefficients: Any) -> Expression | None:
        if any(c.free_symbols for c in coefficients):
            return None
        exact = [sympy.S.One * exact_value(c) for c in coefficients]
        return sympy.Poly(exact, sympy.Dummy()).discriminant() if exact[0] else sympy.S.Zero

    @staticmethod
    def _imp_(*coefficients: Any) -> Any:
        return elementwise(lambda *numbers: sympy.sign(Discriminant(*numbers)), *coefficients)


class Piecewise(sympy.Piecewise):
    """Under `lambdify` only the case that holds is computed. NumPy's `select` would divide by zero in the others."""

    def _numpycode(self, printer: sympy.Basic) -> str:
        names = ", ".join(sorted(map(printer._print, self.free_symbols)))
        cases = "".join(f"({printer._print(value)}) if ({printer._print(holds)}) else " for value, holds in self.args)
        vectorize = printer._module_format("numpy.vectorize")
        return f"{vectorize}(lambda {names}: {cases}float('nan'), otypes=[float])({names})[()]"


def _low_degree(
    top: sympy.Poly, bottom: sympy.Poly, x0: Expression, x1: Expression
) -> list[tuple[Expression, Condition]]:
    """The proper fraction top/bottom, for each sign of the discriminant that can occur."""

    def logarithm(root: Expression) -> Expression:
        return sympy.log((x1 - root) / (x0 - root))

    p, q = sympy.factor(top.nth(1)), sympy.factor(top.nth(0))
    A, B, C = (bottom.nth(power) for power in (2, 1, 0))
    if bottom.degree() < 2:
        return [(q / B * logarithm(sympy.factor(-C / B)) if B != 0 else sympy.S.Zero, sympy.true)]
    discriminant, centre = sympy.factor(B**2 - 4 * A * C), sympy.factor(-B / (2 * A))
    even, odd = sympy.factor(p / (2 * A)), sympy.factor(p * centre + q)
    real, imaginary = square_root(discriminant), square_root(-discriminant)
    distinct = sum((even + s * odd / real) * logarithm(centre + s * real / (2 * A)) for s in (1, -1))
    double = 2 * even * logarithm(centre) + odd / A * (1 / (x0 - centre) - 1 / (x1 - centre))
    angle = sympy.atan((2 * A * x1 + B) / imaginary) - sympy.atan((2 * A * x0 + B) / imaginary)
    ratio = (A * x1**2 + B * x1 + C) / (A * x0**2 + B * x0 + C)
    return [
        (distinct, discriminant > 0),
        (double, sympy.Eq(discriminant, 0)),
        (even * sympy.log(ratio) + 2 * odd / imaginary * angle, discriminant < 0),
    ]
