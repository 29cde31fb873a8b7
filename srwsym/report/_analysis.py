"""What `analyze` returns, and its report in each form."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from srwsym._base import Expression, Json, counted, long_integers, spell_vector
from srwsym.algebra import system_of
from srwsym.closed_form import TwoState
from srwsym.display import (
    Displayable,
    Document,
    Formula,
    Heading,
    Note,
    Picture,
    Table,
    Verdict,
    joined,
    to_latex,
    to_page,
)
from srwsym.dynamics import LongRun
from srwsym.enumeration import FixedPoint, FixedPoints, Region, UniquenessTest
from srwsym.numerics import PeriodicOrbit
from srwsym.report._cross_checks import CrossCheck
from srwsym.report._matching import CONTRADICTED, CONTRADICTION, nearest_point
from srwsym.tensor import ChainDistribution, TransitionTensor, last_alpha, spell_faces

if TYPE_CHECKING:
    from srwsym.enumeration import Continuum
    from srwsym.learning import Bootstrap
    from srwsym.report._observed import Observed

_MAX_LISTED = 8


@dataclass(eq=False, repr=False)
class Analysis(Displayable):
    """The answer of `analyze`."""

    fixed_points: FixedPoints
    cross_checks: list[CrossCheck] = field(default_factory=list)
    exact_forms: dict[int, tuple[Expression, ...]] = field(default_factory=dict)
    """By index into `points`, where they were cheap to find."""
    nearby: dict[int, str] = field(default_factory=dict)
    """By index into `points`: numerical evidence on points at which the flow is undefined."""
    uniqueness: list[UniquenessTest] = field(default_factory=list)
    invariant_faces: list[tuple[int, ...]] | None = None
    chain: list[ChainDistribution] = field(default_factory=list)
    two_state: TwoState | None = None
    periodic_orbit: PeriodicOrbit | None = None
    interrupted: bool = False
    observed: "Observed | None" = None
    """For a fitted tensor: its data, and the warnings that they give."""
    bootstrap: "Bootstrap | None" = None
    long_run: dict[str, LongRun] = field(default_factory=dict)
    """For `flow` and `power`, from a brief try."""

    @property
    def complete(self) -> bool:
        return self.fixed_points.complete

    @property
    def points(self) -> list[FixedPoint]:
        return self.fixed_points.points

    @property
    def continua(self) -> list["Continuum"]:
        return self.fixed_points.continua

    @property
    def unresolved(self) -> list[Region]:
        return self.fixed_points.unresolved

    @property
    def contradicted(self) -> bool:
        return any(check.status == CONTRADICTION for check in self.cross_checks)

    @property
    def warning(self) -> str | None:
        """Set where the list is complete and nothing in it is proved to hold the flow."""
        P = self.fixed_points.tensor
        if P._wording.typed or not isinstance(P, TransitionTensor):
            return None
        verdicts = {point.flow.verdict for point in self.points} | {c.flow.verdict for c in self.continua}
        verdicts |= {arc.stability.verdict for continuum in self.continua for arc in continuum.flow_arcs}
        if not self.complete or not P.has_property_b or verdicts & {"stable", "neutral"}:
            return None
        stable = "proved flow-stable" if "undecided" in verdicts else "flow-stable"
        return f"No fixed point is {stable}, so the walk may never settle"

    @long_integers()
    def to_dict(self) -> Json:
        P, result = self.fixed_points.tensor, self.fixed_points.to_dict()
        for index, point in enumerate(result["points"]):
            point["exact"] = list(map(str, self.exact_forms[index])) if index in self.exact_forms else None
            point["flow_nearby"] = self.nearby.get(index)
        if isinstance(P, TransitionTensor):
            classes = system_of(P).flow_classes(range(P.n_states))
            result |= {"order": P.order, "property_b": len(classes) == 1, "recurrent_classes": list(map(list, classes))}
        return result | {
            "invariant_faces": None if self.invariant_faces is None else list(map(list, self.invariant_faces)),
            "uniqueness": list(map(asdict, self.uniqueness)),
            "chain_marginals": [distribution.marginal.tolist() for distribution in self.chain],
            "cross_checks": list(map(asdict, self.cross_checks)),
            "contradicted": self.contradicted,
            "warning": self.warning,
            "periodic_orbit": self.periodic_orbit and self.periodic_orbit.to_dict(),
            "long_run": {dynamics: run.to_dict() for dynamics, run in self.long_run.items()},
            "two_state": self.two_state and self.two_state.to_dict(),
            "observed": self.observed and self.observed.to_dict(),
            "bootstrap": self.bootstrap and self.bootstrap.to_dict(),
        }

    @long_integers()
    def _findings(self, digits: int) -> Document:
        verdict, *rest = self.fixed_points._document(digits)
        alerts: Document = [Verdict(CONTRADICTED, False)] * self.contradicted
        if self.warning:
            alerts.append(Verdict(self.warning, False))
        alerts += [Formula([run.summary]) for run in self.long_run.values() if run.converges is not None]
        alerts += [Verdict(warning, False) for warning in (self.observed.warnings if self.observed else ())]
        if (orbit := self.periodic_orbit) and not any(cycle.proved for cycle in self.long_run["flow"].cycles):
            multipliers = ", ".join(
                f"{z if abs(z.imag) > 1e-6 else z.real:.4f}" for z in orbit.multipliers[:_MAX_LISTED]
            )
            alerts.append(
                f"Numerical evidence: a periodic orbit through {spell_vector(orbit.x)}, "
                f"with period {orbit.period:.6g} and Floquet multipliers {multipliers}."
            )
        notes: Document = [f"Point {index + 1}, numerical evidence: {text}." for index, text in self.nearby.items()]
        for index, form in self.exact_forms.items():
            if (
                len(self.points[index].support) > 1
                and sum(len(str(value)) for value in form) < 120
                and "Root" not in str(form)
            ):
                notes.append(Formula([f"Point {index + 1} is exactly (", *joined([value] for value in form), ")"]))
        if open_ := [
            self.fixed_points.tensor._wording.name(d) for d, run in self.long_run.items() if run.converges is None
        ]:
            notes.append(Note(f"A brief try left the long run of {' and '.join(open_)} open; long-run tries harder."))
        end = next((k for k, block in enumerate(rest) if isinstance(block, Heading)), len(rest))
        return [verdict, *alerts, *rest[:end], *notes, *rest[end:]]

    def _structure(self) -> Document:
        P = self.fixed_points.tensor
        document: Document = [Heading("Structure")]
        if not isinstance(P, TransitionTensor):
            document = [Heading("The model"), *(block for block in P._document() if not isinstance(block, Note))]
        elif not P._wording.typed:
            classes = P.recurrent_classes()
            holds = (
                "holds" if len(classes) == 1 else f"fails: the recurrent classes are {spell_faces(P.names, classes)}"
            )
            surfer = "" if last_alpha(P) is None else f", teleported with α = {last_alpha(P)}"
            document.append(f"{P.n_states} states, order {P.order}{surfer}. Property B {holds}.")
        if proper := (self.invariant_faces or [])[:-1]:
            more = f" and {len(proper) - _MAX_LISTED} more" if len(proper) > _MAX_LISTED else ""
            document.append(f"Invariant faces: {spell_faces(P.names, proper[:_MAX_LISTED])}{more}.")
        if self.uniqueness:
            rows = [
                [
                    t.name,
                    t.condition,
                    "" if t.value is None else f"{round(t.value, 12) + 0.0:.6g}",
                    t.note or ("yes: unique" if t.applies else "no"),
                ]
                for t in self.uniqueness
            ]
            document.append(Table(["uniqueness test", "needs", "value", "applies"], rows))
        if self.chain and not P._wording.typed:
            document.append(
                f"The ordinary chain with this table has {counted(len(self.chain), 'extreme stationary distribution')}:"
            )
            rows = [
                [spell_vector(np.round(d.marginal, 12)), self._versus(d.marginal)] for d in self.chain[:_MAX_LISTED]
            ]
            document.append(Table(["its marginal", "1-norm distance"], rows))
        return document if len(document) > 1 else []

    def _versus(self, marginal: np.ndarray) -> str:
        number, distance = nearest_point(self.fixed_points, marginal)
        return f"{round(distance, 12):.3g} from point {number}" if number else "no isolated point to compare"

    def _document(self, digits: int = 6, pictures: tuple[Picture, ...] = ()) -> Document:
        document = [*self._findings(digits), *pictures]
        if self.observed:
            document += self.observed.document()
        if self.bootstrap:
            document += [Heading("Bootstrap"), *self.bootstrap._document()]
        if self.cross_checks:
            rows = [[check.method, check.status, check.detail] for check in self.cross_checks]
            document.append(Table(["cross-check", "result", "detail"], rows))
        if self.interrupted:
            document.append("Interrupted: some cross-checks were not run.")
        document += self._structure()
        if self.two_state:
            closed_forms = self.two_state._document()[1:]
            document += [
                Heading("Two states in closed form"),
                *(b for b in closed_forms if not isinstance(b, Heading)),
            ]
        return document

    def to_latex(self, digits: int = 6) -> str:
        """The verdict, the table of points and its notes, ready for a paper."""
        return to_latex(self._findings(digits))

    def to_html(self, title: str = "Fixed points", digits: int = 6) -> str:
        """One self-contained page, with pictures, that opens offline."""
        from srwsym.plots import overview, rendered

        figure = overview(self.fixed_points, self.long_run.values(), self.observed.shares if self.observed else None)
        picture = Picture(rendered(figure, "png"), "Pictures of the fixed points, and of the motion around them")
        return to_page(self._document(digits, (picture,)), title)

    def __repr__(self) -> str:
        return f"<Analysis: {self.fixed_points.verdict}{', CONTRADICTED' * self.contradicted}>"
