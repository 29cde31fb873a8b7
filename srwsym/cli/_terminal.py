"""Results to stdout; notices, errors and progress to stderr."""

import atexit
import gc
import json
import logging
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from srwsym._base import (
    InputError,
    Notice,
    OutOfReach,
    Progress,
    long_integers,
    no_progress,
    printable,
    write_atomically,
)

DONE, CONTRADICTED, BAD_INPUT, INCOMPLETE = 0, 1, 2, 3
_QUIET_SECONDS = 0.7


def say(kind: str, message: object) -> None:
    print(f"{kind}: {printable(str(message))}", file=sys.stderr, flush=True)


class _LogToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say("notice", record.getMessage())


class Program(click.Group):
    """Turns notices into lines on stderr, and expected failures into a message and an exit status."""

    @long_integers()
    def invoke(self, context: click.Context) -> None:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):  # a legacy console cannot show α or √
                stream.reconfigure(errors="backslashreplace")
        gc.set_threshold(100_000)  # by default, collections take a sixth of the time that imports do
        atexit.register(gc.freeze)  # and the last collection, of every module, half a second
        logger, handler = logging.getLogger("srwsym"), _LogToStderr()
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", Notice)
                warnings.showwarning = lambda message, *_: say("notice", message)
                status = super().invoke(context) or DONE
        except InputError as error:
            say("error", error)
            status = BAD_INPUT
        except (OutOfReach, KeyboardInterrupt, MemoryError) as stop:
            say("stopped", "out of memory" if isinstance(stop, MemoryError) else str(stop) or "interrupted")
            status = INCOMPLETE
        finally:
            logger.removeHandler(handler)
        context.exit(status)


def show_json(content: Any) -> None:
    click.echo(json.dumps(content, allow_nan=False))


def show(result: Any, as_json: bool, *arguments: Any) -> None:
    if as_json:
        show_json(result.to_dict())
    else:
        from srwsym.display import to_text

        click.echo(to_text(result._document(*arguments)))


def draw(path: str, figure: Any) -> None:
    from srwsym.plots import picture_format, rendered

    write_atomically(path, rendered(figure, picture_format(path)))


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
