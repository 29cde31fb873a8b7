"""Matrices pasted from MATLAB, Python or LaTeX. They are scanned, never evaluated."""

import re
from typing import Any

import numpy as np

from srwsym._base import MAX_ORDER, InputError
from srwsym.formats._cells import Row, clean_cell
from srwsym.formats._comments import content_lines

_OPENING = re.compile(r"(?:^|[=(*]) ?\[", re.MULTILINE)
_FRACTION_CALL = re.compile(r"(?:\w{1,12}\.)?(?:Fraction|Rational|F|R)\( ?(-?\d+) ?, ?(\d+) ?\)")
_WRAPPER_CALL = re.compile(r"(?:\w{1,12}\.)?(?:Fraction|Rational|S|float64)\(([^()]{1,2100})\)")
_SPACED_OPERATOR = re.compile(r" ?([*/^]) ?| ([-+]) | (?=%)")
_TOKEN = re.compile(r"""[\[\];\n]|"[^"\n]*"|'[^'\n]*'|[^\s,;|\[\]]+""")
_LATEX_BODY = re.compile(r"\\begin\{(?:\w{0,8}matrix\*?|array|tabular\w?)\}|\\bmat\{")
_LATEX_FRACTION = re.compile(r"\\(?:[dts]|nice)?frac ?(?:\{([^{}]*)\}|(\w)) ?(?:\{([^{}]*)\}|(\w))")
_LATEX_NOISE = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|quad|vline|left|right|phantom\{[^{}]*\}|[,;:! ])|[$~|]"
)


def _content(text: str) -> str:
    """The text without comments, on its original lines, with single spaces."""
    pieces, previous = [], 1
    for number, line in content_lines(text):
        pieces.append("\n" * (number - previous) + " ".join(line.split()))
        previous = number
    return "".join(pieces)


def pasted_matrix(text: str) -> list[Row] | np.ndarray | None:
    """Rows for a matrix, an array for deeper Python lists, and None if the text is neither."""
    if "\\" in text and "&" in text:
        return _latex_rows(_content(text))
    if "[" not in text:
        return None
    text = _content(text)
    opening, closing = _OPENING.search(text), text.rfind("]")
    # Brackets in a title or a label have the table after them.
    if opening is None or text.count("\n", max(closing, 0)) > 2 or re.search(r"\d[\s,;]+\d", text[closing + 1 :]):
        if opening is not None and closing < 0 and len(text) > opening.end():
            raise InputError("a bracket is not closed; paste the whole matrix")
        return None
    first_line = text.count("\n", 0, opening.end()) + 1
    body = _WRAPPER_CALL.sub(r"\1", _FRACTION_CALL.sub(r"\1/\2", text[opening.end() - 1 : closing + 1]))
    body = _SPACED_OPERATOR.sub(r"\1\2", re.sub(r"\.\.\.\s*\n", " ", body))
    return _bracketed(_TOKEN.findall(body), first_line)


def _bracketed(tokens: list[str], line: int) -> list[Row] | np.ndarray:
    stack: list[list[Any]] = [[]]
    for token in tokens:
        if token == "[":
            if len(stack) > MAX_ORDER:
                raise InputError(f"line {line}: the brackets are nested deeper than the limit of {MAX_ORDER}")
            stack.append([])
        elif token == "]" and len(stack) > 1:
            closed = stack.pop()
            stack[-1].append(closed)
        elif len(stack) > 1:
            stack[-1].append((line, token))
        elif token not in "\n;":
            raise InputError(f"line {line} has text outside the matrix's brackets; keep one matrix in the file")
        line += token == "\n"
    if len(stack) > 1:
        raise InputError("a bracket is not closed; paste the whole matrix")
    content = stack[0][0] if len(stack[0]) == 1 else stack[0]
    if not any(isinstance(item, list) for item in content):
        return _matlab_rows(content)
    nested = _values(content)
    if all(isinstance(row, list) and all(isinstance(cell, str) for cell in row) for row in nested):
        lines = [next((item[0] for item in row), line) for row in content if isinstance(row, list)]
        return [Row(number, row) for number, row in zip(lines, nested) if row]
    try:
        return np.array(nested, dtype=object)
    except ValueError:
        raise InputError("the nested lists have different lengths; every row needs one entry per history") from None


def _values(items: list[Any]) -> list[Any]:
    kept = (item for item in items if isinstance(item, list) or item[1] not in "\n;")
    return [_values(item) if isinstance(item, list) else item[1].strip("'\"") for item in kept]


def _matlab_rows(items: list[tuple[int, str]]) -> list[Row]:
    rows: list[Row] = []
    fresh = True
    for line, token in items:
        if token not in "\n;":
            if fresh:
                rows.append(Row(line, []))
            rows[-1].cells.append(token)
        fresh = token in "\n;"
    return rows


def _latex_rows(text: str) -> list[Row] | None:
    opening = _LATEX_BODY.search(text)
    if opening is None and "\\\\" not in text:
        return None
    start = opening.end() if opening else 0
    if opening and ("array" in opening[0] or "tabular" in opening[0]):
        columns = re.compile(r" ?(?:\[\w\])?\{(?:[^{}]|\{[^{}]*\})*\}").match(text, start)
        start = columns.end() if columns else start
    if _LATEX_BODY.search(text, start):
        raise InputError("it holds more than one LaTeX matrix; keep one in the file")
    end = text.rfind("}") if opening and "bmat{" in opening[0] else text.find("\\end{", start)
    line, rows = text.count("\n", 0, start) + 1, []
    for piece in text[start : end if end >= 0 else None].split("\\\\"):
        cells = [_latex_cell(cell) for cell in re.sub(r"^\[[^\]]*\]", "", piece).split("&")]
        if any(cells):
            rows.append(Row(line + piece[: len(piece) - len(piece.lstrip())].count("\n"), cells))
        line += piece.count("\n")
    return rows


def _latex_cell(cell: str) -> str:
    def quotient(match: re.Match[str]) -> str:
        parts = (match[1] or match[2] or "", match[3] or match[4] or "")
        return "/".join(part if re.fullmatch(r"[\w.]+", part) else f"({part})" for part in parts)

    cell = _LATEX_NOISE.sub("", cell.replace("\\%", "%").replace("{,}", "."))
    cell = re.sub(r"\\(?:text\w{0,2}|math\w{2,3})\{([^{}]*)\}", r"\1", re.sub(r"\\(?:cdot|times)", "*", cell))
    cell = _LATEX_FRACTION.sub(quotient, re.sub(r"_\{(\w+)\}", r"_\1", cell))
    return clean_cell(cell.replace("\\", "").replace("{", "(").replace("}", ")"))
