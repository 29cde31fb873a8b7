"""Files of a million lines, read by this source and by an earlier one in turns.

python -m benchmarks.reading EARLIER_FOLDER
"""

import datetime
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.timing import print_row, seconds

_LINES, _NODES = 1_000_000, 200_000
_START = datetime.datetime(2020, 1, 1)
_PROGRAM = """
import sys, time, srwsym
start = time.perf_counter()
srwsym.{}
print(time.perf_counter() - start)
"""
_EDGES, _SEQUENCES = "network_tensor(sys.argv[1])", "load_trajectories(sys.argv[1])"
# A header, a line from its number and two random nodes, and the call.
_FILES: dict[str, tuple[str, Callable[[int, int, int], str], str]] = {
    "numbered edges": ("", lambda _, a, b: f"{a} {b}", _EDGES),
    "named edges": ("source,target", lambda _, a, b: f"n{a},n{b}", _EDGES),
    "hyperedges": ("", lambda _, a, b: f"n{a} n{b} n{(a + b) // 2}", "network_tensor(sys.argv[1], 'hyperedge')"),
    "an event log": (
        "case,time,activity",
        lambda k, a, _: f"c{k // 20},{_START + datetime.timedelta(seconds=k)},s{a % 9}",
        _SEQUENCES,
    ),
    "sequences": ("", lambda _, a, b: f"s{a % 9} s{b % 9} s{a % 7} s{b % 5}", _SEQUENCES),
    "coordinates": ("", lambda k, *_: f"{k // 10_000} {k // 100 % 100} {k % 100} 0.01", "load(sys.argv[1])"),
}


def _read(folder: str, call: str, path: Path) -> float:
    return float(subprocess.check_output([sys.executable, "-c", _PROGRAM.format(call), path], cwd=folder))


def main(earlier: str) -> None:
    pairs = np.random.default_rng(0).integers(_NODES, size=(_LINES, 2)).tolist()
    print_row(["file", "time", "earlier"], header=True)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "lines")
        for name, (header, line, call) in _FILES.items():
            path.write_text("\n".join([header, *(line(k, a, b) for k, (a, b) in enumerate(pairs))]).lstrip())
            times = np.min([[_read(folder, call, path) for folder in (".", earlier)] for _ in range(2)], axis=0)
            print_row([name, *map(seconds, times)])


if __name__ == "__main__":
    main(*sys.argv[1:])
