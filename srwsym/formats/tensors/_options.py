"""What a user can say about a file, and one way of reading it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from srwsym._base import InputError, one_of, shorten
from srwsym.formats._cells import GROUPED
from srwsym.tensor import HISTORY_ORDERS, MISSING_RULES

LAYOUTS = ("columns", "rows", "coordinates")


@dataclass(frozen=True)
class Options:
    layout: str | None = None
    history: str | None = None
    variable: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    normalize: bool = False
    missing: str | None = None

    def __post_init__(self) -> None:
        one_of(self.layout, "layout", (None, *LAYOUTS))
        one_of(self.history, "history", (None, *HISTORY_ORDERS))
        one_of(self.missing, "missing", (None, *MISSING_RULES))
        one_of(self.decimal, "decimal", (None, ".", ","))


@dataclass(eq=False)
class Reading:
    """Raw entries with the next state on axis 0, and what was assumed to get them."""

    array: Any
    """Or with `missing`, their `Coordinates`."""
    labels: Sequence[Any] | None = None
    notes: list[str] = field(default_factory=list)


def history_note(options: Options) -> list[str]:
    if options.history:
        return []
    return [
        "read one row per history, assuming that histories are written oldest state first, so the last state "
        "comes last and changes fastest; for the other order pass history='last-first' (--history last-first)"
    ]


def number_text(cell: str, options: Options) -> str:
    """A numeric cell with a decimal point and no thousands marks. Only counts can be ambiguous."""
    if options.normalize or options.decimal:
        for mark, pattern in GROUPED.items():
            if mark != options.decimal and pattern.fullmatch(cell):
                if options.decimal or len(re.findall("[.,]", cell)) > 1:
                    cell = cell.replace(mark, "")
                    break
                if mark == ",":
                    raise InputError(
                        f"{shorten(cell)} may be a decimal or a count in thousands; "
                        "name the decimal mark with decimal= (--decimal . or --decimal ,)"
                    )
    return cell.replace(",", ".")
