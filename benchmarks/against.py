"""This source against an earlier one, in turns within one run; and the first run, the start and the second core.

python -m benchmarks.against EARLIER_FOLDER [TENSOR_FILE]

The folder holds an earlier `srwsym`, such as from `git archive`. The file's tensor is teleported with α = 0.99.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from benchmarks.timing import print_row, seconds, timed

_PROGRAM = """
import resource, time, srwsym
for P in {warm_up}:
    srwsym.fixed_points(P)
tensors, start = {tensors}, time.perf_counter()
assert all(srwsym.fixed_points(P, workers={workers}).complete for P in tensors)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""
_STICKY = "[srwsym.random_tensor({}, 3, 'sticky', rng=k).teleport('0.99') for k in {}]"
_DENSE = "[srwsym.random_tensor(4, 3, 'dense', rng=k) for k in {}]"


def _solve(folder: str, warm_up: str, tensors: str, workers: int = 2) -> tuple[float, float]:
    program = _PROGRAM.format(warm_up=warm_up, tensors=tensors, workers=workers)
    output = subprocess.check_output([sys.executable, "-c", program], cwd=folder, text=True)
    time, memory = map(float, output.split())
    return time, memory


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
        "1,500 dense, 4 states": (_DENSE.format("range(2000, 3500)"), _DENSE.format("range(1500)"), 3),
        "6 sticky, 18 states": (warm_sticky, _STICKY.format(18, "range(20, 26)"), 1),
    }
    if file:
        surfer = f"[srwsym.load({os.path.abspath(file)!r}).teleport('{{}}')]"
        cases[os.path.basename(file)] = surfer.format("0.95"), surfer.format("0.99"), 1
    print_row(["tensors", "earlier", "now", "gain", "peak memory"], header=True)
    for name, (warm_up, tensors, turns) in cases.items():
        runs = [[_solve(folder, warm_up, tensors) for folder in (earlier, ".")] for _ in range(turns)]
        (before, had), (now, has) = map(min, zip(*runs))
        print_row([name, seconds(before), seconds(now), f"{before / now:.1f}×", f"{had:.2f} and {has:.2f} GB"])
    hard = _STICKY.format(20, "[11]")
    one, two = (_solve(".", warm_sticky, hard, workers)[0] for workers in (1, 2))
    with ThreadPoolExecutor(2) as threads:
        side_by_side = max(threads.map(lambda _: _solve(".", warm_sticky, hard, 1)[0], range(2)))
    print(f"One core {seconds(one)}, two {one / two:.2f}×. Two separate processes gain {2 * one / side_by_side:.2f}×.")


if __name__ == "__main__":
    main(*sys.argv[1:])
