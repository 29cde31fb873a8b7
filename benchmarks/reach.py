"""The largest systems: time, memory, and the gain from a second core."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import srwsym
from benchmarks.families import family_tensor
from benchmarks.timing import peak_gigabytes, print_row, seconds, timed, warm_up

CASES = (
    ("dense", 150, 3),
    ("dense", 25, 4),
    ("sparse", 24, 3),
    ("sparse", 32, 3),
    ("sticky", 13, 3),
    ("sticky", 16, 3),
    ("fitted", 16, 3),
)
SEEDS = 5


def _measure(family: str, states: int, order: int, seed: int, workers: int = 2) -> tuple[float, bool, float]:
    warm_up()
    P = family_tensor(family, states, order, seed)
    elapsed, found = timed(lambda: srwsym.fixed_points(P, workers=workers))
    return elapsed, found.complete, peak_gigabytes()


def main() -> None:
    print_row(["family", "N", "order", "complete", "median", "worst", "peak memory"], header=True)
    for case in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:  # for an honest peak
            times, complete, memory = zip(*(fresh.submit(_measure, *case, seed).result() for seed in range(SEEDS)))
        print_row(
            [
                *case,
                f"{sum(complete)} of {SEEDS}",
                seconds(median(times)),
                seconds(max(times)),
                f"{max(memory):.2f} GB",
            ]
        )
    one, two = (median(_measure("sticky", 17, 3, 0, workers)[0] for _ in range(3)) for workers in (1, 2))
    print(f"\nsticky, N = 17, seed 0: {seconds(one)} on one core, {seconds(two)} on two: {one / two:.2f}×")


if __name__ == "__main__":
    main()
