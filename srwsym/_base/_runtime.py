"""Deadlines, progress callbacks and the number of cores."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from srwsym._base._errors import InputError, OutOfReach, whole_number
from srwsym._base._interrupts import Interrupt, current_interrupt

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
        if not self._paused_at:  # it has never been paused
            return time.monotonic()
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


INTERRUPTED, TIME_IS_UP = "interrupted", "the time limit was reached"


@dataclass(frozen=True)
class Deadline:
    """It passes at a time, or at Ctrl-C."""

    end: float
    interrupt: Interrupt | None = None
    grace: float = 0.0
    """The seconds that are left after Ctrl-C."""

    @classmethod
    def after(cls, limit: "TimeLimit") -> "Deadline":
        if isinstance(limit, Deadline):
            return limit
        if limit is not None and not limit >= 0:
            raise InputError(f"the time limit must be zero or more seconds, not {limit}")
        return cls(math.inf if limit is None else CLOCK.now() + limit, current_interrupt())

    @property
    def interrupted(self) -> bool:
        return self.interrupt is not None and self.interrupt.happened

    @property
    def remaining(self) -> float:
        after_ctrl_c = self.interrupt.at + self.grace - time.monotonic() if self.interrupt else math.inf
        return max(0.0, min(self.end - CLOCK.now(), after_ctrl_c))

    @property
    def passed(self) -> bool:
        return not self.remaining

    @property
    def reason(self) -> str:
        """Why it has passed."""
        return INTERRUPTED if self.interrupted else TIME_IS_UP

    def at_most(self, seconds: float) -> "Deadline":
        return Deadline(min(self.end, CLOCK.now() + seconds), self.interrupt, self.grace)

    def share(self, fraction: float) -> "Deadline":
        """After this fraction of the time that is left."""
        return self.at_most(fraction * self.remaining)

    def extended(self, seconds: float) -> "Deadline":
        """For a last step, without which finished work would be lost."""
        return Deadline(self.end + seconds, self.interrupt, self.grace + seconds)

    def check(self) -> None:
        if self.passed:
            raise OutOfReach(self.reason)


TimeLimit = float | Deadline | None
"""Seconds, or None for no limit. A job within another is given its deadline."""
NO_DEADLINE = Deadline(math.inf)


def worker_count(workers: int | None) -> int:
    """The number asked for, or else the cores this process may use."""
    if workers is not None:
        return whole_number(workers, "workers", 1, 4096)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
