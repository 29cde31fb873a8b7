"""Helpers that the benchmarks share."""

import sys
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

import srwsym
from srwsym._base._jit import Kernel

Result = TypeVar("Result")


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def warm_up() -> None:
    """Load the kernels and lazy imports, which every figure leaves out."""
    Kernel.way = "compiled"
    srwsym.fixed_points(srwsym.example("R1")).to_dict()
    for states, family in (4, "dense"), (10, "sticky"), (16, "dense"):
        srwsym.fixed_points(srwsym.random_tensor(states, 3, family, rng=99).teleport("0.99"))


def seconds(value: float) -> str:
    return f"{value * 1000:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def peak_gigabytes() -> float:
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def print_row(cells: Sequence[object], header: bool = False) -> None:
    print(
        "| " + " | ".join(map(str, cells)) + " |" + ("\n|" + "---|" * len(cells) if header else ""),
        flush=True,
    )
