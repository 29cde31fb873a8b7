"""The 2×2×2 tensor with first row (a, b, c, d)."""

from dataclasses import replace
from typing import Any

import sympy
from sympy import Eq, Ne, atan, atanh, log, sqrt

import srwsym
from proofs_checks.findings import Findings, Stated, as_claimed, computed, counterexample, decided, identity, prove
from srwsym.claims import unit_box

a, b, c, d = sympy.symbols("a b c d")
MODEL = srwsym.TwoState(srwsym.symbolic_tensor())
x, f = MODEL.x, MODEL.field
TENSORS = unit_box(a, b, c, d)
INTERIOR = (x > 0) & (x < 1)
ALPHA, BETA, GAMMA = a - c + d - b, b + c - 2 * d - 1, d
QUADRATIC = ALPHA * x**2 + BETA * x + GAMMA
ALL = "all 2×2×2 tensors"


def field_and_integrand(stated: Stated = as_claimed) -> Findings:
    yield decided(
        "eqn:dynamics222: the field", ALL, [identity(f, QUADRATIC / (1 - c + stated(d, -d) + x * (c - a + b - d)))]
    )
    printed = (1 - c - d + (c - a + d - b) * x) / QUADRATIC
    yield decided("the integrand before eqn:dynamics_2x2 is 1/f", ALL, [identity(printed, 1 / f, TENSORS & INTERIOR)])
    printed = ((-c - a + d - b) * x + 1 - c - d) / QUADRATIC
    yield decided(
        "eqn:dynamics_2x2: δ = −c − a + d − b and ε = 1 − c − d",
        ALL,
        [identity(printed, 1 / f, TENSORS & INTERIOR)],
    )
    corrected = ((c - a + b - d) * x + 1 - c + stated(d, -d)) / QUADRATIC
    yield decided("the integrand, corrected: δ = c − a + b − d and ε = 1 − c + d", ALL, [identity(corrected, 1 / f)])


def antiderivative(stated: Stated = as_claimed) -> Findings:
    A, B, delta, epsilon, s = sympy.symbols("A B delta epsilon s")  # s² is the discriminant's size
    u, weight = 2 * A * x + B, 2 * A * epsilon - B * delta
    branches = {
        (B**2 + s**2) / (4 * A): weight / (A * s) * atan(u / s),
        (B**2 - s**2) / (4 * A): -weight / (A * s) * atanh(u / s),
        B**2 / (4 * A): stated(-1, 1) * weight / (A * u),
    }
    results = []
    for constant, term in branches.items():
        quadratic = A * x**2 + B * x + constant
        results.append(identity((delta / (2 * A) * log(quadratic) + term).diff(x), (delta * x + epsilon) / quadratic))
    yield decided(
        "eqn:dynamics_2x2: each branch differentiates to the integrand",
        "all coefficients with α ≠ 0",
        results,
    )

    discriminant = BETA**2 - 4 * ALPHA * GAMMA
    results = [
        identity(discriminant, (b + c - 1) ** 2 + stated(4, 2) * d * (1 - a)),
        prove(stated(discriminant >= 0, discriminant > 0), TENSORS),
    ]
    yield decided("eqn:dynamics_2x2: the arctangent branch never occurs", ALL, results)
    real = (2 * ALPHA * x + BETA) ** 2 < discriminant
    yield decided(
        "eqn:dynamics_2x2: the tanh⁻¹ branch is real",
        ALL,
        [prove(real, TENSORS & INTERIOR & (discriminant > 0) & Ne(ALPHA * QUADRATIC, 0))],
    )
    between = identity((2 * ALPHA * x + BETA) ** 2 - discriminant, stated(4, -4) * ALPHA * QUADRATIC)
    yield decided("the tanh⁻¹ branch, corrected: it is real exactly between the roots", ALL, [between])
    yield decided(
        "eqn:dynamics_2x2: its branches, which divide by α, cover every tensor",
        ALL,
        [prove(Ne(ALPHA, 0), TENSORS & (a < 1) & (d > 0))],
    )


def corrected_integral(stated: Stated = as_claimed) -> Findings:
    x0 = sympy.Symbol("x0")
    *cases, last = [tuple(case) for case in MODEL.travel_time(x0, x).args]
    shifted = [(time + 1, condition) for time, condition in cases]
    swapped = [(time, condition) for (time, _), (_, condition) in zip(cases, cases[1:] + cases[:1])]
    cases = stated(cases, shifted, swapped, cases[:1] + cases[2:])
    left, results = TENSORS & MODEL.property_b, []
    for time, condition in cases:
        # A case serves only the tensors that no earlier one took.
        here, left = left & condition, left & ~condition
        if prove(~here, TENSORS):
            continue
        poles = [power.base for power in time.atoms(sympy.Pow) if power.exp < 0 and not power.base.has(x, x0)]
        roots = [power.base for power in time.atoms(sympy.Pow) if not power.exp.is_integer]
        results.append(prove(sympy.And(*(Ne(pole, 0) for pole in poles), *(root >= 0 for root in roots)), here))
        if not results[-1]:
            break
        results.append(identity(time.subs(x, x0)))
        results.append(identity(sympy.radsimp(sympy.together(time.diff(x) * f)), 1, here))
    results.append(prove(last[1] & Eq(QUADRATIC, 0), left) if last[0] == sympy.oo else computed(False))
    yield decided(
        "the integral, corrected: srwsym's t(x) has t(x0) = 0 and dt/dx · f = 1 in each case, and ∞ only where f ≡ 0",
        f"{ALL} with Property B",
        results,
    )


