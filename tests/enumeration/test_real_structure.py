"""Tensors shaped like those learned from data: transient states, many zeros, slow mixing."""

from unittest.mock import Mock

import numpy as np
import pytest
from helpers import transient_tensor, with_drift, zero_one_tensor
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import symbols

import srwsym
from benchmarks.families import slowly_mixing
from srwsym._base._interrupts import current_interrupt
from srwsym._base._runtime import NO_DEADLINE
from srwsym.enumeration import _subdivision
from srwsym.enumeration._regions import Region, share_left
from srwsym.subdivision import _search
from srwsym.tensor._supports import possible_supports
from srwsym.tensor._tensor import entries_of


def facts(found):
    points = [
        (np.round(p.x, 12).tolist(), p.support, p.multiplicity, p.flow.label, p.power.label) for p in found.points
    ]
    return found.complete, points, sorted(str(continuum.equations) for continuum in found.continua)


@settings(max_examples=120)
@given(st.integers(0, 10**6), st.sampled_from([(3, 3), (4, 3), (5, 3), (3, 4), None]))
def test_faces_give_what_algebra_gives_on_the_whole_simplex(seed, shape):
    P = transient_tensor(seed, *shape) if shape else zero_one_tensor(seed, 4)
    exact, faces = (
        srwsym.fixed_points(P, engine="exact"),
        possible_supports(entries_of(P).pattern(), P.order, NO_DEADLINE),
    )
    assert all(any(set(point.support) <= set(face) for face in faces) for point in exact.points)
    assert facts(srwsym.fixed_points(P)) == facts(exact)


def test_a_progression_of_thirty_stages_leaves_its_last_vertex():
    counts = np.triu(np.random.default_rng(0).integers(1, 9, (30, 30, 30))).transpose(2, 1, 0)
    found = srwsym.fixed_points(srwsym.TransitionTensor(counts, normalize=True))
    assert found.complete and found.rounds == 0 and [point.support for point in found.points] == [(29,)]


def test_a_search_on_faces_resumes(tmp_path):
    P = next(P for seed in range(99) if srwsym.fixed_points(P := transient_tensor(seed, 6)).rounds > 9)
    whole = srwsym.fixed_points(P)
    assert whole.engine == "faces"
    srwsym.fixed_points(P, time_limit=0).save(tmp_path / "search.json")
    assert facts(srwsym.fixed_points(P, resume=tmp_path / "search.json")) == facts(whole)


def test_an_unfinished_search_lists_vertices_and_guesses_and_says_what_is_left(monkeypatch):
    P = srwsym.example("R1")
    everything = srwsym.fixed_points(P)
    monkeypatch.setattr(_subdivision, "_SECONDS_BEFORE_GUESSING_MORE", 0.0)
    monkeypatch.setattr(_search.Search, "advance", Mock(side_effect=lambda *_: next(steps)()))
    steps = iter([lambda: None, lambda: current_interrupt().press()])
    found = srwsym.fixed_points(P, engine="subdivision")
    supports = [point.support for point in found.points]
    assert not found.complete and {(1,), (2,), (0, 1, 2, 3)} <= set(supports)
    assert all(any(np.allclose(p.x, q.x) for q in everything.points) for p in found.points)
    assert found.to_dict()["unresolved_share"] == 1 and found.to_dict()["unresolved_ranges"] == [[0, 1]] * 4
    assert "100.0% of 4,000 points" in str(found)


def test_the_share_left_is_a_volume():
    corner = Region((0.5, 0, 0), (1, 1, 1), "")
    assert share_left([corner, corner]) == pytest.approx(0.25, abs=0.02)


@pytest.mark.slow
def test_rows_that_conserve_mass_change_the_work_and_not_the_answer(monkeypatch):
    P = slowly_mixing(14, 0).teleport("0.999")
    found = srwsym.fixed_points(P)
    monkeypatch.setattr(_search, "slow_flows", lambda _: None)
    plain = srwsym.fixed_points(P)
    assert found.complete and facts(found) == facts(plain) and found.rounds < plain.rounds


def test_an_isolated_point_beside_a_continuum_has_its_multiplicity():
    x, y, z = symbols("x y z")
    found = srwsym.fixed_points(with_drift([-x * y, x * (z - y)], (x, y, z), 2, "1/4"))
    assert len(found.continua) == 1 and [(p.support, p.multiplicity) for p in found.points] == [((0,), 1)]


def test_two_hundred_states_coupled_by_a_trillionth():
    generator = np.random.default_rng(0)
    block = np.arange(200) // 20
    weights = generator.integers(1, 99, (200, 200)).astype(object)
    weights = (weights + weights.T) * np.where(block[:, None] == block, 10**12, 1).astype(object)
    found = srwsym.fixed_points(srwsym.TransitionTensor(weights, normalize=True))
    [point], totals = found.points, weights.sum(axis=0)  # symmetric weights make the chain reversible
    assert found.complete and point.flow.verdict == point.power.verdict == "stable"
    assert np.allclose(point.x, (totals / totals.sum()).astype(float), rtol=1e-14, atol=0)
