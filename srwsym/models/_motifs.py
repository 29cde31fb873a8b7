"""The triples of nodes that form a motif, each with its count."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from srwsym._base import MAX_SPARSE_ENTRIES, InputError, kernel

_MOST = MAX_SPARSE_ENTRIES // 6
_FORWARD, _BACKWARD = 1, 2


def _too_many(what: str) -> InputError:
    return InputError(
        f"the network has over {_MOST:,} {what}, whose entries would pass the limit of {MAX_SPARSE_ENTRIES:,}; "
        "remove its densest part"
    )


@kernel
def _list_triangles(
    starts: np.ndarray, later: np.ndarray, ways: np.ndarray, directed: bool, most: int, out: np.ndarray
) -> int:
    """Each edge leads to a later node. Counts past `most` no further, and writes as many as `out` holds."""
    found, way_to = 0, np.zeros(len(starts) - 1, np.int8)
    for a in range(len(starts) - 1):
        for e in range(starts[a], starts[a + 1]):
            way_to[later[e]] = ways[e]
        for e in range(starts[a], starts[a + 1]):
            b = later[e]
            for f in range(starts[b], starts[b + 1]):
                closing = way_to[later[f]]
                if closing:
                    # The bits of the ways round that all three edges allow. The closing one is run backwards.
                    around = ways[e] & ways[f] & (closing >> 1 | closing << 1)
                    for _ in range((around & 1) + (around >> 1) if directed else 1):
                        if found < len(out):
                            out[found, 0] = a
                            out[found, 1] = b
                            out[found, 2] = later[f]
                        found += 1
            if found > most:
                return found
        for e in range(starts[a], starts[a + 1]):
            way_to[later[e]] = 0
    return found


def triangles(nodes: int, tails: np.ndarray, heads: np.ndarray, directed: bool) -> np.ndarray:
    """One row for each triangle, or for each directed 3-cycle. The edges must be distinct, and not loops."""
    from scipy.sparse import csr_array

    # Leading each edge to its busier end bounds the work by the number of edges to the power 3/2.
    by_degree = np.argsort(np.bincount(tails, minlength=nodes) + np.bincount(heads, minlength=nodes), kind="stable")
    rank = np.argsort(by_degree).astype(np.int32)
    a, b = rank[tails], rank[heads]
    ways = np.where(a < b, np.int8(_FORWARD), np.int8(_BACKWARD))
    edges = csr_array((ways, (np.minimum(a, b), np.maximum(a, b))), shape=(nodes, nodes))
    arrays = edges.indptr.astype(np.int64), edges.indices.astype(np.int32), edges.data, directed, _MOST
    out = np.empty((2 * len(tails), 3), np.int32)  # nearly always enough, and what is not written takes no memory
    if (count := _list_triangles(*arrays, out)) > _MOST:
        raise _too_many("3-cycles" if directed else "triangles")
    if count > len(out):
        _list_triangles(*arrays, out := np.empty((count, 3), np.int32))
    return by_degree.astype(np.int32)[out[:count]]


def subsets(hyperedges: Sequence[Sequence[int]], size: int) -> np.ndarray:
    """One row for each subset of this size of each hyperedge, whose nodes must be distinct."""
    if sum(math.comb(len(edge), size) for edge in hyperedges) > _MOST:
        raise _too_many(f"subsets of {size} nodes in its hyperedges")
    by_length = defaultdict(list)
    for edge in hyperedges:
        by_length[len(edge)].append(edge)
    parts = [np.empty((0, size), np.int32)]
    for length, edges in by_length.items():
        choices = np.fromiter(itertools.chain(*itertools.combinations(range(length), size)), np.intp).reshape(-1, size)
        parts.append(np.array(edges, np.int32)[:, choices].reshape(-1, size))
    return np.vstack(parts)
