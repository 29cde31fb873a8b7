"""All that touches Numba, which is slow to import. Its private parts only add speed, so each may be missing."""

import contextlib
import functools
import hashlib
import inspect
import logging
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

import numba
from numba.core import event

from srwsym._base import _compiled_lanes, _lanes
from srwsym._base._runtime import CLOCK

_MAY_COMPILE = ContextVar("may_compile", default=True)


class NotCached(Exception):
    """The kernel has not run, since it would first have to be compiled."""


@contextlib.contextmanager
def only_from_the_cache(condition: bool) -> Iterator[None]:
    token = _MAY_COMPILE.set(not condition)
    try:
        yield
    finally:
        _MAY_COMPILE.reset(token)


@functools.cache
def _announce() -> None:
    logging.getLogger("srwsym").info("compiling kernels for this machine; later runs reuse them")


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("srwsym")


class _CompileListener(event.Listener):
    def on_start(self, started: Any) -> None:
        if not _MAY_COMPILE.get():
            raise NotCached
        if _is_ours(started):
            CLOCK.pause()
            _announce()

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended) and _MAY_COMPILE.get():
            CLOCK.resume()


event.register("numba:compile", _CompileListener())


def _knows(option: str) -> bool:
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return hasattr(CPUTargetOptions, option)


@functools.cache
def _lanes_digest() -> str:
    return hashlib.sha256("".join(map(inspect.getsource, (_lanes, _compiled_lanes))).encode()).hexdigest()


def dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Cached on disk, and without the GIL."""
    known = {name: value for name, value in options.items() if not name.startswith("_") or _knows(name)}
    compiled = numba.njit(function, nogil=True, error_model="numpy", **known)
    with contextlib.suppress(Exception):  # no folder is writable, or Numba's cache classes have changed
        from srwsym._base._kernel_cache import KernelCache

        compiled._cache = KernelCache(function, f"{sorted(known['fastmath'] or ())} {_lanes_digest()}")  # noqa: SLF001
    return compiled
