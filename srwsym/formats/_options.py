"""What a user can say about a file, and one way of reading it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from srwsym._base.errors import InputError, one_of, shorten
from srwsym.tensor._arrays import HISTORY_ORDERS

LAYOUTS = ("columns", "rows", "coordinates")


@dataclass(frozen=True)
class Options:
    layout: str | None = None
    history: str | None = None
    variable: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    normalize: bool = False

    def __post_init__(self) -> None:
        one_of(self.layout, "layout", (None, *LAYOUTS))
        one_of(self.history, "history", (None, *HISTORY_ORDERS))
        one_of(self.decimal, "decimal", (None, ".", ","))


@dataclass(eq=False)
class Reading:
    """Raw entries with the next state on axis 0, and what was assumed to get them."""

    array: np.ndarray
    labels: Sequence[Any] | None = None
    notes: list[str] = field(default_factory=list)


def history_note(options: Options) -> list[str]:
    if options.history:
        return []
    return [
        "read one row per history, assuming that histories are written oldest state first, so the last state "
        "comes last and changes fastest; for the other order pass history='last-first' (--history last-first)"
    ]


def pick_variable(candidates: Sequence[str], options: Options, noun: str) -> str:
    listed = ", ".join(shorten(name) for name in candidates[:30])
    if not candidates:
        raise InputError(f"no {noun} in it has the shape of a tensor, N × N^(m−1) or N × … × N")
    if options.variable is None and len(candidates) == 1:
        return candidates[0]
    if options.variable not in candidates:
        problem = (
            f"it has several {noun}s"
            if options.variable is None
            else f"it has no usable {noun} {shorten(options.variable)}"
        )
        raise InputError(f"{problem}; pick one with variable= (--variable) from {listed}")
    return str(options.variable)
