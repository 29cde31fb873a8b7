"""The commands for a tensor with symbols."""

from typing import Any

import click

import srwsym
from srwsym._base import Deadline, InputError, write_atomically
from srwsym.cli import _options as option
from srwsym.cli._terminal import DONE, INCOMPLETE, deliver, draw, progress_bar, show


def _picture(found: Any) -> Any:
    from srwsym.plots import phases

    return phases(found)


def deliver_family(
    result: Any, found: Any, as_json: bool, plot: str | None, latex: str | None, page: Any = None
) -> None:
    deliver(
        lambda: draw(plot, lambda: _picture(found)),
        lambda: write_atomically(latex, result.to_latex()) if latex and latex != "-" else None,
        lambda: page and page(),
        lambda: click.echo(result.to_latex(), nl=False) if latex == "-" else show(result, as_json),
    )


@click.command()
@option.source
@click.option("--range", "spans", nargs=3, multiple=True, metavar="NAME LOW HIGH", help="Of a symbol.  [default: 0 1]")
@click.option("--alpha", metavar="α", help="Use the surfer with this α, which may be a new symbol.")
@option.teleport
@option.as_json
@option.latex
@option.plot
@option.time_limit
@option.tensor_file
def regions(
    source: str,
    spans: tuple[tuple[str, str, str], ...],
    alpha: str | None,
    teleport: str | None,
    as_json: bool,
    latex: str | None,
    plot: str | None,
    time_limit: Deadline,
    **file: Any,
) -> int:
    """For which values of its symbols a tensor has which fixed points."""
    option.refuse_overwriting([source], plot, latex)
    option.refuse_two_printouts(as_json, latex)
    P = option.teleported(option.read_tensor(source, **file), alpha, teleport, symbolic=True)
    if plot and len(P.free_symbols) > 2:
        raise InputError("--plot takes one or two symbols; give the others values with --set")
    with progress_bar() as progress:
        found = srwsym.regions(P, {name: ends for name, *ends in spans}, time_limit=time_limit, progress=progress)
    deliver_family(found, found, as_json, plot, latex)
    return DONE if found.complete else INCOMPLETE
