"""A result describes itself once, as a Document. Text, HTML and LaTeX are renderings of that.

Strings are always plain text and are escaped by each renderer, so a label cannot become markup.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from srwsym._base import Expression

MAX_ROWS = 20
"""Of a table of states, for a tensor too large to write out."""


@dataclass(frozen=True)
class Verdict:
    text: str
    good: bool = True


@dataclass(frozen=True)
class Note:
    """A notice, repeated for HTML and LaTeX. Beside plain text the notice itself is shown."""

    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Formula:
    """A line of text and SymPy expressions."""

    parts: Sequence[str | Expression]


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Picture:
    png: bytes
    caption: str


Block = str | Verdict | Note | Heading | Formula | Table | Picture
Document = list[Block]


def joined(groups: Iterable[Sequence[str | Expression]], separator: str = ", ") -> list[str | Expression]:
    """Like str.join, for the parts of a Formula."""
    return [part for group in groups for part in (separator, *group)][1:]
