"""Options that several commands share, and what they turn into."""

import os
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from srwsym._base import MAX_OUTPUT_DIGITS, Deadline, InputError, shorten
from srwsym.cli._terminal import reading_in_time

if TYPE_CHECKING:
    from srwsym.models import Subject
    from srwsym.tensor import TransitionTensor

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def writable(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    """Checked before the work starts, so that a long run is not lost to a mistyped folder."""
    if path == "-" and parameter.name not in ("target", "printable"):
        raise InputError(f"{parameter.opts[0]} cannot print to standard output; give it a file's name")
    if path and path != "-":
        folder = os.path.dirname(path) or "."
        if os.path.isdir(path) or not os.path.isdir(folder):
            raise InputError(
                f"cannot write {path}: " + ("it is a folder" if os.path.isdir(path) else f"there is no folder {folder}")
            )
        if parameter.name == "plot":
            from srwsym.plots import picture_format

            picture_format(path)
    return path


def output(*names: str, help: str) -> Decorator:
    return click.option(*names, metavar="FILE", callback=writable, help=help)


def printable_output(*names: str, help: str) -> Decorator:
    """The command gets it as `printable`, and prints it for `-` in place of its report."""
    return output(*names, "printable", help=f"{help} With -, print it.")


def as_deadline(context: click.Context, parameter: click.Parameter, seconds: float | None) -> Deadline:
    """It runs from here, so that reading the input counts."""
    return Deadline.after(seconds)


def refuse_overwriting(inputs: list[str | None], *outputs: str | None) -> None:
    for source in filter(None, inputs):
        for target in filter(None, outputs):
            if os.path.isfile(source) and os.path.isfile(target) and os.path.samefile(source, target):
                raise InputError(f"{target} is also an input, and would be overwritten; choose another name")


def refuse_two_printouts(as_json: bool, path: str | None, name: str = "--latex") -> None:
    if as_json and path == "-":
        raise InputError(f"--json and {name} would both print; give {name} a file")


source = click.argument("source")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
latex = click.option(
    "--latex", is_flag=False, flag_value="-", metavar="[FILE]", help="Print or write a table for a paper."
)
plot = output("--plot", help="Draw a picture (.png, .pdf or .svg).")
seed = click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Random seed.")
workers = click.option("--workers", type=click.IntRange(1, 4096), help="Cores to use.  [default: all]")
teleport = click.option(
    "--teleport", metavar="V1,V2,…", help="The teleportation vector, or weights as NAME=WEIGHT,….  [default: uniform]"
)
alpha = click.option("--alpha", metavar="α", help="Use the surfer that follows the tensor with this probability.")
time_limit = click.option(
    "--time-limit",
    type=click.FloatRange(0),
    default=120.0,
    show_default=True,
    metavar="SECONDS",
    callback=as_deadline,
    help="Then stop with what was found; inf for none.",
)
text_file = together(
    click.option("--variable", metavar="NAME", help="The array or sheet to read."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
)


MISSING_RULES = ("uniform", "teleport", "chain")  # repeated from `tensor`, so that --help need not load NumPy
_MISSING_HELP = "Store it sparsely; a history without entries goes here."


def _tensor_file(*more_layouts: str) -> Decorator:
    layouts = click.Choice(["columns", "rows", "coordinates", "payoffs", *more_layouts])
    histories = click.Choice(["oldest-first", "last-first"])
    return together(
        click.option(
            "--set", "values", metavar="NAME=VALUE", multiple=True, help="Give a symbol a value; may be repeated."
        ),
        click.option("--normalize", is_flag=True, help="Rescale each column, as for counts."),
        click.option(
            "--layout", type=layouts, help="One column or row per history, one line per entry, or a game's payoffs."
        ),
        click.option("--history", type=histories, help="How a row's history is written."),
        *(
            [click.option("--missing", type=click.Choice(MISSING_RULES), help=_MISSING_HELP)]
            if (not more_layouts)
            else []
        ),
        click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
        text_file,
    )


tensor_file = _tensor_file()
tensor_or_sequence_file = _tensor_file("lines", "long", "wide")
network_or_tensor_file = together(
    click.option(
        "--motif",
        type=click.Choice(["triangle", "cycle", "hyperedge"]),
        help="SOURCE is a network.  [default for a list of edges: triangle]",
    ),
    click.option("--walk", metavar="β", help="Follow an edge with this probability.  [default: 0]"),
    click.option("--header/--no-header", default=None, help="Whether a network's first line names its columns."),
    click.option("--ends", metavar="TAIL,HEAD", help="The columns of an edge's two ends, by heading or number."),
    click.option("--weight", metavar="COLUMN", help="The column in which 0 means no edge, or none."),
    tensor_file,
)
surfer = together(alpha, teleport)
search = together(
    click.option("--digits", type=click.IntRange(1, MAX_OUTPUT_DIGITS), help="Significant digits.  [default: 6]"),
    click.option("--engine", type=click.Choice(["auto", "subdivision", "exact"]), default="auto", show_default=True),
    time_limit,
    workers,
    click.option("--scheduler", metavar="ADDRESS", help="Search on this Dask cluster."),
    output("--save", help="Store the search, to resume it if it is incomplete."),
    output("--certificate", help="Write witnesses that srwsym verify can check."),
    click.option("--resume", metavar="FILE", help="Continue a stored search."),
)


def vector(text: str | None) -> list[str] | None:
    return None if text is None else [part for part in re.split(r"[\s,;]+", text.strip("[]() ")) if part]


def number(text: str, option: str) -> str:
    from srwsym.tensor import parse_number

    if parse_number(text) is None:
        raise InputError(f"{option} needs numbers such as 0.85 or 17/20, not {shorten(text)}")
    return text


def teleported(P: "Subject", alpha: str | None, teleport: str | None, symbolic: bool = False) -> "Subject":
    if alpha is None:
        if teleport is not None:
            raise InputError("--teleport has no effect without --alpha; add --alpha")
        return P
    return P.teleport(alpha if symbolic and alpha.isidentifier() else number(alpha, "--alpha"), target(teleport))


def target(text: str | None) -> list[str] | dict[str, str] | None:
    """Of --teleport."""
    if text is not None and "=" in text:
        pairs = re.findall(r"[\s,;]*(.+?)\s*=\s*([^\s,;]*)", text)
        return {name: number(weight, "--teleport") for name, weight in pairs}
    return None if text is None else [number(entry, "--teleport") for entry in vector(text) or ()]


def assignments(texts: Sequence[str], option: str) -> dict[str, str]:
    pairs = [[side.strip() for side in text.split("=")] for text in texts]
    for pair in pairs:
        if len(pair) != 2 or not all(pair) or [name for name, *_ in pairs].count(pair[0]) > 1:
            raise InputError(f"{option} needs NAME=VALUE, once for each symbol, not {shorten('='.join(pair))}")
    return dict(pairs)


@reading_in_time()
def read_tensor(
    source: str, alpha: str | None = None, teleport: str | None = None, values: Sequence[str] = (), **file: Any
) -> "Subject":
    from srwsym.formats import load

    P = load(source, **file)
    try:
        P = P.subs(assignments(values, "--set")) if values else P
    except InputError as error:
        raise InputError(f"with --set {' '.join(values)}: {error}") from None
    return teleported(P, alpha, teleport)


def read_network_or_tensor(source: str, motif: str | None, walk: str | None, **file: Any) -> "TransitionTensor":
    from srwsym.formats import looks_like_network, network_tensor
    from srwsym.tensor import require_tensor

    table = {name: file.pop(name, None) for name in ("header", "ends", "weight")}
    says_network = motif or walk or any(value is not None for value in table.values())
    shared = ("encoding", "alpha", "teleport", *(["variable"] if says_network else []))
    for_tensors = [name for name, value in file.items() if value and name not in shared]
    if not (says_network or (not for_tensors and reading_in_time()(looks_like_network)(source))):
        try:
            P = read_tensor(source, **file)
        except InputError as error:
            may_be_a_network = not for_tensors and os.path.isfile(source)
            raise InputError(f"{error}. If it is a network, pass --motif" if may_be_a_network else str(error)) from None
        return require_tensor(P)
    if for_tensors:
        raise InputError(f"--{for_tensors[0].replace('values', 'set')} is for a tensor's file, not for a network")
    with reading_in_time():
        P = network_tensor(
            source,
            motif or "triangle",
            number(walk or "0", "--walk"),
            encoding=file["encoding"],
            variable=file["variable"],
            **table,
        )
    return require_tensor(teleported(P, file.get("alpha"), file.get("teleport")))