def equilibria(stated: Stated = as_claimed) -> Findings:
    defined = TENSORS & unit_box(x) & Ne(sympy.denom(f), 0)
    root = sqrt(BETA**2 - 4 * ALPHA * GAMMA)
    rests = Eq(sympy.numer(f), 0)
    results = [
        identity(QUADRATIC, ALPHA * (x - (-BETA + root) / (2 * ALPHA)) * (x - (-BETA - root) / (2 * ALPHA))),
        prove(sympy.Equivalent(rests, Eq(x, d / (1 + stated(2, 1) * d - b - c))), defined & Eq(ALPHA, 0) & Ne(BETA, 0)),
        prove(rests & Eq(a, 1) & Eq(d, 0) & Eq(c, 1 - b), defined & Eq(ALPHA, 0) & Eq(BETA, 0)),
    ]
    claim = "prop:stable_point, corrected: the equilibria, and the form eqn:corner_case"
    yield decided(claim, f"{ALL}, where M(x) ≠ I", results)
    half = sympy.Rational(1, 2)
    entries = {a: half, b: half, c: 1, d: 0}
    listed = any(((-BETA + sign * root) / (2 * ALPHA)).subs(entries) == 0 for sign in (1, -1))
    moves = sympy.limit(f.subs(entries), x, 0) == half and MODEL.property_b.subs(entries)
    yield decided(
        "prop:stable_point: the flow is at equilibrium if and only if x is given by its formula",
        "(a, b, c, d) = (½, ½, 1, 0)",
        [counterexample(listed and moves)],
        "the formula lists x = 0, where M(x) = I and f is its limit ½",
    )
    corner = srwsym.TwoState(srwsym.example("corner-case"))
    yield decided(
        "eqn:corner_case: f ≡ 0, and Property B is b ≠ 0",
        "all b",
        [identity(corner.field), prove(sympy.Equivalent(corner.property_b, Ne(b, stated(0, 1))), unit_box(b))],
    )


def attraction(cases: list[Any], towards: int) -> list[Any]:
    """The cases cover the tensors, and in each the field points at the stable equilibrium from everywhere inside."""
    region, top = TENSORS & MODEL.property_b, sympy.numer(f)
    results = [
        prove(sympy.Or(*(case.condition for case in cases)), region),
        prove(sympy.denom(f) > 0, region & INTERIOR),
    ]
    for case in cases:
        here = TENSORS & case.condition
        if case.equilibria[0][1] == "neutral":
            results.append(prove(Eq(top, 0), here))
            continue
        [stable] = [point for point, verdict in case.equilibria if verdict == "stable"]
        results.append(prove(unit_box(stable) & (Eq(x, stable) | (towards * (stable - x) * top > 0)), here & INTERIOR))
    return results


def case_split(stated: Stated = as_claimed) -> Findings:
    attracts = attraction(stated(MODEL.cases, MODEL.cases[:-1]), stated(1, -1))
    yield decided(
        "thm:stable_point_2x2, corrected: it holds as stated at order 3",
        f"{ALL} with Property B",
        attracts,
        "the cases cover them, and the sign of f in each",
    )
    without_ends = [replace(case, equilibria=case.equilibria[-1:]) for case in MODEL.cases]
    cases, top, results = stated(MODEL.cases, without_ends, [*MODEL.cases, MODEL.cases[0]]), sympy.numer(f), []
    for place, case in enumerate(cases):
        here, others = TENSORS & case.condition, cases[:place] + cases[place + 1 :]
        results.append(prove(MODEL.property_b & ~sympy.Or(*(other.condition for other in others)), here))
        # The stable equilibrium attracts all of the inside, so any other is an unstable end.
        for end in () if case.equilibria[0][1] == "neutral" else (0, 1):
            # Where M = I at an end, the numerator and denominator share that root.
            shared = Eq(sympy.denom(f).subs(x, end), 0)
            vanishes = Eq(top.subs(x, end), 0) & (~shared | Eq(top.diff(x).subs(x, end), 0))
            listed = sympy.Or(*(Eq(point, end) for point, _ in case.equilibria))
            results.append(prove(sympy.Equivalent(vanishes, listed), here))
    yield decided(
        "srwsym's case split lists every equilibrium, and its cases partition the tensors",
        f"{ALL} with Property B",
        [*results, *attracts],
    )


CHECKS = (field_and_integrand, antiderivative, corrected_integral, equilibria, case_split)
