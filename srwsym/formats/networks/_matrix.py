"""A labelled adjacency matrix, which may have titles and totals."""

import numpy as np

from srwsym._base import InputError
from srwsym.formats._cells import Row, is_number
from srwsym.formats._sheet import SAMPLE, Sheet
from srwsym.formats._totals import without_margins
from srwsym.models import Network
from srwsym.tensor import parse_number


def of_adjacency_matrix(sheet: Sheet) -> Network | None:
    """None if the table is something else."""
    return _from_matrix(rows) if (rows := _matrix_rows(sheet)) else None


def _matrix_rows(sheet: Sheet) -> list[Row] | None:
    """From the header on. A node may be named like a total."""
    head = list(sheet.rows(SAMPLE)) if sheet.width > 3 else []
    if (tidy := without_margins(head)) != head and (start := _start_of_a_matrix(tidy)) is not None:
        rows = without_margins(sheet.rows())[start:]
        if len(rows) == len(rows[1].cells):
            return rows
    start = _start_of_a_matrix(head)
    return None if start is None else list(sheet.rows())[start:]


def _start_of_a_matrix(head: list[Row]) -> int | None:
    return next((start for start in range(min(3, len(head) - 2)) if _opens_a_matrix(head[start:])), None)


def _opens_a_matrix(head: list[Row]) -> bool:
    """Whether the columns are headed by the names that begin the rows."""
    names, rows = head[0].cells[1 - len(head[1].cells) :], head[1 : len(head[1].cells)]
    is_square = len(names) > 2 and len(set(names)) == len(names) and len(head) >= min(SAMPLE - 3, len(names) + 1)
    is_headed = len(head[0].cells) == len(names) or not is_number(head[0].cells[0])
    are_numbers = all(is_number(cell or "0") for cell in head[1].cells[1:])
    return is_square and is_headed and are_numbers and len({row.cells[0] for row in rows} & set(names)) == len(rows)


def _from_matrix(rows: list[Row]) -> Network:
    names = rows[0].cells[1 - len(rows[1].cells) :]
    index, pairs = {name: place for place, name in enumerate(names)}, []
    for line, (tail, *cells) in rows[1:]:
        if tail not in index or len(cells) != len(names) or not all(is_number(cell or "0") for cell in set(cells)):
            raise InputError(
                f"line {line} is not a row of the adjacency matrix; give it a name and a number for each node"
            )
        zeros = {cell for cell in set(cells) if not parse_number(cell.replace(",", ".") or "0")}
        pairs += [(index[tail], head) for head, cell in enumerate(cells) if cell not in zeros]
    return Network(
        len(names), names, np.array(pairs, dtype=int).reshape(-1, 2), "an adjacency matrix, from rows to columns"
    )
