"""The commands that learn, convert and list tensors."""

from typing import Any

import click

import srwsym
from srwsym.cli import _options as option
from srwsym.cli._terminal import DONE, INCOMPLETE, deliver, progress_bar, show, show_json

_FORMATS = (
    "json, txt, csv, tsv, xlsx, matlab, python, latex, rows, long, coordinates, tns, tensor, sptensor, npy, npz or mat"
)


@click.command()
@click.argument("train")
@click.option("--test", metavar="FILE", help="Score the models on these sequences.")
@option.output("--output", "-o", help="Write the tensor; .json keeps everything.")
@click.option("--tolerance", default=1e-4, show_default=True, help="For the proved gap in log-likelihood.")
@option.workers
@option.as_json
@click.option(
    "--layout",
    type=click.Choice(["lines", "long", "wide"]),
    help="States only, a line per visit, or an id and then states.",
)
@click.option("--header/--no-header", default=None, help="Whether the first line names the columns.")
@option.text_file
def fit(
    train: str,
    test: str | None,
    output: str | None,
    tolerance: float,
    workers: int | None,
    as_json: bool,
    **file: Any,
) -> int:
    """Learn a tensor from the sequences in TRAIN."""
    from srwsym.formats import format_for

    option.refuse_overwriting([train, test], output)
    format = output and format_for(output, None)
    data = [srwsym.load_trajectories(path, **file) if path else None for path in (train, test)]
    with progress_bar() as progress:
        result = srwsym.fit(*data, tolerance=tolerance, workers=workers, progress=progress)  # type: ignore[arg-type]
    deliver(lambda: srwsym.save(result.tensor, output, format) if output else None, lambda: show(result, as_json))
    return DONE if result.converged else INCOMPLETE


@click.command()
@option.source
@click.argument("target", callback=option.writable)
@click.option("--format", metavar="NAME", help=f"{_FORMATS}.  [default: from TARGET's name]")
@option.surfer
@option.tensor_file
def convert(source: str, target: str, format: str | None, **file: Any) -> None:
    """Write a tensor in another format. A TARGET of - prints it."""
    from srwsym.formats import encode, format_for

    P = option.read_tensor(source, **file)
    if target == "-":
        click.echo(encode(P, format_for(target, format or "txt")), nl=False)
    else:
        srwsym.save(P, target, format)


@click.command()
@click.argument("name", required=False)
@option.as_json
def examples(name: str | None, as_json: bool) -> None:
    """List the built-in examples, or print one."""
    if name:
        from srwsym.formats import encode

        click.echo(encode(srwsym.example(name), "json" if as_json else "txt"), nl=False)
    elif as_json:
        show_json(srwsym.examples())
    else:
        for example, description in srwsym.examples().items():
            click.echo(f"{example:22} {description}")
