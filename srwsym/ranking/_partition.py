"""Tensor spectral clustering (Benson, Gleich and Leskovec): cut where few motifs cross, again and again."""

from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from srwsym._base import (
    Deadline,
    InputError,
    Json,
    Number,
    Progress,
    TimeLimit,
    counted,
    interruptible,
    no_progress,
    whole_number,
)
from srwsym.display import Displayable, Document, Heading, Table, Verdict
from srwsym.ranking._cuts import Motifs, best_cut, with_narrow_indices
from srwsym.tensor import TransitionTensor, entries_of, probability, require_tensor, sparse_entries_of

_CRUMB = 0.05  # of the largest component; a smaller one is not worth a part
_MAX_ATTACHING_ROUNDS = 200


@dataclass(frozen=True)
class Cut:
    sizes: tuple[int, int]
    """Before the states in no motif are attached."""
    conductance: float
    ordering: str
    """`M(x)`, `motif walk`, `distance` or `components`."""


@dataclass(frozen=True, eq=False, repr=False)
class Partition(Displayable):
    membership: dict[str, int]
    """Each state's part, from 0 for the largest. It is −1 if nothing connects the state to a part."""
    cuts: list[Cut]
    attached: int
    """States in no motif, or in a tiny component of motifs, that joined the part of most of their neighbours."""
    requested: int
    stopped: str | None = None
    """Why there are fewer parts than that, if the time limit or Ctrl-C is the cause."""
    read: str | None = None
    """For a network: its nodes, edges and motifs, and how they were read."""

    @property
    def complete(self) -> bool:
        return len(self.cuts) + 1 == self.requested

    def to_csv(self) -> str:
        """Parts count from 1."""
        from srwsym.formats import quoted

        return "state,part\n" + "".join(f"{quoted(name)},{part + 1 or ''}\n" for name, part in self.membership.items())

    def to_dict(self) -> Json:
        cuts = [asdict(cut) | {"sizes": list(cut.sizes)} for cut in self.cuts]
        return {
            "status": "heuristic",
            "membership": self.membership,
            "cuts": cuts,
            "attached": self.attached,
            "stopped": self.stopped,
            "read": self.read,
        }

    def _summary(self) -> str:
        short = "" if self.complete else f" of the {self.requested:,} asked for"
        short += "" if self.complete else f" ({self.stopped or 'no part has motifs left to cut'})"
        return f"{counted(len(self.cuts) + 1, 'part')}{short}, by a heuristic: no cut is proved to be the best"

    def _document(self) -> Document:
        members: dict[int, list[str]] = {}
        for name, part in self.membership.items():
            members.setdefault(part, []).append(name)
        alone = len(members.pop(-1, ()))
        rows = [
            [str(part + 1), f"{len(names):,}", ", ".join(names[:6]) + (", …" if len(names) > 6 else "")]
            for part, names in sorted(members.items())
        ]
        cuts = [
            [str(k), "{:,} and {:,}".format(*c.sizes), f"{c.conductance:.4g}", c.ordering]
            for k, c in enumerate(self.cuts, 1)
        ]
        document: Document = [Verdict(self._summary(), self.complete), Table(["part", "states", "such as"], rows)]
        if self.read:
            document.insert(1, f"The network has {self.read}.")
        if self.attached:
            document.append(
                f"{counted(self.attached, 'state')} in no motif, or in a tiny component, joined their neighbours."
            )
        if alone:
            document.append(f"In no part, for lack of any link to one: {counted(alone, 'state')}.")
        return document + (
            [Heading("Cuts"), Table(["cut", "states", "motif conductance", "ordered by"], cuts)] if cuts else []
        )

    def __repr__(self) -> str:
        return f"<Partition: {self._summary()}>"


class _Part(NamedTuple):
    members: np.ndarray
    cut: Cut | None
    sides: tuple[np.ndarray, ...] = ()


