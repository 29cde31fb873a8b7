import ast
import copy
import functools
import json
import subprocess
import sys
import traceback
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from helpers import tensors, transient_tensor
from hypothesis import given, settings
from hypothesis import strategies as st

import srwsym
from srwsym import verify
from srwsym.tensor._tensor import exact_flattening

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")
FROZEN = Path(__file__).parents[1] / "data" / "certificate-v1.json"
STAGES = np.triu(np.ones((4, 4, 4), dtype=int)).transpose(2, 1, 0)
TENSORS = {
    "R1": lambda: srwsym.example("R1"),
    "majority": lambda: srwsym.example("majority-4").teleport("0.78"),
    "stages": lambda: srwsym.TransitionTensor(
        np.where(np.arange(4) < 3, STAGES, np.eye(4, dtype=int)[:, :, None]), normalize=True
    ),
}


@functools.cache
def _certificate(name):
    return srwsym.fixed_points(TENSORS[name]()).certificate()


def certificate(name="R1"):
    return copy.deepcopy(_certificate(name))


def labels(content):
    return [line for line in verify.check(content)[2] if "The flow" in line]


@settings(max_examples=40)
@given(tensors([(2, 2), (4, 2), (2, 3), (4, 3), (3, 4), (2, 6)], ["uniform", "sparse", "sticky"]))
def test_what_is_written_verifies_and_is_whole_for_simple_roots(P):
    found = srwsym.fixed_points(P)
    status, _, lines = verify.check(json.loads(json.dumps(found.certificate())))
    if not found.continua and all(point.multiplicity == 1 for point in found.points):
        assert status == verify.VALID and f"exactly {len(found.points)} fixed" in lines[1]
    assert status == verify.PARTIAL or not found.continua


def test_the_classes_are_those_of_the_search():
    found = srwsym.fixed_points(TENSORS["majority"]())
    for point, line in zip(found.points, labels(certificate("majority")), strict=True):
        assert line.endswith(f"flow is {point.flow.label}, and the power method is {point.power.label}.")


def test_the_zero_pattern_certifies_a_degenerate_vertex():
    content = certificate("stages")
    assert verify.check(content)[0] == verify.VALID and content["points"][0]["inverse"] is None
    assert {step[0] for step in content["tree"]} == {"zero", "transient", "point"}


@pytest.mark.parametrize("seed", range(12))
def test_tensors_with_transient_states(seed):
    assert verify.check(srwsym.fixed_points(transient_tensor(seed, 4)).certificate())[0] in (0, 3)


def test_a_multiple_root_a_continuum_and_a_time_limit_are_left_to_trust():
    touching, R1 = (srwsym.fixed_points(srwsym.example(name)) for name in ("touchpoint-urn", "R1"))
    with pytest.warns(srwsym.Notice, match="partial"):
        status, _, lines = verify.check(touching.certificate())
    boxes = [[float(end) for end in line.split(" x ")[0].strip(" []").split(",")] for line in lines if " x " in line]
    assert status == verify.PARTIAL and "at least" in lines[1]
    assert any(low <= touching.points[1].x[0] <= high for low, high in boxes) and np.ptp(boxes) < 0.03
    for content in (R1.certificate(time_limit=0), srwsym.fixed_points(srwsym.example("polya")).certificate()):
        assert verify.check(content)[0] == verify.PARTIAL


def test_the_frozen_sample_verifies_with_nothing_installed(tmp_path):
    (tmp_path / "verify.py").write_text(Path(verify.__file__).read_text(encoding="utf-8"), encoding="utf-8")
    command = [sys.executable, "-I", "-S", "verify.py", str(FROZEN)]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0 and "has exactly 4 fixed points" in run.stdout
    assert verify.fingerprint(exact_flattening(srwsym.example("R1"))) in run.stdout


