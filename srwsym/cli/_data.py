"""The commands that convert and list tensors."""

from typing import Any

import click

import srwsym
from srwsym.cli import _options as option
from srwsym.cli._terminal import show_json

_FORMATS = (
    "json, txt, csv, tsv, xlsx, matlab, python, latex, rows, long, coordinates, tns, tensor, sptensor, npy, npz or mat"
)


@click.command()
@option.source
@click.argument("target", callback=option.writable)
@click.option("--format", metavar="NAME", help=f"{_FORMATS}.  [default: from TARGET's name]")
@option.surfer
@option.network_or_tensor_file
def convert(source: str, target: str, format: str | None, **file: Any) -> None:
    """Write a tensor, or a network's tensor, in another format. A TARGET of - prints it."""
    from srwsym.formats import encode, format_for

    P = option.read_network_or_tensor(source, **file)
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