@interruptible
def partition(
    P: TransitionTensor,
    parts: int = 2,
    *,
    alpha: Number = "0.99",
    time_limit: TimeLimit = None,
    progress: Progress = no_progress,
) -> Partition:
    """Split the states where few motifs cross. It is a heuristic: each time, the part with the best cut is cut.

    Args:
        P: A tensor, such as a `network_tensor`.
        parts: How many. There are fewer if the motifs or the time run out.
        alpha: Of the surfer whose chain orders the states.
        time_limit: After so many seconds, or Ctrl-C, the result has what was done.
        progress: Called with a stage's name and the fraction done.

    Returns:
        A `Partition`.

    >>> P = srwsym.network_tensor([tuple(edge) for edge in "ab bc ca cd de ef fd".split()])
    >>> srwsym.partition(P).cuts[0].sizes
    (3, 3)
    """
    require_tensor(P)
    n, deadline, alpha = P.n_states, Deadline.after(time_limit), probability(alpha, "α")
    parts, (motifs, edges) = whole_number(parts, "the number of parts", 1, n), _motifs_and_edges(P)
    if not isinstance(alpha, Fraction) or not len(motifs.weights):
        raise InputError("partitioning needs a number for α, and at least one motif")

    def planned(members: np.ndarray, wanted: bool) -> _Part:
        return _planned(motifs, members, n, alpha, deadline) if wanted and not deadline.passed else _Part(members, None)

    found, cuts = [planned(np.arange(n), parts > 1)], []
    while len(found) < parts and (
        ready := [(part.cut.conductance, -len(part.members), k) for k, part in enumerate(found) if part.cut]
    ):
        progress("cutting", len(found) / parts)
        _, cut, sides = found.pop(min(ready)[2])
        cuts += [cut] if cut else []
        found += [planned(side, len(cuts) + 1 < parts) for side in sides]
    placed = np.full(n, -1)
    for number, part in enumerate(found):
        placed[part.members] = number
    before = int((placed >= 0).sum())
    for links in (adjacency := motifs.adjacency(n), adjacency + edges + edges.T):
        _attach(placed, links)
    by_size = np.argsort(np.argsort(-np.bincount(placed[placed >= 0]), kind="stable"))
    membership = dict(zip(P.names, np.where(placed < 0, -1, by_size[placed]).tolist()))
    stopped = deadline.reason if deadline.passed and len(found) < parts else None
    return Partition(membership, cuts, int((placed >= 0).sum()) - before, parts, stopped, P._origin)


def _motifs_and_edges(P: TransitionTensor) -> tuple[Motifs, Any]:
    n = P.n_states
    if (entries := sparse_entries_of(P)) is None:
        entries_of(P)  # refuses symbols, with the cure
        array = P.to_numpy()
        places = np.nonzero(array)
        return Motifs(np.array(places), array[places]), sparse.csr_array((n, n))
    stored, edges = entries.stored, entries.edges.matrix(n, n).sign()
    states = np.vstack([stored.rows, stored.per_entry(entries.histories.astype(np.int32))])
    return Motifs(
        states, stored.weights.astype(float) if entries.are_counts and stored.weights.dtype != object else stored.values
    ), edges


def _planned(motifs: Motifs, members: np.ndarray, n: int, alpha: Fraction, deadline: Deadline) -> _Part:
    """Large components of the motifs are parted first. Crumbs are left out, to be attached at the end."""
    component = connected_components(motifs.among(members, n).adjacency(len(members)), directed=False)[1]
    sizes = np.bincount(component)
    large = [c for c in np.argsort(-sizes, kind="stable") if sizes[c] > max(1, _CRUMB * sizes.max())]
    core = members[np.isin(component, large)]
    if len(large) > 1:
        halves: list[list[int]] = [[], []]
        for c in large:
            min(halves, key=lambda half: sizes[half].sum()).append(c)
        best = 0.0, "components", np.isin(component[np.isin(component, large)], halves[0])
    elif not large or not (best := best_cut(motifs.among(core, n), len(core), alpha, deadline)):  # type: ignore[assignment]
        return _Part(members, None)
    conductance, ordering, side = best
    return _Part(members, Cut((int(side.sum()), int((~side).sum())), conductance, ordering), (core[side], core[~side]))


def _attach(placed: np.ndarray, links: Any) -> None:
    """Outwards from the parts, each state joins the one that it has most links to."""
    for _ in range(_MAX_ATTACHING_ROUNDS):
        inside, waiting = np.flatnonzero(placed >= 0), np.flatnonzero(placed < 0)
        votes = links[waiting] @ sparse.csr_array(
            (np.ones(len(inside)), (inside, placed[inside])), shape=(len(placed), placed.max() + 1)
        )
        if not (linked := np.flatnonzero(np.diff(votes.indptr))).size:
            return
        placed[waiting[linked]] = np.ravel(votes[linked].argmax(axis=1))
    # Those on long tails join the nearest part.
    nearest = dijkstra(with_narrow_indices(links), False, np.flatnonzero(placed >= 0), True, True, min_only=True)[2]
    placed[nearest >= 0] = placed[nearest[nearest >= 0]]
