"""Every command that has a time limit, on an input that it cannot finish in 2 s. Each must end within 5 s.

python -m benchmarks.stopping
"""

import functools
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import srwsym
from benchmarks.timing import print_row, seconds, timed

_LIMIT, _ALLOWED = 2, 5.0
_COMMANDS = (
    "analyze sticky.npy --alpha 0.99",
    "fixed-points sticky.npy --alpha 0.99",
    "fixed-points medium.npy --alpha 0.99 --certificate certificate.json",
    "long-run order-4.npy",
    "long-run chain.npy --period 500",
    "long-run medium.npy --alpha 0.99 --dynamics power --certificate convergence.json",
    "regions power-18.txt",
    "regions two-symbols.txt",
    "bifurcations wide.npy",
    "fit visits.txt --bootstrap 100000",
    "rank sticky.npy --alpha 0.99",
    "partition grid.txt",
)


def _write_inputs(folder: Path) -> None:
    generator = np.random.default_rng(0)
    shapes = {"sticky": (30, 3), "medium": (12, 3), "order-4": (9, 4), "wide": (130, 3), "chain": (30, 2)}
    for name, shape in shapes.items():
        np.save(folder / f"{name}.npy", srwsym.random_tensor(*shape, "sticky", rng=0).to_numpy())
    (folder / "power-18.txt").write_text("x' = a x^18 + b y^17 x\ny' = (x + y)^18 - a x^18 - b y^17 x\n")
    lines = [f"w{k} = x{k}^3 + a x{(k + 1) % 5} + b x{(k + 2) % 5}^2/{k + 1}" for k in range(5)]
    lines += [f"dx{k}/dt = w{k} - x{k}(w0 + w1 + w2 + w3 + w4)" for k in range(5)]
    (folder / "two-symbols.txt").write_text("\n".join(lines))
    visits = generator.integers(25, size=(200, 1000))
    (folder / "visits.txt").write_text("\n".join(" ".join(f"s{state}" for state in row) for row in visits))
    side = 450
    nodes = np.arange(side**2).reshape(side, side)
    pairs = ((nodes[:-1], nodes[1:]), (nodes[:, :-1], nodes[:, 1:]), (nodes[:-1, :-1], nodes[1:, 1:]))
    np.savetxt(folder / "grid.txt", np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs]), "%d")


def main() -> int:
    late = 0
    with tempfile.TemporaryDirectory() as folder:
        _write_inputs(Path(folder))
        print_row(["command", "ended after", "exit status"], header=True)
        for command in _COMMANDS:
            line = [sys.executable, "-m", "srwsym", *command.split(), "--time-limit", str(_LIMIT)]
            run = functools.partial(subprocess.run, line, cwd=folder, capture_output=True, text=True, timeout=120)
            run()  # compiles the kernels
            time, done = timed(run)
            print_row([command, seconds(time), done.returncode if done.returncode in (0, 3) else done.stderr[-200:]])
            late += time > _ALLOWED
    return int(late > 0)


if __name__ == "__main__":
    sys.exit(main())
