import json
from dataclasses import replace

import pytest
import sympy
from helpers import case, urn_with_field
from sympy import Rational

import srwsym
from srwsym.families.curves import _bifurcations

x, p = sympy.symbols("x p")


def events(diagram):
    return [(event.kind, event.status) for event in diagram.events]


@pytest.mark.slow
def test_majority_of_three():
    diagram = srwsym.bifurcations(srwsym.example("majority-4"))
    assert [(event.alpha, event.kind) for event in diagram.events] == [(0.75, "fold"), (0.8, "branch")]
    assert [(i.branches, i.proved_points) for i in diagram.intervals] == [(1, 1), (9, 9), (15, 15)]
    assert diagram.consistent and diagram.unique_below == 0.75
    assert json.loads(json.dumps(diagram.to_dict())) == diagram.to_dict()


@pytest.mark.slow
def test_the_hopf_point_of_cyclic_five():
    diagram = srwsym.bifurcations(srwsym.example("cyclic-five"))
    assert events(diagram) == [("hopf", "proved")]
    low, high = diagram.events[0].interval
    assert low < diagram.events[0].alpha < high < low + 1e-8
    assert low == pytest.approx(0.9359657, abs=1e-7)
    assert set(diagram.branches[0].flow) >= {"stable", "unstable"}


@pytest.mark.parametrize("radius", [Rational(1, 10), Rational(1, 1000)])
def test_a_loop_that_touches_no_other_branch(radius):
    """The smaller one fits between two values of the grid."""
    centre = sympy.Rational(10007, 20011)
    loop = (x - Rational(7, 10)) ** 2 + (p - centre) ** 2 - radius**2
    diagram = srwsym.bifurcations(urn_with_field((Rational(1, 5) - x) * loop, x))
    assert events(diagram) == [("fold", "proved")] * 2
    for event, exact in zip(diagram.events, (centre - radius, centre + radius)):
        assert event.interval[0] <= exact <= event.interval[1]
    assert sorted(branch.closed for branch in diagram.branches) == [False, True]
    assert diagram.consistent and diagram.parameter == "p"


def test_a_branch_that_enters_through_a_vertex():
    diagram = srwsym.bifurcations(urn_with_field(x * (p / 4 - 1 - x), x), span=(2, 7))
    assert [(event.alpha, event.kind) for event in diagram.events] == [(4, "branch")]
    assert [interval.branches for interval in diagram.intervals] == [1, 2]


def test_an_unfinished_or_degenerate_diagram_says_so():
    assert not srwsym.bifurcations(srwsym.example("R1"), time_limit=0).consistent
    assert "INCOMPLETE" in str(srwsym.bifurcations(srwsym.example("corner-case")))


@pytest.mark.parametrize(
    ("name", "span"),
    [("two-state-symbolic", (0, 1)), ("corner-case", (0, 2)), ("R1", (1, 0)), ("R1", (0, 2))],
)
def test_bad_families(name, span):
    with pytest.raises(srwsym.InputError):
        srwsym.bifurcations(srwsym.example(name), span=span)


def test_the_printed_uniqueness_bound_is_rounded_down():
    diagram = srwsym.bifurcations(srwsym.urn([1, 0]))
    assert "proved unique below α = 0.166666666," in str(replace(diagram, proved_unique_below=1 / 6))


@pytest.mark.parametrize(
    ("name", "kind", "offset"),
    [("isola", "fold", Rational(1, 10**5)), ("two-pitchforks", "branch", Rational(1, 1000))],
)
def test_no_close_pair_of_events_is_missed(name, kind, offset):
    diagram = srwsym.bifurcations(case(name))
    assert [(event.kind, event.exact) for event in diagram.events] == [
        (kind, Rational(3, 7) + k * offset) for k in (-1, 1)
    ]
    assert diagram.consistent and diagram.unique_below == diagram.proved_unique_below
    assert 0 <= diagram.events[0].exact - Rational(diagram.unique_below) < 1e-15


@pytest.mark.parametrize(("name", "settled"), [("isola", True), ("two-pitchforks", False)])
def test_without_algebra_events_are_isolated_or_their_intervals_named(name, settled, monkeypatch):
    def refuse(*_):
        raise srwsym.OutOfReach

    monkeypatch.setattr(_bifurcations, "Elimination", refuse)
    monkeypatch.setattr("srwsym.families.boxes._swept_line._DEPTH", 26)
    diagram = srwsym.bifurcations(case(name))
    intervals = [event.interval for event in diagram.events] if settled else diagram.unexcluded
    values = [value for boundary in srwsym.regions(case(name)).boundaries for value in boundary.values]
    assert diagram.consistent == settled and len(intervals) == 2
    assert all(low <= value <= high < low + 1e-4 for (low, high), value in zip(intervals, values))
    assert diagram.proved_unique_below <= values[0]


def test_a_large_tensor_names_the_range_that_is_only_traced():
    diagram = srwsym.bifurcations(srwsym.random_tensor(9, 3, "dense", rng=0))
    assert not diagram.consistent and diagram.unexcluded == [(0, 1)] and "cannot be excluded" in str(diagram)
    assert 0.5 <= diagram.proved_unique_below <= diagram.unique_below
