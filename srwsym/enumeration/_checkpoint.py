"""The file of an unfinished search: boxes that together hold every fixed point of one tensor.

Resuming searches those boxes alone, and proves the points in them again.
"""

import hashlib
import json
from typing import TYPE_CHECKING, Any

import numpy as np

from srwsym._base import InputError, PathLike, long_integers, read_bytes, write_atomically
from srwsym.algebra import system_of
from srwsym.tensor import TransitionTensor, entries_of

if TYPE_CHECKING:
    from srwsym.models import Subject

_FORMAT = "srwsym-search"
_VERSION = 1


@long_integers()
def _fingerprint(P: "Subject") -> str:
    """A hash of the exact entries, the same however the tensor was written."""
    if not isinstance(P, TransitionTensor):
        return hashlib.sha256(str(system_of(P).drift).encode()).hexdigest()
    weights = entries_of(P).weights()[0]
    digest = hashlib.sha256(f"{P.n_states} {P.order}".encode())
    for column in (weights // np.gcd.reduce(weights, axis=0)).T:
        digest.update("".join(f" {weight:x}" for weight in column).encode())
    return digest.hexdigest()


def _checksum(fingerprint: str, boxes: np.ndarray) -> str:
    return hashlib.sha256(fingerprint.encode() + boxes.astype("<f8").tobytes()).hexdigest()


def save_boxes(path: PathLike, P: "Subject", boxes: list[Any]) -> None:
    fingerprint = _fingerprint(P)
    content = {
        "format": _FORMAT,
        "version": _VERSION,
        "tensor": fingerprint,
        "checksum": _checksum(fingerprint, np.array(boxes, dtype=float)),
        "boxes": boxes,
    }
    write_atomically(path, json.dumps(content) + "\n")


def load_boxes(path: PathLike, P: "Subject") -> np.ndarray:
    try:
        return _parse(read_bytes(path), P)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, TypeError, KeyError, RecursionError, OverflowError):
        raise InputError(f"{path}: this is not a saved search; give a file written by --save") from None


def _parse(data: bytes, P: "Subject") -> np.ndarray:
    content = json.loads(data)
    if content["format"] != _FORMAT:
        raise ValueError
    if content["version"] != _VERSION:
        raise InputError(f"its format version is not {_VERSION}; upgrade srwsym to resume it")
    fingerprint = _fingerprint(P)
    if content["tensor"] != fingerprint:
        raise InputError("it was saved for another tensor; give the same tensor, α and v, or start again")
    boxes = np.array(content["boxes"], dtype=float).reshape(-1, 2, P.n_states)
    if content["checksum"] != _checksum(fingerprint, boxes) or not (len(boxes) and ((boxes >= 0) & (boxes <= 1)).all()):
        raise InputError("it was changed after it was saved, so it proves nothing; start the search again")
    return boxes
