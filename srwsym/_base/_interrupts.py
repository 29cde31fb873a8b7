"""Ctrl-C as a property of deadlines.

While a job that can keep its work is running, the first Ctrl-C raises nothing. It makes the job's deadlines pass, so
that the job ends as it does at its time limit. A second Ctrl-C raises KeyboardInterrupt.
"""

import functools
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType
from typing import ParamSpec, TypeVar

try:  # the public wrapper takes longer to look up each handler in an enum than a small search takes
    import _signal as signal  # type: ignore[import-not-found]
except ImportError:
    import signal

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _raise_interrupt() -> None:
    raise KeyboardInterrupt


@dataclass(eq=False)
class Interrupt:
    """Shared by every deadline of one call from the user."""

    at: float = math.inf
    """When Ctrl-C was pressed, by `time.monotonic`."""
    presses: int = 0
    jobs: int = 0
    """How many jobs that keep their work are running, one within another."""
    on_second: Callable[[], None] = _raise_interrupt

    @property
    def happened(self) -> bool:
        return self.at < math.inf

    def press(self) -> None:
        self.presses += 1
        if self.presses > 1:
            self.on_second()
        self.at = time.monotonic()
        if not self.jobs:
            raise KeyboardInterrupt


_CURRENT: ContextVar[Interrupt | None] = ContextVar("interrupt", default=None)


def current_interrupt() -> Interrupt | None:
    return _CURRENT.get()


@contextmanager
def hearing_ctrl_c() -> Iterator[Interrupt]:
    """The outermost block puts its handler in front of the process's own, which is back in place afterwards."""
    if (interrupt := _CURRENT.get()) is not None:
        yield interrupt
        return
    interrupt, previous = Interrupt(), signal.getsignal(signal.SIGINT)

    def handle(number: int, frame: FrameType | None) -> None:
        try:
            previous(number, frame)
        except KeyboardInterrupt:
            interrupt.press()

    can_hear = callable(previous) and threading.current_thread() is threading.main_thread()
    token = _CURRENT.set(interrupt)
    try:
        if can_hear:
            signal.signal(signal.SIGINT, handle)
        yield interrupt
    finally:
        _CURRENT.reset(token)
        if can_hear:
            signal.signal(signal.SIGINT, previous)


def interruptible(job: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Marks a job that ends with what it has. Its `progress` callback may stop it too, by raising KeyboardInterrupt."""

    @functools.wraps(job)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with hearing_ctrl_c() as interrupt:
            if callable(progress := options.get("progress")):
                options["progress"] = functools.partial(_report, progress, interrupt)
            interrupt.jobs += 1
            try:
                return job(*arguments, **options)
            finally:
                interrupt.jobs -= 1

    return run


def _report(progress: Callable[[str, float], None], interrupt: Interrupt, stage: str, done: float) -> None:
    try:
        progress(stage, done)
    except KeyboardInterrupt:
        if interrupt.presses > 1:
            raise
        interrupt.at = min(interrupt.at, time.monotonic())
