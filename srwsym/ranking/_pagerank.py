"""Multilinear PageRank (Gleich, Lim and Yu): the surfer's fixed point as a ranking of the states."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from srwsym._base import Deadline, Json, Number, OutOfReach, TimeLimit, Vector, counted, interruptible
from srwsym.display import Displayable, Document, Table, Verdict
from srwsym.ranking._effect import MotifEffect, motif_effect
from srwsym.subdivision import sparse_root
from srwsym.tensor import TransitionTensor, listed_states, require_tensor, sparse_entries_of

_CAVEATS = {
    True: "the fixed point is proved unique",
    False: "one of SEVERAL fixed points, which may rank the states differently",
    None: "whether the fixed point is unique is UNDECIDED",
}


_DENSE_SEARCH_ENTRIES = 8_000_000
_SMALL_RESIDUAL = 1e-11


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Displayable):
    x: np.ndarray
    ranking: list[tuple[str, float]]
    """Each state's name and score, highest first."""
    unique: bool | None
    """Proved either way, or None."""
    error: float | None = None
    """A fixed point is proved to lie within this of x, in the 1-norm."""
    stopped: str | None = None
    """Set if a proof is missing because of the time limit or Ctrl-C."""
    read: str | None = None
    """For a network: its nodes, edges and motifs, and how they were read."""
    _effect: MotifEffect | None = None

    @functools.cached_property
    def _breaks(self) -> np.ndarray:
        """Each k such that the first k states are proved to be above all the others."""
        scores = np.array([score for _, score in self.ranking])
        gaps = np.minimum.accumulate(scores)[:-1] - np.maximum.accumulate(scores[::-1])[-2::-1]
        return np.concatenate([[0], 1 + np.flatnonzero(gaps > 1.001 * (self.error or math.inf)), [len(scores)]])

    @property
    def ordered(self) -> int:
        """How many of the top ranks are proved to be in order."""
        return self.ties[0][0] - 1 if self.ties else len(self.ranking)

    @functools.cached_property
    def ties(self) -> list[tuple[int, int]]:
        """The first and last rank, from 1, of each run of scores that are equal or too close to order."""
        runs = np.flatnonzero(np.diff(self._breaks) > 1)
        return list(zip((self._breaks[runs] + 1).tolist(), self._breaks[runs + 1].tolist()))

    def _rows(self, top: int | None) -> Iterator[tuple[int, str, float, int]]:
        """Each rank, with the first rank of its tie."""
        firsts = np.repeat(self._breaks[:-1] + 1, np.diff(self._breaks))[:top].tolist()
        return ((rank, *entry, first) for rank, (entry, first) in enumerate(zip(self.ranking, firsts), 1))

    def to_csv(self) -> str:
        from srwsym.formats import quoted

        lines = (f"{rank},{quoted(name)},{score!r},{first}\n" for rank, name, score, first in self._rows(None))
        return "rank,state,score,tied from rank\n" + "".join(lines)

    def to_dict(self, top: int | None = None) -> Json:
        return {
            "unique": self.unique,
            "error": self.error,
            "stopped": self.stopped,
            "read": self.read,
            "motif_effect": self._effect and self._effect._asdict(),
            "ordered": self.ordered,
            "ties": [list(tie) for tie in self.ties if top is None or tie[0] <= top],
            "ranking": [{"state": name, "score": score} for name, score in self.ranking[:top]],
        }

    def _document(self, top: int | None = None) -> Document:
        rows = list(self._rows(top or len(listed_states(self.x))))
        tied = {first for first, _ in self.ties[: len(rows)]}
        table = [
            [f"{first}=" if first in tied else str(rank), name, f"{score:#.6g}"] for rank, name, score, first in rows
        ]
        proof = "The scores are numerical: no error bound was proved, and they may be far from a fixed point."
        if self.error is not None:
            rounding = sum(abs(score - float(row[2])) for (_, _, score, _), row in zip(rows, table)) + 1e-15
            proof = (
                f"A fixed point is within {1.05 * (self.error + rounding):.1e} of these scores in the 1-norm, "
                f"and within {1.05 * self.error:.1e} before they are rounded. "
            )
            ranks = counted(self.ordered, "rank is", "ranks are")
            proof += f"{'The top' if self.ties else 'All'} {ranks} proved to be in order."
            listed = ", ".join(f"{first:,} to {last:,}" for first, last in self.ties[:4])
            more = f", and {len(self.ties) - 4:,} more runs" if len(self.ties) > 4 else ""
            if self.ties:
                proof += f" Equal, or too close to order (=): ranks {listed}{more}."
        if self.stopped:
            proof += f" It stopped early: {self.stopped}."
        return [
            Verdict(f"Multilinear PageRank: {_CAVEATS[self.unique]}", bool(self.unique)),
            proof,
            *self._about_the_network(),
            Table(["rank", "state", "score"], table),
        ]

    def _about_the_network(self) -> Document:
        if not (self.read and self._effect):
            return []
        share, distance, stays = self._effect
        text = f"The network has {self.read}. {100 * share:.2g}% of the steps follow a motif."
        if distance is not None:
            text += (
                f" The scores are {distance:.2g} in the 1-norm from ordinary PageRank, with edges followed as often."
            )
        if stays:
            text += (
                " The seeds complete no motif, so they are a fixed point themselves; --walk 0.5 lets the walker leave."
            )
        return [text]

    def __repr__(self) -> str:
        return f"<Ranking led by {self.ranking[0][0]!r}: {_CAVEATS[self.unique]}>"


