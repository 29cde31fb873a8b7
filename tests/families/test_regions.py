import itertools
import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from helpers import case, random_family, urn_with_field
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, sqrt

import srwsym
from benchmarks.regions import disagreements
from srwsym._base import NO_DEADLINE, OutOfReach
from srwsym.algebra import sign_on
from srwsym.families import _regions, family_of
from srwsym.families.boxes import _tiles

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")
x, p, a, b = sympy.symbols("x p a b")


def numbers(cell):
    return cell.count, cell.flow_stable, cell.power_stable


@pytest.fixture
def without_algebra(monkeypatch):
    def refuse(*_):
        raise OutOfReach("no algebra")

    monkeypatch.setattr(_regions, "Elimination", refuse)


@pytest.mark.parametrize(
    ("name", "kind", "centre", "offset", "between", "on_them"),
    [
        ("isola", "fold", Rational(3, 7), Rational(1, 10**5), (3, 2, 2), (2, 1, 1)),
        ("two-pitchforks", "branch", Rational(3, 7), Rational(1, 1000), (3, 2, 2), (1, 1, 1)),
        ("s-curve", "fold", Rational(3, 7), sqrt(3) / (9 * 10**7), (3, 2, 2), (2, 1, 1)),
        ("hopf-pair", "hopf", Rational(9, 20), Rational(1, 300), (1, 0, 0), (1, 1, 0)),
    ],
)
def test_close_pairs_of_events(name, kind, centre, offset, between, on_them):
    found = srwsym.regions(case(name))
    values = [value for boundary in found.boundaries if boundary.kind == kind for value in boundary.values]
    assert found.complete and values == [centre - offset, centre + offset]
    assert numbers(found.at({p: centre})) == between
    assert [numbers(found.at({"p": value})) for value in values] == [on_them] * 2
    assert json.loads(json.dumps(found.to_dict())) == found.to_dict()


def test_an_irrational_pitchfork_is_solved_in_its_own_field():
    u = x - sympy.S.Half
    found = srwsym.regions(urn_with_field(u * (p**2 - sympy.S.Half - 4 * u**2), x))
    [boundary] = found.boundaries
    assert boundary.values == [sqrt(2) / 2] and numbers(boundary.cells[0]) == (1, 1, 1)
    assert {formula[0].subs(p, Rational(3, 4)) for formula in found.formulas} == {Rational(k, 8) for k in (3, 4, 5)}


def test_a_point_that_exists_for_one_value_only():
    found = srwsym.regions(urn_with_field((Rational(1, 5) - x) * ((x - Rational(7, 10)) ** 2 + (2 * p**2 - 1) ** 2), x))
    assert [cell.count for cell in found.cells] == [1, 1]
    assert [(boundary.values, boundary.cells[0].count) for boundary in found.boundaries] == [([sqrt(2) / 2], 2)]


def test_a_continuum_that_exists_for_one_value_only():
    found = srwsym.regions(urn_with_field((3 * p - 1) ** 2 * (Rational(1, 5) - x), x))
    assert [(boundary.values, boundary.cells[0].continua) for boundary in found.boundaries] == [([Rational(1, 3)], 1)]


def test_a_point_that_enters_through_a_vertex():
    found = srwsym.regions(urn_with_field(x * (p / 4 - 1 - x), x), {p: (2, 7)})
    assert [(boundary.kind, boundary.values) for boundary in found.boundaries] == [("boundary", [4])]
    assert [cell.count for cell in found.cells] == [1, 2]


def test_a_class_that_higher_terms_decide_is_not_claimed_for_a_whole_cell():
    """The vertex is always a double root. It turns unstable at p = 1/2, where the field is −x³."""
    found = srwsym.regions(urn_with_field(x**2 * (p - sympy.S.Half - x), x))
    assert [(cell.count, cell.flow_stable, cell.flow_undecided) for cell in found.cells] == [(1, 0, 1), (2, 1, 1)]
    assert [found.at({p: value}).flow_stable for value in ("1/4", "1/2", "3/4")] == [1, 1, 1]


