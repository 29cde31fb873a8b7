from ._blocks import MAX_ROWS, Document, Formula, Heading, Note, Picture, Table, Verdict, joined
from ._displayable import Displayable
from ._html import to_page
from ._latex import to_latex
from ._text import expression_text, to_text
from ._wording import Wording

__all__ = [
    "MAX_ROWS",
    "Displayable",
    "Document",
    "Formula",
    "Heading",
    "Note",
    "Picture",
    "Table",
    "Verdict",
    "Wording",
    "expression_text",
    "joined",
    "to_latex",
    "to_page",
    "to_text",
]
