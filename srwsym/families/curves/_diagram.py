"""What `bifurcations` returns."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from decimal import ROUND_FLOOR, Context
from fractions import Fraction

import numpy as np

from srwsym._base import Expression, Json, counted, long_integers
from srwsym.display import Displayable, Document, Heading, Table, Verdict, Wording


@dataclass(frozen=True, eq=False)
class Branch:
    """A traced curve of fixed points. Its classes come from floating-point eigenvalues."""

    alpha: np.ndarray
    x: np.ndarray
    flow: tuple[str, ...]
    power: tuple[str, ...]
    closed: bool


@dataclass(frozen=True)
class Event:
    alpha: float
    kind: str
    """`fold`, `branch`, `hopf`, or for a map `flip` or `neimark-sacker`. In an unexcluded interval floats name it."""
    interval: tuple[float, float]
    status: str
    """`proved` if a bifurcation is proved to lie in `interval`, else `numerical`."""
    reason: str
    points: tuple[tuple[float, ...], ...]
    exact: Expression | None = None
    """The value as a SymPy number, where algebra found it."""

    def to_dict(self) -> Json:
        lists = {"interval": list(self.interval), "points": list(map(list, self.points))}
        return vars(self) | lists | {"exact": None if self.exact is None else str(self.exact)}


@dataclass(frozen=True)
class Interval:
    """A stretch between events."""

    low: float
    high: float
    branches: int
    """The number of traced branches."""
    checked_at: Fraction
    proved_points: int | None
    """The proved number of fixed points at `checked_at`; None if they are not all isolated and found."""
    flow_stable: int
    """For a model that is a map, those that are stable under the map."""
    agrees: bool
    """Whether the proved counts in this stretch are equal, and where events are not excluded, equal the traced one."""


@dataclass(frozen=True, eq=False, repr=False)
class Bifurcations(Displayable):
    """The answer of `bifurcations`."""

    parameter: str
    names: tuple[str, ...]
    branches: list[Branch]
    events: list[Event]
    intervals: list[Interval]
    unique_below: float
    """From the start of `span` to here there is one fixed point: proved, or beyond `proved_unique_below` as traced."""
    proved_unique_below: float | None
    """The first event at which the fixed point stops being unique, or else as far as the proof reaches."""
    proved_values: int
    """At how many values of the parameter all fixed points were proved and found on the branches."""
    finished: bool
    unexcluded: Sequence[tuple[float, float]] = ()
    """The intervals in which there may be events that are not listed."""
    span: tuple[Fraction, Fraction] = (Fraction(0), Fraction(1))
    """What was examined, without its ends. Nothing is claimed outside it."""
    stopped: str | None = None
    """Why it is not `finished`."""
    dynamics: str = "flow"
    _wording: Wording = field(default_factory=Wording)

    @property
    def consistent(self) -> bool:
        """Whether the list of events is proved complete, and agrees with every proved count."""
        return self.finished and not self.unexcluded and all(interval.agrees for interval in self.intervals)

    @long_integers()
    def to_dict(self) -> Json:
        return {
            "parameter": self.parameter,
            "states": list(self.names),
            "consistent": self.consistent,
            "scope": self._scope(),
            "span": list(map(str, self.span)),
            "dynamics": self.dynamics,
            "unique_below": _finite(self.unique_below),
            "proved_unique_below": _finite(self.proved_unique_below),
            "unexcluded": [list(map(_finite, ends)) for ends in self.unexcluded],
            "events": [event.to_dict() for event in self.events],
            "intervals": [
                asdict(i) | {"low": _finite(i.low), "high": _finite(i.high), "checked_at": str(i.checked_at)}
                for i in self.intervals
            ],
            "branches": [
                {
                    "alpha": b.alpha.tolist(),
                    "x": b.x.tolist(),
                    "flow": list(b.flow),
                    "power": list(b.power),
                    "closed": b.closed,
                }
                for b in self.branches
            ],
        }

    def _scope(self) -> str:
        curves = "The curves and their classes are traced numerically."
        if not self.unexcluded:
            inside = f"for {self.span[0]} < {self.parameter} < {self.span[1]}"
            return (
                f"Proved: {inside}, the points and their classes for {self._wording.name(self.dynamics)} change "
                f"only at these events. {curves}"
            )
        listed = ", ".join(f"[{low:.12g}, {high:.12g}]" for low, high in self.unexcluded)
        return (
            f"Further events cannot be excluded for {self.parameter} in {listed}. There, events come from "
            f"tracing, which can miss a small loop, a close pair, or a marginal point's change of class. "
            f"{curves} They pass through all fixed points at "
            f"{counted(self.proved_values, 'value')} of {self.parameter}, where these were proved."
        )

    def _summary(self) -> str:
        found = f"{counted(len(self.events), 'event')} on {counted(len(self.branches), 'curve')}"
        if self.consistent:
            return f"{found}, proved complete"
        if not self.finished:
            return f"{found}, INCOMPLETE: {self.stopped}"
        if not all(interval.agrees for interval in self.intervals):
            return f"{found}, INCOMPLETE: a count could not be confirmed"
        return f"{found}, INCOMPLETE: more cannot be excluded in {counted(len(self.unexcluded), 'interval')}"

    def _document(self) -> Document:
        name = self.parameter
        document: Document = [Verdict(self._summary(), self.consistent)]
        if self.events:
            rows = [
                [
                    f"{e.alpha:.9f}",
                    e.kind,
                    str(len(e.points)),
                    f"[{e.interval[0]:.14g}, {e.interval[1]:.14g}]",
                    f"{e.status}: {e.reason}",
                ]
                for e in self.events
            ]
            document.append(Table([name, "kind", "places", "interval", "status"], rows))
        rows = [
            [
                f"{i.low:.7g} to {i.high:.7g}",
                str(i.branches),
                str(i.checked_at),
                "not isolated, or not proved" if i.proved_points is None else str(i.proved_points),
                str(i.flow_stable),
                "yes" if i.agrees else "NO",
            ]
            for i in self.intervals
        ]
        document += [
            Heading("Between events"),
            Table(
                [name, "branches", "checked at", "proved points", self._wording.stable(self.dynamics), "agree"], rows
            ),
        ]
        return [*document, *self._uniqueness(), self._scope(), *self._wording.blocks()]

    def _uniqueness(self) -> Document:
        name, low, proved = self.parameter, self.span[0], self.proved_unique_below or 0.0
        bound = _rounded_down(proved)
        if bound <= low:
            traced = f"As traced, the fixed point is unique for {low} < {name} < {self.unique_below:.9g}."
            return [traced] if self.intervals and self.unique_below > self.intervals[0].low else []
        where = f"below α = {bound:.9g}" if (name, low) == ("α", 0) else f"for {low} < {name} < {bound:.9g}"
        further = f", and up to {self.unique_below:.9g} as traced" if self.unique_below > proved else ""
        return [f"The fixed point is proved unique {where}{further}."]

    def __repr__(self) -> str:
        return f"<Bifurcations: {self._summary()}>"


def _finite(value: float | None) -> float | str | None:
    """JSON has no infinity."""
    return str(value) if value is not None and math.isinf(value) else value


def _rounded_down(bound: float) -> float:
    """To the nine digits that are printed, which must not claim more than was proved."""
    return float(Context(prec=9, rounding=ROUND_FLOOR).create_decimal(str(bound)))
