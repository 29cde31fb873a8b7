"""`load`: any supported source to a tensor. The format is told from the contents, not the file name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from srwsym._base.errors import InputError
from srwsym._base.files import read_bytes
from srwsym._base.text import printable
from srwsym.formats import _binary
from srwsym.formats._build import read_array
from srwsym.formats._cells import Row, split_rows
from srwsym.formats._decoding import content_lines, decode
from srwsym.formats._json import from_json
from srwsym.formats._literals import pasted_matrix
from srwsym.formats._options import Options
from srwsym.formats._tables import read_table
from srwsym.models import example, examples
from srwsym.tensor import TransitionTensor


@contextmanager
def errors_naming(source: Any) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        name = "the DataFrame" if hasattr(source, "columns") else "standard input" if source == "-" else str(source)
        raise InputError(f"{printable(name)}: {error}") from None


def check_source(source: Any) -> None:
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "columns"):
        raise InputError(f"expected a path or a DataFrame, not {type(source).__name__}")


def frame_rows(frame: Any) -> list[Row]:
    """A DataFrame as the table that it prints as."""
    if list(frame.index) != list(range(len(frame))):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), "").to_numpy()
    return [Row(line, list(map(str, row))) for line, row in enumerate([frame.columns, *cells], 1)]


def load(
    source: Any,
    *,
    layout: str | None = None,
    history: str | None = None,
    variable: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    normalize: bool = False,
) -> TransitionTensor:
    """Read a tensor from a file, `-` for standard input, a built-in example's name, or a DataFrame.

    The options settle what a file leaves open. `layout` is `columns` or `rows` (one per history) or
    `coordinates`. `history` is `oldest-first` or `last-first`. `variable` picks an array or a sheet.
    `decimal` is the decimal mark. `normalize` takes counts.
    """
    check_source(source)
    options = Options(layout, history, variable, encoding, decimal, normalize)
    with errors_naming(source):
        if hasattr(source, "columns"):
            return read_table(frame_rows(source), options)
        if isinstance(source, str) and source != "-" and not os.path.isfile(source):
            if source in examples():
                return example(source)
            if not os.path.exists(source):
                raise InputError("there is no such file or built-in example; check the path, or see srwsym examples")
        return parse_tensor(read_bytes(source), options)


def parse_tensor(data: bytes, options: Options) -> TransitionTensor:
    kind = _binary.binary_kind(data)
    if options.variable is not None and kind in (None, "npy"):
        raise InputError("it has no variables or sheets to choose from; drop variable= (--variable)")
    if kind == "npy":
        return read_array(_binary.read_npy(data), options)
    if kind == "npz":
        array, labels = _binary.read_npz(data, options)
        return read_array(array, options, labels)
    if kind == "mat":
        return read_array(_binary.read_mat(data, options), options)
    if kind == "xlsx":
        return read_table(_binary.read_xlsx(data, options), options)
    text = decode(data, options.encoding)
    first, line = next(content_lines(text), (0, ""))
    if line.lstrip().startswith("{"):
        return from_json("\n" * (first - 1) + text.split("\n", first - 1)[-1].rstrip().removesuffix("```"), options)
    pasted = pasted_matrix(text)
    if isinstance(pasted, np.ndarray):
        return read_array(pasted, options)
    if pasted is None and text.count(";") and len(text.strip().splitlines()) == 1:  # a b; c d
        text = text.replace(";", "\n")
    return read_table(split_rows(text, numbers=True) if pasted is None else pasted, options)
