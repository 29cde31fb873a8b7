"""The hardest tensors: those fitted to real data, and the largest of the sparse and sticky families."""

import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import click

import srwsym
from benchmarks.families import slowly_mixing
from benchmarks.timing import peak_gigabytes, print_row, seconds, timed, warm_up

Source = Path | tuple[int, int, str]
ALPHAS = {
    "porto": [*(f"0.{percent}" for percent in range(50, 100, 5)), "0.99"],
    "us-flights": ["0.85"],
}


def _measure(source: Source, alphas: list[str]) -> list[list[object]]:
    warnings.simplefilter("ignore")
    warm_up()
    srwsym.fixed_points(slowly_mixing(12, 0).teleport("0.9"))  # slowly mixing tensors have kernels of their own
    P = srwsym.load(source) if isinstance(source, Path) else srwsym.random_tensor(*source, rng=11)
    name = source.stem if isinstance(source, Path) else f"{source[2]}, seed 11"
    rows: list[list[object]] = []
    for alpha in alphas:
        teleported = P if alpha == "1" else P.teleport(alpha)
        elapsed, found = timed(partial(srwsym.fixed_points, teleported))
        rows.append([name, P.n_states, alpha, found.verdict, seconds(elapsed), f"{peak_gigabytes():.2f} GB"])
    return rows


@click.command()
@click.argument("files", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(files: tuple[Path, ...]) -> None:
    """Print a Markdown table, with a row for each of FILES and each α."""
    print_row(["tensor", "N", "α", "result", "time", "peak memory"], header=True)
    cases: list[tuple[Source, list[str]]] = [(path, ALPHAS.get(path.stem, ["1"])) for path in files]
    for source, alphas in [*cases, ((20, 3, "sticky"), ["0.99"]), ((50, 3, "sparse"), ["0.99"])]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:  # for an honest peak
            for row in fresh.submit(_measure, source, alphas).result():
                print_row(row)


if __name__ == "__main__":
    main()
