"""The case split of the 2×2×2 tensor with first row (a, b, c, d).

The field has the sign of a quadratic G with G(0) = d ≥ 0 and G(1) = a − 1 ≤ 0. So the cases are
whether each end is a root, and then the slope of G there. proofs_checks proves every case with Z3.
"""

from dataclasses import dataclass

import sympy
from sympy import And, Eq

from srwsym._base import Condition, Expression


@dataclass(frozen=True)
class Case:
    condition: Condition
    equilibria: tuple[tuple[sympy.Basic, str], ...]
    """Every equilibrium in [0, 1], with its class."""


def case_split(a: Expression, b: Expression, c: Expression, d: Expression, quadratic: sympy.Poly) -> list[Case]:
    """Every case with Property B that these entries allow. `quadratic` is G as a SymPy polynomial."""
    A, B, C = (quadratic.nth(power) for power in (2, 1, 0))
    zero, one = sympy.S.Zero, sympy.S.One
    inner = 2 * C / (sympy.sqrt(sympy.factor(B**2 - 4 * A * C)) - B)  # this form also holds for A = 0
    only_zero, only_one, both = And(Eq(d, 0), a < 1), And(Eq(a, 1), d > 0), And(Eq(a, 1), Eq(d, 0))
    # With c = 1, d = 0 the chain at x = 0 is the identity, and the root there cancels; likewise at x = 1.
    at_zero = [(c < 1, [(zero, "unstable")]), (Eq(c, 1), [])]
    at_one = [(b > 0, [(one, "unstable")]), (Eq(b, 0), [])]
    cases = [
        (And(a < 1, d > 0), [(inner, "stable")]),
        (And(only_zero, b + c <= 1), [(zero, "stable")]),
        *(
            (And(only_zero, b + c > 1, when), [*end, (sympy.cancel(-B / A).subs(_fixing(d, 0)), "stable")])
            for when, end in at_zero
        ),
        (And(only_one, b + c >= 1), [(one, "stable")]),
        *(
            (And(only_one, b + c < 1, when), [(sympy.cancel(C / A).subs(_fixing(a, 1)), "stable"), *end])
            for when, end in at_one
        ),
        *((And(both, b + c > 1, when), [*end, (one, "stable")]) for when, end in at_zero),
        *((And(both, b + c < 1, when), [(zero, "stable"), *end]) for when, end in at_one),
        (And(both, Eq(b + c, 1), b > 0), [(sympy.Interval(0, 1), "neutral")]),
    ]
    return [Case(condition, tuple(points)) for condition, points in cases if condition != sympy.false]


def _fixing(entry: Expression, value: int) -> dict[Expression, int]:
    return {entry: value} if entry.is_Symbol else {}
