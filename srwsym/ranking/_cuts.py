"""One cut of a set of states: order them by an eigenvector, and take the best prefix."""

import contextlib
import inspect
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from srwsym._base import Deadline, OutOfReach
from srwsym.tensor import Columns, SparseEntries, SparseMap

_FEW_STATES = 12  # too few for ARPACK
_STEPS = 300
_SEEDED = {"rng": 0} if "rng" in inspect.signature(eigs).parameters else {}  # ARPACK restarts from a random vector


class Motifs(NamedTuple):
    """The stored entries, each taken as one motif on its states."""

    states: np.ndarray
    """A row for the next state, then the history's."""
    weights: np.ndarray

    def among(self, members: np.ndarray, count: int) -> "Motifs":
        """Those wholly within `members`, which are numbered anew."""
        number = np.full(count, -1, dtype=np.int32)
        number[members] = np.arange(len(members))
        inside = ((states := number[self.states]) >= 0).all(axis=0)
        return Motifs(states[:, inside], self.weights[inside])

    def adjacency(self, count: int) -> Any:
        """The weight of the motifs in which two states lie together."""
        one_way = sum(
            sparse.csr_array((self.weights, (self.states[0], row)), shape=(count, count)) for row in self.states[1:]
        )
        return one_way + one_way.T  # type: ignore[union-attr]

    def conductances(self, rank: np.ndarray) -> np.ndarray:
        """For the first 1, 2, … states: the weight of the motifs that are cut, over the lesser side's volume."""
        ranks, n = rank[self.states], len(rank)
        opened, closed = (np.bincount(end, self.weights, n) for end in (ranks.min(axis=0), ranks.max(axis=0)))
        volume = np.cumsum(np.sum([np.bincount(row, self.weights, n) for row in ranks], axis=0))
        lesser = np.minimum(volume, volume[-1] - volume)[:-1]
        return np.divide(np.maximum(np.cumsum(opened - closed)[:-1], 0), lesser, out=np.ones(n - 1), where=lesser > 0)


def _second_eigenvector(apply: Callable[[np.ndarray], np.ndarray], n: int, deadline: Deadline) -> Iterator[np.ndarray]:
    """By real part. There is none if the solver does not converge in time."""

    def in_time(vector: np.ndarray) -> np.ndarray:
        deadline.check()
        return apply(vector)

    with contextlib.suppress(ArpackError, OutOfReach):
        if n <= _FEW_STATES:
            values, vectors = np.linalg.eig(np.column_stack(list(map(apply, np.eye(n)))))
        else:
            start = np.random.default_rng(0).standard_normal(n)
            values, vectors = eigs(
                LinearOperator((n, n), in_time, dtype=float), 2, which="LR", v0=start, tol=1e-6, maxiter=300, **_SEEDED
            )
        vector = vectors[:, np.argsort(-values.real)[1]]
        yield (vector / vector[np.abs(vector).argmax()]).real


def _orderings(motifs: Motifs, n: int, alpha: Fraction, deadline: Deadline) -> Iterator[tuple[str, np.ndarray]]:
    """M(x) favours the densest knots, since elsewhere it mostly teleports. So the motifs' own walk is tried too."""
    keys = np.ravel_multi_index(tuple(motifs.states[:0:-1]), (n,) * (len(motifs.states) - 1))
    weights = np.maximum(np.rint(motifs.weights * (2**30 / motifs.weights.max())), 1).astype(np.int64)
    entries = SparseEntries(n, len(motifs.states), Columns.of(motifs.states[0], keys, weights), True)
    F, x = SparseMap(entries.teleported(alpha, None)), np.full(n, 1 / n)
    for _, following in zip(range(_STEPS), F.iterates(x)):
        x, step = following, np.abs(following - x).sum()
        if deadline.passed:
            return
        if step < 1e-10:
            break
    yield from (("M(x)", vector) for vector in _second_eigenvector(F.transposed_chain(x), n, deadline))
    degrees = (adjacency := motifs.adjacency(n)).sum(axis=1)
    vectors = list(_second_eigenvector(lambda f: adjacency @ f / degrees, n, deadline))
    yield from (("motif walk", vector) for vector in vectors)
    if not vectors and not deadline.passed:  # on a long thin network the eigenvalues crowd together
        links = with_narrow_indices(adjacency)
        far_end = int(dijkstra(links, indices=0, unweighted=True).argmax())
        yield "distance", dijkstra(links, indices=far_end, unweighted=True)


def with_narrow_indices(links: Any) -> Any:
    """Older SciPy's graph searches take only 32 bits."""
    links = links.tocsr()
    return sparse.csr_array((links.data, links.indices.astype(np.int32), links.indptr.astype(np.int32)), links.shape)


def best_cut(motifs: Motifs, n: int, alpha: Fraction, deadline: Deadline) -> tuple[float, str, np.ndarray] | None:
    """Its conductance, the ordering that gave it, and one side. The motifs must connect the states."""
    cuts = []
    for name, vector in _orderings(motifs, n, alpha, deadline):
        conductances = motifs.conductances(rank := np.argsort(np.argsort(vector, kind="stable")))
        cuts.append((float(conductances.min()), name, rank <= conductances.argmin()))
    return min(cuts, key=lambda cut: round(cut[0], 12), default=None)
