"""Inputs at the edge of what is proved, each with the statement that is true of it."""

import itertools
import json
import re
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy
from helpers import urn_with_field
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

import srwsym
from srwsym import claims
from srwsym._base import NO_DEADLINE, Deadline, spell_share
from srwsym.claims import _families
from srwsym.dynamics import _chances
from srwsym.families import Decomposition, Elimination, family_of
from srwsym.plots import rendered, single
from srwsym.ranking import _pagerank

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")
x, a, b = sympy.symbols("x a b")


def two_states(chances):
    """chances[k] is the chance of state 1 when k states of the history are state 2."""
    P = np.empty((2,) * len(chances), dtype=object)
    for history in itertools.product((0, 1), repeat=len(chances) - 1):
        chance = sympy.S(chances[sum(history)])
        P[(slice(None), *history)] = chance, 1 - chance
    return srwsym.TransitionTensor(P)


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "vertex_is_stable"), [("0.50001", False), ("0.45", True)])
def test_many_tiny_shares_are_not_taken_for_zeros(alpha, vertex_is_stable):
    """The share s off the vertex goes to α·(1 − (1 − s)²), so the vertex is stable exactly if α < ½."""
    n = 200_000
    stored = scipy.sparse.coo_array(([1], ([0], [0])), shape=(n, n * n))
    found = srwsym.fixed_points(srwsym.TransitionTensor(stored, missing="uniform").teleport(alpha, [1] + [0] * (n - 1)))
    assert all(point.enclosure[:, 1].sum() >= 1 - 1e-9 for point in found.points)
    assert any(point.support == (0,) and point.power.verdict == "stable" for point in found.points) == vertex_is_stable


def points_on_cuts(P, found):
    """Rational points over each rational cut of the projection, off the polynomials on which nothing is claimed."""
    family = family_of(P, [(Fraction(0), Fraction(1))] * 2)
    cuts = Decomposition(Elimination(family, NO_DEADLINE), ("flow", "power")).cylinders.cuts[()]
    excluded = [*found.hidden, *(boundary.polynomial for boundary in found.boundaries)]
    for value in (Rational(str(cut.value)) for cut in cuts if hasattr(cut.value, "q")):
        for height in (Rational(1, 100), Rational(2, 7), Rational(1, 2), Rational(99, 100)):
            point = {a: value, b: height}
            if found.domain.subs(point) and all(p.subs(point) != 0 for p in excluded):
                yield point


def assert_one_true_condition(P, found, point):
    [cell] = [cell for cell in found.cells if cell.condition.subs(point)]
    points = srwsym.fixed_points(P.subs(point)).points
    assert cell.count == len(points)
    assert cell.power_undecided or cell.power_stable == sum(point.power.verdict == "stable" for point in points)


@pytest.mark.parametrize("chances", [[4 * b * (1 - b), a, 1, 1], [0, 1, 1 - a, b]])
def test_conditions_hold_on_the_cuts_of_the_projection(chances):
    found = srwsym.regions(P := two_states(chances))
    points = list(points_on_cuts(P, found))
    assert points
    for point in points:
        assert_one_true_condition(P, found, point)


@pytest.mark.slow
@settings(max_examples=15)
@given(st.lists(st.sampled_from([0, 1, a, b, 1 - a, 1 - b, a * b, 4 * b * (1 - b)]), min_size=4, max_size=4))
def test_exactly_one_condition_holds_on_cuts(chances):
    P = two_states(chances)
    if P.free_symbols == {a, b} and (found := srwsym.regions(P)).complete:
        for point in itertools.islice(points_on_cuts(P, found), 8):
            assert_one_true_condition(P, found, point)


def test_a_cut_at_which_the_boundary_jumps_to_another_root_is_a_boundary():
    from srwsym.algebra import Cylinders
    from srwsym.families.exact._layouts import separating

    family = family_of(srwsym.urn([a, b]), [(Fraction(0), Fraction(1))] * 2)
    curve, cut = (family.quotient(p, "")[0] for p in (16 * (2 * b - 1) ** 2 - 1 - a, 2 * a - 1))
    cylinders = Cylinders([curve, cut], family.bounds, [], NO_DEADLINE)
    above_a_root = {name: name[1] > name[0] for name in cylinders.samples}  # the lower root left, the upper right
    assert (0, 0) in separating(cylinders, above_a_root)
    above_the_lower = {name: name[1] > 0 for name in cylinders.samples}
    assert (0, 0) not in separating(cylinders, above_the_lower)


def test_a_point_that_stays_marginal_leaves_its_range_unexcluded():
    """The middle is always a triple root, stable below a = ½ and unstable above."""
    u = x - Rational(1, 2)
    diagram = srwsym.bifurcations(urn_with_field(u**3 * (a - Rational(1, 2) - 4 * u**2), x))
    assert not diagram.consistent and any(low <= 0.25 <= high for low, high in diagram.unexcluded)


def test_uniqueness_is_claimed_only_within_the_span():
    diagram = srwsym.bifurcations(two_states([1, 1, 0, 0]).teleport(1 - a), span=("1/2", 1))
    assert "proved unique for 1/2 < a < 1." in str(diagram) and diagram.to_dict()["span"] == ["1/2", "1"]


def test_a_hopf_cut_with_another_cause_does_not_keep_the_count():
    family = family_of(srwsym.example("cyclic-three").teleport(a), [(Fraction(0), Fraction(1))])
    parts = Decomposition(Elimination(family, NO_DEADLINE), ("flow",))
    found = next(found for found in parts.critical.values() if found.causes == ["hopf"])
    assert parts.keeps_count(found.polynomial)
    found.causes.append("degenerate")
    assert found.kind == "hopf" and not parts.keeps_count(found.polynomial)


