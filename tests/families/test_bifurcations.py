import json
from dataclasses import replace

import pytest
import sympy
from helpers import case, urn_with_field
from sympy import Rational

import srwsym

x, p = sympy.symbols("x p")


def events(diagram):
    return [(event.kind, event.status) for event in diagram.events]


def test_majority_of_three():
    diagram = srwsym.bifurcations(srwsym.example("majority-4"))
    assert [(event.alpha, event.kind) for event in diagram.events] == [(0.75, "fold"), (0.8, "branch")]
    assert [(i.branches, i.proved_points) for i in diagram.intervals] == [(1, 1), (9, 9), (15, 15)]
    assert diagram.consistent and diagram.unique_below == 0.75
    assert json.loads(json.dumps(diagram.to_dict())) == diagram.to_dict()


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
    # At order 7 the proved bound is 1/6, which rounds up to 0.166667.
    diagram = srwsym.bifurcations(srwsym.urn([1, 0]))
    assert "proved below 0.166666." in " ".join(str(replace(diagram, proved_unique_below=1 / 6)).split())


def test_an_event_whose_partner_is_missed_is_not_called_consistent():
    diagram = srwsym.bifurcations(case("isola"))  # folds at 3/7 ± 1e-5
    assert len(diagram.events) == 2 or not diagram.consistent
    assert diagram.unique_below <= 3 / 7 - 0.99e-5
