"""`load`: any supported source to a tensor. The format is told from the contents, not the file name."""

import os
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from srwsym._base import InputError, recorded_notices
from srwsym.formats._comments import content_lines
from srwsym.formats._models import payoff_table, read_equations, replicator
from srwsym.formats._sources import check_source, errors_naming
from srwsym.formats._table import opened
from srwsym.formats.tensors._arrays import read_stored
from srwsym.formats.tensors._build import only_valid, read_array
from srwsym.formats.tensors._bulk import large_coordinate_table
from srwsym.formats.tensors._json import from_json
from srwsym.formats.tensors._literals import pasted_matrix
from srwsym.formats.tensors._options import Options
from srwsym.formats.tensors._printouts import printed_array
from srwsym.formats.tensors._tables import read_table
from srwsym.models import example, examples

if TYPE_CHECKING:
    from srwsym.models import Subject


def load(
    source: Any,
    *,
    layout: str | None = None,
    history: str | None = None,
    variable: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    normalize: bool = False,
    missing: str | None = None,
) -> "Subject":
    """Read a tensor or a model. The options settle what a file leaves open.

    Args:
        source: A file, `-` for standard input, a built-in example's name, or a DataFrame.
        layout: `columns` or `rows`, for one per history; `coordinates`; or `payoffs` for a game.
        history: `oldest-first` or `last-first`.
        variable: Picks an array or a sheet.
        encoding: Of a text file.
        decimal: The decimal mark.
        normalize: Whether the entries are counts.
        missing: Stores the tensor sparsely. A history without entries then goes to a `uniform` state, to the `teleport`
            vector, or where the first-order `chain` goes.

    Returns:
        A `TransitionTensor` or a `Model`.

    >>> srwsym.load("sirs")
    <Model: a flow of S, I, R, with the parameter beta>
    """
    check_source(source)
    if layout == "payoffs":
        with errors_naming(source):
            table, labels = (source, None) if hasattr(source, "columns") else payoff_table(source, variable, encoding)
            return replicator(table, labels=labels)
    options = Options(layout, history, variable, encoding, decimal, normalize, missing)
    with errors_naming(source), recorded_notices() as notes:
        P = _read(source, options)
    if not P._wording.typed:  # a model keeps its own
        P._wording = P._wording.noted(*notes)
    return P


def _read(source: Any, options: Options) -> "Subject":
    if isinstance(source, str) and source != "-" and not os.path.isfile(source):
        if source in examples():
            return example(source)
        if not os.path.exists(source):
            raise InputError("there is no such file or built-in example; check the path, or see srwsym examples")
    return parse_tensor(source, options)


def parse_tensor(source: Any, options: Options) -> Any:
    file = opened(source, options.variable, options.encoding, numbers=True)
    if file.rows is not None:
        return read_table(file.rows, options)
    text, kind = file.text, file.array_kind
    if options.variable is not None and kind in (None, "npy") and "# name: " not in text[:2000]:
        raise InputError("it has no variables or sheets to choose from; drop variable= (--variable)")
    if kind:
        array, labels = read_stored(kind, file.data, options)
        return read_array(array, options, labels)
    first, line = next(content_lines(text), (0, ""))
    if re.match(r"[^{}\\&]{0,200}\{\s*\{", text) and '":' not in text[:2000]:  # Mathematica's lists
        text = re.sub(r"`[\d.]*", "", text).replace("*^", "e").translate(str.maketrans("{}", "[]"))
        text = re.sub(r"\(\*.*?\*\)|// *\w+Form|\b(?:Out|In)\[\d+\]:?(?==)", "", text)
    elif line.lstrip().startswith("{"):
        return from_json("\n" * (first - 1) + text.split("\n", first - 1)[-1].rstrip().removesuffix("```"), options)
    if equations := read_equations(text):
        return equations
    if table := large_coordinate_table(text, options):
        return only_valid(table.readings(options), options)
    pasted = printed_array(text, options)
    pasted = pasted_matrix(text) if pasted is None else pasted
    if isinstance(pasted, np.ndarray):
        return read_array(pasted, options)
    if pasted is None and text.count(";") and len(text.strip().splitlines()) == 1:  # a b; c d
        text = text.replace(";", "\n")
    return read_table(file._replace(text=text).numbers() if pasted is None else pasted, options)
