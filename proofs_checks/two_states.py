"""Two states at any order."""

import itertools
import operator

import sympy
from sympy import Eq, Matrix, Rational, sqrt

import srwsym
from proofs_checks.findings import Findings, Stated, as_claimed, counterexample, decided, evidence, identity, prove
from srwsym.claims import unit_box

p, q, x = sympy.symbols("p q x")
M = Matrix([[p, 1 - q], [1 - p, q]])
SHARE = (1 - q) / (2 - p - q)
MOST_ZEROS = 19


def perron_vector(stated: Stated = as_claimed) -> Findings:
    stationary = Eq((M * Matrix([x, 1 - x]))[0], x)
    not_identity = unit_box(p, q) & ~(Eq(p, 1) & Eq(q, 1))
    results = [
        prove(sympy.Equivalent(stationary, Eq(x, stated(SHARE, 1 - SHARE))), not_identity),
        prove(stationary, stated(Eq(p, 1) & Eq(q, 1), Eq(p, 1))),
    ]
    yield decided(
        "remark: only the identity lacks a unique Perron vector; otherwise π₁ = (1 − q)/(2 − p − q)",
        "all 2×2 matrices",
        results,
    )


def boundary_conditions(stated: Stated = as_claimed) -> Findings:
    # These bounds hold on all of (0, 1), so they also hold for the limits at the ends.
    squeezed = prove((-x <= SHARE - x) & (SHARE - x <= stated(1 - x, x)), unit_box(p, q, x) & (p + q < 2))
    yield decided(
        "lem:boundary_conds: f(0) ≥ 0 and f(1) ≤ 0",
        "all two-state tensors, any order",
        [squeezed],
        "−x ≤ f(x) ≤ 1 − x",
    )


def fourth_order_example(stated: Stated = as_claimed) -> Findings:
    model, half = srwsym.TwoState(srwsym.example("three-equilibria")), Rational(1, 2)
    roots = [half - sqrt(stated(187, 188)) / 34, half, half + sqrt(187) / 34]
    results = [
        identity([e.x for e in model.equilibria], roots),
        identity(
            [model.field.diff(model.x).subs(model.x, root) for root in roots],
            ["-11/17", stated("11/23", "-11/23"), "-11/17"],
        ),
    ]
    yield decided(
        "fig:srs_dynamics: equilibria ½ and ½ ± √187/34, with slopes 11/23 and −11/17", "that tensor", results
    )


def convergence_to_a_stable_point(stated: Stated = as_claimed) -> Findings:
    claim = "thm:stable_point_2x2: from every x in (0, 1) the flow converges to a Lyapunov stable point"
    model = srwsym.TwoState(srwsym.example("touchpoint-urn"))
    half, y = Rational(1, 2), model.x
    [touch] = [e for e in model.equilibria if e.x == model.limit("3/4")]
    confirmed = identity(model.field, -((y - half) ** 2) * (y - half / 2)) and prove(
        model.field < 0, (y > half / 2) & (y < half)
    )
    method = "f = −(x − ½)²(x − ¼): every start above ½ reaches ½, which repels from below"
    yield decided(claim, "touchpoint-urn", [counterexample(confirmed and touch.verdict == "semistable")], method)
    model = srwsym.TwoState(srwsym.example("three-equilibria"))
    rests = model.limit(half) == half and model.equilibria[1].verdict == "unstable"
    yield decided(
        claim,
        "the paper's own fourth-order example",
        [counterexample(rests)],
        "the start ½ is an unstable equilibrium",
    )

    models = [
        srwsym.TwoState(P)
        for seed in range(120)
        if (P := srwsym.random_tensor(2, 3 + seed % 4, "sparse", rng=seed)).has_property_b
    ]
    covered = all(sympy.Union(*(e.basin for e in model.equilibria)) == sympy.Interval(0, 1) for model in models)
    yield evidence(
        "thm:stable_point_2x2, corrected: every trajectory converges, to an equilibrium of any class",
        f"{len(models)} random tensors, orders 3 to 6",
        covered,
        "the exact basins cover [0, 1]",
    )


def stable_equilibrium_exists(stated: Stated = as_claimed) -> Findings:
    """A field that is not zero has finitely many zeros, and one sign on each stretch between them."""
    both_sides = stated(operator.and_, lambda left, right: left & ~right)
    results = []
    for zeros in range(1, MOST_ZEROS + 1):
        # Beyond an end that is a zero there is nothing to repel to, which counts as pointing inwards.
        # An end that is not a zero has f pointing inwards by lem:boundary_conds.
        signs = sympy.symbols(f"s:{zeros + 1}")
        region = [signs[0] > 0, signs[-1] < 0, *(sympy.Ne(sign, 0) for sign in signs)]
        attracts = [both_sides(before > 0, after < 0) for before, after in itertools.pairwise(signs)]
        results.append(prove(sympy.Or(*attracts), region))
    inwards = prove((SHARE >= 0) & (SHARE <= 1), unit_box(p, q) & (p + q < 2))
    yield decided(
        "every two-state system has a Lyapunov stable equilibrium",
        f"all two-state tensors with Property B, m ≤ {MOST_ZEROS + 1}",
        [inwards, *results],
        "f points inwards at both ends, so it goes from + to − at one of its at most m − 1 zeros; or f ≡ 0",
    )


CHECKS = (
    perron_vector,
    boundary_conditions,
    stable_equilibrium_exists,
    fourth_order_example,
    convergence_to_a_stable_point,
)
