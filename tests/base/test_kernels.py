"""Kernels in Python and compiled: the same answers, and when each way is taken."""

import os
import subprocess
import sys

import numpy as np
import pytest
from helpers import summary, tensors
from hypothesis import given, settings

import srwsym
from srwsym._base._jit import Kernel


def both_ways(job):
    results, before = [], Kernel.way
    try:
        for Kernel.way in ("interpreted", "compiled"):
            results.append(job())
    finally:
        Kernel.way = before
    return results


@settings(max_examples=30)
@given(tensors([(2, 2), (2, 5), (3, 3), (4, 3), (3, 4)], ["uniform", "sparse", "sticky"]))
def test_the_same_points_and_classes(P):
    slow, fast = both_ways(lambda: srwsym.fixed_points(P))
    assert slow.verdict == fast.verdict
    assert [row[1:] for row in summary(slow)] == [row[1:] for row in summary(fast)]
    assert np.allclose([p.x for p in slow.points], [p.x for p in fast.points], 1e-13, 0)


def test_the_same_walks_fits_and_ranks():
    network = srwsym.network_tensor([tuple(edge) for edge in ["ab", "bc", "ca", "cd", "de", "ec"]], walk="0.5")
    triangle = srwsym.reinforced_walk([[0, "x", "x"], ["y", 0, "y"], ["z", "z", 0]], "x y z")
    for P in (network, triangle, srwsym.example("R1")):
        slow, fast = both_ways(lambda P=P: srwsym.simulate(P, 60, 5, rng=0, keep_trajectories=True).trajectories)
        assert [walk.tolist() for walk in slow] == [walk.tolist() for walk in fast]
    assert np.ptp(both_ways(lambda: srwsym.fit(fast).log_likelihood)) < 1e-4
    assert np.allclose(*both_ways(lambda: srwsym.multilinear_pagerank(network).x))


def in_a_new_install(program, tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "SRWSYM_KERNELS"}
    environment["NUMBA_CACHE_DIR"] = str(tmp_path)
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True, check=True)
    return done.stdout.split()


def test_small_jobs_start_without_numba_and_large_ones_compile(tmp_path):
    program = """
import sys, srwsym
print(srwsym.fixed_points(P := srwsym.example("three-equilibria")).complete, "numba" in sys.modules)
srwsym.simulate(P, 10**7)
print(srwsym.numerics._walk.walk._is_compiled)
"""
    assert in_a_new_install(program, tmp_path) == ["True", "False", "True"]


@pytest.mark.parametrize(
    "loss",
    [
        "sys.modules['srwsym._base._kernel_cache'] = None",
        "import srwsym._base._compiler as compiler; compiler._knows = lambda option: False",
    ],
    ids=["cache classes", "_nrt"],
)
def test_numbas_private_parts_may_go(loss, tmp_path):
    program = f"""
import sys, numpy as np
{loss}
from srwsym.subdivision._boxes import _fit_to_simplex
print(_fit_to_simplex.compiled(np.zeros(2), np.full(2, 0.1)))
"""
    assert in_a_new_install(program, tmp_path) == ["False"]
