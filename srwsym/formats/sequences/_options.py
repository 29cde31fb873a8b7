"""What a user can say about a file of sequences."""

from dataclasses import dataclass
from typing import Any

from srwsym._base import InputError, one_of
from srwsym.formats._columns import NONE

LAYOUTS = ("lines", "long", "wide")


@dataclass(frozen=True)
class SequenceOptions:
    layout: str | None = None
    header: bool | None = None
    variable: str | None = None
    encoding: str | None = None
    columns: Any = None
    id: Any = None
    state: Any = None
    time: Any = None
    weight: Any = None
    missing: str = "split"
    dates: str | None = None
    lifecycle: str | None = None

    def __post_init__(self) -> None:
        one_of(self.layout, "layout", (None, *LAYOUTS))
        one_of(self.lifecycle, "lifecycle", (None, "complete", "start", "all"))
        one_of(self.missing, "missing", ("split", "state", "error"))
        one_of(self.dates, "dates", (None, "day-first", "month-first", "year-first"))
        if self.says_long and (self.columns is not None or self.layout in ("lines", "wide")):
            raise InputError(
                "--state and --time are for a table with a line per visit; drop them, or --columns and --layout"
            )
        if self.columns is not None and self.layout == "long":
            raise InputError("--columns is for a table with a line per sequence; for a long one give --state")

    @property
    def says_long(self) -> bool:
        return self.state is not None or self.time not in (None, NONE)
