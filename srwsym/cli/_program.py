"""The process around a command: its streams, its notices, and one line and an exit status for every failure."""

import atexit
import codecs
import errno
import gc
import logging
import os
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from srwsym._base import InputError, Notice, OutOfReach, hearing_ctrl_c, in_ascii, long_integers, os_reason, shorten
from srwsym.cli._terminal import BAD_INPUT, DONE, FAILED, INCOMPLETE, say


class _LogToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say("notice", record.getMessage())


def _spell_out(error: Any) -> tuple[str, int]:
    return "".join(map(in_ascii, error.object[error.start : error.end])), error.end


@contextmanager
def _notices_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("srwsym"), _LogToStderr()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", Notice)
            warnings.simplefilter("ignore", DeprecationWarning)  # between libraries, and of no use to the reader
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # labels in any script
            warnings.showwarning = lambda message, *_: say("notice", message)
            yield
    finally:
        logger.removeHandler(handler)


def _status_of(failure: BaseException) -> int:
    if isinstance(failure, InputError):
        say("error", failure)
        return BAD_INPUT
    if isinstance(failure, OutOfReach | KeyboardInterrupt | MemoryError):
        say("stopped", "out of memory" if isinstance(failure, MemoryError) else str(failure) or "interrupted")
        return INCOMPLETE
    if isinstance(failure, OSError) and failure.errno in (errno.EPIPE, errno.ENOSPC, errno.EBADF, errno.EFBIG):
        say("error", f"cannot print the result ({os_reason(failure)}); any files that were asked for are written")
    elif os.environ.get("SRWSYM_TRACEBACK"):
        traceback.print_exception(failure)
    else:
        cause = f"{type(failure).__name__}: {shorten(failure, 200)[1:-1]}"
        say("failed", f"{cause}; this is a fault in srwsym, and SRWSYM_TRACEBACK=1 shows where")
    return FAILED


@contextmanager
def _failures_as_status() -> Iterator[None]:
    try:
        yield
    except (click.ClickException, click.exceptions.Exit):
        raise
    except (Exception, KeyboardInterrupt) as failure:
        raise click.exceptions.Exit(_status_of(failure)) from None


def _exit_at_once() -> None:
    """An exception would wait for threads, and a compiler may swallow it."""
    if multiprocessing := sys.modules.get("multiprocessing"):
        for child in multiprocessing.active_children():
            child.terminate()
    os.write(2, b"stopped: interrupted twice\n")
    os._exit(INCOMPLETE)


class Program(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        codecs.register_error("srwsym", _spell_out)
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):  # a legacy console cannot show α or √
                stream.reconfigure(errors="srwsym")
        try:
            return super().main(*arguments, **options)
        finally:
            for stream in filter(None, (sys.stdout, sys.stderr)):
                try:
                    stream.flush()
                except OSError:  # Python would try again as it exits, and change the status
                    with suppress(OSError):
                        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

    def make_context(self, *arguments: Any, **options: Any) -> click.Context:
        with _failures_as_status():  # --help prints here
            return super().make_context(*arguments, **options)

    @long_integers()
    def invoke(self, context: click.Context) -> None:
        gc.set_threshold(100_000)  # by default, collections take a sixth of the time that imports do
        atexit.register(gc.freeze)  # and the last collection, of every module, half a second
        with _failures_as_status(), _notices_on_stderr(), hearing_ctrl_c() as interrupt:
            interrupt.on_second = _exit_at_once
            status = super().invoke(context) or DONE
            if interrupt.happened:
                say("stopped", "interrupted")
            context.exit(INCOMPLETE if interrupt.happened and status == DONE else status)
