"""This source against an earlier one, in turns within one run; and the first run, the start and the second core.

python -m benchmarks.against EARLIER_FOLDER [TENSOR_FILE]

The folder holds an earlier `srwsym`, such as from `git archive`. The file's tensor is teleported with α = 0.99.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.timing import print_row, seconds, timed

_PROGRAM = """
import resource, time, srwsym
for P in {warm_up}:
    srwsym.fixed_points(P)
tensors, start = {tensors}, time.perf_counter()
assert all(srwsym.fixed_points(P, workers={workers}).complete for P in tensors)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""
_TURNS = 3  # the best counts, which also leaves out the turn that compiles
_STICKY = "[srwsym.random_tensor({}, 3, 'sticky', rng=k).teleport('0.99') for k in {}]"
_DENSE = "[srwsym.random_tensor(4, 3, 'dense', rng=k) for k in {}]"


def _solve(folder: str, warm_up: str, tensors: str, workers: int = 2) -> tuple[float, float]:
    program = _PROGRAM.format(warm_up=warm_up, tensors=tensors, workers=workers)
    output = subprocess.check_output([sys.executable, "-c", program], cwd=folder, text=True)
    time, memory = map(float, output.split())
    return time, memory


def _on_cores(warm_up: str, tensors: str) -> tuple[float, float, float]:
    """The times with one worker, with two, and of two processes side by side that each do all the work."""
    one, two = (_solve(".", warm_up, tensors, workers)[0] for workers in (1, 2))
    with ThreadPoolExecutor(2) as threads:
        return one, two, max(threads.map(lambda _: _solve(".", warm_up, tensors, 1)[0], range(2)))


def _command(*words: str, **environment: str) -> float:
    line, variables = [sys.executable, *words], os.environ | environment
    return timed(lambda: subprocess.run(line, env=variables, capture_output=True, check=True))[0]


def main(earlier: str, file: str | None = None) -> None:
    print_row(["command", "first run", "later run", "against the imports"], header=True)
    for name in ("R1", "R2", "hardy-weinberg"):
        with tempfile.TemporaryDirectory() as cache:
            first, *later = (_command("-m", "srwsym", "analyze", name, NUMBA_CACHE_DIR=cache) for _ in range(4))
        imports = min(_command("-c", "import numpy, scipy.linalg, sympy") for _ in range(3))
        print_row([f"analyze {name}", seconds(first), seconds(min(later)), f"{min(later) / imports:.1f}×"])
    warm_sticky = _STICKY.format(14, "range(4)")
    cases = {
        "1,500 dense, 4 states": (_DENSE.format("range(2000, 3500)"), _DENSE.format("range(1500)")),
        "6 sticky, 18 states": (warm_sticky, _STICKY.format(18, "range(20, 26)")),
    }
    if file:
        surfer = f"[srwsym.load({os.path.abspath(file)!r}).teleport('{{}}')]"
        cases[os.path.basename(file)] = surfer.format("0.95"), surfer.format("0.99")
    print_row(["tensors", "earlier", "now", "gain", "peak memory"], header=True)
    for name, (warm_up, tensors) in cases.items():
        runs = [[_solve(folder, warm_up, tensors) for folder in (earlier, ".")] for _ in range(_TURNS)]
        (before, had), (now, has) = np.min(runs, axis=0)
        print_row([name, seconds(before), seconds(now), f"{before / now:.1f}×", f"{had:.2f} and {has:.2f} GB"])
    hard = _STICKY.format(22, "[12]")
    one, two, side_by_side = np.min([_on_cores(warm_sticky, hard) for _ in range(_TURNS)], axis=0)
    print(f"One core {seconds(one)}, two {one / two:.2f}×. Two separate processes gain {2 * one / side_by_side:.2f}×.")


if __name__ == "__main__":
    main(*sys.argv[1:])
