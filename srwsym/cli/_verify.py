"""The command that checks a certificate."""

from typing import Any

import click

from srwsym._base import NO_DEADLINE, InputError, long_integers
from srwsym.cli import _options as option


def _opening(file: str) -> bytes:
    """Nothing if it cannot be read, which the checker then reports."""
    try:
        with open(file, "rb") as stream:
            return stream.read(10**7)
    except OSError:
        return b""


@click.command()
@click.argument("file")
@click.option("--tensor", metavar="SOURCE", help="Also confirm that the certificate is about this tensor or model.")
@option.surfer
@option.tensor_file
def verify(file: str, tensor: str | None, **reading: Any) -> int:
    """Check a certificate in exact arithmetic, and print what it proves.

    Exit status: 0 valid, 1 invalid, 2 unreadable, 3 valid but partial.
    """
    from srwsym import verify as of_points
    from srwsym import verify_convergence as of_convergence

    checker = of_convergence if of_convergence.FORMAT.encode() in _opening(file) else of_points
    if tensor is None and any(reading.values()):
        raise InputError("those options describe a tensor; add --tensor SOURCE")
    tensor_hash = None
    if tensor is not None:
        from srwsym.dynamics import stated_subject
        from srwsym.tensor import chosen_dynamics, exact_flattening, is_model, require_tensor

        P = option.read_tensor(tensor, **reading)
        with long_integers():
            if is_model(P) and checker is of_convergence:
                stated = stated_subject(P, chosen_dynamics(P, None), NO_DEADLINE)
                tensor_hash = of_convergence.fingerprint(chosen_dynamics(P, None), stated["equations"])
            else:
                tensor_hash = of_points.fingerprint(exact_flattening(require_tensor(P)))
    status, text = checker.verify(file, tensor_hash)
    if status == checker.UNREADABLE:
        raise InputError(f"{file}: {text.removeprefix('UNREADABLE: ')}")
    click.echo(text + (f"\nThat is the tensor of {tensor}." if tensor and status != checker.INVALID else ""))
    return status
