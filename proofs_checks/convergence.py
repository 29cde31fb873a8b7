"""Many states: the limit theorems, the power method and Euler's method."""

import numpy as np
import sympy
from sympy import Abs, Eq, Ne, Rational, sqrt

import srwsym
from proofs_checks.findings import Findings, Stated, as_claimed, counterexample, decided, evidence, identity, prove
from srwsym.claims import unit_box


def random_surfers(count: int) -> list[tuple[srwsym.TransitionTensor, float]]:
    """Sparse tensors of orders 3 and 4 with α just under 1/(m − 1), where the bounds are tightest."""
    alphas = [0.98 / (2 + seed % 2) for seed in range(count)]
    return [
        (srwsym.random_tensor(2 + seed % 3, 3 + seed % 2, "sparse", rng=seed).teleport(alpha), alpha)
        for seed, alpha in enumerate(alphas)
    ]


def cited_limit_theorems(stated: Stated = as_claimed) -> Findings:
    P, marks = srwsym.example("second-order-example"), [10**k for k in range(2, 7)]
    walks = srwsym.simulate(P, marks[-1], 40, rng=0, checkpoints=marks).occupation_at
    misses = [
        np.mean(
            [
                np.abs(srwsym.flow(P, w[k], np.log((marks[k + 1] + 3) / (marks[k] + 3)), 2).x[-1] - w[k + 1]).sum()
                for w in walks
            ]
        )
        for k in range(4)
    ]
    scope = "40 walks of one tensor"
    method = "the flow's miss over each decade of steps: " + ", ".join(f"{miss:.1g}" for miss in misses)
    yield evidence(
        "thm:benaim (cited): the occupation is an asymptotic pseudotrajectory of the flow",
        scope,
        (np.diff(misses) < 0).all() and misses[-1] < 0.01,
        method,
    )
    [point] = srwsym.fixed_points(P).points
    worst = np.abs(walks[:, -1] - point.x).max()
    yield evidence(
        "thm:spacey_conv: if the flow converges, the occupation converges to a z-eigenvector",
        scope,
        worst < 0.01,
        f"all end within {worst:.1g} of it; the theorem rests on Benaïm's",
    )
    exists = all(srwsym.fixed_points(srwsym.random_tensor(4, 3, "sparse", rng=seed)).points for seed in range(100))
    yield evidence(
        "Li and Ng (cited): every tensor has a stochastic z-eigenvector",
        "100 sparse tensors, N = 4",
        exists,
        "a proved point for each",
    )


def power_method_example(stated: Stated = as_claimed) -> Findings:
    P, a, golden = srwsym.example("power-diverges"), sympy.Symbol("a"), (sqrt(5) - 1) / 2
    step = (P.matrix([a, 1 - a]) * sympy.Matrix([a, 1 - a]))[0]
    twice, scope = step.subs(a, step), "eqn:nonconv_power"
    yield decided(
        "power example: a ↦ 1 − a², fixed only at (√5 − 1)/2",
        scope,
        [
            identity(step, stated(1 - a**2, 1 - a)),
            prove(sympy.Equivalent(Eq(step, a), Eq(a, stated(golden, 1 - golden))), unit_box(a)),
        ],
    )
    yield decided(
        "power example: a(n + 2) = (1 − (1 − a)²)²",
        scope,
        [identity(twice, (1 - (1 - a) ** 2) ** 2, unit_box(a))],
    )
    yield decided(
        "power example, corrected: a(n + 2) = 1 − (1 − a²)²", scope, [identity(twice, 1 - (1 - a**2) ** stated(2, 3))]
    )
    model = srwsym.TwoState(P)
    results = [
        prove((twice - a) * (a - golden) * stated(1, -1) >= 0, unit_box(a)),
        prove(model.field * (model.x - golden) * stated(1, -1) < 0, unit_box(model.x) & Ne(model.x, golden)),
    ]
    yield decided(
        "obs:conv_power: the flow may converge where the power method does not",
        scope,
        results,
        "two steps never get closer, while f points at the fixed point",
    )


