"""Models: how they are read, checked and answered."""

import json
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import srwsym
from srwsym import InputError

x, y, z, r = sympy.symbols("x y z r")
RPS = srwsym.example("rock-paper-scissors")


def shares(found):
    return np.array([point.x for point in found.points]).round(9).tolist()


@pytest.mark.parametrize(
    "source",
    [
        "dx/dt = x(1 - x)(4 - 10 x)/2",
        "# hawks\ny = 1 - x\ndx/dt = x y (2 - 5x)",
        "dx/dt = x*y*(2 - 5*x)\ndy/dt = -x*y*(2 - 5*x)",
        "ξ = 2 − 5α\ndα/dt = α·(1 − α)·ξ",
        {"dx/dt": x * (1 - x) * (2 - 5 * x)},
    ],
)
def test_one_flow_in_many_spellings(source):
    points = sorted(srwsym.fixed_points(srwsym.from_equations(source)).points, key=lambda point: point.x[0])
    assert [(point.x[0], point.flow.verdict) for point in points] == [(0, "unstable"), (0.4, "stable"), (1, "unstable")]
    assert [point.flow.eigenvalues[0] for point in points] == pytest.approx([2, -1.2, 3])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("dx/dt = 1/2 - 2x + x^2 + 1", "x = 1"),
        ("x' = 5x(1 - x)", "leaves"),
        ("dx/dt = x y\ndy/dt = x y", "sum"),
        ("dx/dt = x(1 - x)/(x - 1/3)", "denominator"),
        ("dx/dt = exp(x) - 1", "quotient of polynomials"),
        ("dx/dt = x^(1/2) - x", "whole"),
        ("dx/dt = __import__('os').getcwd()", "line 1"),
        ("dx/dt = x^5000 - x", "degree|power|exponent"),
        ("dx/dt = -x\ny' = y", "flow"),
    ],
)
def test_a_bad_model_is_refused_with_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        srwsym.from_equations(text)


def test_a_point_where_a_denominator_vanishes_is_not_fixed():
    """Pemantle's triangle: the centre attracts, the midpoints are saddles, and the vertices are undefined."""
    typed = srwsym.fixed_points(srwsym.example("reinforced-triangle"))
    walk = srwsym.fixed_points(srwsym.reinforced_walk([[0, x, x], [y, 0, y], [z, z, 0]], [x, y, z]))
    assert typed.complete and shares(typed) == shares(walk) and len(typed.points) == 4
    assert sorted(part.x for part in typed.undefined) == [(0, 0, 1), (0, 1, 0), (1, 0, 0)]


def test_a_map_has_its_own_classes_and_not_its_flows():
    """The slope at ½ is −1/(2a + ½), so the map flips at a = ¼, while x′ − x would always attract."""
    model = srwsym.from_equations("x' = (a + (1 - x)^2)/(2a + x^2 + (1 - x)^2)")
    [point] = srwsym.fixed_points(model.subs({"a": "1/10"})).points
    assert point.power.verdict == "unstable" and point.power.eigenvalues[0] == pytest.approx(-1 / 0.7)
    assert [value for b in srwsym.regions(model, {"a": (0, "inf")}).boundaries for value in b.values] == [
        sympy.S(1) / 4
    ]


def test_the_limit_cycle_has_the_period_of_the_users_equations():
    model = RPS.subs({"mu": "1/50"})
    [cycle] = srwsym.long_run(model, rng=0).cycles
    field = sympy.lambdify([model.shares], list(model.equations.values()))
    end = solve_ivp(lambda t, point: field(point), (0, cycle.period), cycle.x, rtol=1e-10, atol=1e-12).y[:, -1]
    assert cycle.proved and cycle.verdict == "stable" and end == pytest.approx(cycle.x, abs=1e-5)
    assert [event.kind for event in srwsym.bifurcations(RPS).events] == ["hopf"]


def test_the_epidemic_threshold(run):
    text = run("regions", "sirs", "--range", "beta", "0", "inf").stdout
    assert "0 < beta < 1; stable: F2" in text and "beta > 1; stable: F1" in text
    assert "F1: (S, I, R) = (1/beta, (beta − 1)/(3·beta)" in text and "F2: (S, I, R) = (1, 0, 0)" in text


def test_reports_speak_of_the_typed_dynamics_only(run, tmp_path):
    (tmp_path / "map.txt").write_text("p' = p^2 + p q\nq' = q^2 + p q\n")
    for source in (["sirs", "--set", "beta=3"], ["map.txt"]):
        text = run("analyze", *source, "--html", "r.html", "--latex", "r.tex").stdout
        for report in (text, (tmp_path / "r.html").read_text(), (tmp_path / "r.tex").read_text()):
            assert "power method" not in report and "the flow" not in report.lower()
    assert "p + q − 1 = 0" in text
    assert {"flow", "power"} <= json.loads(run("fixed-points", "map.txt", "--json").stdout)["continua"][0].keys()


@pytest.mark.parametrize(
    "command", ["simulate", "fixed-points --alpha 0.9", "fixed-points --certificate c.json", "rank"]
)
def test_a_job_without_meaning_says_so(run, command):
    name, *options = command.split()
    result = run(name, "sirs", "--set", "beta=3", *options)
    assert result.exit_code == 2 and ("model" in result.stderr or "equations" in result.stderr)


