"""The commands that follow a tensor over time, over iterations or over a parameter."""

from collections.abc import Callable
from typing import Any

import click

import srwsym
from srwsym._base import Deadline, InputError, OutOfReach
from srwsym.cli import _options as option
from srwsym.cli._terminal import DONE, INCOMPLETE, deliver, deliver_table, draw, progress_bar, say, show, show_json


def _plot(path: str | None, picture: Callable[[Any], object]) -> None:
    if path:
        from srwsym.plots import single

        draw(path, lambda: single(picture))


@click.command("two-state")
@option.source
@click.option("--from", "x0", metavar="X0", help="Also give x(t) from this share of the first state.")
@click.option("--to", "x1", metavar="X1", help="Also give the time from X0 to this share.")
@option.surfer
@option.as_json
@click.option("--latex", is_flag=True, help="Print LaTeX.")
@option.plot
@option.tensor_file
def two_state(
    source: str, x0: str | None, x1: str | None, as_json: bool, latex: bool, plot: str | None, **file: Any
) -> None:
    """The field, equilibria and integrals of a two-state tensor."""
    from srwsym.display import Formula, to_latex, to_text

    if x1 and not x0:
        raise InputError("--to needs a start; add --from")
    model = srwsym.TwoState(option.read_tensor(source, **file))
    content, document = model.to_dict(), model._document()
    if x0 and model.tensor.is_rational:
        path = model.trajectory(option.number(x0, "--from"))
        content["trajectory"] = None if path is None else str(path)
        document.append(Formula([f"From {x0}: x(t) ", *(["has no closed form"] if path is None else ["= ", path])]))
    if x0 and x1:
        time = model.travel_time(option.number(x0, "--from"), option.number(x1, "--to"))
        content["travel_time"] = str(time)
        decimal = [" ≈ ", time.evalf(15)] if time.is_number and time.is_finite is not False else []
        document.append(Formula([f"The time from {x0} to {x1} is ", time, *decimal]))
    deliver(
        lambda: _plot(plot, lambda ax: srwsym.plots.phase_line(model, ax)),
        lambda: show_json(content) if as_json else click.echo((to_latex if latex else to_text)(document)),
    )


@click.command()
@option.source
@option.teleport
@click.option(
    "--range",
    "span",
    nargs=2,
    default=("0", "1"),
    metavar="LOW HIGH",
    help="Of α, or of the tensor's one symbol.  [default: 0 1]",
)
@option.as_json
@option.plot
@option.time_limit
@option.tensor_file
def bifurcations(
    source: str,
    teleport: str | None,
    span: tuple[str, str],
    as_json: bool,
    plot: str | None,
    time_limit: Deadline,
    **file: Any,
) -> int:
    """Every branch of fixed points over α, and its events."""
    P = option.read_tensor(source, **file)
    with progress_bar() as progress:
        diagram = srwsym.bifurcations(P, option.target(teleport), span=span, time_limit=time_limit, progress=progress)
    deliver(
        lambda: _plot(plot, lambda ax: srwsym.plots.bifurcation_diagram(diagram, ax=ax)), lambda: show(diagram, as_json)
    )
    return DONE if diagram.consistent else INCOMPLETE


@click.command()
@option.source
@option.surfer
@click.option(
    "--method",
    type=click.Choice(["continuation", "power", "shifted", "euler", "newton"]),
    default="continuation",
    show_default=True,
)
@click.option("--start", metavar="X1,X2,…", help="The first iterate.  [default: uniform]")
@click.option("--tolerance", default=1e-12, show_default=True, help="For the residual.")
@click.option("--max-iterations", default=10_000, show_default=True)
@click.option("--shift", default=1.0, show_default=True, help="Of the shifted power method.")
@click.option("--step", default=0.5, show_default=True, help="Of Euler's method.")
@option.as_json
@option.plot
@option.tensor_file
def solve(source: str, method: str, start: str | None, as_json: bool, plot: str | None, **rest: Any) -> int:
    """One fixed point, numerically, with the states ranked by it."""
    settings = {name: rest.pop(name) for name in ("tolerance", "max_iterations", "shift", "step")}
    solution = srwsym.solve(option.read_tensor(source, **rest), method, start=option.vector(start), **settings)
    deliver(lambda: _plot(plot, lambda ax: srwsym.plots.residuals(solution, ax)), lambda: show(solution, as_json))
    return DONE if solution.converged else INCOMPLETE


