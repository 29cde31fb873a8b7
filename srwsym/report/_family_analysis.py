"""What `analyze` makes of a tensor with symbols: its regions, checked at other values than their samples."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction

import numpy as np

from srwsym._base import Deadline, Json, OutOfReach, Progress, counted
from srwsym.algebra import sympy_float
from srwsym.display import Displayable, Document, Picture, Table, Verdict, to_page
from srwsym.families import Regions, regions, tally_of
from srwsym.models import Subject
from srwsym.numerics import float_map
from srwsym.report._cross_checks import SKIPPED, CrossCheck
from srwsym.report._matching import AGREES, CONTRADICTED, CONTRADICTION

_VALUES = 40


@dataclass(frozen=True, eq=False, repr=False)
class FamilyAnalysis(Displayable):
    """The answer of `analyze` for a tensor or a model with symbols."""

    regions: Regions
    cross_checks: list[CrossCheck]

    @property
    def complete(self) -> bool:
        return self.regions.complete

    @property
    def contradicted(self) -> bool:
        return any(check.status == CONTRADICTION for check in self.cross_checks)

    def to_dict(self) -> Json:
        return self.regions.to_dict() | {
            "cross_checks": list(map(asdict, self.cross_checks)),
            "contradicted": self.contradicted,
        }

    def _document(self, pictures: tuple[Picture, ...] = ()) -> Document:
        verdict, *rest = self.regions._document()
        alert = [Verdict(CONTRADICTED, False)] * self.contradicted
        rows = [[check.method, check.status, check.detail] for check in self.cross_checks]
        return [
            verdict,
            *alert,
            *pictures,
            *rest,
            *([Table(["cross-check", "result", "detail"], rows)] if rows else []),
        ]

    def to_html(self, title: str = "Regions") -> str:
        """One self-contained page that opens offline, with a phase diagram for one or two symbols."""
        from srwsym.plots import phases, rendered

        found = self.regions._shown
        pictures = (
            (Picture(rendered(phases(found), "png"), "A picture of the regions"),) if len(found.symbols) <= 2 else ()
        )
        return to_page(self._document(pictures), title)

    def __repr__(self) -> str:
        return f"<FamilyAnalysis: {self.regions.verdict}{', CONTRADICTED' * self.contradicted}>"


def analyze_family(
    P: Subject, generator: np.random.Generator, deadline: Deadline, progress: Progress
) -> FamilyAnalysis:
    found = regions(P, time_limit=deadline.share(0.9), progress=progress)
    return FamilyAnalysis(found, list(_checks(found._shown, generator, deadline.at_most(10.0))))


def _checks(found: Regions, generator: np.random.Generator, deadline: Deadline) -> Iterator[CrossCheck]:
    family, compared, residuals = found._family, 0, []
    for draw in generator.integers(1, 10_007, (_VALUES, len(found.symbols))).tolist():
        point = tuple(Fraction(k, 10_007) for k in draw)
        if not family.is_inside(point) or (index := found._layout.locate(point)) is None:
            continue
        P, cell, values = family.at(point), found.cells[index], dict(zip(found.symbols, point))
        try:
            tally = tally_of(P, deadline, nearby=True)
        except OutOfReach:
            break
        if tally.cells(family.wording.dynamics) != cell._numbers():
            where = ", ".join(f"{symbol} = {value}" for symbol, value in values.items())
            yield CrossCheck(
                "other values", CONTRADICTION, f"{where} lies in region {index + 1}, but has other numbers"
            )
            return
        compared += 1
        for formula in found.formulas:
            x = np.array([sympy_float(share.subs(values)) if share.subs(values).is_real else -1 for share in formula])
            residuals += [float_map(P).residual(x)] if x.min() >= 0 else []
    detail = f"the fixed points at {counted(compared, 'random value')} are as their regions say"
    yield (
        CrossCheck("other values", AGREES, detail)
        if compared
        else CrossCheck("other values", SKIPPED, "none was decided")
    )
    if residuals:
        status = AGREES if max(residuals) < 1e-10 else CONTRADICTION
        yield CrossCheck("substitution", status, f"the formulas' largest residual is {max(residuals):.1e}")
