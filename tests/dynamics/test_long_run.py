import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from helpers import tensors, urn_with_field, with_drift
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import srwsym
from srwsym._base import NO_DEADLINE
from srwsym.algebra import system_of
from srwsym.algebra._positivity import failures
from srwsym.dynamics import BRIEF, Inquiry
from srwsym.dynamics._enclosure import enclose_limits
from srwsym.dynamics._lyapunov import BITS, Candidate, Verifier
from srwsym.dynamics._motion import Motion
from srwsym.dynamics._orbits import as_cycle
from srwsym.numerics import FloatMap, PeriodicOrbit

x, y, z = sympy.symbols("x y z")


def power_step(array, X):
    result = np.broadcast_to(array, (len(X), *array.shape))
    while result.ndim > 2:
        result = np.einsum("b...k,bk->b...", result, X)
    return result / result.sum(axis=1, keepdims=True)


def flow_end(array, start, duration):
    def field(t, point):
        M = array
        while M.ndim > 2:
            M = M @ point
        return np.linalg.solve(np.eye(len(M)) - M + 1, np.ones(len(M))) - point

    return solve_ivp(field, (0, duration), start, "LSODA", rtol=1e-10, atol=1e-12).y[:, -1]


def with_a_cycle(P, period):
    """The first vertices are sent round a circle."""
    array = P.exact()
    for state in range(period):
        array[(slice(None), *[state] * (P.order - 1))] = np.eye(P.n_states, dtype=int)[(state + 1) % period]
    return srwsym.TransitionTensor(array)


def briefly(P, dynamics):
    return Inquiry(srwsym.fixed_points(P), dynamics, BRIEF, np.random.default_rng(0), NO_DEADLINE).decide()


@settings(max_examples=16)
@given(tensors([(3, 3), (3, 4), (4, 3)], ("sparse", "sticky")), st.sampled_from([0, 0, 2, 3]))
def test_iterating_never_contradicts_a_verdict(P, planted):
    P = with_a_cycle(P, planted) if planted else P.teleport("0.98")
    starts = np.vstack([np.eye(P.n_states), np.random.default_rng(0).dirichlet(np.full(P.n_states, 0.4), 40)])
    run, array, X = briefly(P, "power"), P.to_numpy(), starts
    for _ in range(2500):
        X = power_step(array, X)
    assert not (planted and run.converges)
    assert not run.converges or np.abs(power_step(array, X) - X).max() < 1e-5
    assert ((run.region[:, 0] - 1e-4 <= X) & (run.region[:, 1] + 1e-4 >= X)).all()
    for cycle in run.cycles:
        assert np.abs(power_step(array, cycle.points) - np.roll(cycle.points, -1, axis=0)).max() < 1e-4
    if not planted and (run := briefly(P, "flow")).converges:
        for start in starts[:5]:
            end = flow_end(array, start, 2000)
            assert min(np.abs(end - point.x).max() for point in run.fixed_points.points) < 1e-4
            assert ((run.region[:, 0] - 1e-4 <= end) & (end <= run.region[:, 1] + 1e-4)).all()


@pytest.mark.slow
def test_several_stable_points_with_saddles_between_them():
    run = srwsym.long_run(srwsym.example("majority-4").teleport("0.78"), rng=0)
    assert run.converges and run.walk_converges and len(run.chances.points) == 5
    corners = [c for c in run.chances.points if run.fixed_points.points[c.point].x.max() > 0.5]
    assert max(c.low for c in corners) < min(c.high for c in corners)  # they are alike by symmetry
    assert json.loads(json.dumps(run.to_dict())) == run.to_dict()


def test_walks_that_are_too_short_say_so():
    lazy = srwsym.example("three-equilibria").exact() / 10**4 + np.eye(2, dtype=int)[:, :, None, None] * Fraction(
        9999, 10**4
    )
    run = srwsym.long_run(srwsym.TransitionTensor(lazy), rng=0)
    assert run.converges and run.chances.too_short and "TOO SHORT" in str(run)


@pytest.mark.parametrize(
    ("row", "why"), [([1, 1, 0, 0], "not isolated"), ([0.5, 0.5, 1, 0], "several recurrent classes")]
)
def test_nothing_is_said_of_the_walk_without_the_hypotheses(row, why):
    run = srwsym.long_run(srwsym.TransitionTensor([row, [1 - entry for entry in row]]))
    assert run.converges and run.walk_converges is None and why in run.walk


def test_a_cycle_of_saddle_connections_is_not_called_convergent():
    """Rock, paper, scissors with a stable centre, whose boundary attracts too."""
    pull = sympy.Rational(1, 4) * (54 * x * y * z - 1)
    drift = [
        share * (ahead - behind + pull * (x**2 + y**2 + z**2 - share))
        for share, ahead, behind in ((x, y, z), (y, z, x))
    ]
    assert briefly(with_drift(drift, (x, y, z), 6, "1/20"), "flow").converges is not True


@pytest.mark.slow
def test_the_enclosure_proves_a_larger_tensor_and_no_bistable_one():
    P = srwsym.random_tensor(12, 3, "sparse", rng=1).teleport("0.7")
    box, single = enclose_limits(P, "flow", NO_DEADLINE)
    [point] = srwsym.fixed_points(P).points
    assert single and ((box[0] <= point.x) & (point.x <= box[1])).all()
    for dynamics in ("flow", "power"):
        assert not enclose_limits(srwsym.example("majority-4").teleport("0.7501"), dynamics, NO_DEADLINE)[1]


