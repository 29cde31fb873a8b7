"""NumPy, MATLAB and Excel files. Sizes are checked from headers, and nothing is ever unpickled."""

import datetime
import io
import math
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from srwsym._base.errors import InputError, shorten
from srwsym._base.limits import MAX_ENTRIES, MAX_FILE_BYTES
from srwsym.formats import _mat_to_npy
from srwsym.formats._cells import Row, clean_cell
from srwsym.formats._options import Options, pick_variable
from srwsym.tensor._arrays import check_entries, order_of

_MATLAB_NUMERIC = {"double", "single", "sparse", "logical"} | {
    f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)
}


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """Other libraries' parsers raise all sorts on damaged files."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it looks like {kind} but is damaged ({shorten(error, 80)[1:-1]}); save it again") from None


def binary_kind(data: bytes) -> str | None:
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError("it is an HDF5 or MATLAB 7.3 file; in MATLAB write it with save(file, 'P', '-v7')")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or encrypted Excel file; save it as .xlsx or CSV")
    if data[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        return "mat"
    if not data.startswith(b"PK\x03\x04"):
        return None
    with _reading("a zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"unpacked, it is over the limit of {MAX_FILE_BYTES >> 20} MiB")
        return "xlsx" if "xl/workbook.xml" in archive.namelist() else "npz"


def _could_be_tensor(shape: tuple[int, ...]) -> bool:
    if len(shape) == 2:
        return bool(order_of(*shape) or order_of(*shape[::-1]))
    return len(shape) > 2 and len(set(shape)) == 1 and shape[0] > 1


def _npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    old = np.lib.format.read_magic(stream) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(stream)
    return shape, dtype


def read_npy(data: bytes) -> np.ndarray:
    with _reading("a .npy file"):
        shape, dtype = _npy_header(io.BytesIO(data))
        if dtype.hasobject:
            raise InputError(
                "it holds pickled Python objects, which are never loaded; save numbers, or use srwsym.save"
            )
        check_entries(shape)
        if math.prod(shape) * dtype.itemsize > len(data):
            raise InputError("it is shorter than its header says; save it again")
        return np.load(io.BytesIO(data), allow_pickle=False)


def read_npz(data: bytes, options: Options) -> tuple[np.ndarray, list[str] | None]:
    with _reading("a .npz file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        headers = {name[:-4]: _npy_header(archive.open(name)) for name in archive.namelist() if name.endswith(".npy")}

        def member(name: str) -> np.ndarray:
            return read_npy(archive.read(f"{name}.npy"))

        if {"format", "shape", "data"} <= set(headers):
            from scipy.sparse import load_npz

            members = {name: member(name) for name in headers}  # each is checked before SciPy reads it
            check_entries(tuple(members["shape"].tolist()))
            return _mat_to_npy.dense(load_npz(io.BytesIO(data))), None
        array = member(
            pick_variable([name for name, (shape, _) in headers.items() if _could_be_tensor(shape)], options, "array")
        )
        has_labels = (
            "labels" in headers and headers["labels"][0] == (min(array.shape),) and not headers["labels"][1].hasobject
        )
        return array, list(map(str, member("labels"))) if has_labels else None


def read_mat(data: bytes, options: Options) -> np.ndarray:
    from scipy.io import whosmat

    with _reading("a MATLAB file"):
        shapes = {name: shape for name, shape, kind in whosmat(io.BytesIO(data)) if kind in _MATLAB_NUMERIC}
        name = pick_variable([name for name, shape in shapes.items() if _could_be_tensor(shape)], options, "variable")
        check_entries(shapes[name])
        child = subprocess.run([sys.executable, "-P", _mat_to_npy.__file__, name], input=data, capture_output=True)
        if child.returncode:
            raise ValueError(f"SciPy cannot read the variable {name}")
        return read_npy(child.stdout)


def read_xlsx(data: bytes, options: Options) -> list[Row]:
    from openpyxl import load_workbook

    with _reading("an Excel file"):
        results, formulas = (load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False))
        for sheet in results.worksheets + formulas.worksheets:
            sheet.reset_dimensions()  # the recorded ones can be wrong, or enormous
        filled = [s.title for s in formulas.worksheets if any(v is not None for row in s.values for v in row)]
        if not filled:
            raise InputError("every sheet is empty")
        name, rows, cells = pick_variable(filled, options, "sheet"), [], 0
        for line, (shown, typed) in enumerate(zip(results[name].values, formulas[name].values), 1):
            texts = [_cell_text(*pair, line, column) for column, pair in enumerate(zip(shown, typed), 1)]
            if any(texts) and not texts[0].startswith("# "):
                rows.append(Row(line, texts))
            cells = max(cells, len(texts))
            if cells * len(rows) > MAX_ENTRIES:
                raise InputError(f"the sheet spans over {MAX_ENTRIES:,} cells, which is the limit")
        return [Row(row.line, row.cells + [""] * (cells - len(row.cells))) for row in rows]


def _cell_text(shown: Any, typed: Any, line: int, column: int) -> str:
    if isinstance(shown, datetime.date | datetime.time):
        raise InputError(
            f"row {line}, column {column} is a date; Excel makes one of a fraction such as 1/2, so type it as =1/2"
        )
    if shown is None:  # a formula that was never calculated, such as =1/3, can still be read
        return "" if typed is None else str(typed).removeprefix("=")
    return clean_cell(shown) if isinstance(shown, str) and shown[:1] != "'" else str(shown)
