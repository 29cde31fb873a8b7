"""Results to stdout; notices, errors and progress to stderr."""

import json
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import click

from srwsym._base import TIME_IS_UP, OutOfReach, Progress, interruptible, no_progress, printable, write_atomically

DONE, CONTRADICTED, BAD_INPUT, INCOMPLETE, FAILED = 0, 1, 2, 3, 4
_QUIET_SECONDS = 0.7
_READING_SECONDS = 2.0
_LONGEST_ALARM = 1e8


def say(kind: str, message: object) -> None:
    with suppress(OSError):  # a notice that cannot be shown must not cost the result
        print(f"{kind}: {printable(str(message))}", file=sys.stderr, flush=True)


@interruptible
def deliver(*outputs: Callable[[], object]) -> None:
    """Files first, then what is printed. Neither one that fails nor a first Ctrl-C costs the others."""
    failures = []
    for output in outputs:
        try:
            output()
        except Exception as failure:
            failures.append(failure)
    if failures:
        raise failures[0]


def deliver_table(
    path: str | None, table: Callable[[], str], report: Callable[[], object], *files: Callable[[], object]
) -> None:
    """For the path `-`, the table is printed in place of the report."""
    if path == "-":
        deliver(*files, lambda: click.echo(table(), nl=False))
    else:
        deliver(lambda: write_atomically(path, table()) if path else None, *files, report)


class _Overdue(BaseException):
    """No reader's `except Exception` may hold it up."""


@contextmanager
def reading_in_time() -> Iterator[None]:
    """Reading cannot keep half a file, so it is broken off a little after the command's time limit."""
    deadline = click.get_current_context().params.get("time_limit")
    can_ring = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if deadline is None or deadline.remaining > _LONGEST_ALARM or not can_ring:
        yield
        return
    allowed = deadline.extended(_READING_SECONDS)

    def ring(*_: object) -> None:
        if allowed.passed:  # the deadline's clock stands still while kernels compile
            raise _Overdue

    previous = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, allowed.remaining + 0.01, 0.1)
    try:
        yield
    except _Overdue:
        raise OutOfReach(f"{TIME_IS_UP} while reading the input; raise --time-limit") from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def show_json(content: Any) -> None:
    click.echo(json.dumps(content, allow_nan=False))


def show(result: Any, as_json: bool, *arguments: Any) -> None:
    if as_json:
        show_json(result.to_dict())
    else:
        from srwsym.display import to_text

        click.echo(to_text(result._document(*arguments)))


def draw(path: str | None, figure: Callable[[], Any]) -> None:
    if path:
        from srwsym.plots import picture_format, rendered

        write_atomically(path, rendered(figure(), picture_format(path)))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that appears on a terminal once the work has taken a while."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich.console import Console
    from rich.progress import BarColumn, TaskProgressColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    bar = Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task, started = bar.add_task("", total=1.0), time.monotonic()
    with ExitStack() as shown:

        def update(stage: str, done: float) -> None:
            bar.update(task, description=stage, completed=done)
            if not bar.live.is_started and (time.monotonic() - started > _QUIET_SECONDS or stage == "exact algebra"):
                shown.enter_context(bar)

        yield update
