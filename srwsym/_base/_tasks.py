"""Tasks on an executor that may lose them, fall silent, or run other code. Any such task is redone here."""

import contextlib
import functools
import hashlib
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from srwsym._base._errors import notify, shorten
from srwsym._base._runtime import Deadline

_POLL_SECONDS = 0.2


@functools.cache
def source_fingerprint() -> str:
    """A hash of the srwsym that this process runs."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    loaded_at = vars(sys.modules["srwsym"])["_LOADED_AT"]
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
        if loaded_at < path.stat().st_mtime < time.time():
            return f"changed on disk since {loaded_at}"  # so the files are not what this process loaded
    return digest.hexdigest()


def _stamped(function: Callable[..., Any], *arguments: Any) -> tuple[str, Any]:
    return source_fingerprint(), function(*arguments)


class Tasks:
    """If no task reports for `patience` seconds, this process joins in. Leaving the block cancels the rest."""

    def __init__(
        self, executor: Executor, function: Callable[..., Any], patience: float, here: Callable[..., Any] | None = None
    ) -> None:
        self.here = here or function
        self.executor, self.function, self.patience = executor, function, patience
        self.pending: dict[int, tuple[Future[Any] | None, tuple[Any, ...]]] = {}
        self.trusted = True
        """False once the executor has refused a task or run other code."""
        self._elsewhere = not isinstance(executor, ThreadPoolExecutor)
        self._silence = Deadline.after(patience)
        self._told: set[str] = set()

    def __enter__(self) -> "Tasks":
        return self

    def __exit__(self, *_: object) -> None:
        for key in list(self.pending):
            self._drop(key)

    def submit(self, key: int, *arguments: Any) -> None:
        future = None
        try:
            if self.trusted:
                call = (_stamped, self.function) if self._elsewhere else (self.function,)
                future = self.executor.submit(*call, *arguments)
        except Exception as error:
            self.trusted = False
            self._tell("broken", f"the executor takes no more tasks ({_spelled(error)})")
        self.pending[key] = future, arguments

    def finished(self, deadline: Deadline) -> Iterator[tuple[int, Any]]:
        """Waits a moment, then gives the results that are in, or else one that is computed here."""
        futures = [future for future, _ in self.pending.values() if future]
        idle = len(futures) == len(self.pending) and not self._silence.passed
        wait(futures, min(deadline.remaining, _POLL_SECONDS) if idle else 0, FIRST_COMPLETED)
        for key, (future, arguments) in list(self.pending.items()):
            if future and future.done():
                self._silence, self.pending[key] = Deadline.after(self.patience), (None, arguments)
                for result in self._accepted(future):
                    del self.pending[key]
                    yield key, result
        mine = [key for key, (future, _) in self.pending.items() if not (future and self.trusted)]
        if self.pending and not mine and self._elsewhere and self._silence.passed:
            self._tell("silent", "no worker has answered in time")
            mine = list(self.pending)[-1:]  # the one that the workers would reach last
        for key in mine[:1]:
            yield key, self.here(*self._drop(key))

    def _accepted(self, future: Future[Any]) -> list[Any]:
        if future.cancelled() or future.exception() is not None:
            cause = "it was cancelled" if future.cancelled() else _spelled(future.exception())
            self._tell("lost", f"a worker lost a task, or lacks this version of srwsym ({cause})")
            return []
        if not self._elsewhere:
            return [future.result()]
        fingerprint, result = future.result()
        if fingerprint == source_fingerprint():
            return [result]
        self.trusted = False
        self._tell("different", "a worker runs a different srwsym; install this one everywhere and restart the workers")
        return []

    def _drop(self, key: int) -> tuple[Any, ...]:
        future, arguments = self.pending.pop(key)
        with contextlib.suppress(Exception):  # the scheduler may be gone
            if future:
                future.cancel()
        return arguments

    def _tell(self, kind: str, message: str) -> None:
        if kind not in self._told:
            self._told.add(kind)
            notify(f"{message}; that work is done here instead")


def _spelled(error: BaseException | None) -> str:
    return f"{type(error).__name__}: {shorten(error, 80)[1:-1]}"
