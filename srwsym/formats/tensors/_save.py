"""`save`: a tensor to any format that can hold it. What is written is read back before it is kept."""

import io
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from srwsym._base import (
    MAX_DIGITS,
    InputError,
    PathLike,
    collected_notices,
    long_integers,
    notify,
    one_of,
    write_atomically,
)
from srwsym.formats.tensors._json import to_json
from srwsym.formats.tensors._load import parse_tensor
from srwsym.formats.tensors._options import Options
from srwsym.tensor import (
    TransitionTensor,
    entries_of,
    exact_flattening,
    history_of,
    require_subject,
    sparse_entries_of,
)

if TYPE_CHECKING:
    from srwsym.models import Subject

_VERIFIED_ENTRIES = 300_000
Grid = list[list[str]]


def _entries(P: TransitionTensor) -> Grid:
    return [[str(entry).replace(" ", "").replace("**", "^") for entry in row] for row in exact_flattening(P)]


def _decimal(entry: Any) -> str:
    """For formats whose other readers know no fractions."""
    return str(entry) if Fraction(entry).denominator == 1 else repr(float(entry))


def _axis_names(P: TransitionTensor) -> list[str]:
    return ["last", *(["history"] if P.order == 3 else (f"history{k}" for k in range(1, P.order - 1)))]


def _history_names(P: TransitionTensor) -> Grid:
    names = P.names
    return [[names[s] for s in history_of(c, P.n_states, P.order)] for c in range(P.n_states ** (P.order - 1))]


def _by_columns(P: TransitionTensor) -> Grid:
    if P.labels is None or not P.is_rational:
        return _entries(P)
    header = [[name, *states] for name, states in zip(_axis_names(P), zip(*_history_names(P)))]
    return header[::-1] + [[label, *row] for label, row in zip(P.labels, _entries(P))]


def _by_rows(P: TransitionTensor) -> Grid:
    rows = [[*history[::-1], *row] for history, row in zip(_history_names(P), zip(*_entries(P)))]
    return [[*(_axis_names(P)[::-1] if P.order > 2 else ["from"]), *P.names], *rows]


def _long(P: TransitionTensor) -> Grid:
    histories = _history_names(P)
    rows = [
        [name, *history, entry] for name, row in zip(P.names, _entries(P)) for history, entry in zip(histories, row)
    ]
    return [["next", *_axis_names(P), "probability"], *rows]


def quoted(cell: str) -> str:
    """Quoted where a reader would split or skip it, and marked where a spreadsheet would run it."""
    if cell[:1] in ("=", "+", "-", "@", "'"):
        cell = "'" + cell
    plain = all(c.isalnum() or c in "./_-+*^()" for c in cell) and "//" not in cell
    return cell if plain else '"' + cell.replace('"', '""') + '"'


def _delimited(table: Callable[[TransitionTensor], Grid], delimiter: str, P: TransitionTensor) -> str:
    return "".join(delimiter.join(map(quoted, row)) + "\n" for row in table(P))


