"""srwsym against msolve, PHCpack, Codac and sympy.solve on the same systems, comparing answers and times."""

import shutil
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import click

import srwsym
from benchmarks.families import family_tensor
from benchmarks.solvers import Answer, Solver, codac, msolve, ours, phcpack, same_points, sympy_solve
from benchmarks.timing import print_row, seconds, warm_up

SIZES = {
    ("dense", 3): ((4, 6, 8), (16, 32, 64, 150)),
    ("sparse", 3): ((4, 6, 8, 10), (14, 18, 24)),
    ("sticky", 3): ((4, 6, 8, 10), (13,)),
    ("fitted", 3): ((6, 8, 10), (12, 16)),
    ("sticky", 4): ((3, 4, 5), (6, 8)),
}
"""For each family and order: the sizes for everyone, then those for srwsym alone."""
RIVALS = ("msolve", "PHCpack", "Codac")
Runs = dict[str, list[Answer]]


def _cell(answers: list[Answer] | None, reference: list[Answer]) -> str:
    if not answers:
        return "not run"
    unfinished = sum(answer.points is None for answer in answers)
    different = sum(
        a.points is not None and r.points is not None and not same_points(a.points, r.points)
        for a, r in zip(answers, reference)
    )
    times = [answer.seconds for answer in answers]
    notes = [f"{count} {what}" for count, what in ((unfinished, "unfinished"), (different, "different")) if count]
    timing = [] if unfinished == len(answers) else [f"{seconds(median(times))} ({seconds(max(times))})"]
    return ", ".join(timing + notes)


def _best_rival(runs: Runs) -> list[float]:
    return [
        min(answer.seconds for answer in answers) for answers in zip(*(runs[name] for name in RIVALS if name in runs))
    ]


def _plot(times: dict[tuple[str, int], dict[str, dict[int, float]]], path: str) -> None:
    from matplotlib.figure import Figure

    styles = {
        "srwsym": ("#0072B2", "o"),
        "msolve": ("#D55E00", "s"),
        "PHCpack": ("#009E73", "^"),
        "Codac": ("#CC79A7", "D"),
        "sympy.solve": ("#555555", "X"),
    }
    figure = Figure(figsize=(13, 3.4), layout="constrained")
    axes = figure.subplots(1, len(times), sharey=True)
    for ax, ((family, order), curves) in zip(axes, times.items()):
        for name, curve in curves.items():
            ax.loglog(list(curve), list(curve.values()), color=styles[name][0], marker=styles[name][1], label=name)
        ax.set(title=f"{family}, order {order}", xlabel="states N")
        ax.set_xticks(list(curves["srwsym"]), list(map(str, curves["srwsym"])))
        ax.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    axes[0].set_ylabel("median seconds")
    handles = {label: handle for ax in axes for handle, label in zip(*ax.get_legend_handles_labels())}
    figure.legend(handles.values(), handles, loc="outside right center", frameon=False)
    figure.savefig(path, dpi=90)


@click.command()
@click.option("--msolve", "msolve_program", default="msolve", help="The msolve program.")
@click.option("--seeds", default=3, show_default=True)
@click.option("--limit", default=10.0, show_default=True, help="Seconds per run; sympy.solve gets a third.")
@click.option("--largest", default=150, help="Skip sizes above this.")
@click.option(
    "--published",
    type=click.Path(exists=True, path_type=Path),
    help="A folder with Gleich, Lim and Yu's R*.txt tensors.",
)
@click.option("--plot", help="Draw time against N in this file.")
def main(msolve_program: str, seeds: int, limit: float, largest: int, published: Path | None, plot: str | None) -> None:
    """Print a Markdown table of median (worst) times."""
    solvers: dict[str, Solver] = {"srwsym": ours}
    for name, program, run in (("msolve", msolve_program, msolve), ("PHCpack", "phc", phcpack)):
        if found := shutil.which(program):
            solvers[name] = partial(run, str(Path(found).absolute()))
        else:
            click.echo(f"{name} is skipped: {program} was not found", err=True)
    if find_spec("codac"):
        solvers["Codac"] = codac
    else:
        click.echo("Codac is skipped: it is not installed", err=True)
    solvers["sympy.solve"] = lambda P, limit: sympy_solve(P, limit / 3)
    warm_up()
    print_row(["family", "N", *solvers, "speed-up"], header=True)
    times: dict[tuple[str, int], dict[str, dict[int, float]]] = {}
    for (family, order), (shared, alone) in SIZES.items():
        entrants, curves = dict(solvers), times.setdefault((family, order), {})
        for n in (n for n in shared + alone if n <= largest):
            tensors = [family_tensor(family, n, order, seed) for seed in range(seeds)]
            runs = {
                name: [solve(P, limit) for P in tensors]
                for name, solve in entrants.items()
                if n in shared or solve is ours
            }
            ratios = [rival / answer.seconds for rival, answer in zip(_best_rival(runs), runs["srwsym"])]
            cells = [_cell(runs.get(name), runs["srwsym"]) for name in solvers]
            print_row(
                [
                    family + (f", order {order}" if order > 3 else ""),
                    n,
                    *cells,
                    f"{'over ' * (median(_best_rival(runs)) >= limit)}{median(ratios):,.0f}×" if ratios else "",
                ]
            )
            for name, answers in runs.items():
                if 2 * sum(answer.points is None for answer in answers) < seeds:
                    curves.setdefault(name, {})[n] = median(answer.seconds for answer in answers)
                elif name != "srwsym":
                    del entrants[name]  # it would only time out again
    if published:
        tensors = [srwsym.load(path).teleport("0.99") for path in sorted(published.glob("R[0-9]_*.txt"))]
        runs = {name: [solve(P, limit) for P in tensors] for name, solve in solvers.items() if name != "sympy.solve"}
        totals = {name: sum(answer.seconds for answer in answers) for name, answers in runs.items()}
        cells = [
            f"{seconds(totals[name])} in all; {_cell(runs[name], runs['srwsym'])}" if name in runs else "not run"
            for name in solvers
        ]
        best = sum(_best_rival(runs))
        print_row(
            [
                f"{len(tensors)} published, α = 0.99",
                "3–6",
                *cells,
                f"{best / totals['srwsym']:.0f}×" if best else "",
            ]
        )
    if plot:
        _plot(times, plot)


if __name__ == "__main__":
    main()
