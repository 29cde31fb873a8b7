"""The tensor of a network's motifs: from two of its nodes, move to a third that completes one."""

import itertools
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import InputError, counted, notify
from srwsym.models._motifs import subsets, triangles
from srwsym.tensor import Columns, SparseEntries, TransitionTensor, check_sparse_size, of_sparse_entries

MOTIFS = {"triangle": "triangles", "cycle": "directed 3-cycles", "hyperedge": "hyperedges of three or more nodes"}


class Network(NamedTuple):
    nodes: int
    labels: Sequence[Any] | None
    edges: Any
    """Rows of a tail and a head, or lists of nodes for a hypergraph."""
    origin: str = ""
    """The format or the columns that it was read from."""


def network_of(source: Any, motif: str) -> Network:
    """From a square matrix, a NetworkX graph, or the edges as sequences of labels."""
    if hasattr(source, "nodes") and hasattr(source, "edges"):
        index = {node: place for place, node in enumerate(source.nodes)}
        present = (ends for *ends, data in source.edges(data=True) if data.get("weight", data.get("value")) != 0)
        pairs = np.array([(index[a], index[b]) for a, b in present], dtype=int).reshape(-1, 2)
        network = Network(
            len(index), list(index), pairs if source.is_directed() else np.vstack([pairs, pairs[:, ::-1]])
        )
    elif hasattr(source, "tocoo") or (isinstance(source, np.ndarray) and source.ndim == 2 and source.shape[1] > 2):
        if source.shape[0] != source.shape[1]:
            raise InputError(f"an adjacency matrix must be square, not {source.shape[0]:,} × {source.shape[1]:,}")
        if not np.isin((source.tocoo().data if hasattr(source, "tocoo") else source), (0, 1)).all():
            notify("the matrix's weights are ignored; each entry that is not zero is one edge")
        network = Network(source.shape[0], None, np.column_stack(source.nonzero()))
    elif isinstance(source, Iterable):
        return network_of_rows(source, motif)
    else:
        raise InputError(f"expected a path, a matrix, a graph or a list of edges, not {type(source).__name__}")
    if motif == "hyperedge":
        raise InputError("a hypergraph must be a file or a list, with the nodes of one hyperedge in each row")
    return network


def network_of_rows(rows: Iterable[Any], motif: str) -> Network:
    """Nodes are numbered as they first appear."""
    index: dict[Any, int] = {}
    edges = []
    for place, row in enumerate(rows, 1):
        if isinstance(row, str) or not isinstance(row, Iterable):
            raise InputError(f"edge {place} is not a sequence of nodes")
        row = row if type(row) is tuple else tuple(row)
        if row and isinstance(row[-1], dict):  # an edge of NetworkX with its attributes
            if row[-1].get("weight") == 0:
                continue
            row = row[:-1]
        if place == 1 and not all(isinstance(node, Hashable) for node in row):
            raise InputError("edge 1 has a node that cannot be a name; give numbers or text")
        edges.append(nodes := [index.setdefault(node, len(index)) for node in row])
        if motif != "hyperedge" and len(nodes) != 2:
            raise InputError(f"edge {place} has {len(nodes)} nodes, not 2; for a hypergraph pass motif='hyperedge'")
    return Network(
        len(index), list(index), edges if motif == "hyperedge" else np.array(edges, dtype=int).reshape(-1, 2)
    )


def motif_tensor(network: Network, motif: str, walk: Fraction) -> TransitionTensor:
    n = network.nodes
    check_sparse_size(n, 3, 0)
    if n < 2:
        raise InputError("a network needs at least two nodes")
    if motif == "hyperedge":
        hyperedges = [list(dict.fromkeys(edge)) for edge in network.edges]
        triples, pairs = subsets(hyperedges, 3), subsets(hyperedges, 2)
    else:
        pairs = network.edges[network.edges[:, 0] != network.edges[:, 1]]
    tails, heads = pairs.T if motif == "cycle" else np.vstack([pairs, pairs[:, ::-1]]).T
    edges = Columns.of(heads, tails)
    if motif != "hyperedge":
        edges = replace(edges, weights=np.ones_like(edges.weights))  # a repeated edge counts once
        once = ((tails := edges.per_entry(edges.keys)) < edges.rows) | (motif == "cycle")
        triples = triangles(n, tails[once], edges.rows[once], motif == "cycle")
    if not len(triples):
        notify(f"the network has no {MOTIFS[motif]}, so only the walk and teleportation move anything")
    i, j, k = (triples[:, list(slot)].ravel() for slot in zip(*itertools.permutations(range(3))))
    stored = Columns.of(i, j + k * np.int64(n))
    entries = SparseEntries(
        n, 3, stored, True, edges=edges, follow=1 - walk, walk=walk, fill_awaits_target=True, mirrored=True
    )
    tensor = of_sparse_entries(entries, network.labels)
    if motif == "hyperedge":
        links = counted(len(network.edges), "hyperedge")
    else:
        links = (
            counted(len(edges.rows), "directed edge")
            if motif == "cycle"
            else counted(len(edges.rows) // 2, "undirected edge")
        )
    motifs = counted(len(triples), "triple" if motif == "hyperedge" else motif)
    tensor._origin = f"{n:,} nodes, {links} and {motifs}" + (f", read as {network.origin}" if network.origin else "")
    return tensor
