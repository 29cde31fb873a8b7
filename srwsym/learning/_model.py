"""A fitted tensor as its panels: for predicting, and as a `TransitionTensor`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import MAX_ENTRIES
from srwsym.learning._panel import GRID, PanelFit
from srwsym.tensor import Columns, SparseEntries, TransitionTensor, check_sparse_size, of_sparse_entries


class Lookup(NamedTuple):
    """P[i, j, k] is values[starts[j, i] + column_of[j, k]]. A start of −1 is a move that never happens."""

    starts: np.ndarray
    column_of: np.ndarray
    values: np.ndarray
    totals: np.ndarray
    """[j, i]: the sum over all k."""


def _column_of(panel: PanelFit, n: int) -> np.ndarray:
    columns = np.full(n, len(panel.visited), dtype=np.int16)
    columns[panel.visited] = np.arange(len(panel.visited))
    return columns


def lookup(panels: Sequence[PanelFit]) -> Lookup:
    """A state that was never left predicts uniformly."""
    n, used = len(panels), 1
    starts, totals, column_of = (
        np.full((n, n), -1, np.int32),
        np.zeros((n, n)),
        np.array([_column_of(p, n) for p in panels]),
    )
    for last, panel in enumerate(panels):
        if not len(panel.targets):
            starts[last], totals[last] = 0, 1.0
        starts[last, panel.targets] = used + panel.weights.shape[1] * np.arange(len(panel.targets))
        totals[last, panel.targets] = panel.weights / GRID @ np.bincount(column_of[last])
        used += panel.weights.size
    return Lookup(starts, column_of, np.concatenate([[1 / n], *(p.weights.ravel() / GRID for p in panels)]), totals)


def as_tensor(panels: Sequence[PanelFit], labels: Sequence[str] | None = None) -> TransitionTensor:
    """Dense if it fits. Otherwise the unvisited histories of each last state share their one column."""
    n = len(panels)
    if n**3 <= MAX_ENTRIES:
        weights = np.zeros((n, n, n), dtype=np.int64)
        for last, panel in enumerate(panels):
            weights[:, last] = not len(panel.targets)
            weights[panel.targets, last] = panel.weights[:, _column_of(panel, n)]
        return TransitionTensor(weights, labels, normalize=True)
    check_sparse_size(n, 3, sum(int(np.count_nonzero(panel.weights)) for panel in panels))
    stored: list[Any] = []
    shared: list[Any] = []
    for last, (targets, visited, weights, *_) in enumerate(panels):
        rows, columns = np.nonzero(weights[:, : len(visited)])
        stored.append((targets[rows], last + n * visited[columns], weights[rows, columns]))
        if len(visited) < n:
            shared.append((targets, np.full(len(targets), last), weights[:, -1]))
    tables = [Columns.of(*map(np.concatenate, zip(*parts))) if parts else Columns.none() for parts in (stored, shared)]
    return of_sparse_entries(SparseEntries(n, 3, tables[0], False, tables[1]), labels)


class Unvisited(Sequence[tuple[str, str]]):
    """The (last, history) pairs, made as they are asked for, since many states have millions."""

    def __init__(self, panels: Sequence[PanelFit], labels: Sequence[str]) -> None:
        self._visited, self._labels = [panel.visited for panel in panels], labels
        self._ends = np.cumsum([len(labels) - len(visited) for visited in self._visited])

    def __len__(self) -> int:
        return int(self._ends[-1])

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index := range(len(self))[index], range):
            return [self[place] for place in index]
        last = int(np.searchsorted(self._ends, index, "right"))
        return self._labels[last], self._labels[
            np.delete(np.arange(len(self._labels)), self._visited[last])[index - self._ends[last]]
        ]

    def __iter__(self) -> Any:
        for last, visited in zip(self._labels, self._visited):
            yield from ((last, self._labels[k]) for k in np.delete(np.arange(len(self._labels)), visited).tolist())
