"""A Document as LaTeX."""

import re

from srwsym._base import Expression, in_ascii, long_integers, printable
from srwsym.display._blocks import Block, Document, Formula, Heading, Note, Picture, Table, Verdict
from srwsym.display._text import expression_text

_MATH = {
    "−": "-", "<": "<", ">": ">", "|": "|", "≈": r"\approx", "≥": r"\geq", "≤": r"\leq", "≠": r"\neq",
    "·": r"\cdot", "×": r"\times", "±": r"\pm", "′": "'", "∞": r"\infty", "√": r"\surd", "→": r"\to",
    "ο": "o", **{letter: "\\" + in_ascii(letter) for letter in "αβγδεζηθικλμνξπρστυφχψω"},
}  # fmt: skip
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: rf"\ensuremath{{{command}}}" for character, command in _MATH.items()}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "…": r"\dots{}"}
    | {"[": "{[}", "]": "{]}", "*": "{*}"}  # after \\ or a rule these would be read as arguments
)


def has_plain_symbols(expression: Expression) -> bool:
    """SymPy copies symbol names into LaTeX as they are, so only plain ones may go that way."""
    return all(re.fullmatch(r"\w+", symbol.name) for symbol in expression.free_symbols)


def _text(text: str) -> str:
    return printable(text).translate(_ESCAPES)


def _expression(expression: Expression) -> str:
    import sympy

    return f"${sympy.latex(expression)}$" if has_plain_symbols(expression) else _text(expression_text(expression))


def _table(table: Table) -> str:
    header, *rows = (" & ".join(map(_text, row)) + r" \\" for row in (table.header, *table.rows))
    shrink_to_fit = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    opening = [r"\begin{center}", shrink_to_fit, rf"\begin{{tabular}}{{{'l' * len(table.header)}}}", r"\toprule"]
    return "\n".join([*opening, header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}}", r"\end{center}"])


def _block(block: Block) -> str:
    if isinstance(block, Verdict | Heading):
        return rf"\noindent\textbf{{{_text(block.text)}}}"
    if isinstance(block, Note):
        return rf"\noindent\emph{{{_text(block.text)}}}"
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Formula):
        return r"\noindent " + "".join(
            _text(part) if isinstance(part, str) else _expression(part) for part in block.parts
        )
    return "" if isinstance(block, Picture) else r"\noindent " + _text(block)


@long_integers()
def to_latex(document: Document) -> str:
    return "% Needs the packages amsmath, amssymb, booktabs and graphicx.\n" + "\n\n".join(map(_block, document)) + "\n"
