import numpy as np
import pytest
import sympy
from flint import fmpq
from helpers import tensors, urn_with_field, with_drift
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational

import srwsym
from srwsym._base._runtime import Deadline
from srwsym.algebra import system_of
from srwsym.stability._balls import unstable_count
from srwsym.stability._exact import ExactLinearisation
from srwsym.stability._lyapunov import right_half_plane_count

x, y, z = sympy.symbols("x y z")
HALF, THIRD = Rational(1, 2), Rational(1, 3)


def stationary(array, w):
    while array.ndim > 2:
        array = array @ w
    return np.linalg.lstsq(np.vstack([array - np.eye(len(w)), np.ones(len(w))]), np.eye(len(w) + 1)[-1])[0]


@given(tensors([(3, 3), (5, 3), (3, 4)], ["uniform", "sticky"]))
def test_flow_eigenvalues_match_finite_differences_on_asymmetric_tensors(P):
    P = P.teleport("0.9")
    array, n = P.to_numpy(), P.n_states
    for point in srwsym.fixed_points(P).points:
        steps = 1e-6 * (np.eye(n)[:-1] - np.eye(n)[-1])
        jacobian = np.array(
            [(stationary(array, point.x + h) - stationary(array, point.x - h))[:-1] / 2e-6 for h in steps]
        ) - np.eye(n - 1)
        np.testing.assert_allclose(np.poly(point.flow.eigenvalues).real, np.poly(jacobian), atol=1e-6)
        assert point.flow.unstable_directions == (np.linalg.eigvals(jacobian).real > 0).sum()


@given(tensors([(3, 3), (4, 3), (3, 4)], ["sparse"]))
def test_verified_floats_agree_with_the_exact_characteristic_polynomial(P):
    for point in srwsym.fixed_points(P, engine="exact").points:
        exact = ExactLinearisation(system_of(P), point._root.exact(None), Deadline.after(None))
        assert exact.count("power").outside == point.power.unstable_directions
        assert not point.flow.defined or exact.count("flow").outside == point.flow.unstable_directions


@given(st.integers(0, 1000))
def test_the_lyapunov_count_handles_jordan_blocks_and_refuses_marginal_ones(seed):
    basis = np.linalg.qr(np.random.default_rng(seed).normal(size=(5, 5)))[0]

    def count(diagonal, error=1e-14):
        return right_half_plane_count(basis @ (np.diag(diagonal) + np.eye(5, k=1)) @ basis.T, np.eye(5), error)

    assert count([-1, -1, -1, -1, -1]) == 0
    assert count([2, 2, -1, -1, -1]) == 2
    assert count([0, -1, -1, -1, -1]) is None
    assert count([-1e-3, -1, -1, -1, -1], error=1e-2) is None


@pytest.mark.parametrize(
    ("field", "at", "verdict"),
    [
        ((x - HALF) ** 2 * (THIRD - x), 0.5, "semistable"),
        ((HALF - x) ** 3, 0.5, "stable"),
        ((x - HALF) ** 3 * x * (1 - x), 0.5, "unstable"),
        ((HALF - x) ** 5, 0.5, "stable"),
        (-(x**2), 0, "stable"),
        (x**2 * (1 - x), 0, "unstable"),
        ((1 - x) ** 2, 1, "stable"),
        (-x * (1 - x) ** 3, 1, "unstable"),
        ((2 * x**2 - 1) ** 2 * (THIRD - x), 0.5**0.5, "semistable"),
    ],
)
def test_marginal_points_follow_the_sign_of_the_field(field, at, verdict):
    [point] = [p for p in srwsym.fixed_points(urn_with_field(field, x)).points if abs(p.x[0] - at) < 1e-12]
    assert (point.flow.verdict, point.power.verdict) == (verdict, verdict)


@pytest.mark.parametrize(("coupling", "verdict"), [(2, "unstable"), (HALF, "stable")])
def test_the_centre_manifold_bends(coupling, verdict):
    """u′ = c·u·v − u³ and v′ = −v + u², so on the manifold u′ = (c − 1)·u³, though u′ = −u³ on the axis."""
    u, v = x - THIRD, y - THIRD
    drift = [coupling * u * v - u**3, -v + u**2]
    P = with_drift([change * 27 * x * y * z for change in drift], (x, y, z), 6, "1/500")
    exact = ExactLinearisation(system_of(P), np.array([fmpq(1, 3)] * 3), Deadline.after(None))
    assert exact.classify("flow").verdict == exact.classify("power").verdict == verdict


@pytest.mark.parametrize(("cubic", "verdict"), [(1, "stable"), (-1, "unstable")])
def test_a_flip_of_the_power_method(cubic, verdict):
    """F(u) = −u + c·u³ near the centre, so two steps give u − 2c·u³."""
    u = x - HALF
    field = -2 * u + cubic * u**3 * (1 if cubic > 0 else 4 * x * (1 - x)) / 20
    P = urn_with_field(field, x, 5, 1)
    [point] = srwsym.fixed_points(P).points
    assert (point.power.verdict, point.flow.verdict) == (verdict, "stable")


def test_a_marginal_vertex_agrees_with_the_integrated_flow():
    seen = set()
    for seed in range(150):
        P = srwsym.random_tensor(3, 3, "sparse", rng=seed)
        for point in srwsym.fixed_points(P).points:
            if "centre manifold" in point.flow.reason and len(point.support) == 1:
                path = srwsym.flow(P, 0.99 * point.x + 0.01 / 3, 3000, 3).x
                assert (np.abs(path[-1] - point.x).sum() < 0.005) == (point.flow.verdict == "stable")
                seen.add(point.flow.verdict)
    assert seen == {"stable", "unstable"}


@given(tensors([(2, 3), (3, 3), (4, 3), (3, 4)], ["sparse", "sticky"]))
def test_balls_agree_with_exact_counts_and_never_decide_a_marginal_point(P):
    never = Deadline.after(None)
    for point in srwsym.fixed_points(P, engine="exact").points:
        for dynamics in ("power", "flow")[: 1 + point.flow.defined]:
            exact = ExactLinearisation(system_of(P), point._root.exact(never), never).count(dynamics)
            count = unstable_count(system_of(P), *point._root.enclose(256), 256, dynamics, never)
            assert count is None or (exact.boundary, exact.outside) == (0, count)


def test_a_nearly_marginal_point_is_decided_in_balls():
    P = urn_with_field((Rational(1, 5) - x) * ((x - HALF) ** 2 - Rational(2, 10**60)), x)
    _, lower, upper = srwsym.fixed_points(P).points
    assert {lower.flow.verdict, upper.flow.verdict} == {"stable", "unstable"}
    assert "ball arithmetic" in lower.flow.reason and "ball arithmetic" in upper.power.reason
