"""A Document as HTML: a fragment with TeX formulas for Jupyter, or an offline page with MathML."""

import base64
import html
import re
from typing import Any

from srwsym._base import Expression, long_integers, printable
from srwsym.display._blocks import Block, Document, Formula, Heading, Note, Picture, Table, Verdict
from srwsym.display._latex import has_plain_symbols
from srwsym.display._text import expression_text

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; } h3 { margin: 1.8rem 0 0.4rem; } p { margin: 0.4rem 0; }
table { font-size: 0.9rem; border-collapse: collapse; margin: 0.8rem 0;
        font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 0.25rem 0.55rem; border-bottom: 1px solid #ddd; vertical-align: top; }
th { border-bottom: 2px solid #555; } img { max-width: 100%; } figure { margin: 1.2rem 0; }
math { font-size: 1.1em; math-style: normal; }
.wide table { font-size: 0.8rem; } .wide th, .wide td { padding: 0.25rem 0.35rem; }
@media (max-width: 40rem) { body { margin: 1rem auto; padding: 0 0.6rem; } table { font-size: 0.8rem; } }
"""
_NO_MATH = 'class="tex2jax_ignore mathjax_ignore"'  # or Jupyter would typeset a label with dollar signs


def _text(text: str) -> str:
    return html.escape(printable(text))


def _expression(expression: Expression, offline: bool) -> str:
    import sympy

    if has_plain_symbols(expression):
        if not offline:
            return f"${html.escape(sympy.latex(expression))}$"
        if markup := _mathml(expression):
            return markup
    return f"<span {_NO_MATH}>{_text(expression_text(expression))}</span>"


def _mathml(expression: Expression) -> str | None:
    """A condition is set one comparison at a time, so that its lines can break."""
    import sympy

    if isinstance(expression, sympy.And | sympy.Or):
        parts = (
            f"({_expression(part, True)})" if isinstance(part, sympy.Or | sympy.And) else _expression(part, True)
            for part in expression.args
        )
        return f" {type(expression).__name__.lower()} ".join(parts)
    simple = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Symbol, sympy.Rational, sympy.log, sympy.atan, sympy.Rel)
    if not all(isinstance(node, simple) for node in sympy.preorder_traversal(expression)):
        return None
    return "<math>" + re.sub(r"(<m[on]>)-", r"\1−", sympy.mathml(expression, printer="presentation")) + "</math>"


def _row(cells: Any, tag: str) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align:left">{_text(cell)}</{tag}>' for cell in cells) + "</tr>"


def _block(block: Block, offline: bool) -> str:
    if isinstance(block, Verdict):
        style = f"border-left:6px solid {'#0072B2' if block.good else '#D55E00'};padding:0.3em 0.7em"
        return f'<p {_NO_MATH} style="{style}"><strong>{_text(block.text)}</strong></p>'
    if isinstance(block, Note):
        return f"<p {_NO_MATH}><em>{_text(block.text)}</em></p>"
    if isinstance(block, Heading):
        tag = "h3" if offline else "h5"
        return f"<{tag} {_NO_MATH}>{_text(block.text)}</{tag}>"
    if isinstance(block, Table):
        rows = "".join(_row(row, "td") for row in block.rows)
        table = f"<table><thead>{_row(block.header, 'th')}</thead><tbody>{rows}</tbody></table>"
        table = f'<div class="wide">{table}</div>' if len(block.header) > 8 else table
        return f'<div {_NO_MATH} style="overflow-x:auto">{table}</div>'
    if isinstance(block, Formula):
        parts = (
            f"<span {_NO_MATH}>{_text(p)}</span>" if isinstance(p, str) else _expression(p, offline)
            for p in block.parts
        )
        return f'<p style="overflow:auto hidden;padding:0.4em 0">{"".join(parts)}</p>'
    if isinstance(block, Picture):
        image = f'<img alt="{_text(block.caption)}" src="data:image/png;base64,{base64.b64encode(block.png).decode()}">'
        return f"<figure>{image}</figure>"
    return f"<p {_NO_MATH}>{_text(block)}</p>"


@long_integers()
def to_html(document: Document, offline: bool = False) -> str:
    return "\n".join(_block(block, offline) for block in document)


def to_page(document: Document, title: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{_text(title)}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{_text(title)}</h1>\n{to_html(document, offline=True)}\n</body></html>\n"
    )
