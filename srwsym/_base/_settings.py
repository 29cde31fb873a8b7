"""Settings that belong to the whole process, changed only while some thread needs them."""

import functools
import threading
from collections.abc import Callable
from contextlib import ContextDecorator
from typing import Any


class ProcessSetting(ContextDecorator):
    """The first thread in calls `change`, which returns how to undo it. The last thread out undoes it."""

    def __init__(self, change: Callable[[], Callable[[], object]]) -> None:
        self._change, self._lock, self._users = change, threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._undo = self._change()
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo()


@functools.cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


ONE_BLAS_THREAD = ProcessSetting(lambda: _thread_pools().limit(limits=1, user_api="blas").restore_original_limits)
"""For many small products on our own threads, which BLAS's threads would only fight with."""
