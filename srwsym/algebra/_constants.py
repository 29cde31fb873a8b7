"""Proved enclosures and signs of real SymPy numbers. SymPy's own `evalf` guesses when terms cancel.

A number is zero only if it is algebraic and smaller than any non-zero number of its form can be, by the
separation bound of Burnikel, Funke, Mehlhorn, Schirra and Schmitt.
"""

import functools
import math
from collections.abc import Mapping

import sympy
from flint import arb, fmpq, fmpq_poly

from srwsym._base import NO_DEADLINE, Deadline, Expression, OutOfReach, Symbol, shorten
from srwsym.algebra._balls import working_precision
from srwsym.algebra._kinds import Ball
from srwsym.algebra._roots import RootSet

_TRANSCENDENTAL_BITS = 1 << 14
_ALGEBRAIC_BITS = 1 << 21
_SAME_NAME = "exp log sin cos tan cot sec csc asin acos atan sinh cosh tanh coth asinh acosh atanh erf erfc gamma"
_FUNCTIONS = {getattr(sympy, name): getattr(arb, name) for name in _SAME_NAME.split()} | {
    sympy.Add: lambda *terms: sum(terms),
    sympy.Mul: lambda *terms: math.prod(terms),
    sympy.Abs: abs,
    sympy.Max: lambda *terms: functools.reduce(arb.max, terms),
    sympy.Min: lambda *terms: functools.reduce(arb.min, terms),
    sympy.factorial: arb.fac,
    sympy.LambertW: lambda x, branch=0: x.lambertw(int(arb(branch).unique_fmpz())),
    type(sympy.pi): arb.pi,
    type(sympy.E): arb.const_e,
    type(sympy.EulerGamma): arb.const_euler,
    type(sympy.GoldenRatio): lambda: (1 + arb(5).sqrt()) / 2,
}


@functools.lru_cache(maxsize=256)
def roots_of(coefficients: tuple[Expression, ...]) -> RootSet:
    """For SymPy rationals, the leading one first."""
    return RootSet(fmpq_poly([fmpq(int(c.p), int(c.q)) for c in reversed(coefficients)]))


def ball_of(number: Expression, bits: int, values: Mapping[Symbol, Expression] | None = None) -> Ball:
    """A real ball, which is NaN if the precision is too low or the number is not real. `values` are balls too."""

    @functools.cache
    def ball(term: Expression) -> Ball:
        if values and term in values:
            return values[term]
        if term.is_Rational or term.is_Float:
            return arb(fmpq(*map(int, sympy.Rational(term).as_numer_denom())))
        if isinstance(term, sympy.CRootOf):
            roots = roots_of(tuple(term.poly.all_coeffs()))
            return roots.real_root(term.index, bits) if term.index < roots.real_count else arb.nan()
        if term.is_Pow:
            base = ball(term.base)
            if term.exp.is_Integer:
                return base ** int(term.exp)
            if base.contains(0) and term.exp.is_Rational and term.exp > 0 and _is_zero(term.base, base):
                return arb(0)
            return base ** ball(term.exp) if base > 0 else arb.nan()
        if hasattr(term, "enclosed"):
            return term.enclosed(ball, bits)
        if type(term) not in _FUNCTIONS:
            raise OutOfReach(f"there is no proved enclosure for {shorten(term.func)}")
        return _FUNCTIONS[type(term)](*map(ball, term.args))

    with working_precision(bits):
        return ball(number)


def _heights(term: Expression, degrees: dict[Expression, int]) -> tuple[float, float]:
    """log₂ of bounds on the conjugates of two algebraic integers whose quotient is `term`."""
    if term.is_Rational:
        return int(term.p).bit_length(), int(term.q).bit_length()
    if isinstance(term, sympy.CRootOf):
        degrees[term] = term.poly.degree()
        sizes = [int(c).bit_length() for c in term.poly.clear_denoms()[1].all_coeffs()]
        return max(sizes) + 1, sizes[0]
    if term.is_Pow and term.exp.is_Rational:
        (top, bottom), p, q = _heights(term.base, degrees), int(term.exp.p), int(term.exp.q)
        degrees[term.base, q] = q
        top = (top + (q - 1) * bottom) / q
        return (p * top, p * bottom) if p > 0 else (-p * bottom, -p * top)
    if not (term.is_Add or term.is_Mul):
        raise LookupError
    tops, bottoms = zip(*(_heights(part, degrees) for part in term.args))
    if term.is_Mul:
        return sum(tops), sum(bottoms)
    return sum(bottoms) + max(t - b for t, b in zip(tops, bottoms)) + math.log2(len(tops)), sum(bottoms)


def _separation_bits(number: Expression) -> int | None:
    """If the number is not zero, it is at least 2^−bits in size. None unless it is plainly algebraic."""
    degrees: dict[Expression, int] = {}
    try:
        top, bottom = _heights(number, degrees)
    except LookupError:
        return None
    return (math.prod(degrees.values()) - 1) * (math.ceil(top) + 1) + math.ceil(bottom) + 1


def _is_zero(number: Expression, ball: Ball) -> bool:
    bits = _separation_bits(number)
    return ball.is_zero() or (bits is not None and bool(abs(ball) < arb(2) ** -bits))


def sympy_sign(number: Expression, deadline: Deadline = NO_DEADLINE) -> int:
    """The sign of a real SymPy number, or OutOfReach."""
    if number.is_Rational:
        return (number.p > 0) - (number.p < 0)
    bits, most = 64, _TRANSCENDENTAL_BITS if _separation_bits(number) is None else _ALGEBRAIC_BITS
    while bits <= most:
        ball = ball_of(number, bits)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        if _is_zero(number, ball) or (bits == 1024 and ball.is_finite() and sympy.expand(number) == 0):
            return 0
        deadline.check()
        bits *= 4 if bits < 1024 else 2
    raise OutOfReach(f"could not decide the sign of {shorten(number)}")


def sympy_float(number: Expression) -> float:
    """Right to the last digit, and far quicker than SymPy for a root of a long polynomial."""
    for bits in (128 << doubling for doubling in range(8)):
        if (ball := ball_of(number, bits)).rel_accuracy_bits() > 60:
            break
    return float(ball)