@pytest.mark.parametrize("dynamics", ["flow", "power"])
def test_a_falsified_lyapunov_function_is_rejected(dynamics):
    """The field is (x − ¼)(x − ½)(¾ − x), and minus its integral falls along it."""
    u = x - sympy.S.Half
    P = urn_with_field(u * (sympy.Rational(1, 16) - u**2), x)
    motion = Motion.of(system_of(P), dynamics, NO_DEADLINE)
    points = [point._root.enclose(BITS, NO_DEADLINE)[0] for point in srwsym.fixed_points(P).points]
    verifier, (a, b) = Verifier(motion, points, [], NO_DEADLINE), motion.shares
    gap, total = a - b, a + b
    V = 2 * gap**4 - gap**2 * total**2
    assert len(verifier.failures(Candidate(V, 4), 1e7)) == 0
    rising_at_the_ends = V * total**8 - 40 * (4 * gap**2 - total**2) ** 4 * gap**4 / 81
    for falsified in (-V, V + gap * total**3 / 10**6, gap**2 * total**2, V * 0, rising_at_the_ends):
        found = verifier.failures(Candidate(falsified, max(4, int(falsified.total_degree()))), 1e7)
        assert found is None or len(found)


@pytest.mark.parametrize(("shift", "positive"), [(1, True), (0, False), (-1, False)])
def test_positivity_sees_a_narrow_dip(shift, positive):
    a, b, c = system_of(srwsym.example("cyclic-three")).shares
    dip = (7 * a - 2 * b) ** 2 + (3 * c - 5 * b) ** 2 + shift * (a + b + c) ** 2 / 10**9
    found = failures(dip, 0.0, lambda corners: np.zeros(len(corners), dtype=bool), 1e6, NO_DEADLINE)
    assert (found is not None and not len(found)) == positive


@pytest.mark.slow
def test_an_orbit_is_proved_and_a_slow_spiral_is_not():
    P = srwsym.example("cyclic-three").teleport("0.95")
    run = srwsym.long_run(P, rng=0)
    [cycle] = run.cycles
    assert run.converges is False and (cycle.proved, cycle.verdict) == (True, "stable")
    assert np.abs(flow_end(P.to_numpy(), cycle.x, cycle.period) - cycle.x).max() < 1e-6
    assert srwsym.plots.fates(run).get_legend() is not None
    damped = FloatMap(P := srwsym.example("cyclic-three").teleport("0.93"))
    assert srwsym.fixed_points(P).points[0].flow.verdict == "stable"
    assert not as_cycle(damped, PeriodicOrbit(cycle.x, cycle.period, ()), NO_DEADLINE).proved


def test_cycles_of_the_papers_example():
    P = srwsym.example("power-diverges")  # a ↦ 1 − a²
    assert [c.points.tolist() for c in srwsym.periodic_points(P, 2).cycles] == [[[0, 1], [1, 0]]]
    assert srwsym.long_run(P, "power").converges is False and srwsym.long_run(P).converges
    assert all((listed := srwsym.periodic_points(P, period)).complete and not listed.cycles for period in (3, 4, 6))


@pytest.mark.parametrize("period", [1, 2, 3, 4])
def test_cycles_against_the_real_roots_of_the_iterate(period):
    """A map of the interval with one hump and chaos, as a tensor small enough to write out, and not."""
    hump = sympy.Poly(1 - (1 - x) ** 5 - x**5 - 5 * x**4 * (1 - x), x)
    counts, iterate = {}, (grid := np.linspace(0, 1, 400_001)[1:])
    for steps in range(1, period + 1):
        iterate = np.polyval([float(c) for c in hump.all_coeffs()], iterate)
        roots = 1 + np.count_nonzero(np.diff(iterate > grid))  # 0, and each change of sign
        counts[steps] = (roots - sum(q * count for q, count in counts.items() if steps % q == 0)) // steps
    listed = srwsym.periodic_points(P := srwsym.urn([0, 1, 1, 1, 0, 0]), period)
    assert listed.complete and len(listed.cycles) == counts[period]
    for cycle in listed.cycles:
        slope = np.prod([float(hump.diff().eval(sympy.Float(point[0]))) for point in cycle.points])
        assert cycle.verdict == ("stable" if abs(slope) < 1 else "unstable")
        assert np.abs(power_step(P.to_numpy(), cycle.points[-1:]) - cycle.x).max() < 1e-9


def test_a_continuum_of_cycles():
    flip = srwsym.urn([1, 0])
    assert len(srwsym.periodic_points(flip, 2).continua) == 1 and srwsym.long_run(flip, "power").converges is False
    identity = srwsym.periodic_points(srwsym.example("polya"), 2)
    assert identity.complete and not identity.continua


def test_no_time_means_undecided():
    run = srwsym.long_run(srwsym.example("R2").teleport("0.99"), time_limit=0)
    assert run.converges is None and not srwsym.periodic_points(run.fixed_points.tensor, 5, time_limit=0).complete


def test_the_command(run, tmp_path):
    assert (
        run("long-run", "R2", "--alpha", "0.9", "--plot", "fates.png").exit_code == 0
        and (tmp_path / "fates.png").exists()
    )
    assert run("long-run", "power-diverges", "--period", 2).stdout.startswith("1 cycle of period 2, proved complete")
    assert run("long-run", "R1", "--time-limit", 0).exit_code == 3
    assert run("long-run", "two-state-symbolic").exit_code == run("long-run", "R1", "--period", 99).exit_code == 2
