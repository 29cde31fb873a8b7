"""The one way kernels are compiled: cached, without the GIL, and never with fastmath."""

import contextlib
import functools
import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from srwsym._base._kernel_cache import KernelCache
from srwsym._base._runtime import CLOCK

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def _announce() -> None:
    logging.getLogger("srwsym").info("compiling kernels for this machine; later runs reuse them")


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("srwsym")


class _CompileListener(event.Listener):
    def on_start(self, started: Any) -> None:
        if _is_ours(started):
            CLOCK.pause()
            _announce()

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended):
            CLOCK.resume()


event.register("numba:compile", _CompileListener())


def kernel(function: Function) -> Function:
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that neither makes nor returns arrays, and so needs no reference counts, which are atomic and slow."""
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: Any) -> Function:
    compiled = numba.njit(function, nogil=True, error_model="numpy", **options)
    if hasattr(compiled, "py_func"):  # not under NUMBA_DISABLE_JIT
        with contextlib.suppress(RuntimeError, OSError):  # neither the install nor the home folder is writable
            compiled._cache = KernelCache(function)  # noqa: SLF001
    return compiled
