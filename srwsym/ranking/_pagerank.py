"""Multilinear PageRank (Gleich, Lim and Yu): the surfer's fixed point as a ranking of the states."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from srwsym._base import OutOfReach
from srwsym.display import Displayable, Document, Table, Verdict
from srwsym.enumeration import fixed_points
from srwsym.numerics import solve
from srwsym.tensor import TransitionTensor, require_tensor

_CAVEATS = {
    True: "the fixed point is proved unique",
    False: "one of SEVERAL fixed points, which may rank the states differently",
    None: "whether the fixed point is unique is UNDECIDED",
}


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Displayable):
    x: np.ndarray
    ranking: list[tuple[str, float]]
    """Each state's name and score, highest first."""
    unique: bool | None
    """Proved either way, or None."""

    def _document(self) -> Document:
        rows = [[str(place), name, f"{score:.6f}"] for place, (name, score) in enumerate(self.ranking, 1)]
        return [
            Verdict(f"Multilinear PageRank: {_CAVEATS[self.unique]}", bool(self.unique)),
            Table(["rank", "state", "score"], rows),
        ]

    def __repr__(self) -> str:
        return f"<Ranking led by {self.ranking[0][0]!r}: {_CAVEATS[self.unique]}>"


def multilinear_pagerank(
    P: TransitionTensor,
    alpha: Any = "0.85",
    v: Sequence[Any] | None = None,
    *,
    time_limit: float | None = 10.0,
) -> Ranking:
    """Rank by the point that `solve` reaches, and spend up to `time_limit` on whether it is the only one."""
    require_tensor(P)
    surfer = P.teleport(alpha, v)
    solution, found = solve(surfer), fixed_points(surfer, time_limit=time_limit)
    if not solution.converged:
        raise OutOfReach(solution.message)
    unique = False if len(found.points) > 1 or found.continua else found.complete or None
    order = np.argsort(-np.round(solution.x, 12), kind="stable")
    return Ranking(solution.x, [(P.names[state], float(solution.x[state])) for state in order], unique)