def test_where_the_flow_is_undefined():
    leak = (2 * p - 1) ** 2 / 2
    found = srwsym.regions(srwsym.TransitionTensor([[1 - leak, leak], [leak, 1 - leak]]))
    assert [(boundary.kind, boundary.values) for boundary in found.boundaries] == [("undefined", [sympy.S.Half])]


def test_continua_that_persist():
    assert "A continuum persists: every point of {1, 2}" in str(srwsym.regions(srwsym.example("corner-case")))
    mixed = srwsym.mendelian(2).exact() * p + (1 - p) * np.eye(3, dtype=int)[:, :, None]
    found = srwsym.regions(srwsym.TransitionTensor(mixed))
    assert not found.complete and "a continuum persists" in found.obstacle and found.at({p: "1/2"}).continua == 1


@pytest.mark.slow
def test_two_symbols():
    found = srwsym.regions(P := case("majority-drift"))
    assert found.complete and "Nothing is claimed on a boundary" in str(found)
    assert {numbers(cell) for cell in found.cells} >= {(1, 1, 1), (1, 1, 0), (1, 0, 0), (7, 3, 3)}
    # At the centre the flow has the eigenvalues a·(4/3 − 2b) − 1 ± iω.
    assert [boundary.polynomial for boundary in found.boundaries if boundary.kind == "hopf"] == [6 * a * b - 4 * a + 3]
    assert disagreements(P, found, 20, 1)[0] == []
    for values in itertools.product([Rational(k, 23) for k in (1, 19, 22)], repeat=2):
        point = dict(zip((a, b), values))
        assert [cell for cell in found.cells if cell.condition.subs(point)] == [found.at(point)]
    assert srwsym.plots.phase_diagram(found).get_legend() is not None


def test_cells_that_no_signs_tell_apart():
    """Both roots in b of the fold polynomial are in range, and only one is a fold inside the simplex."""
    pair = (x - 2 * b - Rational(1, 5)) ** 2 - ((4 * b - 1) * (4 * b - 3) + a / 9) / 999
    found = srwsym.regions(P := urn_with_field((Rational(1, 50) - x) * pair, x))
    assert found.complete and disagreements(P, found, 20, 2)[0] == [] and "roots of B1 in (0, b]" in str(found)
    for values in itertools.product([Rational(k, 13) for k in (1, 5, 12)], repeat=2):
        point = dict(zip((a, b), values))
        assert [cell for cell in found.cells if cell.condition.subs(point)] == [found.at(point)]


@pytest.mark.slow
def test_the_theorem_of_rozikov_and_zhamilov():
    found = srwsym.regions(case("strictly-non-volterra"))
    assert found.complete and not found.boundaries and [numbers(cell) for cell in found.cells] == [(1, 1, 0)]


def test_the_range_is_cut_to_where_the_tensor_is_stochastic():
    found = srwsym.regions(srwsym.urn([a + b, a]))
    assert not found.domain.subs({a: Rational(2, 3), b: Rational(2, 3)})
    with pytest.raises(srwsym.InputError, match="negative"):
        found.at({a: "2/3", b: "2/3"})


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([(p,), (p,), (a, b)]))
def test_cells_agree_with_fixed_points(seed, symbols):
    P = random_family(seed, symbols, 2 if len(symbols) > 1 else None)
    if P.free_symbols:
        assert disagreements(P, srwsym.regions(P), 10, 2)[0] == []


