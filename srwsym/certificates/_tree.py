"""The tree of cuts that covers the simplex, in the order in which the checker walks it.

The checker knows only one plain bound, so the search is redone with that bound in floats. The linear programs propose
the multipliers. Where they shrink a box, the tree cuts off the sliver and excludes it.
"""

from typing import Any

import numpy as np

from srwsym._base import Deadline
from srwsym.algebra import TensorSystem
from srwsym.subdivision import (
    CUT,
    DenseSystem,
    Dictionary,
    Multipliers,
    Ranges,
    axis_to_split,
    farthest,
    largest_value,
    tighten,
)
from srwsym.tensor import TransitionTensor, entries_of, possible_supports, vanishing_products

GRID = 2**50
_MAX_STEPS = 1_000_000
MAX_WORK = 1e9  # steps × entries: half of the checker's limit, with the rest for the points
_WORTH_A_STEP = 0.02  # of a width
_WORTH_REPEATING = 0.9
_TOO_SMALL = 1e-10
_FIRST_TRUSTED_RADIUS = 1e-5

Step = list[Any]
Ball = tuple[np.ndarray, float]


def _fitted(box: np.ndarray) -> np.ndarray | None:
    """As the checker narrows each box. Corners are integers, and a box that misses the simplex takes no step."""
    (lo, hi), spare, excess = box, GRID - box[0].sum(), box[1].sum() - GRID
    if spare < 0 or excess < 0 or (lo > hi).any():
        return None
    return np.array([np.maximum(lo, hi - excess), np.minimum(hi, lo + spare)])


def _halves(box: np.ndarray, state: int, value: int) -> list[np.ndarray | None]:
    lower, upper = box.copy(), box.copy()
    lower[1, state], upper[0, state] = min(value, box[1, state]), max(value, box[0, state])
    return [_fitted(lower), _fitted(upper)]


def _least(values: np.ndarray, box: np.ndarray) -> np.ndarray:
    return -largest_value(-values, box / GRID)[0]


