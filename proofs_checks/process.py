"""The introduction, the process, Property B and the applications."""

import itertools
from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
import sympy
from sympy import Matrix, Rational, eye, kronecker_product

import srwsym
from proofs_checks.findings import Findings, Stated, as_claimed, computed, decided, identity, prove, searched
from srwsym.tensor import require_tensor

SMALL = [(2, 3), (2, 4), (3, 3), (3, 4)]


def on_simplex(name: str, states: int) -> Any:
    free = sympy.symbols(f"{name}1:{states}")
    return Matrix([*free, 1 - sum(free)])


def opening_examples(stated: Stated = as_claimed) -> Findings:
    [chain] = srwsym.chain_distributions(srwsym.example("first-order-example"), exact=True)
    R, x = srwsym.example("first-order-example").flattening(), Matrix(chain.marginal)
    yield decided(
        "opening chain: it has one stationary distribution",
        "that matrix",
        [identity(R * x, stated(x, x[::-1, :])), computed((R - eye(3)).rank() == 2)],
        f"x = {tuple(x)}",
    )
    P = srwsym.example("second-order-example")
    [pairs] = srwsym.chain_distributions(P, exact=True)
    stationary = identity((P.exact() * pairs.joint).sum(axis=2), stated(pairs.joint, pairs.joint.T))
    yield decided(
        "eq:second-order-example: P₃₂₁ = 1/3, and X solves eqn:second_order_stationary",
        "that tensor",
        [identity(P.exact()[2, 1, 0], stated(Rational(1, 3), 1)), stationary],
    )
    law = srwsym.next_state_law(P, ["1", "1", "3", "3", "1", "1", "2"])
    yield decided(
        "fig:spacey: the next state has law (0, 25/54, 29/54)",
        "that path",
        [identity(law, stated([0, "25/54", "29/54"], [0, "29/54", "25/54"]))],
    )


def rank_one_reduction(stated: Stated = as_claimed) -> Findings:
    results = []
    summed_axis = stated(1, 0)
    for n in (2, 3):
        P, x = srwsym.symbolic_tensor(n), on_simplex("x", n)
        X = np.array(x * x.T)
        summed_over_j = (X - (P.exact() * X).sum(axis=2)).sum(axis=summed_axis)
        results.append(identity(summed_over_j, x - P.matrix(x) * x))
    yield decided(
        "eqn:ling_stationary: with X = x xᵀ the pair equations, summed over j, give x = P·x·x",
        "all tensors, N ≤ 3, m = 3",
        results,
    )


def vertex_reinforced(stated: Stated = as_claimed) -> Findings:
    results = []
    step = stated(1, -1)  # the identity is the last factor
    for n, m in SMALL:
        P, w = srwsym.symbolic_tensor(n, m), on_simplex("w", n)
        M = P.flattening() * kronecker_product(*[*[w] * (m - 2), eye(n)][::step])
        by_conditioning = sum(
            P.exact().T[drawn[::-1]].T * sympy.prod(w[k] for k in drawn)
            for drawn in itertools.product(range(n), repeat=m - 2)
        )
        results += [identity(M, by_conditioning), identity(sympy.ones(1, n) * M, 1)]
    yield decided(
        "prop:spacey_vrrw, sec:generalization: the walk follows the stochastic matrix R·(w ⊗ … ⊗ I)",
        "all tensors, N ≤ 3, m ≤ 4",
        results,
    )
    P, v, alpha, w = srwsym.symbolic_tensor(3), on_simplex("v", 3), sympy.Symbol("alpha"), on_simplex("w", 3)
    surfer = identity(
        P.teleport(alpha, list(v)).matrix(w), alpha * P.matrix(w) + stated(1 - alpha, alpha) * v * sympy.ones(1, 3)
    )
    yield decided("sec:generalization: the surfer is a spacey walk", "all tensors, N = 3, m = 3", [surfer])


def tree_weights(n: int) -> tuple[Any, list[Any], Any]:
    """A general chain, its off-diagonal entries, and the principal cofactors of I − M."""
    M = Matrix(n, n, lambda i, j: 0 if i == j else sympy.Symbol(f"m{i}{j}"))
    moves = [entry for entry in M if entry != 0]
    M += sympy.diag(*(1 - sum(M[:, j]) for j in range(n)))
    return (
        M,
        moves,
        Matrix([(eye(n) - M).minor_submatrix(i, i).det(method="berkowitz").expand() for i in range(n)]),
    )


def equilibria_are_eigenvectors(stated: Stated = as_claimed) -> Findings:
    results, sign = [], stated(1, -1)
    for n in (2, 3):
        (M, _, trees), x = tree_weights(n), on_simplex("x", n)
        bordered = (eye(n) - M)[:-1, :].col_join(sympy.ones(1, n))
        # I − M takes π − x to M·x − x, and is one-to-one on the tangent space wherever π is unique.
        results += [
            identity((eye(n) - M) * (trees / sum(trees) - x), M * x - sign * x),
            identity(bordered.det(), sum(trees)),
        ]
    yield decided(
        "eqn:stationary: where π is unique, the flow rests exactly at the z-eigenvectors",
        "all tensors, N ≤ 3, any order",
        results,
    )