def test_the_commands(run, tmp_path):
    path = str(tmp_path / "proof.json")
    for command in ("fixed-points", "analyze"):
        assert run(command, "R1", "--alpha", "0.9", "--certificate", path).exit_code == 0
        assert run("verify", path, "--tensor", "R1", "--alpha", "0.9").exit_code == 0
    other = run("verify", path, "--tensor", "R1")
    assert other.exit_code == 1 and "another tensor" in other.stdout
    assert run("verify", str(tmp_path / "missing.json")).exit_code == run("verify", path, "--alpha", "1").exit_code == 2
    run("fixed-points", "polya", "--certificate", path)
    assert run("verify", path).exit_code == 3


@pytest.mark.parametrize("data", [b"", b"[]", b"{}", b"\xff", b"[" * 100_000, b'{"version":' + b"9" * 9000 + b"}"])
def test_other_files_are_unreadable(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    assert verify.verify(str(tmp_path / "file"))[0] == verify.UNREADABLE


def put(*path_and_value, name="R1"):
    *path, last, value = path_and_value
    content = place = certificate(name)
    for key in path:
        place = place[key]
    place[last] = value(place[last]) if callable(value) else value
    return content


def forgeries():
    """Each breaks one rule."""
    inner, edge = ("points", 2), ("points", 3)
    first_leaf = next(i for i, step in enumerate(certificate()["tree"]) if step[0] == "empty")
    yield put("version", 2), "version"
    yield put("points", None), "list"
    yield put("tree", [["cut", 9, 0]]), "whole number"
    yield put(*inner, "error", "1e-30"), "misspelled"
    yield put("flattening", [["1"]]), "shape"
    yield put("flattening", [[f"1/{10**3000 + k}"] * 2 for k in (1, 3)]), "common denominator"
    yield put("flattening", 0, 0, "1/7"), "sum to 1"
    yield put("points", lambda points: points * 1000), "too long to check"
    yield put(*inner, "reach", "0"), "out of order"
    yield put(*inner, "x", 0, "-0.04"), "proved positive"
    yield put(*inner, "x", 0, "0"), "invariant face"
    yield put(*inner, "inverse", None), "not just a vertex"
    yield put(*edge, "inverse", 1, 0, "0.000000001"), "leads off"
    yield put(*inner, "reach", "0.9"), "does not contract"
    yield put(*inner, "x", 0, lambda text: text[:20]), "too small"
    yield put(*inner, "flow", {"class": "undefined"}), "is defined"
    yield put(*inner, "flow", "shift", "0.0001"), "shift"
    yield put(*inner, "power", "class", "stable"), "does not match"
    yield put(*inner, "power", lambda claim: claim | {"class": "stable", "signs": [1, 1, 1]}), "Lyapunov"
    yield put("points", lambda points: [*points, points[2]]), "earlier point"
    yield put("tree", first_leaf, lambda step: ["empty", *(-h for h in step[1:])]), "do not exclude"
    yield put("tree", [["transient", 0, 0]], name="stages"), "zero share"
    yield put("tree", [["zero", 3], ["trust"], ["transient", 3, 3]], name="stages"), "can be undone"
    yield put("tree", [["obvious", 0]]), "unknown kind"
    yield put("tree", [["point", 2]]), "within the reach"
    yield put("tree", lambda tree: [*tree, ["trust"]]), "already ended"
    yield put("tree", [["zero", 0], *[["zero", 0]] * verify.MAX_DEPTH, []]), "too deep"
    yield put("tree", lambda tree: tree[:-1]), "ends before"


def test_every_check_of_the_checker_is_the_first_to_catch_some_forgery(tmp_path, monkeypatch):
    """So removing any one check changes an outcome here."""
    caught_at = set()
    for content, words in forgeries():
        with pytest.raises((verify.Invalid, verify.Unreadable), match=words) as failure:
            verify.check(content)
        origin = failure.value.__cause__ or failure.value
        caught_at.add(traceback.extract_tb(origin.__traceback__)[-2].lineno)
    tree = ast.parse(Path(verify.__file__).read_text(encoding="utf-8"))
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    missed = [c for c in calls if getattr(c.func, "id", "") in ("need", "expect") and c.lineno not in caught_at]
    assert sorted(ast.unparse(call.args[0]) for call in missed) == [
        "len(data) <= MAX_BYTES",
        "len(dict(pairs)) == len(pairs)",
        "tensor_hash in (None, found_hash)",
    ]
    assert verify.verify(str(FROZEN), "0" * 64)[0] == verify.INVALID
    (repeated := tmp_path / "repeated.json").write_text('{"tree": [], "tree": []}')
    assert "a key is repeated" in verify.verify(str(repeated))[1]
    monkeypatch.setattr(verify, "MAX_BYTES", 100)
    assert "over 100 bytes" in verify.verify(str(FROZEN))[1]


def test_rounding_is_allowed_for():
    """The drifts sum to exactly 0, and rounding 1/3 and 2/3 down must not make their sum look negative."""
    P = verify.Tensor([["1/3"] * 4, ["2/3"] * 4])
    around = verify.Box([verify.GRID // 4, 0], [verify.GRID // 2, verify.GRID], frozenset()).fitted()
    assert not any(verify.excludes(P, around, h) for h in ([-1, -1], [1, 1], [1, 0], [0, 0]))


@settings(max_examples=200)
@given(tensors([(3, 2), (3, 3), (4, 3), (2, 5)], ["dense", "sticky"]), st.integers(0, 10**6))
def test_an_excluded_box_has_a_positive_drift_at_every_sample(P, seed):
    generator, n = np.random.default_rng(seed), P.n_states
    point = np.diff([0, *sorted(generator.integers(0, verify.GRID, n - 1).tolist()), verify.GRID]).tolist()
    below, above = (generator.random((2, n)) * verify.GRID * generator.choice([1, 0.1, 0.001])).astype(int).tolist()
    box = verify.Box([max(0, x - s) for x, s in zip(point, below)], [x + s for x, s in zip(point, above)], frozenset())
    x = np.array([Fraction(value, verify.GRID) for value in point])
    drift, h = functools.reduce(np.matmul, [x] * (P.order - 1), P.exact()) - x, generator.integers(-9, 10, n).tolist()
    checked = verify.Tensor([list(map(str, row)) for row in exact_flattening(P)])
    assert not verify.excludes(checked, box.fitted(), h) or drift @ h > 0


def mutated(content, generator):
    points, tree = content["points"], content["tree"]
    point = points[generator.integers(len(points))]
    match generator.choice(["point", "step", "subtree", "cut", "shift", "class", "tensor"]):
        case "point":
            gone = points.index(point)
            del points[gone]
            content["tree"] = [["point", max(0, s[1] - (s[1] >= gone))] if s[0] == "point" else s for s in tree]
        case "step":
            del tree[generator.integers(len(tree))]
        case "subtree":  # a cut and its first leaf, which leaves a well-formed tree
            place = generator.choice(
                [i for i in range(len(tree) - 1) if (tree[i][0], tree[i + 1][0]) == ("cut", "empty")]
            )
            del tree[place : place + 2]
        case "cut":
            step = tree[generator.choice([i for i, step in enumerate(tree) if step[0] == "cut"])]
            step[2] = int(step[2] * generator.random())
        case "shift":
            state = generator.integers(len(point["x"]))
            point["x"][state] = f"{float(point['x'][state]) + 10.0 ** -generator.integers(1, 12):.20f}"
        case "class":
            claim = point[generator.choice(["flow", "power"])]
            claim["class"] = "unstable" if claim["class"] == "stable" else "stable"
            claim["signs"] = [-1 if claim["class"] == "unstable" else 1] * (len(point["x"]) - 1)
        case _:
            content["flattening"] = [content["flattening"][i] for i in np.roll(range(len(point["x"])), 1)]
    return content


@pytest.mark.parametrize(("name", "count"), [("R1", 150), ("majority", 25)])
def test_a_mutated_certificate_never_verifies_another_statement(name, count):
    truth, refused = verify.check(certificate(name)), 0
    for seed in range(count):
        try:
            assert verify.check(mutated(certificate(name), np.random.default_rng(seed))) == truth
        except (verify.Invalid, verify.Unreadable, KeyError):
            refused += 1
    assert refused > 0.7 * count
