"""The program and its list of commands."""

import click

from srwsym import __version__
from srwsym.cli import _data, _dynamics, _families, _learning, _networks, _search, _verify
from srwsym.cli._program import Program


@click.group(
    cls=Program,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    commands=[
        _search.analyze,
        _search.fixed_points,
        _verify.verify,
        _families.regions,
        _dynamics.long_run,
        _dynamics.two_state,
        _dynamics.bifurcations,
        _dynamics.solve,
        _dynamics.simulate,
        _networks.rank,
        _networks.partition,
        _learning.fit,
        _data.convert,
        _data.examples,
    ],
)
@click.version_option(__version__)
def main() -> None:
    """Every fixed point of a spacey random walk, with proofs. Start with: srwsym analyze R1

    A SOURCE is a file, - for standard input, or the name of a built-in example.

    Exit status: 0 done, 1 a cross-check contradicts a result, 2 bad input, 3 incomplete, 4 any other failure.
    """
