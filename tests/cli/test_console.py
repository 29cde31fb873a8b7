import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import srwsym

PROGRAM = [sys.executable, "-m", "srwsym"]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("-m srwsym two-state three-equilibria", b"3 equilibria"),
        ("-m srwsym --help", b"over alpha"),
        ("-m srwsym analyze --help", b"--alpha alpha"),
        ("-c print(__import__('srwsym').analyze(__import__('srwsym').load('R1')))", b"max Re lambda"),
    ],
)
def test_a_console_without_unicode(arguments, expected):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, *arguments.split()], capture_output=True, env=environment)
    assert done.returncode == 0 and expected in done.stdout


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return writing


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
@pytest.mark.parametrize("stdout", [closed_pipe, lambda: os.open("/dev/full", os.O_WRONLY)])
def test_files_are_written_though_nothing_can_be_printed(stdout, tmp_path):
    with open(stdout()) as stream:
        command = [*PROGRAM, "fixed-points", "R1", "--save", "search.json"]
        done = subprocess.run(command, stdout=stream, stderr=subprocess.PIPE, cwd=tmp_path)
    assert done.returncode == 4 and b"cannot print" in done.stderr and b"Traceback" not in done.stderr
    assert srwsym.fixed_points(srwsym.example("R1"), resume=tmp_path / "search.json").complete


def test_the_result_is_printed_though_a_file_cannot_be_written(run, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "full")

    monkeypatch.setattr("os.fsync", full_disk)
    result = run("fixed-points", "R1", "--save", "search.json")
    assert result.exit_code == 2 and "proved complete" in result.stdout and not Path("search.json").exists()


def test_an_unexpected_failure_exits_4_with_one_line(run, monkeypatch):
    monkeypatch.setattr(srwsym, "solve", lambda *_, **__: 1 / 0)
    result = run("solve", "R1")
    assert result.exit_code == 4 and "SRWSYM_TRACEBACK=1" in result.stderr and len(result.stderr.splitlines()) == 1
    assert "Traceback" in run("solve", "R1", env={"SRWSYM_TRACEBACK": "1"}).stderr


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
@pytest.mark.usefixtures("hears_ctrl_c")
def test_ctrl_c_stops_a_batch_on_processes(tmp_path):
    srwsym.save(srwsym.random_tensor(40, 3, "sticky", rng=0), tmp_path / "hard.npy")
    arguments = "fixed-points R1 hard.npy hard.npy hard.npy --alpha 0.99 --workers 2 --json"
    srwsym.fixed_points(srwsym.example("R1"))  # so that the kernels are cached
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*PROGRAM, *arguments.split()], cwd=tmp_path, start_new_session=True, **pipes) as child:
        time.sleep(8)
        os.killpg(child.pid, signal.SIGINT)
        stdout, stderr = child.communicate(timeout=60)
    assert child.returncode == 3 and b"Traceback" not in stderr
    assert [result["complete"] for result in json.loads(stdout)] == [True, False, False, False]
