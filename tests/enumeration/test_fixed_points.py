from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from helpers import summary, tensors, urn_with_field
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, sqrt

import srwsym
from srwsym.algebra import system_of
from srwsym.algebra._field import enclose
from srwsym.enumeration._algebraic import bezout_bound
from srwsym.enumeration._uniqueness import uniqueness_tests
from srwsym.subdivision import _search

SHAPES = [(2, 3), (3, 3), (4, 3), (5, 3), (2, 4), (3, 4), (2, 5), (3, 5)]
x = sympy.Symbol("x")


@settings(max_examples=150)
@given(tensors(SHAPES))
def test_the_engines_agree_and_exact_roots_lie_in_the_enclosures(P):
    exact, searched = (srwsym.fixed_points(P, engine=engine) for engine in ("exact", "subdivision"))
    assert exact.complete
    if not searched.complete:
        assert exact.continua or any(point.multiplicity != 1 for point in exact.points)
        return
    assert not exact.continua
    assert summary(searched) == summary(exact)
    for point, root in zip(searched.points, exact.points):
        assert point.support == root.support
        for (low, high), value in zip(point.enclosure, root._root.exact(None)):
            mid, radius = enclose(value, 200)
            assert Fraction(low) <= mid - radius and mid + radius <= Fraction(high)


@given(st.integers(0, 10**6), st.sampled_from([(2, 3), (3, 3), (2, 5)]))
def test_float_input_is_enclosed_and_good_to_the_last_digits(seed, shape):
    P = srwsym.random_tensor(*shape, rng=seed)
    for point, root in zip(srwsym.fixed_points(P).points, srwsym.fixed_points(P, engine="exact").points, strict=True):
        assert (point.enclosure[:, 0] < root.x).all() and (root.x < point.enclosure[:, 1]).all()
        assert np.abs(point.x - root.x).max() < 1e-15


def test_r1():
    found = srwsym.fixed_points(srwsym.example("R1"))
    e3, e2, inner, edge = found.points
    assert found.verdict == "4 fixed points, proved complete"
    assert edge.exact() == ((5 - sqrt(17)) / 2, 0, 0, (sqrt(17) - 3) / 2)
    assert edge.enclosure[1:3].tolist() == [[0, 0], [0, 0]]
    assert (inner.flow.verdict, inner.power.verdict) == ("stable", "unstable")
    assert not e2.flow.defined and not e3.flow.defined
    assert "{2}, {3}" in e2.flow.reason
    with mpmath.workdps(320):
        assert abs(edge.digits(300)[0] - (5 - mpmath.sqrt(17)) / 2) < mpmath.mpf(10) ** -300


def test_an_exact_form_without_radicals_solves_the_system():
    P = srwsym.random_tensor(4, 3, "dense", rng=0)
    [point] = srwsym.fixed_points(P).points
    equations, symbols = srwsym.polynomial_system(P)
    assert point.exact()[0].has(sympy.CRootOf)
    values = {symbol: value.evalf(40) for symbol, value in zip(symbols, point.exact())}
    assert max(abs(equation.subs(values)) for equation in equations) < 1e-35


def test_the_exact_engine_accounts_for_every_complex_solution():
    P = srwsym.random_tensor(4, 3, "dense", rng=1)
    found = srwsym.fixed_points(P, engine="exact")
    assert len(found.points) + len(found.discarded) == bezout_bound(system_of(P)) == 8
    for other in found.discarded:
        z = np.array(other.x)
        np.testing.assert_allclose(P.to_numpy() @ z @ z, z, atol=1e-9 * abs(z).max() ** 2)
        assert z.real.min() < 0 if other.real else abs(z.imag).max() > 0


@pytest.mark.parametrize("exponent", [4, 12, 16, 20, 60])
@pytest.mark.parametrize("sign", [1, -1])
def test_roots_either_side_of_a_fold(exponent, sign):
    gap = sign * Rational(1, 10**exponent)
    found = srwsym.fixed_points(urn_with_field((Rational(1, 5) - x) * ((x - Rational(2, 3)) ** 2 - gap), x))
    assert found.complete
    assert [point.flow.verdict for point in found.points] == (
        ["stable", "unstable", "stable"] if sign > 0 else ["stable"]
    )


@pytest.mark.parametrize("exponent", [10, 30, 200])
def test_a_root_a_hair_from_the_boundary(exponent):
    tiny = Rational(1, 10**exponent)
    inside = srwsym.fixed_points(urn_with_field((tiny - x) * (1 + x), x))
    assert [(point.x[0], point.support) for point in inside.points] == [(float(tiny), (0, 1))]
    outside = srwsym.fixed_points(urn_with_field((tiny + x) * (Rational(1, 2) - x), x))
    assert outside.complete
    assert [point.x[0] for point in outside.points] == [0.5]


def test_a_double_root_on_the_boundary_of_a_large_tensor_needs_no_groebner_basis():
    array = srwsym.random_tensor(12, 3, "dense", rng=0).exact()
    array[:, 0, :] = array[:, :, 0] = np.array([Fraction(1, 2), *[Fraction(1, 22)] * 11])[:, None]
    array[:, 0, 0] = [1, *[0] * 11]
    found = srwsym.fixed_points(srwsym.TransitionTensor(array), engine="subdivision")
    assert found.complete
    assert (found.points[-1].support, found.points[-1].multiplicity) == ((0,), 2)


