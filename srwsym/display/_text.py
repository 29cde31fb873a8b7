"""A Document as plain text."""

import io
import re
import textwrap

from srwsym._base import Expression, for_console, long_integers, printable
from srwsym.display._blocks import Block, Document, Formula, Heading, Note, Picture, Table, Verdict

_WIDTH = 100


def expression_text(expression: Expression) -> str:
    """A SymPy expression as mathematicians write it on one line."""
    import sympy

    if isinstance(expression, sympy.And | sympy.Or):
        parts = {a: f"({expression_text(a)})" if a.is_Boolean else expression_text(a) for a in expression.args}
        lower = {a.lhs: a for a in parts if isinstance(a, sympy.Gt) and isinstance(expression, sympy.And)}
        for upper in [a for a in parts if isinstance(a, sympy.Lt) and a.lhs in lower and lower[a.lhs] in parts]:
            parts[upper] = f"{expression_text(lower[upper.lhs].rhs)} < {parts[upper]}"
            parts.pop(lower[upper.lhs], None)
        return (" and " if isinstance(expression, sympy.And) else " or ").join(parts.values())
    if isinstance(expression, sympy.Rel):
        relation = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}.get(expression.rel_op, expression.rel_op)
        return f"{expression_text(expression.lhs)} {relation} {expression_text(expression.rhs)}"
    if expression.is_Add and expression.is_number:
        expression = sympy.together(expression)
    text = re.sub(r"sqrt\((\d+)\)", r"√\1", str(expression)).replace("sqrt(", "√(")
    return re.sub(r"\boo\b", "∞", text).replace("**", "^").replace("*", "·").replace("-", "−")


def _table(table: Table) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    layout = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in table.header:
        layout.add_column(Text(for_console(printable(name))), no_wrap=True)
    for row in table.rows:
        layout.add_row(*(Text(for_console(printable(cell))) for cell in row))
    stream = io.StringIO()
    Console(file=stream, width=10**6, color_system=None, force_jupyter=False).print(layout)
    return "\n" + "\n".join(line.rstrip() for line in stream.getvalue().splitlines()) + "\n"


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Heading):
        return f"\n{printable(block.text)}"
    if isinstance(block, Formula):
        return printable("".join(part if isinstance(part, str) else expression_text(part) for part in block.parts))
    if isinstance(block, Verdict):
        return printable(block.text)
    return (
        ""
        if isinstance(block, Picture | Note)
        else textwrap.fill(printable(block), _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    )


@long_integers()
def to_text(document: Document) -> str:
    return for_console(
        re.sub(r"\n{3,}", "\n\n", "\n".join(_block(block) for block in document if not isinstance(block, Note))).strip(
            "\n"
        )
    )
