"""A cycle of a map, a periodic orbit of a flow, or a cycle of saddles."""

import math
from dataclasses import dataclass

import numpy as np

from srwsym._base import Json, spell_vector


@dataclass(frozen=True, eq=False, repr=False)
class Cycle:
    period: float
    """A number of steps, or for the flow a time, which is numerical. It is infinite for a cycle of saddles."""
    points: np.ndarray
    """One a row. For the flow they are samples along the orbit."""
    proved: bool
    verdict: str
    """Its proved class, or `undecided`."""
    error: float | None = None
    """If it is proved: a point of the cycle is within this of the first row, in the 1-norm."""

    @property
    def x(self) -> np.ndarray:
        return self.points[0]

    @property
    def label(self) -> str:
        if math.isinf(self.period):
            return "cycle of saddles"
        return f"{self.verdict} cycle" if self.proved else "cycle, as evidence"

    def describe(self) -> str:
        if math.isinf(self.period):
            saddles = " → ".join(map(spell_vector, [*self.points, self.x]))
            return (
                f"a cycle of saddles that attracts{'' if self.verdict == 'stable' else ' within its face'}, {saddles}"
            )
        kind = (
            f"{self.period}-cycle"
            if isinstance(self.period, int)
            else f"periodic orbit of period about {self.period:.6g}"
        )
        opening = {"undecided": "a", "unstable": "an unstable"}.get(self.verdict, f"a {self.verdict}")
        return f"{opening} {kind} through {spell_vector(self.x)}"

    def to_dict(self) -> Json:
        return vars(self) | {"points": self.points.tolist(), "period": None if math.isinf(self.period) else self.period}

    def __repr__(self) -> str:
        return f"<Cycle: {self.describe()}, {'proved' if self.proved else 'numerical evidence'}>"
