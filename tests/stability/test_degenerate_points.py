import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mpoly_ctx
from helpers import case, with_drift, zero_one_tensor
from hypothesis import given, settings
from hypothesis import strategies as st

import srwsym
from srwsym._base._runtime import NO_DEADLINE
from srwsym.algebra import as_vector, system_of
from srwsym.algebra._definite import is_positive_nearby, positive_radius
from srwsym.algebra._germs import Germ
from srwsym.enumeration._multiplicity import local_multiplicity
from srwsym.stability._cone import _search, verdict_of

x, y, z = sympy.symbols("x y z")
RING = fmpq_mpoly_ctx.get(("u", 2), "degrevlex")
u, v = RING.gens()


def at(P, point):
    [found] = [p for p in srwsym.fixed_points(P).points if np.allclose(p.x, point)]
    return found


@pytest.mark.parametrize(
    ("drift", "verdict"),
    [
        ([-x * (x + y), -y * (x + 2 * y)], "stable"),
        ([x * (x - y), -y * (x + 2 * y)], "unstable"),
        ([x * (2 * y - x), y * (2 * x - y)], "unstable"),  # only along the diagonal, which is no face
        ([x * (y - 2 * x), y * (x - 2 * y)], "stable"),
        ([-x * y, x * z - y * y], "stable"),  # a Jordan block, where x is of the size of y²
        ([x * y, x * z - y * y], "unstable"),
    ],
)
def test_two_marginal_directions_at_a_vertex(drift, verdict):
    P = with_drift([z * change for change in drift], (x, y, z), 3)
    assert at(P, (0, 0, 1)).power.verdict == verdict


@pytest.mark.parametrize(("sign", "verdict"), [(-1, "stable"), (1, "unstable")])
def test_a_weak_focus_has_the_class_of_its_cubic_term(sign, verdict):
    """The term p·q adds nothing to the first Lyapunov coefficient, by Guckenheimer and Holmes's formula."""
    germ = Germ(system_of(srwsym.random_tensor(3, 3, "dense", rng=0)).exact, np.array([fmpq(1, 3)] * 3), NO_DEADLINE)
    p, q = germ.u
    germ.flow = lambda *_: as_vector([-q + p * q + sign * p * (p * p + q * q), p + sign * q * (p * p + q * q)])
    assert _search(germ, "flow") == (verdict, 4)


def test_a_line_of_two_cycles_is_neutral():
    swap = with_drift([y - x + z / 2, x - y + z / 2], (x, y, z), 2, "1").exact()
    swap[:, 2, 2] = 1, 0, 0  # no longer a matrix in disguise
    assert at(srwsym.TransitionTensor(swap), (0.5, 0.5, 0)).power.verdict == "neutral"


def test_a_falsified_lyapunov_function_proves_nothing():
    cone = [False, False]
    assert verdict_of(u + v, u * u + v * v - u * v, cone) == "stable"
    assert verdict_of(u - v, u * u + v * v, cone) == "unstable"
    for fall in (u * u + v * v - 2 * u * v, u * u + u * v, u * u - v**3, u**2 + v**4 - 3 * u * v * v):
        assert verdict_of(u + v, fall, cone) is None
    assert verdict_of(u + v * v, u + v**3, [False, True]) is None
    assert verdict_of(u, u * u + v * v, cone) is None


@settings(max_examples=400)
@given(st.dictionaries(st.tuples(st.integers(0, 4), st.integers(0, 4)), st.integers(-3, 6), max_size=5), st.booleans())
def test_what_is_called_positive_is_positive_along_every_curve(terms, free):
    polynomial, signed = RING.from_dict(terms) + u**3 + v**4, [False, free]
    tiny, sides = fmpq(1, 10**6), (1, -1) if free else (1,)
    if is_positive_nearby(polynomial, signed):
        powers = [fmpq(0), *(c * tiny**k for k in (1, 2, 3, 4) for c in (1, 2, fmpq(1, 2)))]
        assert all(polynomial(a, s * b) > 0 for a in powers for b in powers for s in sides if a or b)
    if radius := positive_radius(polynomial, signed):
        grid = [fmpq(k, round(4 / radius)) for k in range(5)]
        assert all(polynomial(a, s * b) > 0 for a in grid for b in grid for s in sides if a or b)


def farthest_drift(P, point, steps=3000):
    """How far the power method takes starts that are 0.002 away, on every face through the point."""
    generator, n = np.random.default_rng(0), P.n_states
    X = generator.dirichlet(np.full(n, 0.5), 80) * (generator.random((80, n)) < 0.7) + 1e-300 * point
    X, array, farthest = 0.999 * point + 0.001 * X / X.sum(axis=1, keepdims=True), P.to_numpy(), 0.0
    for _ in range(steps):
        X = np.einsum("ijk,sj,sk->si", array, X, X, optimize=False)
        X /= X.sum(axis=1, keepdims=True)
        farthest = max(farthest, np.abs(X - point).sum(axis=1).max())
    return farthest


@pytest.mark.slow
def test_few_zero_one_tensors_stay_undecided_and_iteration_confirms_the_rest():
    undecided, confirmed = 0, []
    for P in map(zero_one_tensor, range(150)):
        points = srwsym.fixed_points(P).points
        undecided += any(s.verdict == "undecided" and s.defined for p in points for s in (p.flow, p.power))
        for point in points:
            if "falls strictly" in point.power.reason:
                assert (farthest_drift(P, point.x) > 0.3) == (point.power.verdict == "unstable")
                confirmed.append(point.power.verdict)
    assert undecided < 0.05 * 150 and min(confirmed.count("stable"), confirmed.count("unstable")) >= 3


@pytest.mark.slow
def test_local_multiplicities_equal_those_of_the_groebner_basis():
    seen = set()
    for P in map(zero_one_tensor, range(200)):
        found = srwsym.fixed_points(P, engine="exact")
        for point in found.points if found.discarded is not None else ():
            assert local_multiplicity(system_of(P), point._root, NO_DEADLINE) == point.multiplicity
            seen.add(point.multiplicity)
    assert seen >= {1, 2, 3, 4, 5}


def test_the_series_of_the_flow_matches_the_stationary_vector():
    P, point = case("marginal-vertex-flow"), np.array([fmpq(0), fmpq(0), fmpq(1)])
    series, near = Germ(system_of(P).exact, point, NO_DEADLINE).flow(4), np.array([0.001, 0.002, 0.997])
    M = P.to_numpy() @ near
    stationary = np.linalg.lstsq(np.vstack([M - np.eye(3), np.ones(3)]), np.eye(4)[3])[0]
    assert np.allclose([float(f(fmpq(1, 1000), fmpq(2, 1000))) for f in series], (stationary - near)[:2], 0, 1e-11)


@pytest.mark.parametrize("name", ["triple-vertex", "marginal-vertex-flow", "marginal-vertex-power"])
def test_the_marginal_cases_are_settled(name):
    found = srwsym.fixed_points(case(name))
    assert found.complete and len(found.points) == 2
    assert all(s.verdict != "undecided" for p in found.points for s in (p.flow, p.power) if s.defined)
