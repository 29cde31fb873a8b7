"""NumPy and MATLAB files. Sizes are checked from headers, and nothing is ever unpickled."""

import io
import math
import os
import subprocess
import sys
import zipfile
from typing import IO

import numpy as np

from srwsym._base import InputError
from srwsym.formats._sources import pick_variable, reading
from srwsym.formats.tensors import _mat_to_npy
from srwsym.formats.tensors._options import Options
from srwsym.formats.tensors._sparse import dense
from srwsym.tensor import check_entries, order_of

_MATLAB_NUMERIC = {"double", "single", "sparse", "logical"} | {
    f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)
}


def _could_be_tensor(shape: tuple[int, ...]) -> bool:
    if len(shape) == 2:
        return bool(order_of(*shape) or order_of(*shape[::-1]))
    return len(shape) > 2 and len(set(shape)) == 1 and shape[0] > 1


def _npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    old = np.lib.format.read_magic(stream) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(stream)
    return shape, dtype


def read_npy(data: bytes) -> np.ndarray:
    with reading("a .npy file"):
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
    with reading("a .npz file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        headers = {name[:-4]: _npy_header(archive.open(name)) for name in archive.namelist() if name.endswith(".npy")}

        def member(name: str) -> np.ndarray:
            return read_npy(archive.read(f"{name}.npy"))

        if {"format", "shape", "data"} <= set(headers):
            from scipy.sparse import load_npz

            members = {name: member(name) for name in headers}  # each is checked before SciPy reads it
            check_entries(tuple(members["shape"].tolist()))
            return dense(load_npz(io.BytesIO(data))), None
        array = member(
            pick_variable(
                [name for name, (shape, _) in headers.items() if _could_be_tensor(shape)], options.variable, "array"
            )
        )
        has_labels = (
            "labels" in headers and headers["labels"][0] == (min(array.shape),) and not headers["labels"][1].hasobject
        )
        return array, list(map(str, member("labels"))) if has_labels else None


def read_mat(data: bytes, options: Options) -> np.ndarray:
    from scipy.io import whosmat

    with reading("a MATLAB file"):
        shapes = {name: shape for name, shape, kind in whosmat(io.BytesIO(data)) if kind in _MATLAB_NUMERIC}
        name = pick_variable(
            [name for name, shape in shapes.items() if _could_be_tensor(shape)], options.variable, "variable"
        )
        check_entries(shapes[name])
        same_imports = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-P", _mat_to_npy.__file__, name]
        child = subprocess.run(command, input=data, capture_output=True, env=same_imports)
        if child.returncode:
            raise ValueError(f"SciPy cannot read the variable {name}")
        return read_npy(child.stdout)


def read_stored(kind: str, data: bytes, options: Options) -> tuple[np.ndarray, list[str] | None]:
    """The array of an npy, npz or MATLAB file, and its labels."""
    if kind == "npz":
        return read_npz(data, options)
    return (read_npy(data) if kind == "npy" else read_mat(data, options)), None
