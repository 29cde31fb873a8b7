"""Models from files: equations, and a game's table of payoffs."""

import contextlib
import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from srwsym._base import InputError
from srwsym.formats._cells import is_number
from srwsym.formats._comments import content_lines
from srwsym.formats._sources import errors_naming
from srwsym.formats._table import opened
from srwsym.formats.tensors._arrays import read_stored
from srwsym.formats.tensors._literals import pasted_matrix
from srwsym.formats.tensors._options import Options

if TYPE_CHECKING:
    from srwsym.models import Model, Subject


_DERIVATIVE = re.compile(r"(?:['′’)]|/\s*d\s*[tτ]|[\u0307\u0226-\u1e9b]\w*|[ċėġż]\w*)\s*:?=")


def read_equations(text: str) -> "Subject | None":
    """None if the text is something else. A map that has a stochastic tensor comes as that tensor."""
    if "=" not in text or not _DERIVATIVE.search(text):  # SymPy is slow to load
        return None
    from srwsym.models import equation_lines, from_polynomials, looks_like_equations, model_of_lines

    if not looks_like_equations(content_lines(text)):
        return None
    lines = equation_lines(content_lines(text))
    names = [line.left.strip()[:-1].strip() for line in lines if line.left.strip().endswith(("'", "′", "’"))]
    if len(names) == len(lines):
        with contextlib.suppress(InputError):
            return from_polynomials([line.right for line in lines], names)
    return model_of_lines(lines)


def replicator(payoffs: Any, mutation: Any = 0, labels: Sequence[Any] | None = None) -> "Model":
    """The replicator equation dx_i/dt = x_i·(f_i − φ) of a game, where f = payoffs·x and φ = x·f.

    Args:
        payoffs: What strategy i earns against j: a square matrix of numbers or formulas, a DataFrame, or a table's
            file.
        mutation: The rate from each strategy to each other one. Or a matrix whose entry [i, j] is the chance that the
            offspring of j is i, for dx_i/dt = Σ_j mutation[i, j]·x_j·f_j − φ·x_i.
        labels: The strategies' names, if the table has none.

    Returns:
        The `Model`.

    >>> hawk_dove = srwsym.replicator([[-1, 2], [0, 1]], labels=["hawk", "dove"])
    >>> srwsym.fixed_points(hawk_dove).points[1]
    <FixedPoint (0.5, 0.5): stable>
    """
    from srwsym.models import replicator_model

    own = None
    if isinstance(payoffs, str | os.PathLike):
        with errors_naming(payoffs):
            payoffs, own = payoff_table(payoffs)
    elif hasattr(payoffs, "columns"):
        if set(payoffs.columns) == set(payoffs.index):
            payoffs = payoffs[list(payoffs.index)]
        payoffs, own = (
            payoffs.to_numpy(),
            None if list(payoffs.index) == list(range(len(payoffs))) else list(payoffs.index),
        )
    return replicator_model(payoffs, mutation, own if labels is None else labels)


def payoff_table(source: Any, sheet: str | None = None, encoding: str | None = None) -> tuple[Any, list[str] | None]:
    """The cells of a square table, and the strategies' names if its first row or column gives them."""
    file = opened(source, sheet, encoding, numbers=True)
    if file.array_kind:
        return read_stored(file.array_kind, file.data, Options(variable=sheet))[0], None
    pasted = pasted_matrix(file.text) if file.text else None
    if isinstance(pasted, np.ndarray):
        return pasted, None
    filled = (list(filter(None, row.cells)) for row in (file.numbers() if pasted is None else pasted))
    rows = [cells for cells in filled if len(cells) > 1]  # without titles
    if len(rows) < 2:
        raise InputError("a table of payoffs needs a row and a column for each of at least two strategies")
    n, firsts = len(rows), [row[0] for row in rows[1:]]
    if (
        len(rows[0]) in (n - 1, n)
        and sorted(heading := rows[0][1 - n :]) == sorted(firsts)
        and not any(map(is_number, firsts))
    ):
        labels, rows = (
            firsts,
            [[row[1:][heading.index(name)] for name in firsts] if len(row) == n else row for row in rows[1:]],
        )
    elif len(rows[0]) == n - 1 == len(rows[1]):
        labels, rows = rows[0], rows[1:]
    elif len(rows[0]) == n + 1:
        labels, rows = [row[0] for row in rows], [row[1:] for row in rows]
    else:
        labels = None
    if any(len(row) != len(rows) for row in rows):
        raise InputError("the table of payoffs is not square; give one row and one column for each strategy")
    return [[cell.replace(",", ".") for cell in row] for row in rows], labels
