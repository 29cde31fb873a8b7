"""Each argument of `long_run` for tensors with zeros: what it proves, and a dynamics that it must not be fooled by."""

import functools
import itertools

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq
from helpers import zero_one_tensor
from hypothesis import given, settings
from hypothesis import strategies as st

import srwsym
from srwsym._base import NO_DEADLINE
from srwsym.algebra import system_of
from srwsym.dynamics import BRIEF, Inquiry
from srwsym.dynamics._contraction import contracts_on_levels
from srwsym.dynamics._lyapunov import Candidate
from srwsym.dynamics._motion import Motion
from srwsym.dynamics._zeros import verifier_for

ZAKHAREVICH = "x' = x^2 + 2 x y\ny' = y^2 + 2 y z\nz' = z^2 + 2 z x"


def game(loss, win=1):
    return srwsym.replicator([[0, -loss, win], [win, 0, -loss], [-loss, win, 0]])


def volterra(seed, states):
    generator, counts = np.random.default_rng(seed), np.zeros((states,) * 3, int)
    for history in 3 * list(itertools.product(range(states), repeat=2)):
        counts[(generator.choice(history), *history)] += 1
    return srwsym.TransitionTensor(counts, normalize=True)


def inquiry(P, dynamics, effort=BRIEF):
    return Inquiry(srwsym.fixed_points(P), dynamics, effort, np.random.default_rng(0), NO_DEADLINE)


@pytest.mark.parametrize(
    ("name", "flow", "power"),
    [("R1", True, False), ("R2", True, False), ("hardy-weinberg", True, True), ("touchpoint-urn", True, True)],
)
def test_the_papers_examples_are_decided(name, flow, power):
    assert [inquiry(srwsym.example(name), dynamics).decide().converges for dynamics in ("flow", "power")] == [
        flow,
        power,
    ]


def test_what_is_claimed_where_the_flow_is_undefined():
    run = inquiry(srwsym.example("R2"), "flow").decide()
    assert "undefined are left out" in run.scope and run.walk_converges is None and "Only the flow" in run.walk


def test_the_limit_is_hardy_and_weinbergs():
    run = srwsym.long_run(srwsym.example("hardy-weinberg"), "power")
    start = dict(zip(run.fixed_points.continua[0].symbols, map(sympy.Rational, ("1/2", "1/5", "3/10"))))
    p = sympy.Rational(3, 5)
    assert [share.subs(start) for share in run.limit] == [p**2, 2 * p * (1 - p), (1 - p) ** 2]


def test_rock_paper_scissors_in_its_three_regimes():
    """The centre attracts if a win outweighs a loss, and otherwise the boundary does (Zeeman)."""
    assert "logarithms" in srwsym.long_run(game(1, 2)).reason
    assert "is conserved, so closed orbits" in srwsym.long_run(game(1)).reason
    run = srwsym.long_run(game(2))
    assert run.converges is False and run.cycles[0].points.tolist() == np.eye(3).tolist()
    assert "cycle of saddles" in [text.get_text() for text in srwsym.plots.fates(run).get_legend().get_texts()]
    assert "cycle of saddles" in srwsym.long_run(srwsym.from_equations(ZAKHAREVICH)).reason


@pytest.mark.parametrize(("win", "falls"), [(3, True), (2, False), (1, False)])
def test_logarithms_fall_only_where_the_centre_attracts(win, falls):
    P, groups = game(2, win), [(0,), (1,), (2,)]
    motion = Motion.of(system_of(P), "flow", NO_DEADLINE)
    candidate = Candidate(0 * motion.shares[0], 1, dict.fromkeys(groups, fmpq(1)))
    failed = verifier_for(srwsym.fixed_points(P), motion, groups, NO_DEADLINE).failures(candidate, 1e7)
    assert (failed is not None and not len(failed)) == falls


@pytest.mark.parametrize("P", [game(1), game(2), srwsym.from_equations(ZAKHAREVICH)], ids=["centre", "saddles", "map"])
@pytest.mark.parametrize("step", ["_by_degree_four", "_in_the_plane", "_by_transients", "_by_enclosure"])
def test_no_argument_alone_calls_a_circling_dynamics_convergent(P, step):
    asked = inquiry(P, "power" if isinstance(P, srwsym.TransitionTensor) else "flow")
    getattr(asked, step)()
    assert not asked.result.converges


