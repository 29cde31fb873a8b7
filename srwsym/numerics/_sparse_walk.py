"""The compiled walk on a sparse tensor. The occupation is a Fenwick tree, so that a step costs log N."""

from typing import NamedTuple

import numpy as np

from srwsym._base import kernel, kernel_with
from srwsym.numerics._walk import CARRY_SHIFT, COUNTER_ROTATION, DROPPED_BITS, ROTATION, steps_of_walks
from srwsym.tensor import Columns, SparseEntries


class _Table(NamedTuple):
    keys: np.ndarray
    starts: np.ndarray
    rows: np.ndarray
    running: np.ndarray
    """The values summed up, through all the columns, from 0."""

    @classmethod
    def of(cls, columns: Columns) -> "_Table":
        return cls(columns.keys, columns.starts, columns.rows, np.concatenate([[0.0], np.cumsum(columns.values)]))


class Tables(NamedTuple):
    stored: _Table
    fallback: _Table
    edges: _Table
    fill: np.ndarray
    target: np.ndarray
    follow: float
    follow_or_walk: float

    @classmethod
    def of(cls, entries: SparseEntries) -> "Tables":
        stored, fallback, edges = map(_Table.of, (entries.stored, entries.fallback, entries.edges))
        fill, target = (np.cumsum(entries.shares(vector)) for vector in (entries.fill, entries.target))
        return cls(
            stored,
            fallback,
            edges,
            fill / fill[-1],
            target / target[-1],
            float(entries.follow),
            float(1 - entries.jump),
        )


@kernel
def next_uniform(s: np.ndarray) -> float:
    """The generator of `walk`, whose loop keeps it in registers."""
    result, carry = np.int64((s[0] + s[3]) >> DROPPED_BITS) * 2.0**-53, s[1] << CARRY_SHIFT
    s[2] ^= s[0]
    s[3] ^= s[1]
    s[1] ^= s[2]
    s[0] ^= s[3]
    s[2] ^= carry
    s[3] = (s[3] << ROTATION) | (s[3] >> COUNTER_ROTATION)
    return result


@kernel
def _drawn(table: _Table, key: int, uniform: float) -> int:
    """−1 if the table has no such column."""
    column = np.searchsorted(table.keys, key)
    if column == len(table.keys) or table.keys[column] != key:
        return -1
    first, end = table.starts[column], table.starts[column + 1]
    level = table.running[first] + uniform * (table.running[end] - table.running[first])
    return table.rows[first + np.searchsorted(table.running[first + 1 : end], level, side="right")]


@kernel
def _visited(tree: np.ndarray, rank: int) -> int:
    state, stride = 0, 1 << int(np.log2(len(tree)) + 1)
    while stride:
        if state + stride < len(tree) and tree[state + stride] <= rank:
            state += stride
            rank -= tree[state]
        stride >>= 1
    return state


@kernel_with(steps=steps_of_walks)
def sparse_walk(
    tables: Tables,
    draws: int,
    streams: np.ndarray,
    counts: np.ndarray,
    current: np.ndarray,
    steps: int,
    paths: np.ndarray,
    offset: int,
) -> None:
    """As `walk`."""
    n = counts.shape[1]
    for walker in range(len(current)):
        stream, state, total, tree = streams[walker], current[walker], counts[walker].sum(), np.zeros(n + 1, np.int64)
        for node in range(1, n + 1):
            tree[node] += counts[walker, node - 1]
            if node + (node & -node) <= n:
                tree[node + (node & -node)] += tree[node]
        for step in range(steps):
            kind, uniform, following = next_uniform(stream), next_uniform(stream), -1
            if kind < tables.follow:
                key, stride = state, 1
                for _ in range(draws):
                    stride *= n
                    key += stride * _visited(tree, int(next_uniform(stream) * (total + step)))
                following = _drawn(tables.stored, key, uniform)
                following = _drawn(tables.fallback, state, uniform) if following < 0 else following
            elif kind < tables.follow_or_walk:
                following = _drawn(tables.edges, state, uniform)
            if following < 0:
                shares = tables.fill if kind < tables.follow_or_walk else tables.target
                following = int(np.searchsorted(shares, uniform, side="right"))
            state, node = following, following + 1
            counts[walker, state] += 1
            while node <= n:
                tree[node] += 1
                node += node & -node
            if paths.shape[1]:
                paths[walker, offset + step] = state
        current[walker] = state
