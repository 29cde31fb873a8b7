"""What `long_run` returns."""

from dataclasses import dataclass, field

import numpy as np

from srwsym._base import Deadline, Expression, InputError, Json, PathLike, TimeLimit, interruptible, write_atomically
from srwsym.display import Displayable, Document, Formula, Heading, Table, Verdict, joined
from srwsym.dynamics._certificate import convergence_certificate
from srwsym.dynamics._chances import Chances
from srwsym.dynamics._cycle import Cycle
from srwsym.enumeration import FixedPoints
from srwsym.tensor import leading_states, spell_faces


@dataclass(eq=False, repr=False)
class LongRun(Displayable):
    """The answer of `long_run`."""

    fixed_points: FixedPoints
    dynamics: str
    region: np.ndarray
    """Proved to hold every limit set: one (lower, upper) row per state."""
    converges: bool | None = None
    """True: proved, from every start, to a fixed point. False: proved not to. None: undecided."""
    reason: str = "no proof was found"
    cycles: list[Cycle] = field(default_factory=list)
    """Those that were met. There may be others."""
    evidence: str | None = None
    walk_converges: bool | None = None
    """True if the walk's occupation is proved to converge to a fixed point with probability 1."""
    walk: str | None = None
    chances: Chances | None = None
    stopped: str | None = None
    """Set if the time limit or Ctrl-C cut the proof or the chances short."""

    scope: str | None = None
    """What is claimed where the dynamics is undefined."""
    limit: "tuple[Expression, ...] | None" = None
    """The limit as a formula of the start, where conserved quantities fix it."""
    settled_faces: list[tuple[int, ...]] = field(default_factory=list)
    """If the whole is undecided: invariant faces from which every start is proved to converge."""

    @interruptible
    def certificate(self, path: PathLike | None = None, *, time_limit: TimeLimit = 120.0) -> Json:
        """A Lyapunov function that `srwsym verify` can check without trusting srwsym, also written to `path`.

        Every fixed point must be hyperbolic, and the dynamics defined everywhere.
        """
        from srwsym.certificates import certificate_text

        if not self.converges:
            raise InputError("only convergence has such a certificate, and it was not proved; leave it out")
        content = convergence_certificate(self.fixed_points, self.dynamics, Deadline.after(time_limit))
        if path is not None:
            write_atomically(path, certificate_text(content))
        return content

    @property
    def verdict(self) -> str:
        wording = self.fixed_points.tensor._wording.about(self.dynamics)
        if self.converges is None:
            return f"Whether {wording.with_verb(self.dynamics, 'converges', 'converge')} from every start is UNDECIDED"
        claim = "to converge from every start" if self.converges else "NOT to converge from some starts"
        return f"{wording.with_verb(self.dynamics).capitalize()} proved {claim}"

    @property
    def summary(self) -> str:
        """In one line."""
        unproved = [f"there is evidence of {cycle.describe()}" for cycle in self.cycles if not cycle.proved]
        detail = self.reason if self.converges is not None else next(iter(unproved), self.evidence or self.reason)
        return f"{self.verdict}{', wherever defined' if self.converges and self.scope else ''}: {detail}."

    def to_dict(self) -> Json:
        names = ("dynamics", "converges", "verdict", "reason", "evidence", "walk_converges", "walk", "stopped", "scope")
        return {name: getattr(self, name) for name in names} | {
            "states": list(self.fixed_points.tensor.names),
            "region": self.region.tolist(),
            "limit": self.limit and list(map(str, self.limit)),
            "settled_faces": list(map(list, self.settled_faces)),
            "cycles": [cycle.to_dict() for cycle in self.cycles],
            "chances": self.chances and self.chances.to_dict(),
        }

    def _document(self) -> Document:
        document: Document = [Verdict(self.verdict, bool(self.converges)), f"Why: {self.reason}."]
        document += [
            f"{'Proved' if c.proved else 'Numerical evidence'}: {c.describe()}."
            for c in self.cycles
            if c.describe() not in self.reason
        ]
        P = self.fixed_points.tensor
        if self.scope:
            document.append(f"{self.scope}.")
        if self.limit:
            start = joined([share] for share in self.fixed_points.continua[0].symbols)
            document.append(Formula(["From (", *start, ") the limit is (", *joined([x] for x in self.limit), ")"]))
        if self.settled_faces:
            document.append(
                f"Proved: it converges from every start on the faces {spell_faces(P.names, self.settled_faces)}."
            )
        if self.evidence:
            document.append(f"Numerical evidence: {self.evidence}.")
        document += [note for note in P._wording.about(self.dynamics).blocks() if note not in P._wording.blocks()]
        if not self.converges and (np.ptp(self.region, axis=1) < 1).any():
            names, outward = self.fixed_points.tensor.names, np.floor(self.region * [1e4, -1e4]) / [1e4, -1e4]
            rows = [[names[s], *(f"{abs(end):.4f}" for end in outward[s])] for s in leading_states(self.region[:, 1])]
            document += [Heading("Every limit set is proved to lie within"), Table(["state", "from", "to"], rows)]
        if self.walk:
            document += [Heading("The walk itself"), f"{self.walk}."]
            document += self.chances.document(self.fixed_points) if self.chances else []
        if self.stopped and self.converges is not None:
            document.append(f"The chance of each stable point is left out: {self.stopped}.")
        _, *points = self.fixed_points._document()
        return [*document, Heading(self.fixed_points.verdict), *points]

    def __repr__(self) -> str:
        return f"<LongRun: {self.verdict}>"
