import json
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import awkward_tensor, case, summary

import srwsym
from srwsym.enumeration import _fixed_points

ENGINES = ["auto", "exact"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("nearly-uncoupled-chain", [1 / 6] * 6),
        ("tiny-double-root", [1, 0]),
        ("huge-discarded-root", [0.5, 0.5]),
        ("tight-complex-pair", [0.75, 0.25]),
    ],
)
def test_one_stable_point(name, x, engine):
    found = srwsym.fixed_points(case(name), engine=engine)
    assert found.complete and summary(found) == [(x, "stable", "stable")]
    assert found.points[0].multiplicity == 1 + (name == "tiny-double-root")
    assert json.dumps(found.to_dict(), allow_nan=False) and str(found)


def test_a_tiny_coordinate_has_all_its_digits():
    [point] = srwsym.fixed_points(case("tiny-coordinate")).points
    assert point.x[0] == pytest.approx(1.97550185638843e-13, rel=1e-14, abs=0)


@pytest.mark.parametrize("seed", range(6))
def test_each_enclosure_holds_the_root_and_follows_its_size(seed):
    generator = np.random.default_rng(seed)
    R = generator.random((8, 64)) * 10.0 ** -generator.integers(0, 13, (8, 1))
    [point] = srwsym.fixed_points(srwsym.TransitionTensor(R, normalize=True)).points
    centre, radius = point._root.enclose(200)
    for (low, high), value in zip(point.enclosure, centre):
        assert Fraction(low) < value - radius and value + radius < Fraction(high) < Fraction(low) * (1 + 1e-10)


@pytest.mark.parametrize("engine", ENGINES)
def test_points_that_share_their_floats_are_in_order(engine):
    *close, vertex = srwsym.fixed_points(case("four-close-roots"), engine=engine).points
    with mpmath.workdps(60):
        offsets = [float((point.digits(50)[0] - 0.5) * 10**25) for point in close]
    assert offsets == pytest.approx(sorted(a * 2**0.5 + b * 3**0.5 for a in (1, -1) for b in (1, -1)))
    assert vertex.x[0] == 1


def test_long_decimals_beside_a_continuum():
    found = srwsym.fixed_points(case("long-decimal-continuum"))
    [edge] = found.continua
    assert found.complete and [p.x.tolist() for p in found.points] == [[1, 0, 0]] and [0, 0.3, 0.7] in edge


@pytest.mark.parametrize("order", [2, 3])
def test_a_periodic_chain_is_neutral(order):
    array = case("periodic-chain").exact()
    [continuum] = srwsym.fixed_points(srwsym.TransitionTensor(np.dstack([array] * 3) if order == 3 else array)).continua
    assert continuum.power.verdict == "neutral"


@pytest.mark.parametrize("seed", [*range(40), 4089])
def test_awkward_entries_raise_nothing_and_are_not_contradicted(seed):
    analysis = srwsym.analyze(awkward_tensor(seed), rng=0, time_limit=0.5)
    assert not analysis.contradicted and str(analysis) and json.dumps(analysis.to_dict(), allow_nan=False)


@pytest.mark.parametrize(("kept", "theorem"), [(0, "Brouwer"), (2, "indices")])
@pytest.mark.parametrize("engine", ["auto", "exact"])
def test_a_list_that_topology_rules_out_is_not_complete(monkeypatch, kept, theorem, engine):
    P, honest = srwsym.example("three-equilibria"), _fixed_points._Job.described
    monkeypatch.setattr(
        _fixed_points._Job, "described", lambda *a: replace(found := honest(*a), points=found.points[:kept])
    )
    found = srwsym.fixed_points(P, engine=engine)
    assert not found.complete and theorem in found.reason