def test_payoffs_from_tables(tmp_path):
    frame = pd.DataFrame([[-1, 2], [0, 1]], ["hawk", "dove"], ["hawk", "dove"])
    frame.to_csv(tmp_path / "game.csv")
    frame[["dove", "hawk"]].to_excel(tmp_path / "game.xlsx")
    for source in (frame, tmp_path / "game.csv", tmp_path / "game.xlsx"):
        model = srwsym.replicator(source)
        assert model.names == ("hawk", "dove") and [0.5, 0.5] in shares(srwsym.fixed_points(model))
    mutating = srwsym.replicator([[0, "-3/2", 1], [1, 0, "-3/2"], ["-3/2", 1, 0]], mutation="1/50")
    eigenvalues = (srwsym.fixed_points(P).points[0].flow.eigenvalues for P in (mutating, RPS.subs({"mu": "1/50"})))
    assert next(eigenvalues) == pytest.approx(next(eigenvalues))


def test_the_spacey_walk_is_a_reinforced_walk():
    P = srwsym.random_tensor(3, 3, "sticky", rng=2).teleport("0.95")
    walk = srwsym.reinforced_walk(P.exact() @ [x, y, z], "x y z")
    mine, theirs = srwsym.fixed_points(walk), srwsym.fixed_points(P)
    assert shares(mine) == shares(theirs)
    for a, b in zip(mine.points, theirs.points):
        assert a.flow.eigenvalues == pytest.approx(b.flow.eigenvalues)


def test_the_walk_itself_is_simulated():
    walk = srwsym.reinforced_walk([[0, x, x], [y, 0, y], [z, z, 0]], "x y z")
    assert srwsym.simulate(walk, 200_000, 2, rng=0).occupation == pytest.approx(np.full((2, 3), 1 / 3), abs=0.05)


def test_claims_about_a_model():
    model, beta = srwsym.example("sirs"), sympy.Symbol("beta")
    assert srwsym.claims.has_fixed_points(model, 1, (beta > 0) & (beta < 1)).verdict == "proved"
    assert srwsym.claims.has_fixed_points(model, 1, (beta > 0) & (beta < 2)).verdict == "refuted"


def test_a_model_survives_copying_and_saving(tmp_path):
    srwsym.save(RPS, tmp_path / "model.txt")
    for copy in (deepcopy(RPS), srwsym.load(tmp_path / "model.txt")):
        assert [sympy.expand(a - b) for a, b in zip(copy.equations.values(), RPS.equations.values())] == [0] * 3


@pytest.mark.parametrize(("states", "degree"), [(2, 60), (3, 14), (4, 8)])
def test_size_follows_the_monomials(states, degree):
    """Each state gains as its share to a power: by symmetry the centre of every face is fixed, and nothing else."""
    names = "abcd"[:states]
    total = " + ".join(f"{name}^{degree - 1}" for name in names)
    model = srwsym.from_equations("\n".join(f"d{name}/dt = {name}^{degree - 1} - {name}({total})" for name in names))
    found = srwsym.fixed_points(model)
    assert found.complete and len(found.points) == 2**states - 1


def test_an_urn_with_many_draws():
    found = srwsym.fixed_points(srwsym.urn(["1/10"] * 11 + ["9/10"] * 11))
    assert found.complete and [point.flow.verdict for point in found.points] == ["stable", "unstable", "stable"]


@st.composite
def rational_models(draw):
    """Chances in proportion to positive polynomials, as a map or as the flow towards it."""
    generator, n = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(2, 3))
    v, is_flow = (x, y, z)[:n], draw(st.booleans())
    weights = [
        sympy.Rational(1, 50) + sum(int(generator.integers(9)) * v[generator.integers(n)] ** k for k in (1, 2, 3))
        for _ in v
    ]
    sides = [weight / sum(weights) for weight in weights]
    if is_flow:
        sides = [(1 + 2 * x) * (side - share) for side, share in zip(sides, v)]
    return dict(zip(v, sides)), is_flow


@settings(max_examples=25)
@given(rational_models())
def test_points_classes_and_eigenvalues_against_sympy_and_scipy(drawn):
    sides, is_flow = drawn
    found = srwsym.fixed_points(srwsym.from_equations(sides, "flow" if is_flow else "map"))
    *free, last = sides
    right = sympy.Matrix([sides[share].subs(last, 1 - sum(free)) for share in free])
    residual = sympy.lambdify([free], list(right if is_flow else right - sympy.Matrix(free)))
    jacobian = sympy.lambdify([free], right.jacobian(free))
    assert found.complete
    for point in found.points:
        stability, values = point.flow if is_flow else point.power, np.linalg.eigvals(jacobian(point.x[:-1]))
        growth = values.real.max() if is_flow else np.abs(values).max() - 1
        assert np.abs(residual(point.x[:-1])).max() < 1e-12
        assert np.sort_complex(stability.eigenvalues) == pytest.approx(np.sort_complex(values), abs=1e-7)
        assert stability.verdict == ("stable" if growth < 0 else "unstable")
    for start in np.random.default_rng(0).dirichlet(np.full(len(sides), 0.5), 15):
        root, _, status, _ = fsolve(residual, start[:-1], full_output=True)
        if status == 1 and root.min() >= 0 and root.sum() <= 1:
            assert min(np.abs(point.x[:-1] - root).max() for point in found.points) < 1e-6
