"""x(t): explicit where t(x) can be inverted in closed form, and by mpmath otherwise."""

from collections.abc import Callable
from typing import Any

import mpmath
import sympy


def explicit_trajectory(numerator: Any, denominator: Any, x0: Any, t: Any) -> Any:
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


def invert_time(time_to: Callable[[Any], Any], x0: Any, limit: Any, t: Any, digits: int) -> Any:
    """Solve time_to(x) = t for x = limit + (x0 − limit)·e^−s, in which the time is well behaved."""
    mp = mpmath.mp.clone()
    mp.dps = 2 * digits + 30
    start, end, target = (mp.mpf(value.evalf(mp.dps)) for value in (x0, limit, t))

    def position(s: Any) -> Any:
        return end + (start - end) * mp.exp(-s)

    def mismatch(s: Any) -> Any:
        there = sympy.Float(position(s), mp.dps)
        return mp.log1p(mp.mpf(time_to(there).evalf(mp.dps)) if s else 0) - mp.log1p(target)

    low, high = mp.zero, mp.one
    while mismatch(high) < 0:
        if abs(position(high) - end) < abs(end) * mp.mpf(10) ** (-digits - 3):
            return mpmath.mp.make_mpf(end._mpf_)
        low, high = high, high * 2 if not end else high + min(high, 16)
    s = mp.findroot(mismatch, (low, high), solver="anderson", tol=mp.mpf(10) ** (-digits - 15), maxsteps=200)
    return mpmath.mp.make_mpf(position(s)._mpf_)
