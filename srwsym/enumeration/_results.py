"""What `fixed_points` returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from srwsym._base import Deadline, InputError, Json, PathLike, TimeLimit, counted, interruptible, write_atomically
from srwsym.display import Displayable, Document, Verdict
from srwsym.enumeration import _summary
from srwsym.enumeration._checkpoint import save_boxes
from srwsym.enumeration._point import FixedPoint, claim_of
from srwsym.enumeration._regions import Discarded, Region, ranges_left, share_left
from srwsym.enumeration._undefined import Undefined
from srwsym.tensor import TransitionTensor

if TYPE_CHECKING:
    from srwsym.enumeration._continuum import Continuum
    from srwsym.models import Subject


_PROOFS = {
    "subdivision": "subdivision excluded the rest of the simplex",
    "faces": "the zero pattern confines fixed points to faces of the simplex, and each face was settled",
    "exact": "the polynomial system was solved exactly",
    "chain": "a first-order chain with one recurrent class has one stationary vector",
    "sparse": "every fixed point lies above one vector, and there the slopes leave room for only one",
}


@dataclass(frozen=True, eq=False, repr=False)
class FixedPoints(Displayable):
    """The answer of `fixed_points`. It lists every fixed point if it is `complete`."""

    tensor: "Subject"
    """The tensor or the model."""
    points: list[FixedPoint]
    """The isolated fixed points, in lexicographic order.

    In an incomplete result, one without a multiplicity may yet prove to lie on a continuum.
    """
    continua: list["Continuum"]
    unresolved: list[Region]
    engine: str
    """What the answer rests on: `subdivision`, `exact`, `faces` (one at a time), `chain` (first order) or `sparse`."""
    discarded: list[Discarded] | None = None
    """With `engine="exact"` and finitely many complex solutions: all the others."""
    rounds: int = 0
    """How many times a box was examined."""
    interrupted: bool = False
    undefined: Sequence[Undefined] = ()
    """Where a denominator of a model vanishes. Such points are not fixed points."""

    @property
    def complete(self) -> bool:
        """True only with a proof that there are no other fixed points."""
        return not self.unresolved

    @property
    def reason(self) -> str:
        if self.unresolved:
            return "; ".join(dict.fromkeys(region.reason for region in self.unresolved))
        return _PROOFS[self.engine]

    @property
    def verdict(self) -> str:
        found = counted(len(self.points), "isolated fixed point" if self.continua else "fixed point")
        if self.continua:
            dimensions = ", ".join(str(continuum.dimension) for continuum in self.continua)
            continua = f"{counted(len(self.continua), 'continuum', 'continua')} of dimension {dimensions}"
            found = f"{continua} and {found}"
        if self.complete:
            return f"{found}, proved complete"
        return f"{found} so far, INCOMPLETE: {counted(len(self.unresolved), 'region')} unresolved"

    def save(self, path: PathLike) -> None:
        """Store what is left to search, for `fixed_points(P, resume=path)`."""
        boxes = [[region.lower, region.upper] for region in self.unresolved]
        boxes += [point.enclosure.T.tolist() for point in self.points]
        n = self.tensor.n_states
        save_boxes(path, self.tensor, [[(0.0,) * n, (1.0,) * n]] if self.continua else boxes)

    @interruptible
    def certificate(self, path: PathLike | None = None, *, time_limit: TimeLimit = 120.0) -> Json:
        """Witnesses that `srwsym verify` can check without trusting srwsym, also written to `path` if it is given.

        This redoes the search. What has no witness by the time limit is marked as left to trust.
        """
        from srwsym.certificates import certificate, certificate_text, require_certifiable

        deadline = Deadline.after(time_limit)
        P = certifiable_tensor(self.tensor)
        require_certifiable(P, len(self.points))
        claims = [claim_of(point, deadline) for point in self.points]
        content = certificate(P, claims, self.complete and not self.continua, deadline)
        if path is not None:
            write_atomically(path, certificate_text(content))
        return content

    def to_dict(self) -> Json:
        result = {
            "complete": self.complete,
            "verdict": self.verdict,
            "reason": self.reason,
            "engine": self.engine,
            "states": list(self.tensor.names),
            "points": [point.to_dict() for point in self.points],
            "continua": [continuum.to_dict() for continuum in self.continua],
            "unresolved": [
                {"lower": list(r.lower), "upper": list(r.upper), "reason": r.reason} for r in self.unresolved
            ],
        }
        if typed := self.tensor._wording.typed:
            result |= {"dynamics": typed, "undefined": [part.to_dict() for part in self.undefined]}
        if self.unresolved:
            result |= {
                "unresolved_share": share_left(self.unresolved),
                "unresolved_ranges": ranges_left(self.unresolved),
            }
        if self.discarded is not None:
            result["discarded"] = [
                {
                    "x": [[part if math.isfinite(part) else None for part in (z.real, z.imag)] for z in other.x],
                    "real": other.real,
                    "multiplicity": other.multiplicity,
                }
                for other in self.discarded
            ]
        return result

    def _document(self, digits: int = 6) -> Document:
        document: Document = [Verdict(self.verdict, self.complete)]
        if not self.complete:
            document.append(f"Why: {self.reason}. There may be more fixed points.")
        return [
            *document,
            *_summary.points(self.tensor, self.points, digits),
            *_summary.undefined(self.undefined),
            *self.tensor._wording.blocks(),
            *_summary.continua(self.continua, self.tensor._wording),
            *_summary.unresolved(self.tensor, self.points, self.unresolved if self.engine != "sparse" else []),
            *_summary.discarded(self.tensor, self.discarded or []),
        ]

    def __repr__(self) -> str:
        return f"<FixedPoints: {self.verdict}>"


def certifiable_tensor(P: "Subject") -> TransitionTensor:
    if not isinstance(P, TransitionTensor):
        raise InputError(
            "a certificate is about a transition tensor, so none could be about these equations; leave it out. "
            "A polynomial map with a line for each share and no negative coefficient can have one"
        )
    return P