def test_every_face_of_the_majority_rule_has_its_centre():
    found = srwsym.fixed_points(srwsym.example("majority-4"))
    assert len(found.points) == 15
    for point in found.points:
        assert set(point.x.tolist()) <= {0, 1 / len(point.support)}
        assert point.flow.unstable_directions == len(point.support) - 1


def test_a_first_order_chain():
    [point] = srwsym.fixed_points(srwsym.example("first-order-example")).points
    assert point.exact() == (Rational(12, 37), Rational(15, 37), Rational(10, 37))
    [point] = srwsym.fixed_points(srwsym.TransitionTensor([[0, 1], [1, 0]])).points
    assert (point.flow.verdict, point.power.verdict) == ("stable", "neutral")


@pytest.mark.parametrize("engine", ["auto", "subdivision", "exact"])
def test_no_time_gives_the_whole_simplex_as_unresolved(engine):
    found = srwsym.fixed_points(srwsym.example("R1"), engine=engine, time_limit=0)
    assert not found.complete
    assert [(region.lower, region.upper) for region in found.unresolved] == [((0,) * 4, (1,) * 4)]
    assert "time" in found.reason


def test_subdivision_alone_gives_up_on_a_continuum_and_covers_it():
    found = srwsym.fixed_points(srwsym.example("hardy-weinberg"), engine="subdivision")
    assert not found.complete
    for p in np.linspace(0, 1, 50):
        point = np.array([p * p, 2 * p * (1 - p), (1 - p) ** 2])
        assert any((region.lower <= point).all() and (point <= region.upper).all() for region in found.unresolved)


@pytest.mark.parametrize("slices", [1, 3, 8])
def test_an_interrupted_search_resumes_to_the_same_answer(slices, tmp_path, monkeypatch):
    P = srwsym.example("majority-4").teleport("0.97")
    whole, calls = srwsym.fixed_points(P), iter(range(slices - 1))
    monkeypatch.setattr(_search.Search, "_rounds_in", lambda *_: 12)

    def interrupt(stage, done):
        if next(calls, None) is None:
            raise KeyboardInterrupt

    part = srwsym.fixed_points(P, workers=1, progress=interrupt)
    assert not part.complete and part.reason == "interrupted"
    part.save(tmp_path / "search")
    resumed = srwsym.fixed_points(P, resume=tmp_path / "search")
    assert resumed.complete and resumed.rounds != whole.rounds
    assert summary(resumed) == summary(whole)


def test_a_saved_search_is_tied_to_its_tensor_and_contents(tmp_path):
    P, path = srwsym.example("R1"), tmp_path / "search"
    srwsym.fixed_points(P, time_limit=0).save(path)
    text = path.read_text()
    with pytest.raises(srwsym.InputError, match="another tensor"):
        srwsym.fixed_points(P.teleport("0.999999999999999999999"), resume=path)
    for changed, message in (
        (text.replace("1.0]", "0.5]"), "changed"),
        (text.replace('"version": 1', '"version": 2'), "upgrade"),
        (text[:50], "not a saved"),
    ):
        path.write_text(changed)
        with pytest.raises(srwsym.InputError, match=message):
            srwsym.fixed_points(P, resume=path)


@given(
    tensors([(2, 3), (3, 3), (4, 3), (3, 4)], ["sparse", "sticky"]),
    st.sampled_from(["1/3", "0.5", "0.6", "0.9"]),
)
def test_uniqueness_tests_are_ordered_and_sound(P, alpha):
    Q = P.teleport(alpha)
    surfer, gamma, coefficient = tests = uniqueness_tests(Q)
    assert coefficient.value <= surfer.value * (Q.order - 1) + 1e-12
    assert gamma.value is None or gamma.value >= 2 - 2 * surfer.value - 1e-12
    if any(test.applies for test in tests):
        found = srwsym.fixed_points(Q)
        assert len(found.points) == 1 and not found.continua


def test_li_and_ngs_gamma_has_the_value_that_gleich_lim_and_yu_give():
    assert uniqueness_tests(srwsym.TransitionTensor([[0, 1, 0, 1], [1, 0, 1, 0]]))[1].value == 3


def test_a_uniqueness_test_exactly_at_its_threshold_does_not_apply():
    assert not any(test.applies for test in uniqueness_tests(srwsym.example("polya"))[1:])
    assert not uniqueness_tests(srwsym.example("majority-4").teleport("1/3"))[0].applies


@pytest.mark.parametrize("seed", [179, 186])
def test_a_repelling_vertex_with_a_larger_kernel_needs_no_groebner_basis(seed):
    found = srwsym.fixed_points(srwsym.random_tensor(8, 3, "sparse", rng=seed), engine="subdivision")
    assert found.complete
    assert [(len(point.support), point.multiplicity) for point in found.points] == [(1, 4), (8, 1)]
