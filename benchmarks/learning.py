"""`fit` against the paper's projected gradient, `simulate` against a Python loop, and `fit` at scale."""

import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import click
import numba
import numpy as np

import srwsym
from benchmarks.timing import peak_gigabytes, print_row, seconds, timed

PAPER_STEPS = 40_000
TOLERANCE = 1e-4  # fit's default; both methods must come this near to the optimum


def walks_of(P: srwsym.TransitionTensor, walkers: int, steps: int, seed: int = 0) -> np.ndarray:
    walks = srwsym.simulate(P, steps, walkers, rng=seed, keep_trajectories=True).trajectories
    assert walks is not None
    return walks


@numba.njit
def _likelihood(P: np.ndarray, moves: np.ndarray, w: np.ndarray) -> tuple[float, np.ndarray]:
    total, gradient = 0.0, np.zeros_like(P)
    for t in range(len(w)):
        i, j, chance = moves[t, 0], moves[t, 1], 0.0
        for k in range(len(P)):
            chance += w[t, k] * P[i, j, k]
        if chance <= 0:
            return -np.inf, gradient
        total += np.log(chance)
        for k in range(len(P)):
            gradient[i, j, k] += w[t, k] / chance
    return total, gradient


def _project(P: np.ndarray) -> np.ndarray:
    ranks = np.arange(1, len(P) + 1)[:, None, None]
    thresholds = (np.cumsum(-np.sort(-P, axis=0), axis=0) - 1) / ranks
    return np.maximum(P - thresholds.max(axis=0), 0)


def projected_gradient(walks: np.ndarray, states: int, goal: float, most: int) -> tuple[int, float]:
    """The paper's method, compiled, with a step that halves whenever the likelihood would fall."""
    counts = 1 + np.cumsum(np.eye(states)[walks[:, :-1]], axis=1).reshape(-1, states)
    moves, w = (
        np.column_stack([walks[:, 1:].ravel(), walks[:, :-1].ravel()]),
        counts / counts.sum(axis=1, keepdims=True),
    )
    P, size, steps = np.full((states,) * 3, 1 / states), 1.0, 0
    value, gradient = _likelihood(P, moves, w)
    while value < goal and steps < most:
        trial, steps = _project(P + size * gradient), steps + 1
        trial_value, trial_gradient = _likelihood(trial, moves, w)
        if trial_value > value:
            P, value, gradient = trial, trial_value, trial_gradient
        else:
            size /= 2
    return steps, value


def python_loop(P: srwsym.TransitionTensor, steps: int) -> list[int]:
    columns, states = P.to_numpy().transpose(1, 2, 0).tolist(), range(P.n_states)
    generator, counts, state = random.Random(0), [1] * P.n_states, 0
    for _ in range(steps):
        [drawn] = generator.choices(states, counts)
        [state] = generator.choices(states, columns[state][drawn])
        counts[state] += 1
    return counts


def _at_scale(walkers: int) -> str:
    srwsym.fit([[0, 1, 0]])
    data = srwsym.Trajectories(walks_of(srwsym.random_tensor(38, rng=0), walkers, 20_000))
    elapsed, result = timed(lambda: srwsym.fit(data))
    return (
        f"fit, 38 states, {result.transitions:,} transitions: {seconds(elapsed)}, "
        f"gap {result.gap:.1e}, peak {peak_gigabytes():.2f} GB"
    )


def _race(name: str, walks: np.ndarray) -> None:
    data = srwsym.Trajectories(walks)
    result, states = srwsym.fit(data), len(data.labels)
    fast = median(timed(lambda: srwsym.fit(data))[0] for _ in range(5))
    projected_gradient(walks, states, 0, 1)
    goal = result.log_likelihood + result.gap - TOLERANCE
    slow, (steps, value) = timed(lambda: projected_gradient(walks, states, goal, PAPER_STEPS))
    short = f", still {result.log_likelihood - value:.2g} short" if value < goal else ""
    print_row(
        [
            name,
            seconds(fast),
            f"{seconds(slow)}, {steps:,} steps{short}",
            f"{'over ' * bool(short)}{slow / fast:.0f}×",
        ]
    )


@click.command()
@click.argument("files", nargs=-1)
def main(files: tuple[str, ...]) -> None:
    """FILES are further training sets, each with sequences of one length."""
    P = srwsym.example("R1")
    print_row(["data", "fit", "projected gradient", "speed-up"], header=True)
    for path in files:
        _race(Path(path).name, np.array(list(srwsym.load_trajectories(path))))
    for seed in range(5):
        _race(f"R1 simulated, seed {seed}", walks_of(P, 80, 199, seed))
    fast = median(timed(lambda: srwsym.simulate(P, 5_000_000, rng=0))[0] for _ in range(5))
    slow, _ = timed(lambda: python_loop(P, 5_000_000))
    print(
        f"simulate, R1, 5,000,000 steps of one walker: {seconds(fast)}; Python loop {seconds(slow)}: {slow / fast:.0f}×"
    )
    for walkers in (100, 1000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(_at_scale, walkers).result(), flush=True)


if __name__ == "__main__":
    main()
