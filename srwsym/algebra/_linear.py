"""Exact linear algebra on object arrays of scalars. Rational matrices go to FLINT."""

import numpy as np
from flint import fmpq, fmpq_mat

from srwsym._base import Deadline
from srwsym.algebra._field import is_rational


def identity_matrix(size: int) -> np.ndarray:
    return np.eye(size, dtype=object) * fmpq(1)


def _to_flint(matrix: np.ndarray) -> fmpq_mat:
    return fmpq_mat(*matrix.shape, list(matrix.flat))


def row_reduce(matrix: np.ndarray, deadline: Deadline) -> tuple[np.ndarray, list[int]]:
    """The reduced row echelon form without its zero rows, and the pivot columns."""
    if is_rational(matrix):
        reduced, rank = _to_flint(matrix).rref()
        rows = np.array(reduced.entries(), dtype=object).reshape(matrix.shape)[:rank]
        return rows, [int(np.flatnonzero(row != 0)[0]) for row in rows]
    rows = matrix * fmpq(1)
    pivots: list[int] = []
    for column in range(rows.shape[1]):
        rank = len(pivots)
        source = next((r for r in range(rank, len(rows)) if rows[r, column] != 0), None)
        if source is None:
            continue
        rows[[rank, source]] = rows[[source, rank]]
        rows[rank] = rows[rank] * (1 / rows[rank, column])
        for r in range(len(rows)):
            deadline.check()
            if r != rank and rows[r, column] != 0:
                rows[r] = rows[r] - rows[rank] * rows[r, column]
        pivots.append(column)
    return rows[: len(pivots)], pivots


def solve_linear(left: np.ndarray, right: np.ndarray, deadline: Deadline) -> np.ndarray:
    rows, pivots = row_reduce(np.hstack([left, right]), deadline)
    if pivots != list(range(len(left))):
        raise ZeroDivisionError("singular matrix")
    return rows[:, len(left) :]


def null_space(matrix: np.ndarray, deadline: Deadline) -> np.ndarray:
    """A basis of the kernel, one vector a row."""
    rows, pivots = row_reduce(matrix, deadline)
    free = [column for column in range(matrix.shape[1]) if column not in pivots]
    basis = identity_matrix(matrix.shape[1])[free]
    basis[:, pivots] = -rows[:, free].T
    return basis