def zero_patterns(n: int) -> Iterator[tuple[np.ndarray, bool]]:
    """Every pattern of moves between n states, and whether a chain with it has one stationary vector."""
    _, moves, trees = tree_weights(n)
    # The eigenvalue 1 is simple exactly when this sum is not zero.
    terms = sympy.Poly(sum(trees), *moves).terms()
    assert all(coefficient > 0 for _, coefficient in terms)
    needed = np.array([powers for powers, _ in terms], dtype=bool)
    for present in itertools.product((False, True), repeat=len(moves)):
        pattern = np.eye(n, dtype=bool)
        pattern[~pattern] = present
        yield pattern, bool((needed <= present).all(axis=1).any())


def spread_over_panels(pattern: np.ndarray, order: int) -> np.ndarray:
    """Weights whose panels each hold only some of the pattern's moves."""
    n = len(pattern)
    panels = np.repeat(np.eye(n, dtype=int)[:, :, None], n ** (order - 2), axis=2)
    for number, (i, j) in enumerate(np.argwhere(pattern)):
        panels[i, j, number % panels.shape[2]] = 1
    return panels.reshape((n,) * order)


def property_b(stated: Stated = as_claimed) -> Findings:
    sizes, scope = [*SMALL, (4, 3)], "all tensors with N ≤ 3 and m ≤ 4, or N = 4 and m = 3"
    patterns = {n: list(zero_patterns(n)) for n in (2, 3, 4)}
    theorem, positive, wanted = [], stated(sympy.Gt, sympy.Ge), stated(1, 2)
    for n, m in sizes:
        w, p = sympy.symbols(f"w:{n}"), sympy.symbols(f"p:{n ** (m - 2)}")
        entry = sum(chance * sympy.prod(drawn) for chance, drawn in zip(p, itertools.product(w, repeat=m - 2)))
        region = [*(positive(share, 0) for share in w), *(chance >= 0 for chance in p)]
        theorem.append(prove(sympy.Equivalent(entry > 0, sum(p) > 0), region))
        for pattern, unique in patterns[n]:
            P = srwsym.TransitionTensor(spread_over_panels(pattern, m), normalize=True)
            theorem.append(computed(unique == (len(P.recurrent_classes()) == wanted)))
    method = "M(w) has its panels' joint zero pattern at every positive w; each pattern against the cofactors of I − M"
    yield decided("thm:prop_b_sat: Property B is one recurrent class at some positive w", scope, theorem, method)

    alpha, surfers = sympy.Symbol("alpha"), []
    below_one = stated(alpha < 1, alpha <= 1)
    for n, m in sizes:
        P, v, w = srwsym.symbolic_tensor(n, m), on_simplex("v", n), on_simplex("w", n)
        mixed = alpha * P.matrix(w) + (1 - alpha) * v * sympy.ones(1, n)
        surfers.append(identity(P.teleport(alpha, list(v)).matrix(w), mixed))
    move, share = sympy.symbols("move share")
    surfers.append(prove(alpha * move + (1 - alpha) * share > 0, [alpha >= 0, below_one, move >= 0, share > 0]))
    surfers += [computed(unique) for n in patterns for pattern, unique in patterns[n] if pattern.all(axis=1).any()]
    method = "every state can move to one with vᵢ > 0; each such pattern against the cofactors of I − M"
    yield decided("remark: a surfer with α < 1 has Property B for every v", scope, surfers, method)


def applications(stated: Stated = as_claimed) -> Findings:
    p = sympy.Symbol("p")
    genotypes, P = Matrix(stated([p**2, 2 * p * (1 - p), (1 - p) ** 2], [p, 0, 1 - p])), srwsym.mendelian(2)
    found = srwsym.fixed_points(P)
    [parabola] = found.continua
    only = [
        searched(found.complete and not found.points),
        identity(parabola.parametrisation, genotypes.subs(p, *parabola.parameters)),
    ]
    yield decided(
        "population genetics: the fixed points are the Hardy–Weinberg proportions",
        "two alleles",
        [identity(P.matrix(genotypes) * genotypes, genotypes), *only],
    )
    polya = require_tensor(srwsym.urn(stated(lambda ball: ball, lambda ball: "red"), 1))
    same = computed(np.array_equal(polya.exact(), srwsym.example("polya").exact()))
    yield decided(
        "eqn:polya_example: the Pólya urn has this flattening, and f ≡ 0",
        "that tensor",
        [same, identity(srwsym.TwoState(polya).field)],
    )
    results, removed = [], stated(1, 0)
    for draws in (1, 2, 3):
        chances = {drawn: sympy.Symbol("p_" + "".join(drawn)) for drawn in itertools.product("rg", repeat=draws)}
        model = srwsym.TwoState(srwsym.urn(lambda *drawn, c=chances: {"r": c[drawn], "g": 1 - c[drawn]}, draws, "rg"))
        share = {"r": model.x, "g": 1 - model.x}
        added = sum(reduce(lambda total, ball: total * share[ball], drawn, chance) for drawn, chance in chances.items())
        results.append(identity(model.field, added - removed * model.x))
    yield decided(
        "sec:urn: an urn with any colouring rule is a spacey walk with the urn's own drift",
        "two colours, up to 3 draws",
        results,
    )


CHECKS = (
    opening_examples,
    rank_one_reduction,
    vertex_reinforced,
    equilibria_are_eigenvectors,
    property_b,
    applications,
)
