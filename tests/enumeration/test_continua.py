import numpy as np
import pytest
import sympy
from helpers import tensors, with_drift
from hypothesis import given
from sympy import Rational, sqrt

import srwsym

x, y, z = sympy.symbols("x y z")
THIRD = Rational(1, 3)
u, v = x - THIRD, y - THIRD


def zero_set(polynomial, degree):
    """The tensor whose fixed points are the centre and the zeros of `polynomial`, which is ≥ 0 on the boundary."""
    return srwsym.fixed_points(with_drift([-u * polynomial, -v * polynomial], (x, y, z), degree))


def squared_distance(*centre):
    return sum((variable - Rational(value)) ** 2 for variable, value in zip((x, y, z), centre))


def test_polya():
    found = srwsym.fixed_points(srwsym.example("polya"))
    [interval] = found.continua
    assert (found.complete, found.points, interval.dimension, interval.flow.verdict) == (
        True,
        [],
        1,
        "neutral",
    )
    assert [0.3, 0.7] in interval and [-0.5, 1.5] not in interval


@pytest.mark.parametrize("alleles", [2, 3])
def test_hardy_weinberg_is_parametrised_by_allele_frequencies(alleles):
    found = srwsym.fixed_points(srwsym.mendelian(alleles))
    [continuum] = found.continua
    assert (found.complete, found.points, continuum.dimension) == (True, [], alleles - 1)
    assert continuum.flow.verdict == continuum.power.verdict == "stable"
    p = [*continuum.parameters, 1 - sum(continuum.parameters)]
    expected = [(1 + (a != b)) * p[a] * p[b] for a in range(alleles) for b in range(a, alleles)]
    assert (sympy.Matrix(continuum.parametrisation) - sympy.Matrix(expected)).expand().is_zero_matrix
    assert all(map(continuum.contains, continuum.samples))
    irrational = [e.subs(dict(zip(continuum.parameters, (1 / sqrt(2), Rational(1, 7))))) for e in expected]
    assert continuum.contains(irrational)
    assert not continuum.contains([Rational(1, len(expected))] * len(expected))


def test_an_isolated_vertex_beside_an_edge():
    found = srwsym.fixed_points(with_drift([x * z, y * z], (x, y, z), 2))
    assert [point.x.tolist() for point in found.points] == [[0, 0, 1]]
    assert [(c.dimension, c.flow.verdict) for c in found.continua] == [(1, "stable")]


def test_complex_lines_that_meet_the_simplex_in_one_point():
    found = zero_set(squared_distance("0.4", "0.3", "0.3"), 6)
    assert (found.complete, found.continua) == (True, [])
    assert [point.x.tolist() for point in found.points] == [[1 / 3] * 3, [0.4, 0.3, 0.3]]


def test_a_complex_curve_that_misses_the_simplex():
    for polynomial in (u**2 + v**2 + 1, 4 - x - y**2):
        found = zero_set(polynomial, 3)
        assert (found.complete, found.continua, len(found.points)) == (True, [], 1)


def test_an_oval_too_small_for_sampling_is_found():
    found = zero_set(squared_distance("0.37", "0.32", "0.31") - Rational(1, 10**12), 6)
    assert (found.complete, [c.dimension for c in found.continua], len(found.points)) == (True, [1], 1)


def test_a_circle_that_touches_the_simplex_from_outside():
    found = zero_set((x + 1) ** 2 + (y + 1) ** 2 - 2, 3)
    assert (found.complete, found.continua) == (True, [])
    assert [point.x.tolist() for point in found.points] == [[0, 0, 1], [1 / 3] * 3]


@pytest.mark.parametrize(("sign", "isolated"), [(1, True), (-1, False)])
def test_a_singular_point_of_a_curve_is_listed_only_if_it_is_isolated(sign, isolated):
    """v² = u²(10u ∓ 1) has a lone point at the centre, or crosses itself there."""
    curve = v**2 - u**2 * (10 * u - sign)
    found = srwsym.fixed_points(with_drift([x * y * z * curve, 0], (x, y, z), 6, "1/500"))
    assert found.complete
    assert [point.x.tolist() for point in found.points] == [[1 / 3] * 3] * isolated
    assert any([THIRD] * 3 in continuum for continuum in found.continua) != isolated


@given(tensors([(3, 3), (4, 3), (6, 3), (3, 4), (4, 4)], ["sticky"]))
def test_newton_lands_only_on_listed_points_and_continua(P):
    found = srwsym.fixed_points(P)
    assert found.complete
    equations, symbols = srwsym.polynomial_system(P)
    for continuum in found.continua:
        for sample in continuum.samples:
            assert all(
                abs(e.xreplace({s: value.evalf(30) for s, value in zip(symbols, sample)})) < 1e-25 for e in equations
            )
    for start in np.random.default_rng(0).dirichlet(np.full(P.n_states, 0.5), 10):
        solution = srwsym.solve(P, "newton", start=start, max_iterations=100, tolerance=1e-15)
        if solution.converged:
            at = dict(zip(symbols, solution.x))
            on = any(all(abs(e.xreplace(at)) < 1e-3 for e in c.equations) for c in found.continua)
            assert on or min(np.abs(p.x - solution.x).max() for p in found.points) < 1e-3


def test_a_reducible_chain_has_a_simplex_of_stationary_vectors():
    chain = np.eye(20, dtype=int)
    chain[:, 12:] = np.random.default_rng(0).integers(0, 3, (20, 8))
    found = srwsym.fixed_points(srwsym.TransitionTensor(chain, normalize=True))
    assert (found.complete, found.points, [c.dimension for c in found.continua]) == (True, [], [11])
