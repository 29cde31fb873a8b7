"""The 2×2×2 tensor with first row (a, b, c, d)."""

import sympy
from sympy import Eq, Ne, atan, atanh, log, sqrt

import srwsym
from proofs_checks.findings import Findings, decided, identity, prove
from srwsym.claims import unit_box

a, b, c, d = sympy.symbols("a b c d")
MODEL = srwsym.TwoState(srwsym.symbolic_tensor())
x, f = MODEL.x, MODEL.field
TENSORS = unit_box(a, b, c, d)
INTERIOR = (x > 0) & (x < 1)
ALPHA, BETA, GAMMA = a - c + d - b, b + c - 2 * d - 1, d
QUADRATIC = ALPHA * x**2 + BETA * x + GAMMA
ALL = "all 2×2×2 tensors"


def field_and_integrand() -> Findings:
    yield decided("eqn:dynamics222: the field", ALL, [identity(f, QUADRATIC / (1 - c + d + x * (c - a + b - d)))])
    printed = (1 - c - d + (c - a + d - b) * x) / QUADRATIC
    yield decided("the integrand before eqn:dynamics_2x2 is 1/f", ALL, [identity(printed, 1 / f, TENSORS & INTERIOR)])
    printed = ((-c - a + d - b) * x + 1 - c - d) / QUADRATIC
    yield decided(
        "eqn:dynamics_2x2: δ = −c − a + d − b and ε = 1 − c − d",
        ALL,
        [identity(printed, 1 / f, TENSORS & INTERIOR)],
    )
    corrected = ((c - a + b - d) * x + 1 - c + d) / QUADRATIC
    yield decided("the integrand, corrected: δ = c − a + b − d and ε = 1 − c + d", ALL, [identity(corrected, 1 / f)])


def antiderivative() -> Findings:
    A, B, delta, epsilon, s = sympy.symbols("A B delta epsilon s")  # s² is the discriminant's size
    u, weight = 2 * A * x + B, 2 * A * epsilon - B * delta
    branches = {
        (B**2 + s**2) / (4 * A): weight / (A * s) * atan(u / s),
        (B**2 - s**2) / (4 * A): -weight / (A * s) * atanh(u / s),
        B**2 / (4 * A): -weight / (A * u),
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
    results = [identity(discriminant, (b + c - 1) ** 2 + 4 * d * (1 - a)), prove(discriminant >= 0, TENSORS)]
    yield decided("eqn:dynamics_2x2: the arctangent branch never occurs", ALL, results)
    real = (2 * ALPHA * x + BETA) ** 2 < discriminant
    yield decided(
        "eqn:dynamics_2x2: the tanh⁻¹ branch is real",
        ALL,
        [prove(real, TENSORS & INTERIOR & (discriminant > 0) & Ne(ALPHA * QUADRATIC, 0))],
    )
    between = identity((2 * ALPHA * x + BETA) ** 2 - discriminant, 4 * ALPHA * QUADRATIC)
    yield decided("the tanh⁻¹ branch, corrected: it is real exactly between the roots", ALL, [between])
    yield decided(
        "eqn:dynamics_2x2: its branches, which divide by α, cover every tensor",
        ALL,
        [prove(Ne(ALPHA, 0), TENSORS & (a < 1) & (d > 0))],
    )

    integral, results = MODEL.travel_time(sympy.Symbol("x0"), x), []
    linear, constant = {a: b + c - d}, {a: 1 + d, b: 1 + 2 * d - c}
    double = {a: 1 + (b + c - 1) ** 2 / (4 * d)}
    for (time, _), case in zip(integral.args, ({}, double, linear, constant)):
        results.append(identity(sympy.radsimp(sympy.together((time.diff(x) * f).subs(case))), 1))
    yield decided(
        "the integral, corrected: srwsym's t(x) has dt/dx · f = 1 for distinct roots, a double root and α = 0",
        ALL,
        results,
    )


def equilibria() -> Findings:
    defined = TENSORS & unit_box(x) & Ne(sympy.denom(f), 0)
    root = sqrt(BETA**2 - 4 * ALPHA * GAMMA)
    rests = Eq(sympy.numer(f), 0)
    results = [
        identity(QUADRATIC, ALPHA * (x - (-BETA + root) / (2 * ALPHA)) * (x - (-BETA - root) / (2 * ALPHA))),
        prove(sympy.Equivalent(rests, Eq(x, d / (1 + 2 * d - b - c))), defined & Eq(ALPHA, 0) & Ne(BETA, 0)),
        prove(rests & Eq(a, 1) & Eq(d, 0) & Eq(c, 1 - b), defined & Eq(ALPHA, 0) & Eq(BETA, 0)),
    ]
    yield decided("prop:stable_point: the equilibria, and the form eqn:corner_case", f"{ALL}, where M(x) ≠ I", results)
    corner = srwsym.TwoState(srwsym.example("corner-case"))
    yield decided(
        "eqn:corner_case: f ≡ 0, and Property B is b ≠ 0",
        "all b",
        [identity(corner.field), prove(sympy.Equivalent(corner.property_b, Ne(b, 0)), unit_box(b))],
    )


def case_split() -> Findings:
    region, top = TENSORS & MODEL.property_b, sympy.numer(f)
    conditions = [case.condition for case in MODEL.cases]
    results = [prove(sympy.Or(*conditions), region), prove(sympy.denom(f) > 0, region & INTERIOR)]
    attraction = []
    for case in MODEL.cases:
        here = TENSORS & case.condition
        results.append(
            prove(
                MODEL.property_b & ~sympy.Or(*(other for other in conditions if other != case.condition)),
                here,
            )
        )
        if case.equilibria[0][1] == "neutral":
            attraction.append(prove(Eq(top, 0), here))
            continue
        [stable] = [point for point, verdict in case.equilibria if verdict == "stable"]
        # The field points at the stable equilibrium from everywhere inside, so any other is an unstable end.
        attraction.append(prove(unit_box(stable) & (Eq(x, stable) | ((x - stable) * top < 0)), here & INTERIOR))
        for end in (0, 1):
            # Where M = I at an end, the numerator and denominator share that root.
            shared = Eq(sympy.denom(f).subs(x, end), 0)
            vanishes = Eq(top.subs(x, end), 0) & (~shared | Eq(top.diff(x).subs(x, end), 0))
            listed = sympy.Or(*(Eq(point, end) for point, _ in case.equilibria))
            results.append(prove(sympy.Equivalent(vanishes, listed), here))
    yield decided(
        "thm:stable_point_2x2, corrected: it holds as stated at order 3",
        ALL,
        attraction,
        "the sign of f in each case",
    )
    yield decided(
        "srwsym's case split lists every equilibrium, and its cases partition the tensors",
        f"{ALL} with Property B",
        [*results, *attraction],
    )


CHECKS = (field_and_integrand, antiderivative, equilibria, case_split)
