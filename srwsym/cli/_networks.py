"""The commands that rank and partition a network or a tensor."""

from typing import Any

import click

import srwsym
from srwsym._base import Deadline
from srwsym.cli import _options as option
from srwsym.cli._terminal import DONE, INCOMPLETE, deliver_table, progress_bar, show, show_json


@click.command()
@option.source
@click.option("--alpha", default="0.85", show_default=True, metavar="α", help="The chance of not teleporting.")
@option.teleport
@click.option("--top", type=click.IntRange(1), help="How many states to print.  [default: 20; with --json, all]")
@option.printable_output("--output", "-o", help="Write every state's rank and score as CSV.")
@option.as_json
@option.time_limit
@option.network_or_tensor_file
def rank(
    source: str,
    alpha: str,
    teleport: str | None,
    top: int | None,
    printable: str | None,
    as_json: bool,
    time_limit: Deadline,
    **file: Any,
) -> int:
    """Multilinear PageRank of a network or a tensor, with proof."""
    option.refuse_overwriting([source], printable)
    option.refuse_two_printouts(as_json, printable, "--output")
    P, v = option.read_network_or_tensor(source, **file), option.target(teleport)
    ranking = srwsym.multilinear_pagerank(P, option.number(alpha, "--alpha"), v, time_limit=time_limit)
    deliver_table(
        printable,
        ranking.to_csv,
        lambda: show_json(ranking.to_dict(top)) if as_json else show(ranking, False, top or 20),
    )
    return INCOMPLETE if ranking.unique is None or ranking.error is None else DONE


@click.command()
@option.source
@click.option("--parts", type=click.IntRange(1), default=2, show_default=True)
@click.option("--alpha", default="0.99", show_default=True, metavar="α", help="For the surfer whose M(x) is used.")
@option.printable_output("--output", "-o", help="Write every state's part as CSV.")
@option.as_json
@option.time_limit
@option.network_or_tensor_file
def partition(
    source: str, parts: int, alpha: str, printable: str | None, as_json: bool, time_limit: Deadline, **file: Any
) -> int:
    """Cut a network or a tensor where few motifs cross. A heuristic."""
    option.refuse_overwriting([source], printable)
    option.refuse_two_printouts(as_json, printable, "--output")
    P = option.read_network_or_tensor(source, **file)
    with progress_bar() as progress:
        found = srwsym.partition(
            P, parts, alpha=option.number(alpha, "--alpha"), time_limit=time_limit, progress=progress
        )
    deliver_table(printable, found.to_csv, lambda: show(found, as_json))
    return DONE if found.complete else INCOMPLETE
