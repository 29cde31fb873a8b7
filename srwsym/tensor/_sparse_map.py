"""The map of a sparse tensor and its derivatives, in floats, at the cost of the stored entries."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from srwsym._base import lean_kernel
from srwsym.tensor._sparse import SparseEntries
from srwsym.tensor._structure import Face, recurrent_classes

_PATIENCE = 40  # power steps between Newton's


@lean_kernel
def _add_products(
    rows: np.ndarray, j: np.ndarray, k: np.ndarray, values: np.ndarray, x: np.ndarray, out: np.ndarray
) -> None:
    for entry in range(len(rows)):
        out[rows[entry]] += values[entry] * x[j[entry]] * x[k[entry]]


class SparseMap:
    def __init__(self, entries: SparseEntries) -> None:
        self.entries, self.states, self.histories = entries, entries.states, entries.histories
        n = self.states
        self.follow, self.walk = float(entries.follow), float(entries.walk)
        self.stored = entries.stored.matrix(n)
        self.fallback = entries.fallback.matrix(n, n) if len(entries.fallback) else None
        self.edges = entries.edges.matrix(n, n) if entries.walk else None
        self.fill, self.jump = entries.shares(entries.fill), float(entries.jump) * entries.shares(entries.target)

    def products(self, x: np.ndarray, without: int | None = None) -> np.ndarray:
        """For each stored history, the product of its shares, perhaps without one slot."""
        factors = [x[states] for slot, states in enumerate(self.histories) if slot != without]
        return functools.reduce(np.multiply, factors) if factors else np.ones(self.histories.shape[1])

    def by_state(self, slot: int, of_histories: np.ndarray) -> np.ndarray:
        return np.bincount(self.histories[slot], of_histories, self.states).astype(float, copy=False)

    def placed(self, of_histories: np.ndarray, of_states: np.ndarray) -> np.ndarray:
        """Where entries take this mass on the stored histories and on the last states. The rest goes to `fill`."""
        result = self.stored @ of_histories
        if self.fallback is not None:
            result += self.fallback @ (of_states - self.by_state(0, of_histories))
        result *= self.follow
        return result if self.edges is None else result + self.walk * (self.edges @ of_states)

    def completed(self, placed: np.ndarray, mass: float, total: Callable[[Any], Any] = np.sum) -> np.ndarray:
        return placed + ((self.follow + self.walk) * mass - total(placed)) * self.fill + mass * self.jump

    def __call__(self, x: np.ndarray) -> np.ndarray:
        if self.entries.mirrored and self.fallback is None:
            _add_products(
                *self._halved,
                x,
                placed := np.zeros(self.states) if self.edges is None else self.walk * (self.edges @ x),
            )
        else:
            placed = self.placed(self.products(x), x)
        placed += max(0.0, self.follow + self.walk - placed.sum()) * self.fill
        placed += self.jump
        return np.maximum(placed, 0.0, out=placed)

    @functools.cached_property
    def _halved(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """One of each two mirrored entries. Unsigned indices spare the kernel a test for negative ones."""
        stored = self.entries.stored
        j, k = stored.per_entry(self.histories.astype(np.uint32))
        kept = np.flatnonzero(j >= k)
        values = stored.values[kept] * self.follow * (2 - (j[kept] == k[kept]))
        return stored.rows[kept].astype(np.uint32), j[kept], k[kept], values

    def residual(self, x: np.ndarray) -> float:
        return float(np.abs(self(x) - x).sum())

    def chain(self, x: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """y ↦ M(x)·y."""
        drawn = self.products(x, 0)
        return lambda y: self.completed(self.placed(drawn * y[self.histories[0]], y), y.sum())

    def expected(self, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean of f after a history without entries, and after a step of the walk, for each last state."""
        filled = self.fill @ f
        fallback, edges = (
            np.full(self.states, filled) if matrix is None else matrix.T @ (f - filled) + filled
            for matrix in (self.fallback, self.edges)
        )
        return fallback, edges

    def transposed_chain(self, x: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """f ↦ M(x)ᵀ·f."""
        drawn = self.products(x, 0)

        def apply(f: np.ndarray) -> np.ndarray:
            fallback, edges = self.expected(f)
            own = self.by_state(0, drawn * (self.stored.T @ f - fallback[self.histories[0]]))
            return self.follow * (own + fallback) + self.walk * edges + self.jump @ f

        return apply

    def solve_beside(
        self, linear: Callable[[np.ndarray], np.ndarray], right: np.ndarray, accuracy: float
    ) -> np.ndarray:
        """The d with Σd = 0 and d − linear(d) = right, roughly."""
        operator = LinearOperator((self.states,) * 2, lambda d: d - linear(d - d.mean()), dtype=float)
        return gmres(operator, right - right.mean(), rtol=accuracy, restart=30, maxiter=10)[0]

    def newton_step(self, x: np.ndarray) -> np.ndarray:
        others = [self.products(x, slot) for slot in range(len(self.histories))]

        def derivative(d: np.ndarray) -> np.ndarray:
            return self.completed(
                self.placed(np.sum([p * d[s] for p, s in zip(others, self.histories)], axis=0), d), 0.0
            )

        moved = np.maximum(x + self.solve_beside(derivative, self(x) - x, 1e-6), 0.01 * x)
        return moved / moved.sum()

    def iterates(self, x: np.ndarray) -> Iterator[np.ndarray]:
        """Power steps while they are quick. Otherwise Newton's if it helps, or shifted ones, which oscillate less."""
        before, wait, shift = math.inf, _PATIENCE, 0.0
        while True:
            residual = float(np.abs((image := self(x)) - x).sum())
            wait, shift = wait - 1, shift or float(residual > before and wait < _PATIENCE - 10)
            if wait <= 0 and residual > 0.7 * before:
                trial = self.newton_step(x)
                x, wait, residual = (trial, 0, 0.0) if self.residual(trial) < residual / 2 else (x, _PATIENCE, residual)
            else:
                x = (image + shift * x) / (image.sum() + shift)
            before = residual
            yield x

    def moves(self, support: np.ndarray) -> Any:
        """Where M(x) is positive for x with this 0/1 support. Two more nodes stand for `fill` and for the target."""
        entries, n = self.entries, self.states
        drawn = self.products(support.astype(float), 0) > 0
        stored, used = entries.stored, entries.stored.per_entry(drawn) & bool(entries.follow)
        pairs = [(stored.rows[used], stored.per_entry(self.histories[0])[used])]
        incomplete = self.by_state(0, drawn) < int(support.sum()) ** (entries.order - 2)
        for columns, active in (
            (entries.fallback, incomplete & bool(entries.follow)),
            (entries.edges, np.full(n, bool(entries.walk))),
        ):
            sources = columns.per_entry(columns.keys)
            unlisted = np.setdiff1d(np.flatnonzero(active), columns.keys)
            pairs += [(columns.rows[active[sources]], sources[active[sources]]), (np.full_like(unlisted, n), unlisted)]
        if entries.jump:
            pairs.append((np.full(n, n + 1), np.arange(n)))
        for hub, vector in enumerate((entries.fill, entries.target), n):
            reached = np.arange(n) if vector is None else np.flatnonzero(list(map(bool, vector)))
            pairs.append((reached, np.full_like(reached, hub)))
        to, source = (np.concatenate(ends, dtype=np.int32) for ends in zip(*pairs))  # older csgraph needs 32 bits
        return sparse.csr_array((np.ones(len(to), dtype=bool), (to, source)), shape=(n + 2, n + 2))

    def recurrent_classes(self, support: np.ndarray) -> list[Face]:
        return [tuple(s for s in members if s < self.states) for members in recurrent_classes(self.moves(support))]

    def closure(self, support: np.ndarray) -> np.ndarray:
        """The smallest invariant face that holds it."""
        from scipy.sparse.csgraph import dijkstra

        while not support.all():
            steps = dijkstra(self.moves(support).T, indices=np.flatnonzero(support), unweighted=True, min_only=True)
            if ((reached := np.isfinite(steps[: self.states])) == support).all():
                break
            support = reached
        return support
