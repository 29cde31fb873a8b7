"""How likely the walk is to end at each stable point, from simulated walks."""

from dataclasses import asdict, dataclass

import numpy as np

from srwsym._base import Deadline, Json, counted, spell_vector
from srwsym.display import Document, Table
from srwsym.enumeration import FixedPoints
from srwsym.numerics import float_map, follow, simulate

_WALKERS, _STEPS = 1000, 100_000
_FLOW_STEPS = 4000
_RESTLESS = 0.01  # the share of walkers that may still be changing basins
_NEAR = 1e-3


@dataclass(frozen=True)
class Chance:
    point: int
    """Its index among the fixed points."""
    estimate: float
    low: float
    high: float
    """Clopper and Pearson's 95% interval, for being in its basin when the walks end."""


@dataclass(frozen=True)
class Chances:
    """Statistical evidence."""

    points: list[Chance]
    walkers: int
    steps: int
    restless: int
    """Walkers that changed basins in the last nine tenths of their steps, or that ended in none."""

    @property
    def too_short(self) -> bool:
        return self.restless > _RESTLESS * self.walkers

    def to_dict(self) -> Json:
        return asdict(self) | {"too_short": self.too_short}

    def document(self, found: FixedPoints) -> Document:
        rows = [
            [
                str(c.point + 1),
                spell_vector(found.points[c.point].x),
                f"{c.estimate:.3f}",
                f"{c.low:.3f} to {c.high:.3f}",
            ]
            for c in self.points
        ]
        restless = f"{counted(self.restless, 'walker')} changed basins after step {self.steps // 10:,} or ended in none"
        return [
            f"Statistical evidence from {counted(self.walkers, 'walk')} of {self.steps:,} steps, from random states:",
            Table(["point", "x", "chance", "95% interval"], rows),
            f"The walks are TOO SHORT to tell: {restless}." if self.too_short else f"Only {restless}.",
        ]


def beside(found: FixedPoints, ends: np.ndarray) -> np.ndarray:
    """The index of the fixed point that each row is at, or −1."""
    distances = np.array([np.full(len(ends), _NEAR), *(np.abs(ends - point.x).sum(axis=1) for point in found.points)])
    return distances.argmin(axis=0) - 1


def destinations(found: FixedPoints, ends: np.ndarray, dynamics: str) -> np.ndarray:
    """The same for orbits from inside the simplex, which leave an unstable point although floats may stall there."""
    unstable = [index for index, point in enumerate(found.points) if getattr(point, dynamics).verdict == "unstable"]
    nearest = beside(found, ends)
    return np.where(np.isin(nearest, unstable), -1, nearest)


def chances(found: FixedPoints, generator: np.random.Generator, deadline: Deadline) -> Chances | None:
    """None unless several points are stable. Raises OutOfReach if the walks cannot be followed to the end."""
    from scipy.special import betaincinv

    stable = [index for index, point in enumerate(found.points) if point.flow.verdict == "stable"]
    if len(stable) < 2:
        return None
    deadline.check()
    walks = simulate(found.tensor, _STEPS, _WALKERS, rng=generator, checkpoints=[_STEPS // 10], time_limit=deadline)
    deadline.check()
    F = float_map(found.tensor)
    early, late = (
        destinations(found, follow(F, X, "flow", _FLOW_STEPS, deadline)[0], "flow")
        for X in (walks.occupation_at[:, 0], walks.occupation)
    )
    deadline.check()
    estimates = []
    for index in stable:
        k = int((late == index).sum())
        low = float(betaincinv(k, _WALKERS - k + 1, 0.025)) if k else 0.0
        high = float(betaincinv(k + 1, _WALKERS - k, 0.975)) if k < _WALKERS else 1.0
        estimates.append(Chance(index, k / _WALKERS, low, high))
    return Chances(estimates, _WALKERS, _STEPS, int(((early != late) | ~np.isin(late, stable)).sum()))
