"""The error and the warning that srwsym raises on purpose."""

import importlib
import operator
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any


class InputError(ValueError):
    """The input cannot be used. The message names the place and the cure."""


class Notice(UserWarning):
    """The input was used, after an adjustment or assumption that the user should know of."""


class OutOfReach(RuntimeError):
    """An exact computation passed its time or size limit, or met a case it cannot decide."""


_COLLECTED: ContextVar[list[str] | None] = ContextVar("notices", default=None)


def notify(message: str) -> None:
    if (collected := _COLLECTED.get()) is None:
        warnings.warn(message, Notice, stacklevel=3)
    else:
        collected.append(message)


@contextmanager
def collected_notices() -> Iterator[list[str]]:
    """Holds back this thread's notices. `warnings.catch_warnings` would take every thread's."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)


@contextmanager
def recorded_notices() -> Iterator[list[str]]:
    """They are given as usual, once the block has succeeded."""
    with collected_notices() as recorded:
        yield recorded
    for message in recorded:
        notify(message)


def shorten(value: object, width: int = 40) -> str:
    """A piece of user input, quoted and cut so that it is safe to put in a message."""
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 1] + "…")


def whole_number(value: Any, name: str, least: int, most: int) -> int:
    """`value` as an int. Floats such as 1e6 are accepted when they are whole."""
    try:
        number = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        number = None
    if number is None or not least <= number <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {shorten(value)}")
    return number


def one_of(value: object, name: str, choices: Sequence[object]) -> None:
    if value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"{name} must be one of {listed}, not {shorten(value)}")


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"this needs the '{extra}' extra: in the srwsym folder, run  pip install \".[{extra}]\""
        ) from None


def os_reason(error: OSError) -> str:
    return (os.strerror(error.errno) if error.errno else str(error)).lower()
