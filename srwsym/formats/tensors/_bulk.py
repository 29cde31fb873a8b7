"""A long, regular table of coordinates, split in one go instead of line by line."""

import itertools
import re

from srwsym._base import MAX_ENTRIES
from srwsym.formats._cells import is_number, split_rows
from srwsym.formats._comments import content_lines
from srwsym.formats.tensors._coordinate_table import CoordinateTable, names_value
from srwsym.formats.tensors._options import Options
from srwsym.tensor import order_of

LARGE_TABLE = 5000  # lines
_LINE_END = "\0"


def large_coordinate_table(text: str, options: Options) -> CoordinateTable | None:
    """None unless every line is plain and as wide as the first. The general reader then names any fault."""
    if options.layout not in (None, "coordinates") or text.count("\n") < LARGE_TABLE:
        return None
    head = list(split_rows(itertools.islice(content_lines(text), 40), numbers=True))
    names = head.pop(0).cells if head and not is_number(head[0].cells[-1]) else []
    if not head or (names and not (len(names) == len(head[0].cells) and all(names) and names_value(names[-1]))):
        return None
    *_, body = text.split("\n", head[0].line - 1)
    if any(mark in body for mark in "\"'#%|[&") or "//" in body:
        return None
    body, width = body.strip(), len(head[0].cells)
    delimiter = next((mark for mark in ";," if mark in body.split("\n", 1)[0]), " ")
    if body.count("\n") * width > MAX_ENTRIES or (delimiter != " " and re.search(r"[ \t]", body)):
        return None
    cells = body.replace("\n", f"{delimiter}{_LINE_END}{delimiter}").split(None if delimiter == " " else delimiter)
    count = (len(cells) + 1) // (width + 1)
    if (
        len(cells) + 1 != count * (width + 1)
        or cells[width :: width + 1] != [_LINE_END] * (count - 1)
        or cells[:width] != head[0].cells
    ):
        return None
    columns = [cells[k :: width + 1] for k in range(width)]
    table = CoordinateTable(names, columns, range(head[0].line, head[0].line + count))
    states, axes = len(table.numbers), width - 1
    might_be_rows = options.normalize and any(
        order_of(width - left, count - top) for left in range(width) for top in (0, 1)
    )
    plausible = table.is_possible and width < states and count <= states**axes
    return table if plausible and not (might_be_rows and options.layout is None) else None
