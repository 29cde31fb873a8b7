import contextlib
import importlib
import multiprocessing
import shutil
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest
from distributed import Client, LocalCluster
from helpers import summary

import srwsym
from srwsym._base import Deadline
from srwsym.enumeration import _batch
from srwsym.subdivision._search import Search

HARD = srwsym.random_tensor(12, 3, "sticky", rng=1).teleport("0.99")


@pytest.fixture(autouse=True)
def short_slices(monkeypatch):
    monkeypatch.setattr(Search, "_rounds_in", lambda *_: 10)


def assert_same_as_serial(found):
    serial = srwsym.fixed_points(HARD, workers=1)
    assert serial.complete and serial.rounds > 100
    assert (found.to_dict(), found.rounds) == (serial.to_dict(), serial.rounds)


@pytest.mark.parametrize("workers", [2, 5])
def test_any_number_of_threads(workers):
    assert_same_as_serial(srwsym.fixed_points(HARD, workers=workers))


@pytest.mark.filterwarnings("error::srwsym.Notice")
def test_processes_for_one_tensor_and_for_a_batch():
    batch = [srwsym.example(name) for name in ("R1", "hardy-weinberg", "touchpoint-urn")]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same_as_serial(srwsym.fixed_points(HARD, executor=pool))
        results = srwsym.fixed_points_batch(batch, executor=pool)
        assert all(pool.submit(srwsym.fixed_points, P).result().complete for P in batch)  # results pickle
    assert [found.to_dict() for found in results] == [found.to_dict() for found in srwsym.fixed_points_batch(batch)]
    assert results[0].points[3].exact() == srwsym.fixed_points(batch[0]).points[3].exact()


class Unreliable(ThreadPoolExecutor):
    """Loses every third task, and breaks down after twenty."""

    tasks = 0

    def submit(self, *task):
        self.tasks += 1
        if self.tasks > 20:
            raise RuntimeError("broken")
        if self.tasks % 3:
            return super().submit(*task)
        lost = Future()
        lost.set_exception(ConnectionError())
        return lost


@pytest.mark.filterwarnings("ignore::srwsym.Notice")
def test_lost_tasks_are_redone():
    with Unreliable(2) as pool:
        assert_same_as_serial(srwsym.fixed_points(HARD, executor=pool))
        assert pool.tasks > 20
    with Unreliable(2) as pool:
        assert [summary(found) for found in srwsym.fixed_points_batch([HARD] * 22, executor=pool)] == [
            summary(srwsym.fixed_points(HARD))
        ] * 22


class Elsewhere(Executor):
    """Stands for other machines. `answer` turns a task's honest result into theirs, or into None for silence."""

    def __init__(self, answer):
        self.answer = answer

    def submit(self, function, *arguments):
        future = Future()
        if (result := self.answer(function(*arguments))) is not None:
            future.set_result(result)
        return future


def test_results_from_other_code_are_not_used():
    other = Elsewhere(lambda honest: ("another srwsym", "anything"))
    with pytest.warns(srwsym.Notice, match="different srwsym"):
        assert_same_as_serial(srwsym.fixed_points(HARD, executor=other))
    with pytest.warns(srwsym.Notice, match="different srwsym"):
        assert all(found.complete for found in srwsym.fixed_points_batch([HARD] * 2, executor=other))


def test_a_batch_whose_workers_fall_silent_is_finished_here(monkeypatch):
    monkeypatch.setattr(_batch, "DEFAULT_TIME_LIMIT", 0)
    monkeypatch.setattr(_batch, "_GRACE_SECONDS", 0.1)
    with pytest.warns(srwsym.Notice, match="no worker has answered"):
        assert all(
            found.complete for found in srwsym.fixed_points_batch([HARD] * 3, executor=Elsewhere(lambda _: None))
        )


@pytest.mark.usefixtures("hears_ctrl_c")
def test_ctrl_c_keeps_the_finished_part_of_a_batch():
    answers = iter([True, False])
    threading.Timer(1.5, signal.raise_signal, [signal.SIGINT]).start()
    batch = [srwsym.example("R1")] * 2
    first, second = srwsym.fixed_points_batch(batch, executor=Elsewhere(lambda r: r if next(answers) else None))
    assert first.complete and second.interrupted


def test_compiling_does_not_use_up_the_time_limit():
    importlib.import_module("srwsym._base._compiler")

    def slow_to_compile():
        return 1

    slow_to_compile.__module__, deadline = "srwsym.example", Deadline.after(0.3)
    compiled = numba.njit(slow_to_compile)
    with numba.core.event.trigger_event("numba:compile", {"dispatcher": compiled}):
        time.sleep(0.6)
    assert not deadline.passed


@contextlib.contextmanager
def dask_cluster(*folders):
    """One worker in each folder, whose own srwsym comes first."""
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, **options) as cluster, Client(cluster) as client:
        flags = [
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
            "--host",
            "127.0.0.1",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, *flags]
        workers = [subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) for folder in folders]
        try:
            client.wait_for_workers(len(workers), timeout=90)
            yield client, cluster.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(run, tmp_path):
    with dask_cluster(tmp_path, tmp_path) as (client, address, workers):
        slices = []

        def end_a_worker(stage, done):
            slices.append(done)
            if len(slices) == 8:
                workers[0].kill()

        found = srwsym.fixed_points(HARD, executor=client.get_executor(pure=False), progress=end_a_worker)
        assert len(slices) > 8 and workers[0].wait(30) != 0
        assert_same_as_serial(found)
        result = run("fixed-points", "R1", "--scheduler", address)
        assert result.stdout.startswith("4 fixed points, proved complete") and "worker" not in result.stderr


def test_a_dask_worker_with_other_code_is_named(run, tmp_path):
    shutil.copytree(Path(srwsym.__file__).parent, tmp_path / "srwsym", ignore=shutil.ignore_patterns("__pycache__"))
    with open(tmp_path / "srwsym" / "subdivision" / "_boxes.py", "a") as source:
        source.write("search = lambda *_: (0, 0, 1, False)\n")
    with dask_cluster(tmp_path) as (client, address, _):
        result = run("fixed-points", "R1", "--scheduler", address)
        assert result.exit_code == 2 and "has a different srwsym" in result.stderr
        with pytest.warns(srwsym.Notice, match="different srwsym"):
            assert_same_as_serial(srwsym.fixed_points(HARD, executor=client.get_executor(pure=False)))


def test_threads_read_one_tensor_and_leave_the_warning_filters_alone(tmp_path):
    P, path = srwsym.example("second-order-example").teleport("0.9"), tmp_path / "floats.txt"
    np.savetxt(path, np.array(P.flattening(), dtype=float))
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as threads:
        assert all(P == Q for Q in threads.map(srwsym.load, [path] * 100))
    assert warnings.filters == filters


def test_threads_integrate_the_flow():
    P = srwsym.example("R1")
    with ThreadPoolExecutor(4) as threads:
        assert len({path.x.tobytes() for path in threads.map(srwsym.flow, [P] * 12)}) == 1
