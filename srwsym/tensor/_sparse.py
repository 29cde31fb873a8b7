"""Sparse storage: the histories that have entries, a rule for the rest, and teleportation left implicit.

The column of a history whose last state is j is

    follow·(its own entries, or else fallback[j], or else fill) + walk·(edges[j], or else fill) + jump·target,

where jump = 1 − follow − walk. A small tensor is written out on demand, so that every prover can use it.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import MAX_ENTRIES, MAX_ORDER, MAX_SPARSE_ENTRIES, MAX_SPARSE_STATES, InputError
from srwsym.tensor._columns import Columns
from srwsym.tensor._entries import UNIT_ROUNDOFF, DenseEntries, Entries, integer_weights

MISSING_RULES = ("uniform", "teleport", "chain")


def check_sparse_size(states: int, order: int, entries: int) -> None:
    if order > MAX_ORDER or states > MAX_SPARSE_STATES or states ** (order - 1) >> 62:
        raise InputError(
            f"{states:,} states at order {order} is over the limit of {MAX_SPARSE_STATES:,} states or 2^62 histories"
        )
    if entries > MAX_SPARSE_ENTRIES:
        raise InputError(f"it has over {MAX_SPARSE_ENTRIES:,} entries, which is the limit of sparse storage")


@dataclass(eq=False)
class SparseEntries(Entries):
    states: int
    order: int
    stored: Columns
    are_counts: bool
    """Whether the weights of different columns can be compared."""
    fallback: Columns = field(default_factory=Columns.none)
    edges: Columns = field(default_factory=Columns.none)
    follow: Fraction = Fraction(1)
    walk: Fraction = Fraction(0)
    fill: tuple[Fraction, ...] | None = None
    target: tuple[Fraction, ...] | None = None
    """For both, None is uniform."""
    fill_awaits_target: bool = False
    """Whether the first teleportation also sets `fill`."""
    mirrored: bool = field(default=False, compare=False)
    """A promise, at order 3, that the histories (j, k) and (k, j) are always alike. It halves a step's work."""

    relative_error, from_floats = 8 * UNIT_ROUNDOFF, False

    def __post_init__(self) -> None:
        self.shape, self.size = (self.states, self.states ** (self.order - 1)), self.states**self.order

    @property
    def jump(self) -> Fraction:
        return 1 - self.follow - self.walk

    @functools.cached_property
    def histories(self) -> np.ndarray:
        """A row for the last state of each stored column, then one for each drawn state."""
        return np.array([self.stored.keys // self.states**slot % self.states for slot in range(self.order - 1)])

    def shares(self, vector: Sequence[Fraction] | None) -> np.ndarray:
        return np.full(self.states, 1 / self.states) if vector is None else np.array(vector, dtype=float)

    def teleported(self, alpha: Fraction, v: Any) -> "SparseEntries":
        """`v` may be None."""
        old, new, v = alpha * self.jump, 1 - alpha, None if v is None else tuple(v)
        target = self.target if not new else v
        if old and new and v != self.target:
            uniform = (Fraction(1, self.states),) * self.states
            target = tuple((old * a + new * b) / (old + new) for a, b in zip(self.target or uniform, v or uniform))
        changes: dict[str, Any] = {"fill": v, "fill_awaits_target": False} if self.fill_awaits_target else {}
        return replace(self, follow=alpha * self.follow, walk=alpha * self.walk, target=target, **changes)

    def require_small(self) -> None:
        if self.size > MAX_ENTRIES:
            raise InputError(
                f"this needs every entry, and {self.states:,} states at order {self.order} are over the limit of "
                f"{MAX_ENTRIES:,}; so large a tensor works with rank, partition, solve, simulate, flow, fixed-points "
                "and JSON files"
            )

    def _parts(self, exact: bool) -> list[tuple[Fraction, np.ndarray]]:
        """The three terms of each column, as floats or as integer weights."""

        def vector(values: Sequence[Fraction] | None) -> np.ndarray:
            if not exact:
                return self.shares(values)[:, None]
            return integer_weights(np.array(values or [Fraction(1)] * self.states, dtype=object)[:, None])[0]

        n, panels = self.states, self.shape[1] // self.states
        fallback, edges = (c.written_over(np.tile(vector(self.fill), n), exact) for c in (self.fallback, self.edges))
        parts = [(self.follow, self.stored.written_over(np.tile(fallback, panels), exact))]
        parts += [(self.walk, np.tile(edges, panels))] if self.walk else []
        return [*parts, (self.jump, vector(self.target))]

    def _weights(self) -> np.ndarray:
        parts = [(share, weights, weights.sum(axis=0)) for share, weights in self._parts(True) if share]
        common = math.lcm(*(share.denominator for share, _, _ in parts)) * functools.reduce(
            np.lcm, (t for *_, t in parts)
        )
        total: Any = sum(w * (common // (t * share.denominator) * share.numerator) for share, w, t in parts)
        return np.broadcast_to(total, self.shape)

    @functools.cached_property
    def _dense(self) -> Entries:
        self.require_small()
        floats = np.broadcast_to(sum(float(share) * part for share, part in self._parts(False)), self.shape)
        shares = (self.follow, self.walk, self.jump, *(self.fill or ()), *(self.target or ()))
        tables = self.stored, self.fallback, self.edges
        least = min([float(share) for share in shares if share] + [float(t.values.min(initial=1)) for t in tables])
        pattern = floats > 0 if least > 1e-100 else self._weights() > 0  # a product may underflow
        return DenseEntries(floats, self.relative_error, pattern, self._weights, False)

    def floats(self) -> np.ndarray:
        return self._dense.floats()

    def pattern(self) -> np.ndarray:
        return self._dense.pattern()

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        return self._dense.weights()

    def restricted(self, rows: np.ndarray, columns: np.ndarray) -> Entries:
        return self._dense.restricted(rows, columns)

    def is_stored_like(self, other: Any) -> bool:
        names = (part.name for part in fields(self) if part.compare)
        return isinstance(other, SparseEntries) and all(getattr(self, name) == getattr(other, name) for name in names)


def with_rule(states: int, order: int, stored: Columns, are_counts: bool, missing: str) -> SparseEntries:
    """For `chain`, a history without entries takes all those of its last state. A state never left is absorbing."""
    entries = SparseEntries(states, order, stored, are_counts, fill_awaits_target=missing == "teleport")
    if missing == "chain":
        last, weights = stored.per_entry(entries.histories[0]), stored.weights
        if not are_counts:  # each column then counts the same
            weights = weights * stored.per_entry(
                math.lcm(*set(totals := stored.totals.tolist())) // np.array(totals, object)
            )
        never = np.setdiff1d(np.arange(states), last)
        pooled = (
            np.concatenate(pair) for pair in ((stored.rows, never), (last, never), (weights, np.ones_like(never)))
        )
        entries.fallback = Columns.of(*pooled)
    return entries