def test_a_rotation_on_levels_is_no_contraction():
    """The last share is conserved, and the others are sent round a circle."""
    for kept, contracts in (("0", False), ("1/2", True)):
        lines = [f"{a}' = {kept}*{a} + (1 - {kept})*{b}" for a, b in ("xy", "yz", "zx")]
        P = srwsym.from_equations("\n".join([*lines, "w' = w"]))
        assert contracts_on_levels(Motion.of(system_of(P), "power", NO_DEADLINE), NO_DEADLINE) == contracts


@pytest.mark.parametrize(("alpha", "converges"), [("0.5", True), ("0.95", False)])
def test_a_transient_state_leaves_the_verdict_to_its_face(alpha, converges):
    array = np.zeros((5,) * 3, dtype=object)
    array[:4, :4, :4] = srwsym.example("cyclic-four").teleport(alpha).exact()
    array[0, 4, :] = array[0, :, 4] = 1
    asked = inquiry(srwsym.TransitionTensor(array), "flow")
    asked._by_transients()
    assert bool(asked.result.converges) == converges and asked.result.region[4].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("step", "converges"),
    [
        ("x - (x - 1/2)^5", True),
        ("1 - x + (x - 1/2)^3", True),
        ("1 - x", False),
        ("3x(1 - x)", True),
        ("3.01x(1 - x)", False),
    ],
)
def test_maps_of_an_interval_with_multiple_roots(step, converges):
    """The logistic map doubles its period just beyond 3."""
    assert srwsym.long_run(srwsym.from_equations(f"x' = {step}")).converges is converges


def test_an_undecided_run_names_the_obstacle_and_keeps_what_it_proved():
    run = inquiry(srwsym.example("R2"), "flow", BRIEF._replace(most_states=3)).decide()
    assert run.converges is None and "at most 3 states" in run.reason and run.settled_faces


def starts_everywhere(states, seed):
    generator = np.random.default_rng(seed)
    on_faces = generator.dirichlet(np.ones(states), states) * (1 - np.eye(states))
    return [*np.eye(states), *(x / x.sum() for x in on_faces), generator.dirichlet(np.ones(states))]


@functools.cache
def trees(states, root):
    """Each as its edges' ends and starts."""
    others, found = [state for state in range(states) if state != root], []
    for ends in itertools.product(range(states), repeat=states - 1):
        parent = np.insert(ends, root, root)
        if (functools.reduce(lambda reached, _, parent=parent: parent[reached], others, parent) == root).all():
            found.append((list(ends), others))
    return found


with_zeros = st.builds(zero_one_tensor, st.integers(0, 10**6), st.integers(3, 4)) | st.builds(
    volterra, st.integers(0, 10**6), st.integers(3, 4)
)


@pytest.mark.slow
@settings(max_examples=12)
@given(with_zeros, st.integers(0, 100))
def test_a_convergent_map_slows_down_at_high_precision(P, seed):
    """No share underflows, so an orbit that lingers at saddles is seen to move on."""
    run, n = inquiry(P, "power").decide(), P.n_states
    terms = [(i, j, k, mpmath.mpf(float(p))) for (i, j, k), p in np.ndenumerate(P.to_numpy()) if p]
    for start in starts_everywhere(n, seed) if run.converges else ():
        with mpmath.workprec(120):
            x, late_travel = list(map(mpmath.mpf, start)), 0
            for step in range(400):
                image = [mpmath.fsum(p * x[j] * x[k] for state, j, k, p in terms if state == i) for i in range(n)]
                image = [share / mpmath.fsum(image) for share in image]
                late_travel, x = late_travel + (step > 300) * max(abs(a - b) for a, b in zip(x, image)), image
        assert late_travel < 0.1


@pytest.mark.slow
@settings(max_examples=12)
@given(with_zeros, st.integers(0, 100))
def test_a_convergent_flow_ends_at_a_fixed_point(P, seed):
    run, array, n = inquiry(P, "flow").decide(), P.to_numpy(), P.n_states

    starts = [x for x in starts_everywhere(n, seed) if len(P.recurrent_classes(np.flatnonzero(x).tolist())) == 1]
    if not (run.converges and starts):
        return
    X = np.array(starts)
    for _ in range(1000):  # π is a sum over spanning trees, so no share loses its relative precision
        M = np.einsum("ijk,bk->bij", array, X)
        weights = np.array([sum(M[:, to, frm].prod(axis=1) for to, frm in trees(n, root)) for root in range(n)]).T
        X = 0.95 * X + 0.05 * weights / weights.sum(axis=1, keepdims=True)
    assert np.abs(np.einsum("ijk,bj,bk->bi", array, X, X) - X).max() < 2e-2
