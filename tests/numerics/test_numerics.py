from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from helpers import tensors
from hypothesis import given, settings
from scipy.stats import chisquare

import srwsym
from srwsym.tensor import last_alpha

METHODS = ["continuation", "power", "shifted", "euler", "newton"]


def distance_to_listed(P, x):
    return min(np.abs(point.x - x).sum() for point in srwsym.fixed_points(P).points)


@settings(max_examples=150)
@given(tensors([(3, 3), (4, 3), (6, 3), (9, 3), (4, 4)], ["sparse", "sticky"]))
def test_the_default_solver_does_not_fail(P):
    solution = srwsym.solve(P)
    assert solution.converged and solution.x.min() >= 0 and solution.x.sum() == pytest.approx(1, abs=1e-15)
    assert solution.residual < 1e-12
    if last_alpha(P) < 1:
        assert distance_to_listed(P, solution.x) < 1e-8


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["R1", "second-order-example", "three-equilibria"])
def test_every_method_converges_within_its_bound_for_a_small_alpha(method, name):
    P = srwsym.example(name).teleport("0.3")
    start = np.eye(P.n_states)[0]
    solution = srwsym.solve(P, method, start=start)
    assert solution.converged and distance_to_listed(P, solution.x) < 1e-11
    assert (solution.error_bounds is not None) == (method in ("power", "euler"))
    for n in range(1, min(8, len(solution.residuals))) if method in ("power", "euler") else ():
        assert (
            distance_to_listed(P, srwsym.solve(P, method, start=start, max_iterations=n).x) <= solution.error_bounds[n]
        )


def test_no_convergence_is_claimed_from_a_small_step_or_a_cycle():
    P = srwsym.example("power-diverges")
    assert not srwsym.solve(P, "power").converged
    assert not srwsym.solve(P, "euler", step=1e-17, max_iterations=20).converged
    assert srwsym.solve(P, "shifted").converged


def test_the_papers_long_euler_step_diverges_and_gets_no_bound():
    solution = srwsym.solve(srwsym.urn([1, 0]).teleport("0.4"), "euler", step=3, start=[0.500001, 0.499999])
    assert not solution.converged and solution.error_bounds is None
    np.testing.assert_allclose(solution.residuals[1:] / solution.residuals[:-1], 3.2, rtol=1e-6)


def test_the_flow_matches_the_closed_form_when_the_chain_is_nearly_reducible():
    tiny = Fraction(1, 10**30)
    P = srwsym.symbolic_tensor().subs({"a": 1 - tiny, "b": 5 * tiny, "c": 1 - 3 * tiny, "d": tiny})
    assert srwsym.flow(P, [0.1, 0.9], 2).x[-1, 0] == pytest.approx(
        float(srwsym.TwoState(P).position("0.1", 2)), abs=1e-8
    )


def test_the_flow_stays_on_a_face_and_refuses_an_undefined_start():
    P = srwsym.example("R1")
    np.testing.assert_allclose(
        srwsym.flow(P, [0.9, 0, 0, 0.1], 300).x[-1], [(5 - 17**0.5) / 2, 0, 0, (17**0.5 - 3) / 2]
    )
    with pytest.raises(srwsym.InputError, match="recurrent classes"):
        srwsym.flow(P, [0, 1, 0, 0])


def test_the_exact_law_of_the_papers_figure():
    law = srwsym.next_state_law(srwsym.example("second-order-example"), [0, 0, 2, 2, 0, 0, 1])
    assert law == [0, Fraction(25, 54), Fraction(29, 54)]


def test_polyas_urn_is_uniform_over_its_outcomes():
    assert set(srwsym.occupation_law(srwsym.example("polya"), 6, 0).values()) == {Fraction(1, 7)}


def goodness_of_fit(sampled, P, steps):
    law = {tuple(map(float, w)): float(p) for w, p in srwsym.occupation_law(P, steps, 0).items()}
    seen = Counter(map(tuple, srwsym.simulate(sampled, steps, 50_000, rng=0, start=0).occupation.tolist()))
    assert set(seen) <= set(law)
    return chisquare([seen[w] for w in law], [50_000 * p for p in law.values()]).pvalue


@pytest.mark.parametrize("order", [3, 4])
def test_the_sampler_follows_the_exact_law_and_not_that_of_the_swapped_tensor(order):
    P = srwsym.random_tensor(3, order, "sparse", rng=2).teleport("0.7")
    assert goodness_of_fit(P, P, 4) > 0.01
    assert goodness_of_fit(srwsym.TransitionTensor(P.exact().swapaxes(1, 2)), P, 4) < 1e-12


def test_a_seed_gives_the_same_walks_however_the_work_is_cut():
    P = srwsym.example("R1")
    one = srwsym.simulate(P, 1000, 7, rng=5, workers=1, keep_trajectories=True)
    many = srwsym.simulate(P, 1000, 7, rng=5, workers=3, checkpoints=[0, 17, 1000])
    assert (one.occupation == many.occupation).all() and many.trajectories is None
    visits = np.array([np.bincount(path[1:18], minlength=4) for path in one.trajectories])
    assert ((visits + 1) / 21 == many.occupation_at[:, 1]).all()
    assert (srwsym.simulate(P, 1000, 7, rng=6).occupation != one.occupation).any()
