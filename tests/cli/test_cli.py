import ast
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import srwsym
from srwsym.report import _analyze


def test_analyze_r1(run):
    result = run("analyze", "R1")
    assert result.exit_code == 0
    assert result.stdout.startswith("4 fixed points, proved complete\n")
    assert "(5 − √17)/2" in result.stdout and result.stdout.count("the flow is undefined") == 2


def test_json_is_the_python_result(run):
    printed = json.loads(run("fixed-points", "R1", "--alpha", "0.9", "--teleport", "1/2,1/2,0,0", "--json").stdout)
    assert printed == srwsym.fixed_points(srwsym.example("R1").teleport("0.9", [0.5, 0.5, 0, 0])).to_dict()
    assert set(printed) < set(json.loads(run("analyze", "R1", "--json").stdout))


def test_digits(run):
    golden = "0.61803398874989484820458683436563811772030917980576"
    assert golden in run("analyze", "power-diverges", "--digits", 50).stdout
    assert (
        json.loads(run("fixed-points", "power-diverges", "--digits", 50, "--json").stdout)["points"][0]["digits"][0]
        == golden
    )


def test_notices_go_to_stderr(run):
    result = run("fixed-points", "-", "--json", input="0.333 0.5\n0.666 0.5\n")
    assert json.loads(result.stdout)["complete"] and result.stderr.count("rescaled") == 1


def test_incomplete_exits_3_and_resumes(run):
    stopped = run("analyze", "R1", "--time-limit", 0, "--save", "search.json")
    assert stopped.exit_code == 3 and "INCOMPLETE" in stopped.stdout
    assert run("analyze", "R1", "--resume", "search.json").exit_code == 0
    assert run("solve", "power-diverges", "--method", "power").exit_code == 3


def test_a_contradiction_exits_1(run, monkeypatch):
    found = srwsym.fixed_points(srwsym.example("R1"))
    monkeypatch.setattr(_analyze, "fixed_points", lambda *_, **__: replace(found, points=found.points[:3]))
    result = run("analyze", "R1")
    assert result.exit_code == 1 and "CONTRADICTED" in result.stdout.splitlines()[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("analyze missing.txt", "missing.txt: there is no such file"),
        ("analyze empty.txt", "empty"),
        ("analyze .", "cannot be read"),
        ("analyze R1 --alpha 1.5", "must lie in [0, 1]"),
        ("analyze R1 --alpha high", "--alpha needs numbers"),
        ("analyze R1 --teleport 1,0,0,0", "--alpha"),
        ("analyze R1 --time-limit nan", "time limit"),
        ("analyze R1 --html no/folder.html", "no folder"),
        ("analyze R1 --plot picture.doc", ".png"),
        ("fixed-points two-state-symbolic", "symbols"),
        ("two-state R1", "two states"),
        ("two-state three-equilibria --from 0.6 --to 0.1", "cannot be reached"),
        ("simulate R1 --start 9", "the states are"),
        ("simulate R1 --steps 1.5", "whole number"),
        ("solve R1 --start a,b,c,d", "start"),
        ("fit empty.txt -o empty.txt", "overwritten"),
        ("convert R1 out.doc", "--format"),
        ("examples nope", "no example"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(run, arguments, message):
    Path("empty.txt").touch()
    result = run(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr and len(result.stderr.splitlines()) == 1


def test_from_sequences_to_fixed_points(run):
    assert (
        run(
            "simulate", "hardy-weinberg", "--alpha", "0.6", "--steps", 300, "--walkers", 30, "-o", "walks.csv"
        ).exit_code
        == 0
    )
    for name in ("fitted.json", "fitted.txt"):
        fitted = json.loads(run("fit", "walks.csv", "--test", "walks.csv", "-o", name, "--json").stdout)
        assert set(fitted["rmse"]) == {"zeroth_order", "first_order", "second_order", "spacey"} and fitted["gap"] < 1e-4
        analysis = json.loads(run("analyze", name, "--json").stdout)
        assert analysis["complete"] and analysis["states"] == ["AA", "Aa", "aa"]


def test_a_batch(run):
    results = json.loads(run("fixed-points", "majority-4", "--alpha", "0.7", "--alpha", "0.78", "--json").stdout)
    assert [(result["alpha"], len(result["points"])) for result in results] == [("0.7", 1), ("0.78", 9)]


@pytest.mark.parametrize(
    "command",
    [
        "analyze R1",
        "analyze abo",
        "fixed-points hardy-weinberg",
        "analyze polya",
        "two-state touchpoint-urn",
        "bifurcations three-equilibria",
        "solve R1",
        "simulate R1 --steps 1e4",
    ],
)
def test_every_command_draws(run, command):
    assert run(*command.split(), "--plot", "picture.png").exit_code == 0
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")


def test_reports_and_conversion(run):
    assert run("convert", "R1", "R1.xlsx").exit_code == 0
    assert run("analyze", "R1.xlsx", "--html", "report.html", "--latex", "table.tex").exit_code == 0
    assert "4 fixed points, proved complete" in Path("report.html").read_text(encoding="utf-8")
    assert Path("table.tex").read_text(encoding="utf-8") == run("analyze", "R1", "--latex").stdout
    assert r"\frac{" in run("two-state", "two-state-symbolic", "--latex").stdout
    assert (
        run("convert", "-", "-", "--format", "matlab", input=run("examples", "polya").stdout).stdout
        == "R = [1 1 0 0;\n     0 0 1 1];\n"
    )


def test_help_and_import_load_nothing_heavy():
    program = "import sys, srwsym.cli; print(*sorted({'numpy', 'sympy', 'numba', 'rich', 'flint'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout.strip() == b""


def test_every_public_name_loads():
    assert all(getattr(srwsym, name) is not None for name in srwsym.__all__)
    stub = Path(srwsym.__file__).with_suffix(".pyi").read_text(encoding="utf-8")
    assert set(srwsym.__all__) == set(ast.literal_eval(stub.split("__all__ = ")[1]))


def test_from_a_table_to_a_report_in_one_command(run):
    rows = [f"{k},{'fm'[k % 2]},{','.join(walk)},x" for k, walk in enumerate(["aabab", "babba", "abbaa", "bbaba"] * 3)]
    Path("panel.csv").write_text("id,sex,w1,w2,w3,w4,w5,note\n" + "\n".join(rows))
    result = run(
        "analyze", "--data", "panel.csv", "--columns", "w1:w5", "--bootstrap", 5, "--smoothing", "auto", "--json"
    )
    report = json.loads(result.stdout)
    assert result.exit_code == 0 and report["observed"]["shares"] == [0.5, 0.5] and report["bootstrap"]["samples"] == 5
    assert report["observed"]["fit"]["data"]["columns"]["ignored"] == ["sex", "note"]
    assert "Columns ignored: sex, note" in run("fit", "panel.csv", "--bootstrap", 3).stdout
    assert run("fit", "panel.csv", "--time-limit", 0).exit_code == 3
    for arguments in (
        ["R1", "--data", "panel.csv"],
        ["R1", "--state", "x"],
        [],
        ["--data", "panel.csv", "--normalize"],
    ):
        assert run("analyze", *arguments).exit_code == 2
