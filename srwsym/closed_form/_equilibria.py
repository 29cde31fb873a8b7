"""The equilibria of a rational field on [0, 1], with exact classes and basins."""

import functools
from dataclasses import dataclass
from typing import Any

import sympy
from flint import fmpq, fmpq_poly

from srwsym._base import Expression
from srwsym.algebra import NumberField, RootSet, Univariate, real_root, scalar_to_sympy, sign, sympy_sign


@dataclass(frozen=True)
class Equilibrium:
    x: Expression
    """A SymPy number, or the whole interval [0, 1] if the field vanishes."""
    multiplicity: int | None
    slope: Expression
    verdict: str
    basin: sympy.Set
    """The starts that converge to it, as a SymPy set."""


def to_flint(polynomial: sympy.Poly) -> Univariate:
    return fmpq_poly([fmpq(int(c.p), int(c.q)) for c in reversed(polynomial.all_coeffs())])


def find_equilibria(numerator: sympy.Poly, denominator: sympy.Poly) -> list[Equilibrium]:
    """For coprime SymPy polynomials over ℚ. The denominator has no root in [0, 1]."""
    if numerator.is_zero:
        whole = sympy.Interval(0, 1)
        return [Equilibrium(whole, None, sympy.S.Zero, "neutral", whole)]
    top, bottom = to_flint(numerator), to_flint(denominator)
    found: list[tuple[Any, int, Any, int]] = []
    for factor, multiplicity in top.factor()[1]:
        leading = functools.reduce(lambda p, _: p.derivative(), range(multiplicity), top)
        roots = RootSet(factor)
        for index in range(roots.real_count):
            field = NumberField(roots, index)
            root = field.element(fmpq_poly([0, 1]))
            if sign(root) >= 0 and sign(1 - root) >= 0:
                x, rise, scale = real_root(factor, index), field.element(leading), field.element(bottom)
                if factor.degree() <= 2 or multiplicity > 1:
                    slope = scalar_to_sympy(rise / scale if multiplicity == 1 else 0)
                else:  # its minimal polynomial would be longer than this, and costly
                    slope = (numerator.diff().as_expr() / denominator.as_expr()).subs(numerator.gen, x)
                found.append((x, multiplicity, slope, sign(rise) * sign(scale)))
    found.sort(key=functools.cmp_to_key(_compare_roots))
    fences = [None, *(root for root, *_ in found), None]
    return [_classified(*entry, fences[k], fences[k + 2]) for k, entry in enumerate(found)]


def _compare_roots(a: tuple[Expression, ...], b: tuple[Expression, ...]) -> int:
    return sympy_sign(a[0] - b[0])


def _classified(
    x: Expression,
    multiplicity: int,
    slope: Expression,
    sign_above: int,
    below: Expression | None,
    above: Expression | None,
) -> Equilibrium:
    from_below = x != 0 and sign_above * (-1) ** multiplicity > 0
    from_above = x != 1 and sign_above < 0
    sides = [attracts for attracts, exists in ((from_below, x != 0), (from_above, x != 1)) if exists]
    verdict = "stable" if all(sides) else "semistable" if any(sides) else "unstable"
    start = x if not from_below else sympy.S.Zero if below is None else below
    end = x if not from_above else sympy.S.One if above is None else above
    opens = (
        sympy.true if side and fence is not None else sympy.false
        for side, fence in ((from_below, below), (from_above, above))
    )
    # The ends are known to be in order, which SymPy would test by digits and get wrong for close roots.
    basin = sympy.FiniteSet(x) if start == end else sympy.Basic.__new__(sympy.Interval, start, end, *opens)
    return Equilibrium(x, multiplicity, slope, verdict, basin)
