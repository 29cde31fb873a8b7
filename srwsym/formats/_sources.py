"""What kind of thing a source is, and errors that name it."""

import bz2
import gzip
import io
import lzma
import os
import re
import struct
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from srwsym._base import MAX_FILE_BYTES, InputError, printable, read_limited, shorten

_NOT_READ = {
    rb"PAR1\x15": "a Parquet file",
    rb"ARROW1\x00": "a Feather file",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    rb"SQLite format 3\x00": "an SQLite database",
    rb"RD[XA][23]\n": "an R data file",
    rb"PK\x03\x04.*opendocument": "an OpenDocument file",
}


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


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Other libraries' parsers raise all sorts on damaged files."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it looks like {kind} but is damaged ({shorten(error, 80)[1:-1]}); save it again") from None


def unpacked(data: bytes) -> bytes:
    """The contents of a gzip, bzip2 or xz file, or any other data as they are."""
    openers: dict[bytes, Any] = {rb"\x1f\x8b\x08": gzip.open, rb"BZh[1-9]1AY&SY": bz2.open, rb"\xfd7zXZ\x00": lzma.open}
    for mark, opener in openers.items():
        if re.match(mark, data):
            with reading("a compressed file"), opener(io.BytesIO(data)) as stream:
                return read_limited(stream)
    return data


def _is_matlab_4(data: bytes) -> bool:
    """It has no mark, only five integers: a type, the size, whether it is complex, and the length of the name."""
    for order in "<>" if len(data) > 22 else ():
        kind, rows, columns, imaginary, length = struct.unpack(f"{order}5i", data[:20])
        if 0 <= kind < 1100 and min(rows, columns) > 0 and imaginary in (0, 1) and 1 < length < 256:
            return data[19 + length : 20 + length] == b"\0"
    return False


def binary_kind(data: bytes) -> str | None:
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError("it is an HDF5 or MATLAB 7.3 file; in MATLAB write it with save(file, 'P', '-v7')")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or encrypted Excel file; save it as .xlsx or CSV")
    for mark, name in _NOT_READ.items():
        if re.match(mark, data[:200], re.DOTALL):
            raise InputError(f"it is {name}, which srwsym does not read; export it as CSV")
    if data[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or _is_matlab_4(data):
        return "mat"
    if not data.startswith(b"PK\x03\x04"):
        return None
    with reading("a zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"unpacked, it is over the limit of {MAX_FILE_BYTES >> 20} MiB")
        if "xl/workbook.xml" not in archive.namelist():
            return "npz"
        if b"purl.oclc.org/ooxml" in archive.read("xl/workbook.xml"):
            raise InputError("it is a Strict Open XML workbook, which srwsym does not read; save it as a plain .xlsx")
        return "xlsx"


def pick_variable(candidates: Sequence[str], wanted: str | None, noun: str) -> str:
    listed = ", ".join(shorten(name) for name in candidates[:30])
    if not candidates:
        raise InputError(f"no {noun} in it has the shape of a tensor, N × N^(m−1) or N × … × N")
    if wanted is None and len(candidates) == 1:
        return candidates[0]
    if wanted not in candidates:
        problem = f"it has several {noun}s" if wanted is None else f"it has no usable {noun} {shorten(wanted)}"
        raise InputError(f"{problem}; pick one with variable= (--variable) from {listed}")
    return str(wanted)
