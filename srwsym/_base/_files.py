"""Reading with a size limit, and writing without ever leaving half a file."""

import os
import secrets
import shutil
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import IO

from srwsym._base._errors import InputError, os_reason
from srwsym._base._limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]
_TOO_LARGE = f"the file is over the limit of {MAX_FILE_BYTES >> 20} MiB"


def read_bytes(path: PathLike) -> bytes:
    """The contents of a file, or of standard input for `-`."""
    try:
        if path != "-" and os.path.getsize(path) > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE)
        with open(path, "rb") if path != "-" else nullcontext(sys.stdin.buffer) as stream:
            return read_limited(stream)
    except OSError as error:
        raise InputError(f"cannot be read ({os_reason(error)}); check the path") from None


def read_limited(stream: IO[bytes]) -> bytes:
    data = bytearray()
    while piece := stream.read(1 << 20):
        data += piece
        if len(data) > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE)
    if not data or data.isspace():
        raise InputError("the file is empty")
    return bytes(data)


def write_atomically(path: PathLike, content: bytes | str) -> None:
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".srwsym-{secrets.token_hex(6)}.part"
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():  # these must not be replaced by a file
            Path(path).write_bytes(data)
            return
        with open(scratch, "xb") as stream:
            try:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
                stream.close()
                if target.is_file():
                    shutil.copymode(target, scratch)
                os.replace(scratch, target)
            finally:
                scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path} ({os_reason(error)}); choose another path") from None