@pytest.mark.parametrize("assumption", ["positive", "nonnegative"])
def test_a_region_that_sympy_turns_into_true(assumption):
    s = sympy.Symbol("s", **{assumption: True})
    P = two_states([1, 1, 0, 0]).teleport(s / (1 + s))
    refuted = claims.has_fixed_points(P, 1, s >= 0)
    assert refuted.verdict == "refuted" and refuted.counterexample[s] > 2
    proved = claims.has_fixed_points(P, 1)
    assert proved and not proved.scope.subs(s, 5) and "s ≤ 1" in str(proved)
    assert re.search("s [>≥] 0", str(claims.prove(sympy.Gt(s**3 + 1, 0, evaluate=False))))


def test_the_cruder_bound_refutes_no_contraction(monkeypatch):
    """The slope has the Bernstein coefficients (¾, −3, ¾)·a, but its size is at most 9a/8."""
    P = srwsym.TransitionTensor(two_states([Rational(3, 4), 1, 0, Rational(1, 4)]).exact()).teleport(a)
    region = (a > 0) & (a < Rational(3, 5))
    bound = _families._contracts(P, region, NO_DEADLINE)
    assert bound.verdict == "refuted" and claims.is_contraction(P, region)
    monkeypatch.setattr(_families, "_contracts", lambda *_: bound)
    assert claims.is_contraction(P, region, time_limit=0).verdict == "undecided"


def test_chances_that_were_cut_short_are_left_out(monkeypatch):
    follow = _chances.follow

    def cut_short(F, X, dynamics, steps, deadline):
        if not deadline.interrupted:
            deadline.interrupt.press()
        return follow(F, X, dynamics, steps, deadline)

    monkeypatch.setattr(_chances, "follow", cut_short)
    monkeypatch.setattr(_chances, "_STEPS", 100)
    run = srwsym.long_run(srwsym.example("three-equilibria"), rng=0)
    assert run.converges and run.chances is None and "left out: interrupted" in str(run)


def test_no_start_settles_at_a_saddle():
    P = srwsym.from_polynomials(["x^2 + 2*x*y", "y^2 + 2*y*z", "z^2 + 2*z*x"], "x y z")
    run = srwsym.long_run(P, "power", rng=0)
    assert run.converges is False and not re.match("[1-9]", run.evidence or "")
    assert not any("basin" in name for name in srwsym.plots.fates(run).get_legend_handles_labels()[1])


@pytest.mark.parametrize("far_end", ["unreachable", "remote"])
def test_a_ranking_keeps_its_bound_beside_zero_and_tiny_scores(far_end):
    """A wheel is too strongly knit to contract. One edge lies apart from it, or at the end of a long path."""
    edges = [(0, k) for k in range(1, 8)] + [(k, k % 7 + 1) for k in range(1, 8)]
    edges += [(k, k + 1) for k in range(7 if far_end == "remote" else 8, 400)]
    ranking = srwsym.multilinear_pagerank(srwsym.network_tensor(edges, walk="0.4"), "0.9", [1] + [0] * 400)
    assert ranking.error < 1e-9 and ranking.x.min() < ranking.error


def test_a_search_without_time_does_not_overwrite_a_bound(monkeypatch):
    P = srwsym.network_tensor([(0, k) for k in range(1, 8)] + [(k, k % 7 + 1) for k in range(1, 8)])
    root, search = _pagerank.sparse_root, _pagerank._by_search
    monkeypatch.setattr(_pagerank, "sparse_root", lambda *given: root(*given)._replace(unique=False))
    monkeypatch.setattr(_pagerank, "_by_search", lambda P, x, _: search(P, x, Deadline.after(0)))
    assert srwsym.multilinear_pagerank(P, "0.5").error < 1e-10


def test_the_printed_bound_covers_the_printed_scores():
    ranking = srwsym.multilinear_pagerank(srwsym.example("R1"), "0.45")
    printed = [float(score) for score in re.findall(r" (0\.\d+)$", str(ranking), re.MULTILINE)]
    miss = np.abs(np.sort(ranking.x) - np.sort(printed)).sum()
    assert 1e-9 < miss <= float(re.search(r"within (\S+) of", str(ranking))[1])


@pytest.mark.parametrize(("old", "new"), [('"version": 1', '"version": true'), ('"tree":', '"tree": [], "tree":')])
def test_the_checker_refuses_doubtful_json(run, tmp_path, old, new):
    srwsym.fixed_points(srwsym.example("power-diverges")).certificate(path := tmp_path / "proof.json")
    assert run("verify", path).exit_code == 0
    path.write_text(path.read_text().replace(old, new))
    assert json.loads(path.read_text()) and run("verify", path).exit_code == 2


def test_shares_are_spelled_plainly():
    assert list(map(spell_share, (1, 0.9999, 0.75, 0.00029))) == ["100%", "over 99%", "75%", "0.029%"]


def test_a_dash_prints_or_is_refused(run, tmp_path):
    assert run("rank", "R1", "-o", "-").stdout.startswith("rank,state,score")
    assert run("partition", "R1", "-o", "-").stdout.startswith("state,part")
    assert run("analyze", "R1", "--html", "-").exit_code == run("rank", "R1", "-o", "-", "--json").exit_code == 2
    assert not list(tmp_path.iterdir())


def test_a_dollar_in_a_symbol_is_not_typeset():
    found = srwsym.regions(srwsym.urn([sympy.Symbol(r"$\frac$"), 0]))
    assert rendered(single(lambda ax: srwsym.plots.phase_diagram(found, ax)), "png")
