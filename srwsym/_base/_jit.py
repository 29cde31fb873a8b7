"""Kernels: loops that Python runs while a job is small, and Numba once compiling them would repay the wait.

A kernel is written once, in the part of Python that both understand. SRWSYM_KERNELS=compiled or =interpreted forces
one way.
"""

import functools
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_SECONDS_PER_STEP = 2e-7  # of an inner loop, in Python
_STEPS_PER_ELEMENT = 10
# Seconds in Python that repay reading a kernel from the cache, importing Numba first, and compiling.
_WORTH_READING, _WORTH_IMPORTING, _WORTH_COMPILING = 0.03, 0.3, 2.0
_WORTH_COMPILING_MORE = 0.05  # once some kernel has been worth it
_LOCK = threading.RLock()


def _elements(value: object) -> int:
    if isinstance(value, tuple):
        return sum(map(_elements, value))
    return value.size if isinstance(value, np.ndarray) else 0


class Kernel(Generic[Arguments, Result]):
    """It keeps count of its time in Python, and changes over before that would pass the cost of changing."""

    way = os.environ.get("SRWSYM_KERNELS")
    job_is_large = False

    def __init__(
        self, function: Callable[Arguments, Result], steps: Callable[..., float] | None, options: dict[str, Any]
    ) -> None:
        functools.update_wrapper(self, function)
        self.py_func: Any = function
        self._steps = steps or (lambda *arguments: _STEPS_PER_ELEMENT * _elements(arguments))
        self._options, self._seconds_in_python = options, 0.0
        self._is_compiled = self._is_uncached = False

    def _calling(self, version: Callable[["Kernel"], Any]) -> Any:
        """A copy of the function that calls this version of each other kernel."""
        function, names = self.py_func, dict(self.py_func.__globals__)
        for name in function.__code__.co_names:
            if isinstance(names.get(name), Kernel):
                names[name] = version(names[name])
        return functools.update_wrapper(FunctionType(function.__code__, names), function)

    @functools.cached_property
    def interpreted(self) -> Callable[..., Result]:
        return self._calling(lambda other: other.interpreted)

    @functools.cached_property
    def compiled(self) -> Callable[..., Result]:
        from srwsym._base._compiler import dispatcher

        with _LOCK:
            return dispatcher(self._calling(lambda other: other.compiled), self._options)

    def __call__(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> Result:
        if self.way == "compiled" or (self._is_compiled and not self.way):
            return self.compiled(*arguments)
        expected = -math.inf if self.way else self._seconds_in_python + _SECONDS_PER_STEP * self._steps(*arguments)
        worth_loading = _WORTH_READING if "srwsym._base._compiler" in sys.modules else _WORTH_IMPORTING
        must_be_cached = expected < (_WORTH_COMPILING_MORE if Kernel.job_is_large else _WORTH_COMPILING)
        if expected > worth_loading and not (self._is_uncached and must_be_cached):
            from srwsym._base._compiler import NotCached, only_from_the_cache

            try:
                with only_from_the_cache(must_be_cached):
                    result = self.compiled(*arguments)
                self._is_compiled = True
                Kernel.job_is_large |= not must_be_cached
                return result
            except NotCached:
                self._is_uncached = True
        start = time.perf_counter()
        with np.errstate(all="ignore"):  # as in compiled code
            result = self.interpreted(*arguments)
        self._seconds_in_python += time.perf_counter() - start
        return result


def kernel_with(
    *, steps: Callable[..., float] | None = None, lean: bool = False, trusted: bool = True, inline: bool = False
) -> Callable[[Callable[Arguments, Result]], Kernel[Arguments, Result]]:
    """Makes a kernel. Its arguments are positional.

    Args:
        steps: From the arguments, about how many steps its inner loops take. The default follows the arrays' sizes.
        lean: It neither makes nor returns arrays, and so needs no reference counts, which are atomic and slow.
        inline: It is so short that passing its arrays would take longer than its work.
        trusted: Whether a proof rests on its arithmetic. If not, the compiler may fuse and reorder operations.
    """
    fastmath = False if trusted else {"contract", "reassoc", "nsz", "arcp"}
    options = {"fastmath": fastmath, "forceinline": inline} | ({"_nrt": False} if lean else {})
    return lambda function: Kernel(function, steps, options)


def kernel(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    return kernel_with()(function)


def lean_kernel(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    return kernel_with(lean=True)(function)
