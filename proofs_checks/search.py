"""A bounded search for tensors on which the power method converges and the flow does not.

    python -m proofs_checks.search STATES ORDER PARTS SECONDS [cyclic]

Entries are random multiples of 1/PARTS. Floats look for a fixed point that attracts the power method from every sampled
start and repels the flow. `long_run` then proves both, or the tensor is passed over.
"""

import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import srwsym

ALPHAS = ("0.9", "0.95", "0.98", "0.99")
_BATCH, _STEPS = 4000, 300


def cyclic_array(moves: np.ndarray) -> np.ndarray:
    """The tensor that commutes with the shift. `moves[i, k, …]` is its entry for the last state 0."""
    n = len(moves)
    return np.stack([np.roll(moves, j, axis=tuple(range(moves.ndim))) for j in range(n)], axis=1)


def _linearised(arrays: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    def applied(array: np.ndarray) -> np.ndarray:
        while array.ndim > 3:
            array = np.einsum("b...k,bk->b...", array, x)
        return array

    slots = [applied(np.moveaxis(arrays, axis, 2)) for axis in range(2, arrays.ndim)]
    return slots[0], np.sum(slots, axis=0)


def _promising(arrays: np.ndarray, starts: np.ndarray, steps: int) -> np.ndarray:
    """Whether the power method ends at a fixed point that is stable for it, and unstable for the flow."""
    x = starts
    for _ in range(steps):
        x = (_linearised(arrays, x)[0] @ x[..., None])[..., 0]
        x /= x.sum(axis=1, keepdims=True)
    (M, J), unit = _linearised(arrays, x), np.eye(x.shape[1] - 1)
    settled = np.abs((M @ x[..., None])[..., 0] - x).sum(axis=1) < 1e-3
    M, J = (matrix[:, :-1, :-1] - matrix[:, :-1, -1:] for matrix in (M, J))
    repels = np.linalg.eigvals(np.linalg.solve(unit - M, J - unit)).real.max(axis=1) > 1e-3
    return settled & repels & (np.abs(np.linalg.eigvals(J)).max(axis=1) < 0.995)


def search(n: int, order: int, parts: int, seconds: float, cyclic: bool) -> Iterator[tuple[int, Any]]:
    """How many tensors have been tried, with each proved counterexample's counts and α, and at the end with None."""
    generator, end, tried, seen = np.random.default_rng(0), time.monotonic() + seconds, 0, set()
    while time.monotonic() < end:
        shape = (_BATCH, *[n] * (order - 1 - cyclic))
        counts = np.moveaxis(generator.multinomial(parts, generator.dirichlet(np.full(n, 0.5), shape)), -1, 1)
        arrays = np.array(list(map(cyclic_array, counts))) if cyclic else counts
        for alpha in ALPHAS:
            surfers, tried = float(alpha) * arrays / parts + (1 - float(alpha)) / n, tried + _BATCH
            for k in np.flatnonzero(_promising(surfers, np.full((_BATCH, n), 1 / n), 0 if cyclic else _STEPS)):
                starts = generator.dirichlet(np.full(n, 0.5), 50)
                if (key := (counts[k].tobytes(), alpha)) in seen or not _promising(
                    surfers[[k] * 50], starts, 3000
                ).all():
                    continue
                seen.add(key)
                P = srwsym.TransitionTensor(arrays[k], normalize=True).teleport(alpha)
                power = srwsym.long_run(P, "power", time_limit=20)
                if power.converges and srwsym.long_run(P, "flow", time_limit=20).converges is False:
                    yield tried, (counts[k].tolist(), alpha)
                if time.monotonic() > end:
                    break
    yield tried, None


if __name__ == "__main__":
    states, order, parts, seconds = map(int, sys.argv[1:5])
    for tried, found in search(states, order, parts, seconds, "cyclic" in sys.argv):
        print(f"after {tried:,} tensors:", found or "time is up", flush=True)
