import multiprocessing
import subprocess
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from helpers import summary

import srwsym
from srwsym.subdivision._search import Search

HARD = srwsym.random_tensor(10, 3, "sticky", rng=1).teleport("0.99")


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


def test_lost_tasks_are_redone():
    with Unreliable(2) as pool:
        assert_same_as_serial(srwsym.fixed_points(HARD, executor=pool))
        assert pool.tasks > 20
    with Unreliable(2) as pool:
        assert [summary(found) for found in srwsym.fixed_points_batch([HARD] * 22, executor=pool)] == [
            summary(srwsym.fixed_points(HARD))
        ] * 22


def test_a_dask_cluster_that_loses_a_worker(run, tmp_path):
    with (
        LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard": False}
        ) as cluster,
        Client(cluster) as client,
    ):
        address = cluster.scheduler_address
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
            "--host",
            "127.0.0.1",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=90)
            slices = []

            def end_a_worker(stage, done):
                slices.append(done)
                if len(slices) == 8:
                    workers[0].kill()

            found = srwsym.fixed_points(HARD, executor=client.get_executor(pure=False), progress=end_a_worker)
            assert len(slices) > 8 and workers[0].wait(30) != 0
            assert_same_as_serial(found)
            assert run("fixed-points", "R1", "--scheduler", address).stdout.startswith(
                "4 fixed points, proved complete"
            )
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
