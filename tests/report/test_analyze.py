import json
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
import sympy
from helpers import tensors, urn_with_field
from hypothesis import given, settings

import srwsym
from srwsym.report import _analyze

R1 = srwsym.example("R1")
NUMERIC = [name for name in srwsym.examples() if srwsym.example(name).is_rational]


def tampered(monkeypatch, P, change):
    found = srwsym.fixed_points(P)
    monkeypatch.setattr(_analyze, "fixed_points", lambda *_, **__: replace(found, points=change(found.points)))
    return {check.method for check in srwsym.analyze(P, rng=0).cross_checks if check.status == "contradiction"}


@pytest.mark.slow
@pytest.mark.parametrize("name", NUMERIC)
def test_examples_are_complete_and_uncontradicted(name):
    analysis = srwsym.analyze(srwsym.example(name), rng=0)
    assert analysis.complete and not analysis.contradicted
    assert json.loads(json.dumps(analysis.to_dict(), allow_nan=False)) == analysis.to_dict()
    assert str(analysis).startswith(analysis.fixed_points.verdict)


@settings(max_examples=25)
@given(tensors([(2, 3), (2, 5), (3, 3), (4, 3), (3, 4)], ["sparse", "sticky"]))
def test_a_true_result_is_never_contradicted(P):
    assert not srwsym.analyze(P, rng=0).contradicted


def test_the_ghost_of_a_fold_is_no_contradiction():
    x = sympy.Symbol("x")
    P = urn_with_field((sympy.Rational(1, 4) - x) * ((2 * x - 1) ** 2 + sympy.Rational(1, 10**20)), x)
    analysis = srwsym.analyze(P, rng=0)
    assert len(analysis.points) == 1 and not analysis.contradicted


@pytest.mark.parametrize("dropped", range(4))
def test_a_dropped_point_is_caught(monkeypatch, dropped):
    caught = tampered(monkeypatch, R1, lambda points: points[:dropped] + points[dropped + 1 :])
    assert {"Newton's method", "exact algebra"} <= caught


def test_every_numerical_method_catches_a_dropped_attractor(monkeypatch):
    caught = tampered(monkeypatch, srwsym.random_tensor(8, rng=0), lambda points: [])
    assert caught == {"power method", "Newton's method", "flow", "simulation"}


def test_a_shifted_point_is_caught(monkeypatch):
    shift = 1e-8 * np.array([1, -1, 0, 0, 0, 0, 0, 0])
    caught = tampered(
        monkeypatch,
        srwsym.random_tensor(8, rng=0),
        lambda points: [replace(p, x=p.x + shift) for p in points],
    )
    assert {"substitution", "power method", "Newton's method"} <= caught


def test_a_wrong_class_is_caught(monkeypatch):
    caught = tampered(
        monkeypatch,
        srwsym.example("power-diverges"),
        lambda points: [replace(p, flow=p.power, power=p.flow) for p in points],
    )
    assert caught == {"substitution", "exact algebra", "closed form"}


def test_a_method_that_cycles_is_reported_as_such():
    checks = {
        check.method: check.status for check in srwsym.analyze(srwsym.example("power-diverges"), rng=0).cross_checks
    }
    assert (checks["power method"], checks["flow"], checks["simulation"]) == (
        "no convergence",
        "agrees",
        "agrees",
    )


def test_a_periodic_orbit_closes_up():
    P = srwsym.example("cyclic-five").teleport("0.95")
    analysis = srwsym.analyze(P, rng=0)
    orbit = analysis.periodic_orbit
    assert "No fixed point is flow-stable" in str(analysis).splitlines()[1]
    path = srwsym.flow(P, orbit.x, orbit.period).x
    np.testing.assert_allclose(path[-1], orbit.x, atol=1e-6)
    assert (path[:, 0].min(), path[:, 0].max()) == pytest.approx((0.086, 0.365), abs=0.002)
    assert abs(orbit.multipliers[0] - 1) < 1e-4 and abs(orbit.multipliers[1]) < 1


def test_a_seed_fixes_the_report():
    assert srwsym.analyze(R1, rng=3).to_dict() == srwsym.analyze(R1, rng=3).to_dict()


def test_incomplete_and_undecided_show_in_every_form():
    stopped, marginal = (
        srwsym.analyze(R1, time_limit=0),
        srwsym.analyze(srwsym.random_tensor(3, 3, "sticky", rng=0).teleport(0.5), rng=0),
    )
    marginal.points[0] = replace(marginal.points[0], power=replace(marginal.points[0].power, verdict="undecided"))
    for analysis, word in ((stopped, "INCOMPLETE"), (marginal, "undecided")):
        for form in (
            str(analysis),
            analysis._repr_html_(),
            analysis.to_html(),
            analysis.to_latex(),
            json.dumps(analysis.to_dict()),
        ):
            assert word in form


def test_labels_stay_text():
    labels = ["<script>x</script>", r"\input{a}$\b$", "\x1b[31m[bold]&_%", "=1+1"]
    analysis = srwsym.analyze(srwsym.TransitionTensor(R1.exact(), labels), rng=0)
    assert "\x1b" not in str(analysis) and "[bold]" in str(analysis)
    assert r"\input" not in analysis.to_latex() and r"\&\_\%" in analysis.to_latex()
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(analysis.to_html(labels[0]))
    assert not {"script", "link"} & {tag for tag, _ in tags}
    assert [attributes["src"][:10] for _, attributes in tags if "src" in attributes] == ["data:image"]


def test_exact_results_with_thousands_of_digits_can_be_printed():
    analysis = srwsym.analyze(srwsym.random_tensor(2, 7, rng=14), rng=0)
    assert "too long to read" in str(analysis) and "too long to read" in analysis._repr_html_()
    assert len(analysis.to_dict()["two_state"]["time_integral"]) > 4300
