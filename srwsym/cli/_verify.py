"""The command that checks a certificate."""

from typing import Any

import click

from srwsym._base import InputError, long_integers
from srwsym.cli import _options as option


@click.command()
@click.argument("file")
@click.option("--tensor", metavar="SOURCE", help="Also confirm that the certificate is about this tensor.")
@option.surfer
@option.tensor_file
def verify(file: str, tensor: str | None, **reading: Any) -> int:
    """Check a certificate in exact arithmetic, and print what it proves.

    Exit status: 0 valid, 1 invalid, 2 unreadable, 3 valid but partial.
    """
    from srwsym import verify as checker

    if tensor is None and any(reading.values()):
        raise InputError("those options describe a tensor; add --tensor SOURCE")
    tensor_hash = None
    if tensor is not None:
        from srwsym.tensor import exact_flattening, require_tensor

        with long_integers():
            tensor_hash = checker.fingerprint(exact_flattening(require_tensor(option.read_tensor(tensor, **reading))))
    status, text = checker.verify(file, tensor_hash)
    if status == checker.UNREADABLE:
        raise InputError(f"{file}: {text.removeprefix('UNREADABLE: ')}")
    click.echo(text + (f"\nThat is the tensor of {tensor}." if tensor and status != checker.INVALID else ""))
    return status
