"""Orbits followed in floats: how many settle, and the cycles that the others fall into, proved where possible."""

import contextlib
import functools

import numpy as np

from srwsym._base import Deadline, InputError, OutOfReach
from srwsym.algebra import system_of
from srwsym.dynamics._chances import beside, destinations
from srwsym.dynamics._cycle import Cycle
from srwsym.dynamics._orbits import as_cycle
from srwsym.dynamics._periodic import proved_cycle
from srwsym.enumeration import FixedPoints
from srwsym.numerics import FloatMap, PeriodicOrbit, find_periodic_orbit, float_map, follow, spread_starts, stepped

_LONGEST_PERIOD = 64


class Evidence:
    def __init__(self, found: FixedPoints, dynamics: str, generator: np.random.Generator) -> None:
        self.found, self.dynamics, self.generator = found, dynamics, generator
        self.orbit: PeriodicOrbit | None = None

    @functools.cached_property
    def F(self) -> FloatMap:
        return float_map(self.found.tensor, self.dynamics)

    def follow(self, count: int, steps: int, deadline: Deadline) -> tuple[str, np.ndarray]:
        """What became of so many starts, and where those are that still move."""
        found, starts = (
            self.found,
            spread_starts(self.F.states, max(3, min(count, 500_000 // self.F.size)), self.generator),
        )
        ends, at_rest = follow(self.F, starts, self.dynamics, steps, deadline)
        reached = destinations(found, ends, self.dynamics)
        stalled = (beside(found, ends) >= 0) & (reached < 0)
        settled = (at_rest | (reached >= 0)) & ~stalled
        moving = ~(settled | stalled)
        parts = [
            f"{settled.sum()} of {len(starts)} starts settled"
            + (" before time ran out" if deadline.passed and moving.any() else "")
        ]
        if doubtful := sum(getattr(found.points[k], self.dynamics).verdict != "stable" for k in reached[reached >= 0]):
            parts.append(f"{doubtful} of them at a point that is not proved stable")
        if stalled.any():
            parts.append(f"and {stalled.sum()} stalled in floating point beside an unstable point")
        return ", ".join(parts), ends[moving]

    def cycles(self, ends: np.ndarray, deadline: Deadline, proving: Deadline) -> list[Cycle]:
        if not len(ends):
            return []
        if self.dynamics == "power":
            return self._of_the_map(ends, deadline)
        distances = [min((np.abs(x - point.x).sum() for point in self.found.points), default=0) for x in ends]
        with contextlib.suppress(InputError, OutOfReach):  # a chain that floats cannot resolve, or no time
            self.orbit = find_periodic_orbit(self.F, ends[np.argmax(distances)], deadline.share(1 / 3).at_most(20.0))
        return [as_cycle(self.F, self.orbit, proving)] if self.orbit else []

    def _of_the_map(self, ends: np.ndarray, deadline: Deadline) -> list[Cycle]:
        paths, system = [ends], system_of(self.found.tensor)
        for _ in range(_LONGEST_PERIOD):
            deadline.check()
            paths.append(stepped(self.F, paths[-1], "power"))
        cycles: list[Cycle] = []
        for path in np.array(paths).transpose(1, 0, 2):
            distances = np.abs(path - path[0]).sum(axis=1)
            returns = np.flatnonzero(distances < 1e-5 * distances.max())[1:]
            known = any(np.abs(cycle.points - path[0]).sum(axis=1).min() < 1e-3 for cycle in cycles)
            if len(returns) and distances.max() > 1e-3 and not known and not deadline.passed:
                period = int(returns[0])
                proved = proved_cycle(system, min(path[:period], key=list), period, deadline)
                cycles.append(proved or Cycle(period, path[:period], False, "undecided"))
        return cycles
