"""What `bifurcations` returns."""

from dataclasses import asdict, dataclass
from decimal import ROUND_DOWN, Context
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import counted
from srwsym.display import Displayable, Document, Heading, Table, Verdict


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
    """`fold`, `hopf` or `branch`, read from floating-point eigenvalues."""
    interval: tuple[float, float]
    status: str
    """`proved` if a bifurcation is proved to lie in `interval`, else `numerical`."""
    reason: str
    points: tuple[tuple[float, ...], ...]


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
    agrees: bool
    """Whether every proved count in this stretch equals the number of traced branches there."""


@dataclass(frozen=True, eq=False, repr=False)
class Bifurcations(Displayable):
    parameter: str
    names: tuple[str, ...]
    branches: list[Branch]
    events: list[Event]
    intervals: list[Interval]
    unique_below: float
    """Up to here there is one traced branch."""
    proved_unique_below: float | None
    """For a surfer: below this α the map is a contraction."""
    proved_values: int
    """At how many values of the parameter all fixed points were proved and found on the branches."""
    finished: bool

    @property
    def consistent(self) -> bool:
        """Whether tracing finished and agrees with every proved count. It is not a proof of completeness."""
        return self.finished and all(interval.agrees for interval in self.intervals)

    def to_dict(self) -> dict[str, Any]:
        return {
            "parameter": self.parameter,
            "states": list(self.names),
            "consistent": self.consistent,
            "scope": self._scope(),
            "unique_below": self.unique_below,
            "proved_unique_below": self.proved_unique_below,
            "events": [
                asdict(e) | {"interval": list(e.interval), "points": list(map(list, e.points))} for e in self.events
            ],
            "intervals": [asdict(i) | {"checked_at": str(i.checked_at)} for i in self.intervals],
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
        return (
            f"Proved: all fixed points at {counted(self.proved_values, 'value')} of {self.parameter}, and that each "
            "event marked proved has a bifurcation in its interval. Traced numerically: the branches between "
            "those values, their classes, and the kind of each event. A loop that fits between two proved "
            "values is searched for, but neither its absence nor that of a close pair of events is proved."
        )

    def _summary(self) -> str:
        found = f"{counted(len(self.events), 'event')} on {counted(len(self.branches), 'curve')}"
        if self.consistent:
            return f"{found}, traced numerically and consistent with every proved count"
        return f"{found}, INCOMPLETE: " + ("a count could not be confirmed" if self.finished else "stopped early")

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
            Table([name, "branches", "checked at", "proved points", "flow-stable", "agree"], rows),
        ]
        if self.intervals and self.unique_below > self.intervals[0].low:
            bound = self.proved_unique_below
            proved = "" if bound is None else f", and proved below {_rounded_down(bound):g}"
            document.append(f"The fixed point is unique below {name} = {self.unique_below:.9g} as traced{proved}.")
        return [*document, self._scope()]

    def __repr__(self) -> str:
        return f"<Bifurcations: {self._summary()}>"


def _rounded_down(bound: float) -> float:
    """To the six digits that are printed, which must not claim more than was proved."""
    return float(Context(prec=6, rounding=ROUND_DOWN).create_decimal(str(bound)))