@interruptible
def multilinear_pagerank(
    P: TransitionTensor,
    alpha: Number = "0.85",
    v: Vector | None = None,
    *,
    time_limit: TimeLimit = 10.0,
) -> Ranking:
    """Rank the states by a fixed point of the surfer, with a proved error bound.

    Args:
        P: A tensor, such as a `network_tensor`.
        alpha: The chance of not teleporting.
        v: Where it teleports to: a distribution, or weights by name. The default is uniform.
        time_limit: For deciding whether the fixed point is the only one.

    Returns:
        A `Ranking`.

    >>> P = srwsym.network_tensor([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], walk="0.5")
    >>> srwsym.multilinear_pagerank(P)
    <Ranking led by 'c': the fixed point is proved unique>
    """
    require_tensor(P)
    surfer, deadline = P.teleport(alpha, v), Deadline.after(time_limit)
    unique: bool | None
    if sparse := sparse_entries_of(surfer):
        x, residual, error, proved, *_ = sparse_root(sparse, deadline)
        unique, converged = proved or None, residual < _SMALL_RESIDUAL
        if not (unique and error) and sparse.size <= _DENSE_SEARCH_ENTRIES and not (converged and deadline.passed):
            searched, search_error, search_unique = _by_search(surfer, x if converged else None, deadline)
            x, error = (x, error) if search_error is None and converged else (searched, search_error)
            unique = unique or search_unique
        elif not (converged or deadline.passed):
            raise OutOfReach(f"the iteration stopped at the residual {residual:.2g}; lower α")
    else:
        x, error, unique = _by_search(surfer, None, deadline)
    order = np.argsort(-np.round(x * len(x), 11), kind="stable")
    ranking = list(zip(map(P.names.__getitem__, order.tolist()), x[order].tolist()))
    stopped = deadline.reason if deadline.passed and (unique is None or error is None) else None
    effect = motif_effect(sparse, x, deadline) if sparse and P._origin else None
    return Ranking(x, ranking, unique, error, stopped, P._origin, effect)


def _by_search(
    surfer: TransitionTensor, x: np.ndarray | None, deadline: Deadline
) -> tuple[np.ndarray, float | None, bool | None]:
    """The scores, which are x if that is known already, their error, and whether the fixed point is unique."""
    from srwsym.enumeration import fixed_points
    from srwsym.numerics import solve

    if x is None:
        solution = solve(surfer)
        if not (solution.converged or deadline.interrupted):
            raise OutOfReach(solution.message)
        x = solution.x
    found = fixed_points(surfer, time_limit=deadline)
    errors = [float(np.abs(point.enclosure - x[:, None]).max(axis=1).sum()) for point in found.points]
    error = 1.001 * min(errors) + 1e-300 if min(errors, default=1) < 1e-3 else None
    return x, error, False if len(found.points) > 1 or found.continua else found.complete or None
