"""Ranking and partitioning networks.

python -m benchmarks.networks                   generated networks, up to a million nodes
python -m benchmarks.networks EDGES...          what is proved of each
python -m benchmarks.networks EDGES --classes FILE    partitions against known classes
"""

import functools
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.cluster.vq import kmeans2
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import eigsh

import srwsym
from benchmarks.timing import print_row, seconds, timed
from srwsym.tensor import SparseMap, sparse_entries_of

_MEASURED = """import sys; from benchmarks.timing import peak_gigabytes; from srwsym.cli import main
main(sys.argv[1:], standalone_mode=False); print(f"{peak_gigabytes():.2f} GB")"""


def generated(nodes: int, generator: np.random.Generator) -> np.ndarray:
    """Five edges a node: a triangle with two near nodes, and two to nodes of uneven popularity. Ids are shuffled."""
    own = np.arange(nodes)
    a, b = ((own + generator.integers(low, low + 8, nodes)) % nodes for low in (1, 9))
    c, d = (nodes * generator.random((2, nodes)) ** 2).astype(int)
    return generator.permutation(nodes)[np.hstack([[own, a], [own, b], [a, b], [own, c], [own, d]]).T]


def _iteration_ratio(P: srwsym.TransitionTensor) -> float:
    entries = sparse_entries_of(P.teleport("0.85"))
    assert entries
    F, n, stored = SparseMap(entries), P.n_states, entries.stored
    i, (j, k), values, x = (
        stored.rows.astype(np.intp),
        stored.per_entry(entries.histories),
        stored.values,
        np.full(n, 1 / n),
    )

    def plain() -> np.ndarray:
        image = 0.85 * np.bincount(i, values * x[j] * x[k], n)
        return image + (1 - image.sum()) / n

    assert np.allclose(plain(), F(x), 1e-9, 0)
    return min(timed(plain)[0] for _ in range(7)) / min(timed(lambda: F(x))[0] for _ in range(7))


def whole_command(path: Path) -> None:
    time, done = timed(
        lambda: subprocess.run([sys.executable, "-c", _MEASURED, "rank", path], capture_output=True, text=True)
    )
    inner, _ = timed(lambda: srwsym.multilinear_pagerank(srwsym.network_tensor(path)))
    P, (verdict, *_, memory) = srwsym.network_tensor(path), done.stdout.splitlines()
    print_row([P, seconds(time), memory, seconds(inner), f"{_iteration_ratio(P):.1f}×", verdict.split(": ")[1]])


def proofs(path: str) -> None:
    for walk in ("0", "0.5"):
        P = srwsym.network_tensor(path, walk=walk)
        for alpha in ("0.85", "0.99"):
            time, ranking = timed(functools.partial(srwsym.multilinear_pagerank, P, alpha))
            print_row(
                [
                    Path(path).stem,
                    walk,
                    alpha,
                    ranking.unique,
                    ranking.error and f"{ranking.error:.1e}",
                    ranking.ordered,
                    seconds(time),
                ]
            )


def mutual_information(a: np.ndarray, b: np.ndarray) -> float:
    """Normalised by the mean of the two entropies."""

    def entropy(*labels: np.ndarray) -> float:
        shares = np.unique(labels, axis=1, return_counts=True)[1] / len(a)
        return float(-shares @ np.log(shares))

    return 2 - 2 * entropy(a, b) / (entropy(a) + entropy(b))


def edge_spectral(adjacency: Any, parts: int) -> np.ndarray:
    """Ng, Jordan and Weiss's method on the largest component, with the best of ten runs of k-means."""
    component = connected_components(adjacency)[1]
    core = np.flatnonzero(component == np.bincount(component).argmax())
    scale = sparse.diags_array((inner := adjacency[core][:, core]).sum(axis=1) ** -0.5)
    vectors = eigsh(scale @ inner @ scale, parts, which="LA", v0=np.ones(len(core)))[1]
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    runs = (kmeans2(vectors, parts, 30, minit="++", seed=seed) for seed in range(10))
    labels = np.full(adjacency.shape[0], -1)
    labels[core] = min(runs, key=lambda run: ((vectors - run[0][run[1]]) ** 2).sum())[1]
    return labels


def against_classes(path: str, classes: str) -> None:
    P = srwsym.network_tensor(path)
    known = dict(line.replace(",", " ").split() for line in Path(classes).read_text().splitlines()[1:])
    truth, entries = np.array([int(known[name]) for name in P.names]), sparse_entries_of(P)
    assert entries
    time, found = timed(lambda: srwsym.partition(P, len(set(truth))))
    by_edges = edge_spectral(entries.edges.matrix(P.n_states, P.n_states).sign(), len(set(truth)))
    scores = (mutual_information(truth, labels) for labels in (np.array(list(found.membership.values())), by_edges))
    orderings = [cut.ordering for cut in found.cuts]
    print_row(
        [
            Path(path).stem,
            len(set(truth)),
            *(f"{s:.3f}" for s in scores),
            seconds(time),
            f"{orderings.count('M(x)')} of {len(orderings)}",
        ]
    )


def main(*paths: str) -> None:
    srwsym.multilinear_pagerank(srwsym.network_tensor([(0, 1), (1, 2), (2, 0)]))  # loads the kernels
    if "--classes" in paths:
        print_row(["network", "parts", "partition", "edge spectral", "time", "cuts by M(x)"], header=True)
        against_classes(paths[0], paths[2])
        return
    print_row(
        ["tensor", "srwsym rank", "memory", "without start-up", "iteration against bincount", "verdict"], header=True
    )
    for path in paths:
        whole_command(Path(path))
    for nodes in () if paths else (10_000, 100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(file := Path(folder, "edges.txt"), generated(nodes, np.random.default_rng(0)), "%d")
            whole_command(file)
    if paths:
        print_row(["network", "walk", "α", "unique", "error", "ranks in order", "time"], header=True)
    for path in paths:
        proofs(path)


if __name__ == "__main__":
    main(*sys.argv[1:])
