"""Numba's disk cache, made to notice edits in other files and to survive damage.

Numba ties compiled code to the kernel's own file, although it freezes the kernels and constants that it calls.
It also runs whatever machine code it finds. Anything wrong here only ever means compiling again.
"""

import contextlib
import hashlib
import numbers
import pickle
from collections.abc import Callable, Iterator
from types import CodeType
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


def _code_parts(code: CodeType) -> Iterator[object]:
    yield code.co_code, code.co_names, code.co_varnames
    for constant in code.co_consts:
        yield from _code_parts(constant) if isinstance(constant, CodeType) else [constant]


def _frozen_in(function: Callable[..., Any], seen: set[Any]) -> Iterator[object]:
    """The code and constants that a kernel is compiled from, as this process has them. Its file may have changed."""
    seen.add(function)
    yield from _code_parts(function.__code__)
    for name in function.__code__.co_names:
        value: Any = function.__globals__.get(name)
        if isinstance(value, numbers.Number):
            yield value
        elif hasattr(value, "_fields"):
            yield value._fields
        elif hasattr(value, "py_func") and value.py_func not in seen:
            yield sorted(value.targetoptions.get("fastmath") or ())
            yield from _frozen_in(value.py_func, seen)


class _CheckedFile:
    """Stores each entry with a checksum that covers its key, so that a mixed-up index is caught too."""

    def __init__(self, file: Any) -> None:
        self.file = file

    @staticmethod
    def _checksum(key: Any, payload: bytes) -> bytes:
        return hashlib.sha256(str(key).encode() + payload).digest()

    def save(self, key: Any, data: Any) -> None:
        payload = dumps(data)
        self.file.save(str(key), (self._checksum(key, payload), payload))

    def load(self, key: Any) -> Any:
        checksum, payload = self.file.load(str(key)) or (None, b"")
        # These are the install's own files, trusted as its source is.
        return pickle.loads(payload) if checksum == self._checksum(key, payload) else None  # noqa: S301

    def flush(self) -> None:
        self.file.flush()


class KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any], options: str) -> None:
        super().__init__(function)
        self._options = options
        self._cache_file: Any = _CheckedFile(self._cache_file)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        sources = hashlib.sha256(repr(list(_frozen_in(self._py_func, set()))).encode()).hexdigest()
        # A named tuple prints without its fields, whose order is compiled in.
        return list(map(_layout, signature)), *super()._index_key(signature, codegen)[1:], sources, self._options

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()  # or the damaged index would stop the new code from being saved
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, data)


def _layout(kind: Any) -> Any:
    return (str(kind), kind.fields, list(map(_layout, kind.types))) if hasattr(kind, "fields") else str(kind)
