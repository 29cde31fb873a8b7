"""`long_run` on tensors from files or examples.

python -m benchmarks.long_run flow|power α|1 SOURCE...
"""

import functools
import sys
from pathlib import Path

import srwsym
from benchmarks.timing import print_row, seconds, timed, warm_up


def main(dynamics: str, alpha: str, *sources: str) -> None:
    warm_up()
    print_row(["tensor", "converges", "time", "why"], header=True)
    for source in sources:
        P = srwsym.load(source).teleport(alpha)
        time, run = timed(functools.partial(srwsym.long_run, P, dynamics, rng=0, time_limit=60))
        print_row([Path(source).stem, run.converges, seconds(time), run.summary.split(": ", 1)[1]])


if __name__ == "__main__":
    main(*sys.argv[1:])
