"""The options for reading and fitting sequences, which `fit` and `analyze --data` share, and the command `fit`."""

from typing import Any

import click

import srwsym
from srwsym._base import Deadline, InputError, shorten
from srwsym.cli import _options as option
from srwsym.cli._terminal import DONE, INCOMPLETE, deliver, progress_bar, reading_in_time, show, show_json

READING = ("header", "columns", "id", "state", "time", "weight", "missing", "dates", "lifecycle")
FITTING = ("test", "smoothing", "bootstrap")

sequence_options = option.together(
    click.option("--test", metavar="FILE", help="Score the models on these sequences."),
    click.option("--smoothing", metavar="S|auto", help="Add S moves of the first-order chain to each column."),
    click.option("--bootstrap", type=click.IntRange(1), metavar="B", help="Refit B resamples of the sequences."),
    click.option("--columns", metavar="COLUMNS", help="The states of a wide table: names, numbers, or 3-8."),
    click.option("--id", metavar="COLUMN", help="What tells the sequences apart; or none."),
    click.option("--state", metavar="COLUMN", help="The states of a long table."),
    click.option("--time", metavar="COLUMN", help="What orders a long table; or none."),
    click.option("--weight", metavar="COLUMN", help="How often each sequence occurs; or last, or none."),
    click.option(
        "--missing",
        type=click.Choice(["split", "state", "error", *option.MISSING_RULES]),
        help="What a gap does [default: split]; or for a tensor, where a history without entries goes.",
    ),
    click.option(
        "--dates", type=click.Choice(["day-first", "month-first", "year-first"]), help="How 01/02/03 is read."
    ),
    click.option(
        "--lifecycle", type=click.Choice(["complete", "start", "all"]), help="Which rows of an event log to keep."
    ),
    click.option("--header/--no-header", default=None, help="Whether the first line names the columns."),
)


def fitted(train: str, test: str | None, smoothing: str | None, file: dict[str, Any], **settings: Any) -> Any:
    try:
        amount = smoothing if smoothing == "auto" else float(smoothing or 0)
    except ValueError:
        raise InputError(f"--smoothing needs a number or auto, not {shorten(smoothing)}") from None
    given = {name: value for name, value in file.items() if value is not None}
    with reading_in_time():
        data, tested = srwsym.load_trajectories(train, **given), test and srwsym.load_trajectories(test, **given)
    with progress_bar() as progress:
        return srwsym.fit(data, tested or None, smoothing=amount, progress=progress, **settings)


def resampled(result: Any, samples: int | None, **settings: Any) -> Any:
    with progress_bar() as progress:
        return samples and srwsym.bootstrap(result, samples, progress=progress, **settings)


@click.command()
@click.argument("train")
@option.output("--output", "-o", help="Write the tensor; .json keeps everything.")
@click.option("--tolerance", default=1e-4, show_default=True, help="For the proved gap in log-likelihood.")
@click.option(
    "--time-limit",
    type=click.FloatRange(0),
    metavar="SECONDS",
    callback=option.as_deadline,
    help="Then stop with the gap reached.",
)
@option.seed
@option.workers
@option.as_json
@sequence_options
@click.option(
    "--layout",
    type=click.Choice(["lines", "long", "wide"]),
    help="States only, a line per visit, or an id and then states.",
)
@option.text_file
def fit(
    train: str,
    test: str | None,
    smoothing: str | None,
    bootstrap: int | None,
    output: str | None,
    time_limit: Deadline,
    seed: int,
    as_json: bool,
    **rest: Any,
) -> int:
    """Learn a tensor from the sequences in TRAIN."""
    from srwsym.formats import format_for

    option.refuse_overwriting([train, test], output)
    format = output and format_for(output, None)
    settings = {name: rest.pop(name) for name in ("tolerance", "workers")}
    result = fitted(train, test, smoothing, rest, time_limit=time_limit, rng=seed, **settings)
    spread = None

    def report() -> None:
        nonlocal spread
        if not as_json:
            show(result, False)
        spread = resampled(result, bootstrap, rng=seed, time_limit=time_limit)
        if as_json:
            show_json(result.to_dict() | {"bootstrap": spread and spread.to_dict()})
        elif spread:
            click.echo()
            show(spread, False)

    deliver(lambda: srwsym.save(result.tensor, output, format) if output else None, report)
    return DONE if result.converged and not (spread and spread.samples < spread.requested) else INCOMPLETE
