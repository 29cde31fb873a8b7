"""From lines of text to rows of cells, whatever separates them."""

import csv
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from srwsym._base import InputError
from srwsym.tensor import parse_number

_SAMPLE_LINES = 40
_QUOTED = re.compile(r'"[^"]*"')
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_RULE = re.compile(r"[-=+|:_\s]*")
_DECIMAL_COMMA = re.compile(r"[-+−]?\d*,\d+(?:[eE][-+−]?\d+)?\s?%?")
GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d+)?") for mark, other in (",.", ".,")}
_SPACED_OPERATOR = re.compile(r"(?<=[\d)]) ?/ ?(?=[\d(])|(?<=\d) (?=%)")


class Row(NamedTuple):
    line: int
    cells: list[str]


def clean_cell(cell: str) -> str:
    cell = cell.strip()
    if cell[:1] == "'" and cell[1:2] in ("=", "+", "-", "@", "'"):  # a spreadsheet's mark for "this is text"
        return cell[1:]
    if len(cell) > 2 and cell[0] == cell[-1] == "'":
        return cell[1:-1]
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell)


def split_rows(numbered_lines: Iterable[tuple[int, str]], *, numbers: bool) -> Iterator[Row]:
    """With `numbers`, a comma may be a decimal mark and `|` a bar between panels."""
    lines = ((number, line) for number, line in numbered_lines if not (len(line) > 2 and _RULE.fullmatch(line)))
    head = list(itertools.islice(lines, _SAMPLE_LINES))
    declared = re.fullmatch(r'"?sep=(.)"?\W*', head[0][1]) if head else None
    if declared:
        head.pop(0)
    delimiter = declared[1] if declared else _delimiter([_QUOTED.sub("q", line) for _, line in head], numbers)
    for number, line in itertools.chain(head, lines):
        if numbers and delimiter != "|" and "|" in line:
            line = _without_bars(line, delimiter)
        cells = _split(line.strip().strip("|") if delimiter == "|" else line, delimiter, numbers, number)
        if any(cells):
            yield Row(number, cells)


def _delimiter(sample: list[str], numbers: bool) -> str:
    """One of tab, `;`, `|` and `,`, or a space for any run of white space."""
    if numbers and {"tensor", "sptensor"} & {line.strip() for line in sample}:
        return " "
    body = sample[len(sample) // 3 :]  # a title may hold any punctuation

    def usual(mark: str) -> bool:
        return 2 * sum(mark in line.strip(" ").removesuffix(";") for line in body) >= max(len(body), 1)

    def splits_cleanly(mark: str) -> bool:
        """False if a would-be cell after the first is itself several numbers."""
        cells = (cell for line in body for cell in line.strip().split(mark)[1:])
        return not (numbers and any(map(_several_numbers, cells)))

    if usual("\t") and not (usual(",\t") or usual(";\t")):
        aligned = len({line.count("\t") for line in body}) > 1 and any("\t\t" in line.strip() for line in body)
        return "\t" if splits_cleanly("\t") and not (numbers and aligned) else " "
    if usual(";"):
        return ";"
    if usual("|") and splits_cleanly("|") and not (usual(",") and all(line.count("|") == 1 for line in body)):
        return "|"
    if not (numbers or usual(",")) and any(map(usual, (" > ", " -> ", " → "))):
        return "\t"  # each line is one path
    return "," if usual(",") and not (numbers and all(map(_has_decimal_commas, body))) else " "


def _several_numbers(text: str) -> bool:
    text = _SPACED_OPERATOR.sub("", text.strip(" |"))
    if is_number(text) and "/" not in text:
        return False
    parts = re.split(r"[\s,|]+", text)
    return len(parts) > 1 and all(map(is_number, parts))


def _has_decimal_commas(line: str) -> bool:
    parts = line.rsplit("|", 1)[-1].split()
    return len(parts) > 1 and all(_DECIMAL_COMMA.fullmatch(part) for part in line.split() if "," in part)


def _without_bars(line: str, delimiter: str) -> str:
    if '"' in line:
        return line
    edge = f" {delimiter}"
    return delimiter.join(part for panel in line.split("|") if (part := panel.strip(edge)))


def _split(line: str, delimiter: str, numbers: bool, number: int) -> list[str]:
    if delimiter == " ":
        if numbers:
            line = _SPACED_OPERATOR.sub(lambda match: match[0].strip(), line.rstrip().rstrip(";"))
        cells = [a.replace('""', '"') or b for a, b in _SPACED_CELL.findall(line)] if '"' in line else line.split()
    elif '"' in line:
        try:
            cells = next(
                csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=line.count('"') % 2 == 1)
            )
        except (csv.Error, ValueError):
            raise InputError(
                f"line {number} has a quoted cell that does not end on that line; check its quotes"
            ) from None
    else:
        cells = line.split(delimiter)
    return list(map(clean_cell, cells)) if "'" in line or not line.isascii() else list(map(str.strip, cells))


def is_number(cell: str) -> bool:
    return parse_number(cell.replace(",", ".", 1) if "," in cell else cell) is not None or any(
        pattern.fullmatch(cell) for pattern in GROUPED.values()
    )


def whole_value(cell: str) -> int | None:
    value = parse_number(cell)
    return int(value) if value is not None and value.denominator == 1 else None
