"""What every result with a report has in common."""

from srwsym.display._blocks import Document
from srwsym.display._html import to_html
from srwsym.display._latex import to_latex
from srwsym.display._text import to_text


class Displayable:
    """`print` gives the report, and Jupyter shows it as HTML."""

    def _document(self) -> Document:
        raise NotImplementedError

    def __str__(self) -> str:
        return to_text(self._document())

    def _repr_html_(self) -> str:
        return to_html(self._document())

    def to_latex(self) -> str:
        """The report as LaTeX. Its first line names the packages that it needs."""
        return to_latex(self._document())