def _lines(rows: Iterable[Sequence[Any]]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def _coordinates(base: int, spell: Callable[[Any], str], P: TransitionTensor) -> str:
    return _lines([*(k + base for k in place), spell(v)] for place, v in np.ndenumerate(P.exact()) if v)


def _pyttb(sparse: bool, P: TransitionTensor) -> str:
    head = _lines([["sptensor" if sparse else "tensor"], [P.order], [P.n_states] * P.order])
    if sparse:
        return f"{head}{int(entries_of(P).pattern().sum())}\n{_coordinates(1, _decimal, P)}"
    return head + _lines([_decimal(entry)] for entry in P.exact().ravel(order="F"))


def _matlab(P: TransitionTensor) -> str:
    return "R = [" + ";\n     ".join(map(" ".join, _entries(P))) + "];\n"


def _python(P: TransitionTensor) -> str:
    return "R = [\n" + "".join(f"    [{', '.join(row)}],\n".replace("^", "**") for row in _entries(P)) + "]\n"


def _latex(P: TransitionTensor) -> str:
    panels = "|".join(["c" * P.n_states] * P.n_states ** (P.order - 2))
    rows = "".join(" & ".join(row).replace("*", r" \cdot ") + " \\\\\n" for row in _entries(P))
    return f"\\left[\\begin{{array}}{{{panels}}}\n{rows}\\end{{array}}\\right]\n"


def _xlsx(P: TransitionTensor, stream: io.BytesIO) -> None:
    from openpyxl import Workbook
    from openpyxl.utils.exceptions import IllegalCharacterError

    grid = _by_columns(P)
    if len(grid[0]) > 16_384:
        raise InputError("a sheet has at most 16,384 columns")
    book = Workbook()
    sheet, margin = book.worksheets[0], len(grid) - P.n_states
    for r, row in enumerate(grid):
        for c, text in enumerate(row):
            is_entry = P.is_rational and r >= margin and (c > 0 or not margin)
            short = is_entry and Fraction(f"{float(Fraction(text)):.15g}") == Fraction(text)
            try:
                cell = sheet.cell(r + 1, c + 1, float(Fraction(text)) if short else text)
            except IllegalCharacterError:
                raise InputError("a label has a control character") from None
            if not short:
                cell.data_type = "s"  # so that a label such as =A1 is never a formula
    book.save(stream)


def _npz(P: TransitionTensor, stream: io.BytesIO) -> None:
    np.savez_compressed(stream, P=P.to_numpy(), **({"labels": np.array(P.labels)} if P.labels else {}))  # type: ignore[arg-type]


def _mat(P: TransitionTensor, stream: io.BytesIO) -> None:
    from scipy.io import savemat

    savemat(stream, {"P": P.to_numpy()})


def _binary(write: Callable[[TransitionTensor, io.BytesIO], None], P: TransitionTensor) -> bytes:
    stream = io.BytesIO()
    write(P, stream)
    return stream.getvalue()


WRITERS: dict[str, Callable[[TransitionTensor], str | bytes]] = {
    "json": to_json,
    "txt": partial(_delimited, _by_columns, " "),
    "csv": partial(_delimited, _by_columns, ","),
    "tsv": partial(_delimited, _by_columns, "\t"),
    "xlsx": partial(_binary, _xlsx),
    "matlab": _matlab,
    "python": _python,
    "latex": _latex,
    "rows": partial(_delimited, _by_rows, ","),
    "long": partial(_delimited, _long, ","),
    "coordinates": partial(_coordinates, 0, str),
    "tns": partial(_coordinates, 1, _decimal),
    "tensor": partial(_pyttb, False),
    "sptensor": partial(_pyttb, True),
    "npy": partial(_binary, lambda P, stream: np.save(stream, P.to_numpy())),
    "npz": partial(_binary, _npz),
    "mat": partial(_binary, _mat),
}
_HOLD_SYMBOLS = ("json", "txt", "csv", "tsv", "xlsx", "matlab", "python", "latex", "long")
_FLOAT_FORMATS = ("tns", "tensor", "sptensor", "npy", "npz", "mat")
_SUFFIXES = {"m": "matlab", "py": "python", "tex": "latex", "": "json"}


def format_for(path: PathLike, format: str | None) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    name = format or _SUFFIXES.get(suffix, suffix)
    if format is None and name not in WRITERS:
        raise InputError(
            f"cannot tell a format from the name {path}; end it in .json, or choose with format= (--format)"
        )
    one_of(name, "format", list(WRITERS))
    return name


def encode(P: "Subject", format: str) -> bytes:
    if format == "json" and isinstance(P, TransitionTensor) and sparse_entries_of(P):
        return to_json(P).encode()
    require_subject(P)
    if not isinstance(P, TransitionTensor):
        if format != "txt":
            raise InputError(f"the {format} format cannot hold a model; write its equations as txt")
        return P._as_text().encode()
    try:
        if not P.is_rational and format not in _HOLD_SYMBOLS:
            raise InputError("it has no symbols or roots")
        if P.is_rational and format not in _FLOAT_FORMATS and _has_long_entries(P):
            raise InputError(f"an exact entry has over {MAX_DIGITS:,} digits")
        with long_integers():
            content = WRITERS[format](P)
        data = content.encode(errors="replace") if isinstance(content, str) else content
        if P.n_states**P.order <= _VERIFIED_ENTRIES:
            _compare(P, data, format)
    except InputError as error:
        too_long = P.is_rational and _has_long_entries(P)
        cure = "; use npz, which holds floats" if too_long else "" if format == "json" else "; use json"
        raise InputError(f"the {format} format cannot hold this tensor: {error}{cure}") from None
    return data


def _has_long_entries(P: TransitionTensor) -> bool:
    """Rescaling a long column of floats gives huge fractions, which no reader would accept."""
    limit = 10**MAX_DIGITS
    return entries_of(P).weights()[1].max() >= limit and any(e.denominator >= limit for e in exact_flattening(P).flat)


def _compare(P: TransitionTensor, data: bytes, format: str) -> None:
    with collected_notices():
        back = parse_tensor(data, Options())
    exact = np.array_equal(back.exact(), P.exact())
    if P.is_rational:
        faithful = exact or (
            back.exact().shape == P.exact().shape and np.allclose(back.to_numpy(), P.to_numpy(), 0, 1e-14)
        )
    else:  # other formats keep the symbols' names but not their assumptions
        faithful = exact or (format != "json" and _entries(back) == _entries(P))
    if not faithful:
        raise InputError("it would be read back differently")
    if back.names != P.names:
        notify(f"the {format} format does not keep these labels; json does")
    if not exact:
        lost = "rounds the entries to floats" if P.is_rational else "drops the symbols' assumptions"
        notify(f"the {format} format {lost}; json is exact")


def save(P: "Subject", path: PathLike, format: str | None = None) -> None:
    """Write a tensor or a model. A failure leaves an old file as it was.

    Args:
        P: The tensor or the model.
        path: The file, whose name implies the format.
        format: Overrides that. `json` keeps everything.

    Returns:
        Nothing.

    >>> srwsym.save(srwsym.example("R1"), "R1.json")
    >>> srwsym.load("R1.json") == srwsym.example("R1")
    True
    """
    write_atomically(path, encode(P, format_for(path, format)))
