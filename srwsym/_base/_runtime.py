"""Deadlines, progress callbacks and the number of cores."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass

from srwsym._base._errors import InputError, OutOfReach, whole_number

Progress = Callable[[str, float], None]
"""Called with the name of a stage and the fraction of it that is done."""


def no_progress(stage: str, done: float) -> None:
    """The default progress callback."""


@dataclass(frozen=True)
class Deadline:
    end: float

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        if seconds is not None and not seconds >= 0:
            raise InputError(f"the time limit must be zero or more seconds, not {seconds}")
        return cls(math.inf if seconds is None else time.monotonic() + seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.end - time.monotonic())

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self.end

    def at_most(self, seconds: float) -> "Deadline":
        return Deadline(min(self.end, time.monotonic() + seconds))

    def check(self) -> None:
        if self.passed:
            raise OutOfReach("exact algebra ran out of time")


def worker_count(workers: int | None) -> int:
    """The number asked for, or else the cores this process may use."""
    if workers is not None:
        return whole_number(workers, "workers", 1, 4096)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