@click.command("long-run")
@option.source
@option.surfer
@click.option("--dynamics", type=click.Choice(["flow", "power"]), help="For a tensor.  [default: flow]")
@click.option("--period", type=click.IntRange(1), help="Instead, list the power method's cycles of this period.")
@option.seed
@option.as_json
@option.plot
@option.output("--certificate", help="Write a Lyapunov function that srwsym verify can check.")
@option.time_limit
@option.tensor_file
def long_run(
    source: str,
    dynamics: str | None,
    period: int | None,
    seed: int,
    as_json: bool,
    plot: str | None,
    certificate: str | None,
    time_limit: Deadline,
    **file: Any,
) -> int:
    """Prove convergence from every start, or show a cycle."""
    option.refuse_overwriting([source], plot, certificate)
    if period and (plot or certificate or dynamics == "flow"):
        raise InputError("--period lists cycles of the power method; drop --plot, --certificate and --dynamics")
    P = option.read_tensor(source, **file)
    if period:
        show(cycles := srwsym.periodic_points(P, period, time_limit=time_limit), as_json)
        return DONE if cycles.complete else INCOMPLETE
    with progress_bar() as progress:
        run = srwsym.long_run(P, dynamics, rng=seed, time_limit=time_limit, progress=progress)
    deliver(lambda: _plot(plot, lambda ax: srwsym.plots.fates(run, ax)), lambda: show(run, as_json))
    if certificate and run.converges is None:
        say("notice", "no certificate was written, since convergence was not proved")
    elif certificate:
        try:
            run.certificate(certificate, time_limit=time_limit)
        except OutOfReach as obstacle:
            say("notice", str(obstacle))
            return INCOMPLETE
    return INCOMPLETE if run.converges is None or run.stopped else DONE


def _count(text: str, name: str) -> int:
    from srwsym._base import whole_number
    from srwsym.tensor import parse_number

    value = parse_number(text.replace("_", ""))
    return whole_number(int(value) if value is not None and value.denominator == 1 else text, name, 0, 2**52)


@click.command()
@option.source
@option.surfer
@click.option("--steps", default="1e6", show_default=True, metavar="N")
@click.option("--walkers", default=1, show_default=True)
@click.option("--start", metavar="STATE", help="A label, or 1…N.  [default: random]")
@click.option("--checkpoints", metavar="N1,N2,…", help="Record the occupation after these steps, for --json.")
@option.printable_output("--trajectories", "-o", help="Write the walks, one a line, for fit.")
@option.seed
@option.workers
@option.as_json
@option.plot
@option.tensor_file
def simulate(
    source: str,
    steps: str,
    checkpoints: str | None,
    printable: str | None,
    seed: int,
    as_json: bool,
    plot: str | None,
    **rest: Any,
) -> None:
    """Run the walk itself."""
    option.refuse_overwriting([source], printable, plot)
    option.refuse_two_printouts(as_json, printable, "--trajectories")
    settings = {name: rest.pop(name) for name in ("walkers", "start", "workers")}
    P, count = option.read_tensor(source, **rest), _count(steps, "--steps")
    marks = [_count(mark, "a checkpoint") for mark in option.vector(checkpoints) or ()]
    marks += [min(count, round(count ** (k / 80))) for k in range(81)] if plot else []
    with progress_bar() as progress:
        walk = srwsym.simulate(
            P,
            count,
            rng=seed,
            checkpoints=marks,
            keep_trajectories=bool(printable),
            progress=progress,
            **settings,
        )
    deliver_table(
        printable,
        lambda: _walks_as_text(walk),
        lambda: show(walk, as_json),
        lambda: _plot(plot, lambda ax: srwsym.plots.occupation(walk, P, ax=ax)),
    )


def _walks_as_text(walk: Any) -> str:
    from srwsym.formats import quoted

    names = list(map(quoted, walk.names))
    return "".join(",".join(map(names.__getitem__, w.tolist())) + "\n" for w in walk.trajectories)
