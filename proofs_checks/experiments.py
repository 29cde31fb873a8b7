"""The numerical experiments."""

import itertools

import numpy as np
import sympy

import srwsym
from proofs_checks.findings import (
    Finding,
    Findings,
    Stated,
    as_claimed,
    computed,
    decided,
    evidence,
    identity,
    searched,
)


def likelihood_is_convex(stated: Stated = as_claimed) -> Findings:
    results, sign = [], stated(-1, 1)
    for n in (2, 3, 4):
        p, w, u = (sympy.Matrix(sympy.symbols(f"{name}1:{n + 1}")) for name in "pwu")
        curvature = (u.T * sympy.hessian(sign * sympy.log(w.dot(p)), p) * u)[0]
        results.append(identity(curvature, (w.dot(u) / w.dot(p)) ** 2))
    yield decided("eqn:optimization is convex", "N ≤ 4", results, "each term's curvature is a square")


def constructed_tensors(stated: Stated = as_claimed) -> Findings:
    structure = []
    for P in (srwsym.example(name) for name in stated(("R1", "R2"), ("R1", "second-order-example"))):
        n = P.n_states
        loops = all(P.matrix([sympy.Rational(1, n)] * n).diagonal())
        structure.append(computed(P.recurrent_classes() == [(0, 1, 2, 3)] and loops))
    yield decided(
        "R₁ and R₂ are strongly connected with self-loops, so have Property B",
        "both tensors",
        structure,
        "the zero pattern",
    )
    counts, number, vertices = [], stated(4, 3), stated({(1,), (2,)}, {(0,), (1,)})
    for name, engine in itertools.product(("R1", "R2"), ("subdivision", "exact")):
        found = srwsym.fixed_points(srwsym.example(name), engine=engine)
        supports = [point.support for point in found.points]
        counts.append(searched(found.complete and len(supports) == number and vertices <= set(supports)))
    yield decided(
        "R₁ and R₂ have four fixed points each, e₂ and e₃ among them",
        "both tensors",
        counts,
        "subdivision and exact algebra",
    )
    results = [srwsym.fixed_points(srwsym.random_tensor(4, rng=seed)) for seed in range(20)]
    unique = all(found.complete and len(found.points) == 1 for found in results)
    yield evidence(
        "20 uniform random tensors each have one fixed point",
        "20 new samples, N = 4",
        unique,
        "proved for each sample",
    )


def tables(stated: Stated = as_claimed) -> Findings:
    holds, figures = True, []
    for name in ("R1", "R2"):
        walks = srwsym.simulate(srwsym.example(name), 200, 100, rng=0, keep_trajectories=True).trajectories
        assert walks is not None
        errors = list(srwsym.fit(walks[:80]).score(walks[80:]).values())
        holds &= bool((np.diff(errors) < 0).all())
        figures.append(f"{name}: " + " > ".join(f"{error:.3f}" for error in errors))
    claim = "tab:synthetic_results: the RMSE falls from zeroth to first to second order to the spacey model"
    yield evidence(claim, "100 new walks of 200 steps for each tensor", holds, "; ".join(figures))
    yield Finding("tab:taxi_results", "undecided", "nothing", "the trajectories are not part of this project")


CHECKS = (likelihood_is_convex, constructed_tensors, tables)