def test_subdivision_proves_the_same_cells(without_algebra, monkeypatch):
    monkeypatch.setitem(_tiles._ENOUGH, 2, 0.02)
    found = srwsym.regions(P := case("three-state-blend"))
    assert not found.complete and 0 < found.undecided < 0.02
    assert [numbers(cell) for cell in found.cells] == [(1, 1, 1), (3, 2, 2)]
    assert disagreements(P, found, 30, 0)[0] == []
    for cell in found.cells:
        for box in cell.boxes[:: len(cell.boxes) // 8]:
            corner = {a: min(box[0][1], Fraction(999, 1000)), b: box[1][0]}
            assert len(srwsym.fixed_points(P.subs(corner)).points) == cell.count
    assert found.cells[1].condition.subs(found.cells[1].sample) and not found.cells[1].condition.subs(
        found.cells[0].sample
    )


def test_subdivision_does_not_step_over_a_tiny_loop(without_algebra):
    assert srwsym.regions(case("isola")).at({p: "3/7"}).boxes


def test_no_time_means_no_claim():
    found = srwsym.regions(case("three-state-blend"), time_limit=0)
    assert not found.complete and not found.cells and found.undecided == 1


@pytest.mark.parametrize(
    ("expression", "sign"),
    [(a * b, 1), (a - a**2 + b**2, 1), (-((2 * a - 1) ** 2) - b, -1), ((2 * a - 1) ** 2, 0), (a - b, 0)]
    + [((2 * a - 1) ** 2 + (4 * b - 1) ** 2 + shift, sign) for shift, sign in ((0, 0), (Rational(1, 99), 1))],
)
def test_signs_on_the_open_square(expression, sign):
    family = family_of(srwsym.urn([a, b]), [(Fraction(0), Fraction(1))] * 2)
    assert sign_on(family.quotient(expression, "")[0], family.bounds, NO_DEADLINE) == sign


@pytest.mark.parametrize(
    ("rule", "bounds", "message"),
    [
        ([0, 1], None, "no symbols"),
        ([a, sqrt(b)], None, "not a quotient"),
        ([a, 1], {b: (0, 1)}, "no symbol 'b'"),
        ([a, 1], {a: (1, 0)}, "smaller first"),
        ([a, 1], {a: (2, 3)}, "negative"),
        ([a, 1], (0, 1), "dictionary"),
    ],
)
def test_bad_input(rule, bounds, message):
    with pytest.raises(srwsym.InputError, match=message):
        srwsym.regions(srwsym.urn(rule), bounds)


def test_an_operator_from_its_formulas_to_the_report(run, tmp_path):
    text = """# Rozikov and Zhamilov
        x' = a*y^2 + c*z^2 + 2*y*z,
        y' = b*x^2 + (1 - c)*z^2
           + 2*x*z
        z' = (1-b)*x^2 + (1-a)*y^2 + 2*x*y"""
    (tmp_path / "operator.txt").write_text(text)
    assert (srwsym.load("operator.txt").exact() == case("strictly-non-volterra").exact()).all()
    result = run("analyze", "operator.txt", "--set", "c=1/3", "--html", "report.html")
    assert result.exit_code == 0 and "symmetric tensor" in result.stderr and "random values are as" in result.stdout
    assert "<img" in (tmp_path / "report.html").read_text()
    values = ["--set", "a=1/2", "--set", "b=1/2", "--set", "c=1/2"]
    assert run("fixed-points", "operator.txt", *values).stdout.startswith("1 fixed point, proved complete")
    assert run("regions", "operator.txt", "--time-limit", 0).exit_code == 3
    for wrong in (["--set", "a"], ["--set", "d=1"], ["--set", "a=2"], ["--plot", "three.png"], ["--range", "a", 1, 0]):
        assert run("regions", "operator.txt", *wrong).exit_code == 2


def test_terms_of_lower_degree_and_faulty_operators():
    P = srwsym.from_polynomials(["x*(1 + a*y)", "y*(1 - a*x)"], "x y")
    assert P.names == ("x", "y") and sympy.expand(P.exact()[0, 0, 1] - (1 + a) / 2) == 0
    for polynomials, message in (
        (["x^2", "y^2"], "sum to 0, not 2"),
        (["x + 2*x*y", "y - 2*x*y"], r"has the term -1\*x\*y"),
        (["2xy", "y"], "each product"),
        (["1/x", "y"], "not a polynomial"),
        (["x"], "one polynomial for each"),
    ):
        with pytest.raises(srwsym.InputError, match=message):
            srwsym.from_polynomials(polynomials, "x y")