def power_method_bound(stated: Stated = as_claimed) -> Findings:
    holds = True
    for P, alpha in random_surfers(100):
        found, x = srwsym.fixed_points(P), np.full(P.n_states, 1 / P.n_states)
        holds &= found.complete and len(found.points) == 1
        for n in range(1, 25):
            x = srwsym.solve(P, "power", start=x, max_iterations=1).x
            holds &= np.abs(x - found.points[0].x).sum() <= 2 * (alpha * (P.order - 1)) ** n
    yield evidence(
        "thm:gleich_power_convergence (cited): one fixed point, and error at most 2(α(m − 1))ⁿ",
        "100 surfers, N ≤ 4, m ≤ 4",
        holds,
        "uniqueness proved for each; errors in floats",
    )


def euler_method(stated: Stated = as_claimed) -> Findings:
    alpha, h, half = Rational(2, 5), Rational(3), Rational(1, 2)
    model = srwsym.TwoState(srwsym.urn([1, 0]).teleport(alpha))
    growth = sympy.cancel((model.x + h * model.field - half) / (model.x - half))
    allowed = h <= (1 - alpha) / (1 - 2 * alpha)
    yield decided(
        "thm:euler_conv: Euler's method converges for h ≤ (1 − α)/(1 − (m − 1)α)",
        "next = the opposite of the drawn state, α = 2/5, h = 3",
        [counterexample(allowed and abs(growth) > 1)],
        f"each step multiplies the error by {growth}",
    )

    alpha, h, m, error, pull = sympy.symbols("alpha h m error pull")
    rate = 1 - h * (1 - (m - 1) * alpha) / (1 - alpha)
    region = (alpha >= 0) & (m >= 3) & ((m - 1) * alpha < 1) & (h > 0) & (h <= stated(1, 2)) & (error >= 0)
    kronecker_bound = pull <= alpha * ((m - 2) * error + pull)  # on ‖y − x‖, cited by the paper
    step = prove((h * pull + Abs(1 - h) * error <= rate * error) & (rate < 1), region & kronecker_bound)
    yield decided(
        "thm:euler_conv, corrected: for 0 < h ≤ 1 each step contracts by eqn:contraction",
        "all N and m, given the cited bound on Kronecker products",
        [step],
    )

    # With f = y − x, the distance to the fixed point has the upper derivative ‖y − x*‖ − ‖x − x*‖.
    small, decay = stated((m - 1) * alpha < 1, (m - 2) * alpha < 1), (1 - (m - 1) * alpha) / (1 - alpha)
    region = (alpha >= 0) & (m >= 3) & small & (error >= 0) & kronecker_bound
    yield decided(
        "thm:euler_conv: for α < 1/(m − 1) the flow converges to the one fixed point, from every start",
        "all N and m, given the cited bound on Kronecker products",
        [prove((pull - error <= -stated(1, 2) * decay * error) & (decay > 0), region)],
        "the distance to it falls at the rate (1 − (m − 1)α)/(1 − α) at least",
    )

    holds = True
    for seed, (P, alpha) in enumerate(random_surfers(60)):
        h, x = (1.0, 0.5, 0.1)[seed % 3], np.eye(P.n_states)[0]
        [point] = srwsym.fixed_points(P).points
        for _ in range(10):
            following = srwsym.solve(P, "euler", start=x, step=h, max_iterations=1).x
            factor = 1 - h * (1 - (P.order - 1) * alpha) / (1 - alpha)
            holds &= np.abs(following - point.x).sum() <= factor * np.abs(x - point.x).sum() + 1e-11
            x = following
    yield evidence(
        "thm:euler_conv, corrected: the same, end to end",
        "60 surfers, N ≤ 4, m ≤ 4",
        holds,
        "errors in floats",
    )


CHECKS = (cited_limit_theorems, power_method_example, power_method_bound, euler_method)
