import ast
import copy
import json
import random
import subprocess
import sys
from fractions import Fraction

import pytest

import srwsym
from srwsym import verify_convergence as checker

FEEDBACK = "x' = (a + (1 - x)^2)/(2a + x^2 + (1 - x)^2)"
SUBJECTS = {
    "counterexample": lambda: (srwsym.example("cyclic-four").teleport("0.95"), "power"),
    "flow with a saddle": lambda: (srwsym.example("three-equilibria"), "flow"),
    "flow of three states": lambda: (srwsym.random_tensor(3, 3, "sticky", rng=1).teleport("0.9"), "flow"),
    "equations with a fixed vertex": lambda: (srwsym.example("sirs").subs({"beta": 3}), "flow"),
    "rational map": lambda: (srwsym.from_equations(FEEDBACK).subs({"a": 1}), "power"),
}


def written(name):
    return srwsym.long_run(*SUBJECTS[name](), rng=0).certificate()


def status(content, tmp_path):
    (path := tmp_path / "certificate.json").write_text(json.dumps(content))
    return checker.verify(path)[0]


@pytest.mark.parametrize("name", SUBJECTS)
def test_a_certificate_is_valid_and_every_part_of_it_is_needed(name, tmp_path):
    content = written(name)
    assert status(content, tmp_path) == checker.VALID
    rising = [[str(-Fraction(c)), powers] for c, powers in content["function"]]
    first, *others = content["points"]
    moved = first | {"centre": [str(Fraction(c) + Fraction(1, 10**20)) for c in first["centre"]]}
    for change in ({"function": rising}, {"points": others}, {"points": [moved, *others]}, {"points": [first] * 2}):
        assert status(content | change, tmp_path) == checker.INVALID


@pytest.mark.slow
def test_no_mutation_proves_that_a_circling_dynamics_converges(tmp_path):
    """Each certificate is moved to a dynamics that does not converge, so every mutant says something false."""
    damped = srwsym.long_run(srwsym.example("cyclic-three").teleport("0.8"), rng=0).certificate()
    circling = [list(map(str, row)) for row in srwsym.example("cyclic-three").teleport("0.95").flattening().tolist()]
    flipping = srwsym.urn([1, 1, 0, 0]).teleport("0.9")
    assert srwsym.long_run(flipping, "power").converges is False
    false = [
        written("counterexample") | {"dynamics": "flow"},
        damped | {"flattening": circling},
        srwsym.long_run(flipping).certificate() | {"dynamics": "power"},
    ]
    generator = random.Random(0)
    for content in false:
        assert status(content, tmp_path) == checker.INVALID
        for _ in range(25):
            mutant = copy.deepcopy(content)
            point = generator.choice(mutant["points"])
            numbers = generator.choice([generator.choice(mutant["function"]), *point["axes"], point["centre"]])
            numbers[0] = str(Fraction(numbers[0]) * generator.choice([-1, 0, 2, 1000, Fraction(1, 1000)]))
            assert status(mutant, tmp_path) != checker.VALID


def test_a_fall_that_is_right_near_the_point_only_is_refused(tmp_path):
    """dx/dt = −u·(1 − 20u²)·(1 − 10u²), with u = x − ½, has four more fixed points."""
    local = srwsym.long_run(srwsym.from_equations("dx/dt = 1/2 - x")).certificate()
    model = srwsym.from_equations("u = x - 1/2\ndx/dt = -u (1 - 20u^2)(1 - 10u^2)")
    equations = srwsym.dynamics.stated_subject(model, "flow", srwsym._base.NO_DEADLINE)
    assert (status(local, tmp_path), status(local | equations, tmp_path)) == (checker.VALID, checker.INVALID)


def test_equations_that_leave_the_simplex_are_refused(tmp_path):
    """dx/dt = 2 − x, whose function falls throughout the simplex."""
    drift = [[["1", [1, 0]], ["2", [0, 1]]], [["-1", [1, 0]], ["-2", [0, 1]]]]
    content = {"format": checker.FORMAT, "version": 1, "dynamics": "flow", "function": [["1", [0, 1]]], "points": []}
    assert status(content | {"equations": {"drift": drift, "scale": [["1", [0, 0]]]}}, tmp_path) == checker.INVALID


def test_damaged_files_are_unreadable(tmp_path):
    content = written("rational map")
    for key in content:
        for value in (None, True, "1e9", [[]], {}):
            assert status(content | {key: value}, tmp_path) != checker.VALID


def test_the_stored_format_still_opens_with_the_standard_library_alone():
    stored = __file__.replace("certificates/test_convergence.py", "data/convergence-1.json")
    done = subprocess.run([sys.executable, "-S", "-I", checker.__file__, stored], capture_output=True, text=True)
    assert done.returncode == 0 and "about (0.25, 0.25, 0.25, 0.25)" in done.stdout
    with open(checker.__file__, encoding="utf-8") as source:
        assert not any(isinstance(node, ast.ImportFrom) and node.level for node in ast.walk(ast.parse(source.read())))


def test_the_counterexample_rests_on_the_checkers(run):
    tensor = "cyclic-four", "--alpha", "0.95"
    assert run("long-run", *tensor, "--dynamics", "power", "--certificate", "power.json").exit_code == 0
    assert run("fixed-points", *tensor, "--certificate", "points.json").exit_code == 0
    assert "converges from every start" in run("verify", "power.json", "--tensor", *tensor).stdout
    points = run("verify", "points.json", "--tensor", *tensor).stdout
    assert "exactly 1 fixed point" in points and "The flow is unstable" in points
    assert run("verify", "power.json", "--tensor", "cyclic-four").exit_code == 1


def test_a_certificate_names_the_users_equations(run):
    assert run("long-run", "sirs", "--set", "beta=3", "--certificate", "c.json").exit_code == 0
    assert run("verify", "c.json", "--tensor", "sirs", "--set", "beta=3").exit_code == 0
    assert run("verify", "c.json", "--tensor", "sirs", "--set", "beta=4").exit_code == 1
    refused = run("long-run", "R1", "--certificate", "none.json")
    assert refused.exit_code == 2 and "proved to converge" in refused.stdout and "hyperbolic" in refused.stderr
