"""Ctrl-C ends every job as its time limit does: with what it has, the reason, and exit status 3."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import srwsym
from srwsym._base import Deadline, _runtime, interruptible
from srwsym.cli import _terminal

pytestmark = pytest.mark.usefixtures("hears_ctrl_c")


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.fixture
def ctrl_c_in(monkeypatch):
    """Presses Ctrl-C, once, when a function is called for the `call`-th time."""

    def arrange(path, call=1):
        import pkgutil

        original, calls = pkgutil.resolve_name(path), iter(range(1, 10**9))

        def pressing(*arguments, **options):
            if next(calls) == call:
                ctrl_c()
            return original(*arguments, **options)

        monkeypatch.setattr(path, pressing)

    return arrange


def test_the_first_ctrl_c_passes_the_deadline_and_the_second_raises():
    @interruptible
    def job():
        deadline = Deadline.after(None)
        ctrl_c()
        assert deadline.passed and deadline.at_most(9).passed and deadline.reason == _runtime.INTERRUPTED
        assert not deadline.extended(9).passed
        ctrl_c()

    with pytest.raises(KeyboardInterrupt):
        job()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler and not Deadline.after(9).passed


STOPS = {
    "fixed-points R1": ("srwsym.subdivision._search.Search.advance", 1, lambda r: len(r["points"]) == 2),
    "analyze R1": ("srwsym.report._cross_checks.Witness.flow", 1, lambda r: r["complete"] and r["cross_checks"]),
    "long-run R2 --alpha 0.99": ("srwsym.dynamics._long_run.enclose_limits", 1, lambda r: r["reason"] == "interrupted"),
    "long-run R2 --period 5": ("srwsym.dynamics._periodic.IteratedSystem", 1, lambda r: "interrupted" in r["verdict"]),
    "regions R2 --alpha p": ("srwsym.families._regions.Decomposition", 1, lambda r: r["reason"] == "interrupted"),
    "bifurcations R2": (
        "srwsym.families.curves._survey.Survey.seed_from",
        5,
        lambda r: r["branches"] and r["unexcluded"],
    ),
    "solve R1 --method power": ("srwsym.numerics._map.FloatMap.residual", 9, lambda r: len(r["residuals"]) == 9),
    "simulate R1 --steps 1e12": ("srwsym.numerics._simulate.walk", 1, lambda r: 0 < r["steps"] < 10**12),
    "rank R1 --alpha 0.99": ("srwsym.subdivision._search.Search.advance", 1, lambda r: len(r["ranking"]) == 4),
    "partition chain.txt --parts 4": ("srwsym.ranking._partition.best_cut", 2, lambda r: len(r["cuts"]) == 1),
    "fit walks.txt -o P.json": (
        "srwsym.learning._estimate.counts_of",
        1,
        lambda r: srwsym.load("P.json") and r["stopped"],
    ),
    "fit walks.txt --bootstrap 99": (
        "srwsym.learning._bootstrap.as_tensor",
        3,
        lambda r: r["bootstrap"]["samples"] == 2,
    ),
}


@pytest.mark.parametrize("command", STOPS)
def test_each_command_keeps_what_it_has(run, ctrl_c_in, command):
    np.savetxt("chain.txt", [(k, k + step) for k in range(80) for step in (1, 2)], "%d")
    run("simulate", "R1", "--steps", 100, "--walkers", 20, "-o", "walks.txt")
    *where, has_partial_result = STOPS[command]
    ctrl_c_in(*where)
    result = run(*command.split(), "--json")
    assert result.exit_code == 3 and "stopped: interrupted" in result.stderr
    assert has_partial_result(json.loads(result.stdout))


def test_a_finished_proof_outlives_ctrl_c_in_its_certificate(run, ctrl_c_in):
    ctrl_c_in("srwsym.certificates._tree.Tree.steps")
    result = run("fixed-points", "R1", "--certificate", "proof.json")
    assert result.exit_code == 3 and "4 fixed points, proved complete" in result.stdout
    assert run("verify", "proof.json").stdout.startswith("VALID BUT PARTIAL")


def test_ctrl_c_and_the_time_limit_break_off_reading(run, monkeypatch):
    monkeypatch.setattr(_terminal, "_READING_SECONDS", 0.0)
    for stall, reason in ((ctrl_c, "interrupted"), (lambda: time.sleep(60), "while reading")):
        monkeypatch.setattr("srwsym.formats.tensors._load.example", lambda _, stall=stall: stall())
        result = run("analyze", "R1", "--time-limit", 0.2)
        assert result.exit_code == 3 and reason in result.stderr


def test_a_second_ctrl_c_ends_the_program(tmp_path):
    program = (
        "import signal, time, srwsym.cli, srwsym.subdivision._search as s\n"
        "s.Search.advance = lambda *_: [signal.raise_signal(2), signal.raise_signal(2), time.sleep(99)]\n"
        "srwsym.cli.main(['fixed-points', 'R1'])"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert done.returncode == 3 and b"interrupted twice" in done.stderr