class Tree:
    def __init__(self, P: TransitionTensor, proved: dict[int, Ball], trusted: list[Ball], deadline: Deadline) -> None:
        self.P, self.proved, self.trusted, self.deadline = P, proved, trusted, deadline
        self.n = n = P.n_states
        self.symmetric = DenseSystem(TensorSystem(P)).symmetric
        self.margin = 1e-14 * P.order**2 * n
        self.signs = np.kron(np.eye(n), [[1.0], [-1.0]])
        self.program = Dictionary.empty(2 * n + 2, n), Multipliers.empty(n, 2 * n + 2)

    def steps(self) -> list[Step]:
        P, whole = self.P, np.array([[0] * self.n, [GRID] * self.n])
        steps: list[Step] = []
        limit = min(_MAX_STEPS, MAX_WORK / (self.symmetric.size + 100))
        by_faces = len(possible_supports(entries_of(P).pattern(), P.order, self.deadline)[0]) < self.n
        waiting: list[Any] = [(whole, () if by_faces else None)]  # steps, and boxes with the states that are present
        while waiting:
            if isinstance(item := waiting.pop(), list):
                steps.append(item)
            elif item[0] is not None:
                out_of_time = self.deadline.passed or len(steps) + len(waiting) > limit
                waiting += [["trust"]] if out_of_time else self._expanded(*item)[::-1]
        return steps

    def _expanded(self, box: np.ndarray, present: tuple[int, ...] | None) -> list[Any]:
        """What takes this box's place. `present` is None once the zero pattern has nothing more to give."""
        for index, (centre, reach) in self.proved.items():
            if farthest(box / GRID, centre) <= 0.999 * reach:
                return [["point", index]]
        if present is not None and (by_pattern := self._by_pattern(box, present)):
            return by_pattern
        if any(farthest(box / GRID, centre) < radius for centre, radius in self.trusted):
            return [["trust"]]
        if (box[1] - box[0]).sum() < _TOO_SMALL * GRID:
            # Floats cannot settle this place. Each ball is wider than the last, so that a few cover it.
            self.trusted.append((box.mean(axis=0) / GRID, _FIRST_TRUSTED_RADIUS * 2.0 ** min(len(self.trusted), 20)))
            return [["trust"]]
        return self._by_bounds(box)

    def _by_pattern(self, box: np.ndarray, present: tuple[int, ...]) -> list[Any]:
        pattern = entries_of(self.P).pattern().reshape((self.n,) * self.P.order)
        products = vanishing_products(pattern, tuple(np.flatnonzero(box[1]).tolist()))
        if not len(products):
            return []
        unknown = ~np.isin(products, present) & (box[0][products] == 0)
        distinct = np.diff(np.sort(np.where(unknown, products, -1)), prepend=-1).astype(bool).sum(axis=1)
        best = distinct.argmin()
        if not distinct[best]:
            return [["transient", *products[best, ::-1].tolist()]]
        state = int(products[best][unknown[best]][0])
        return [["zero", state], (_halves(box, state, 0)[0], present), (box, (*present, state))]

    def _linear_bounds(self, h: np.ndarray, box: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each row of h, a constant and slopes with h·(F(x) − x) ≥ constant + slopes·(x − lo)."""
        n, lo = self.n, box[0] / GRID
        at_corner = slopes = least = h @ self.symmetric
        for _ in range(self.P.order - 2):
            least = _least(least.reshape(len(h), -1, n), box)
            slopes = lo @ slopes.reshape(len(h), n, -1) + least
            at_corner = lo @ at_corner.reshape(len(h), n, -1)
        return (at_corner - h) @ lo, slopes - h

    def _exclusion(self, box: np.ndarray | None, y: np.ndarray) -> list[Step] | None:
        """The step that excludes the box by these multipliers of the rows, if they do."""
        if box is None:
            return []
        h, lo = y[:-2] @ self.signs, box[0] / GRID
        if not 0 < np.abs(h).max() < np.inf:
            return None
        short_and_long = np.round(h / np.abs(h).max() * [[1e3], [1e6], [1e12]])
        constants, slopes = self._linear_bounds(short_and_long, box)
        bounds = constants + _least(slopes, box) - slopes @ lo
        enough = short_and_long[bounds > self.margin * np.abs(short_and_long).sum(axis=1)]
        return [["empty", *enough[0].astype(int).tolist()]] if len(enough) else None

    def _by_bounds(self, box: np.ndarray) -> list[Any]:
        n, start, width = self.n, box, (box[1] - box[0]) / GRID
        constants, slopes = self._linear_bounds(self.signs, box)
        mass, ranges = 1 - box[0].sum() / GRID, Ranges(np.zeros(n), width.copy(), np.zeros(n))
        A = np.vstack([slopes, np.ones(n), -np.ones(n)])
        b = np.append(-constants, [mass, -mass]) + 2 * self.margin
        log = self.program[1].log
        log[:] = 0.0
        if not tighten(A, b, width, mass, ranges, *self.program) and (step := self._exclusion(box, log[-1])):
            return step
        before: list[Step] = []
        after: list[Step] = []
        for state, top in np.argwhere(
            np.column_stack([ranges.low, width - ranges.high]) > _WORTH_A_STEP * width[:, None]
        ):
            gain = (width - ranges.high if top else ranges.low)[state] * GRID
            for share in (0.98, 0.6):
                value = int(start[top, state] + (-share if top else share) * gain)
                if not box[0, state] < value < box[1, state]:
                    continue
                halves = _halves(box, state, value)
                if (step := self._exclusion(halves[top], log[2 * state + top])) is not None:
                    before += [["cut", int(state), value], *([] if top else step)]
                    after[:0] = step if top else []
                    box = halves[1 - top]
                    break
        if (box[1] - box[0]).sum() < _WORTH_REPEATING * width.sum() * GRID:
            return [*before, (box, None), *after]
        state = axis_to_split(A, ranges.usage + 1e-9, box[0] / GRID, box[1] / GRID, width.sum())
        value = int(box[0, state] + CUT * (box[1, state] - box[0, state]))
        return [*before, ["cut", state, value], *((half, None) for half in _halves(box, state, value)), *after]
