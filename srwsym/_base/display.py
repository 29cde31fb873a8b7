"""A result describes itself once, as a Document. Text, HTML and LaTeX are renderings of that.

Strings are always plain text and are escaped by each renderer, so a label cannot become markup.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Verdict:
    text: str
    good: bool = True


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Formula:
    """A line of text and SymPy expressions."""

    parts: Sequence[Any]


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Picture:
    png: bytes
    caption: str


Block = str | Verdict | Heading | Formula | Table | Picture
Document = list[Block]


def joined(groups: Iterable[Sequence[Any]], separator: str = ", ") -> list[Any]:
    """Like str.join, for the parts of a Formula."""
    return [part for group in groups for part in (separator, *group)][1:]


class Displayable:
    """`print` gives the report, and Jupyter shows it as HTML."""

    def _document(self) -> Document:
        raise NotImplementedError

    def __str__(self) -> str:
        from srwsym._base.render_text import to_text

        return to_text(self._document())

    def _repr_html_(self) -> str:
        from srwsym._base.render_html import to_html

        return to_html(self._document())

    def to_latex(self) -> str:
        """The report as LaTeX. Its first line names the packages that it needs."""
        from srwsym._base.render_latex import to_latex

        return to_latex(self._document())
