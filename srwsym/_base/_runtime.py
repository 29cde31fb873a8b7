"""Deadlines, progress callbacks and the number of cores."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from srwsym._base._errors import InputError, OutOfReach, whole_number

Progress = Callable[[str, float], None]
"""Called with the name of a stage and the fraction of it that is done."""


def no_progress(stage: str, done: float) -> None:
    """The default progress callback."""


class _Clock:
    """Time limits are for the search, so this clock stands still while kernels compile."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses, self._paused_at, self._lost = 0, 0.0, 0.0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._lost

    def pause(self) -> None:
        with self._lock:
            self._paused_at = self._paused_at if self._pauses else time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            self._lost += 0.0 if self._pauses else time.monotonic() - self._paused_at


CLOCK = _Clock()


@dataclass(frozen=True)
class Deadline:
    end: float

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        if seconds is not None and not seconds >= 0:
            raise InputError(f"the time limit must be zero or more seconds, not {seconds}")
        return cls(math.inf if seconds is None else CLOCK.now() + seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.end - CLOCK.now())

    @property
    def passed(self) -> bool:
        return CLOCK.now() >= self.end

    def at_most(self, seconds: float) -> "Deadline":
        return Deadline(min(self.end, CLOCK.now() + seconds))

    def extended(self, seconds: float) -> "Deadline":
        return Deadline(self.end + seconds)

    def check(self) -> None:
        if self.passed:
            raise OutOfReach("exact algebra ran out of time")


NO_DEADLINE = Deadline(math.inf)


def worker_count(workers: int | None) -> int:
    """The number asked for, or else the cores this process may use."""
    if workers is not None:
        return whole_number(workers, "workers", 1, 4096)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
