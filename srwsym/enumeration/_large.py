"""The fixed points of a tensor that is too large to write out: one point, and if possible a proof that it is alone."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from srwsym._base import NO_DEADLINE, Deadline, OutOfReach
from srwsym.enumeration._point import FixedPoint
from srwsym.enumeration._regions import Region
from srwsym.enumeration._results import FixedPoints
from srwsym.enumeration._roots import Root
from srwsym.stability import Stability
from srwsym.subdivision import sparse_root, whole_box
from srwsym.tensor import SparseEntries, TransitionTensor


@dataclass(frozen=True)
class _InFloats(Root):
    states: int

    def box(self) -> np.ndarray:
        return whole_box(self.states)

    def enclose(self, bits: int, deadline: Deadline = NO_DEADLINE) -> tuple[list[Fraction], Fraction]:
        raise OutOfReach("so large a tensor's fixed point is known only to within its enclosure")

    def exact(self, deadline: Deadline) -> np.ndarray:
        raise OutOfReach("the tensor is too large for exact algebra")


def large_fixed_points(P: TransitionTensor, entries: SparseEntries, deadline: Deadline) -> FixedPoints:
    root, points = sparse_root(entries, deadline), []
    if root.error is not None and root.support is not None:
        enclosure = np.clip(root.x[:, None] + np.array([-1.01, 1.01]) * root.error, 0, 1) * root.support[:, None]
        stability = Stability("undecided", "the tensor is too large for its eigenvalues to be proved")
        if root.stable:
            stability = Stability("stable", "the linearisation contracts in the 1-norm", (), 0, linear=True)
        support = tuple(np.flatnonzero(root.support).tolist())
        points.append(FixedPoint(root.x, enclosure, support, 1, stability, stability, _InFloats(P.n_states)))
    reason = "the tensor is too large to search, and the bound on its slopes does not prove that one point is all"
    reason = deadline.reason if deadline.passed else reason
    unresolved = [] if root.unique and points else [Region.of(whole_box(P.n_states), reason)]
    return FixedPoints(P, points, [], unresolved, "sparse", interrupted=deadline.interrupted)
