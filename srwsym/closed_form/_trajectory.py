"""x(t): explicit where t(x) can be inverted in closed form, and in ball arithmetic otherwise."""

import math
from typing import Any

import mpmath
import sympy
from flint import arb

from srwsym._base import Expression, Symbol
from srwsym.algebra import ball_of, working_precision


def explicit_trajectory(numerator: sympy.Poly, denominator: sympy.Poly, x0: Expression, t: Symbol) -> Expression | None:
    """For a field over ℚ in lowest terms that is not zero at x0. None if there is no closed form here."""
    shape = numerator.degree(), denominator.degree()
    if shape[0] > 2 or shape[1] > 1:
        return None
    roots = sympy.roots(numerator, multiple=True)
    root, gap, lead = roots[0], x0 - roots[0], numerator.LC()
    slope, at_root = denominator.nth(1), denominator.eval(root)
    if shape == (1, 0):
        return root + gap * sympy.exp(lead * t / at_root)
    if shape == (1, 1):  # the principal branch: 1 + w has the sign of the denominator, which does not change
        w = slope * gap / at_root
        return root + at_root / slope * sympy.LambertW(w * sympy.exp(w + lead * t / at_root))
    other = roots[1]
    if shape == (2, 0) and root == other:
        return root + gap / (1 - lead * gap * t / at_root)
    if shape == (2, 0):
        ratio = gap / (x0 - other) * sympy.exp(lead * (root - other) * t / at_root)
        return (root - other * ratio) / (1 - ratio)
    if root == other and x0.is_number:
        w = at_root / (slope * gap)
        return root + at_root / (slope * sympy.LambertW(w * sympy.exp(w - lead * t / slope), 0 if w > 0 else -1))
    return None


def invert_time(
    time: Expression, field: Expression, x: Symbol, ends: tuple[Expression, Expression], t: Expression, digits: int
) -> Any:
    """Solve time(x) = t between `ends`, the start and its limit.

    Newton's method, kept inside a bracket, works on log(time) in u = log((x − start)/(limit − x)). An error in u is
    at most that relative error in x, however near to either end x lies.
    """
    wanted = bits = math.ceil(digits * math.log2(10)) + 20
    low = high = None
    u, stride = arb(0), 1
    while True:
        with working_precision(bits):
            start, limit = (ball_of(end, bits) for end in ends)
            gone, left = 1 / (1 + (-u).exp()), 1 / (1 + u.exp())
            there = start + (limit - start) * gone if u < 0 else limit - (limit - start) * left
            elapsed, speed = (ball_of(formula, bits, {x: there}) for formula in (time, field))
            step = (ball_of(t, bits) / elapsed).log() * elapsed * speed / ((limit - start) * gone * left)
            tolerance = arb(2) ** -wanted
            if not (step.rel_accuracy_bits() > 10 or abs(step) < tolerance) or there.rel_accuracy_bits() < wanted:
                bits *= 2
                continue
            if abs(step) < tolerance or abs(there - (limit if step > 0 else start)) < tolerance * there:
                return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(*map(int, there.mid().man_exp())))
            low, high = (u, high) if step > 0 else (low, u)
            if low is None or high is None:
                u, stride = u + (stride if step > 0 else -stride), 2 * stride
            else:
                newton = low < u + step < high and 2 * abs(step) < stride  # or else it is not closing in
                u, stride = ((u + step).mid(), abs(step)) if newton else (((low + high) / 2).mid(), high - low)
