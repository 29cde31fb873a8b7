"""Whether a dynamics converges from every start. The cheap proofs are tried first; docs/proofs.md has the arguments."""

import contextlib
import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import (
    ONE_BLAS_THREAD,
    Deadline,
    InputError,
    OutOfReach,
    Progress,
    TimeLimit,
    interruptible,
    no_progress,
    one_of,
    spell_vector,
)
from srwsym.algebra import sympy_float
from srwsym.dynamics._chances import beside, chances, destinations
from srwsym.dynamics._cycle import Cycle
from srwsym.dynamics._enclosure import enclose_limits
from srwsym.dynamics._fields import is_small
from srwsym.dynamics._orbits import as_cycle
from srwsym.dynamics._periodic import periodic_points, proved_cycle
from srwsym.dynamics._proposals import LyapunovSearch
from srwsym.dynamics._result import LongRun
from srwsym.enumeration import DEFAULT_TIME_LIMIT, FixedPoints, contraction_test, fixed_points, surfer_test
from srwsym.numerics import FloatMap, PeriodicOrbit, find_periodic_orbit, follow, spread_starts, stepped
from srwsym.stability import Linearisation, chain_class
from srwsym.subdivision import FloatSystem
from srwsym.tensor import TransitionTensor, entries_of, require_small

_LONGEST_PERIOD = 64


class Effort(NamedTuple):
    samples: int
    starts: int
    steps: int
    most_states: int
    """For a Lyapunov function."""
    higher_degrees: Sequence[int]
    periods: Sequence[int]
    """Searched for cycles that no start falls into."""
    most_entries: float
    """For the enclosure, and for following starts."""
    proves_every_orbit: bool
    """Otherwise an orbit stays evidence once the verdict is known."""


THOROUGH = Effort(6000, 150, 3000, 9, (5, 6, 8, 10, 12, 16, 20), (2, 3, 4), math.inf, True)
BRIEF = Effort(1200, 18, 600, 5, (), (), 100_000, False)


@interruptible
def long_run(
    P: TransitionTensor,
    dynamics: str = "flow",
    *,
    rng: Any = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    progress: Progress = no_progress,
) -> LongRun:
    """Prove that `flow` or `power` converges from every start, or that it does not. `rng` seeds only the evidence."""
    require_small(P)
    one_of(dynamics, "dynamics", ("flow", "power"))
    deadline, generator = Deadline.after(time_limit), np.random.default_rng(rng)
    found = fixed_points(P, time_limit=deadline.share(1 / 3), progress=progress)
    result = Inquiry(found, dynamics, THOROUGH, generator, deadline).decide(progress)
    try:
        result.chances = chances(found, generator, deadline) if dynamics == "flow" else None
    except OutOfReach:
        result.stopped = deadline.reason
    return result


class Inquiry:
    def __init__(
        self, found: FixedPoints, dynamics: str, effort: Effort, generator: np.random.Generator, deadline: Deadline
    ) -> None:
        self.found, self.P, self.dynamics, self.effort = found, found.tensor, dynamics, effort
        self.generator, self.deadline = generator, deadline
        self.result = LongRun(found, dynamics, np.tile([0.0, 1.0], (self.P.n_states, 1)))
        self.orbit: PeriodicOrbit | None = None
        self.classes = [getattr(point, dynamics) for point in found.points]
        self.all_isolated = found.complete and not found.continua

    @functools.cached_property
    def F(self) -> FloatMap:
        return FloatMap(self.P)

    def _conclude(self, converges: bool, reason: str) -> None:
        self.result.converges, self.result.reason = converges, reason

    @ONE_BLAS_THREAD
    def decide(self, progress: Progress = no_progress) -> LongRun:
        result = self.result
        if self.dynamics == "flow" and not self.P.has_property_b:
            result.reason = "without Property B there is no flow"
            return result
        steps = (
            self._by_kind,
            self._by_enclosure,
            self._by_instability,
            self._by_low_degree,
            self._by_cycles,
            self._by_more,
        )
        for done, step in enumerate(steps):
            progress("deciding", done / len(steps))
            wanted = result.converges is None or (
                step == self._by_cycles and not result.converges and not result.cycles
            )
            if wanted and not self.deadline.passed:
                with contextlib.suppress(OutOfReach):
                    step()
        if result.converges is None and self.deadline.passed:
            result.reason = result.stopped = self.deadline.reason
        if self.dynamics == "flow":
            self._for_the_walk()
        return result

    def _by_kind(self) -> None:
        P, flow = self.P, self.dynamics == "flow"
        if P.order == 2 and (verdict := chain_class(P, self.dynamics)):
            self._conclude(verdict.verdict == "stable", verdict.reason)
        elif flow and P.n_states == 2:
            self._conclude(True, "with two states the share moves one way only")
        elif surfer_test(P).applies:
            self._conclude(True, f"it contracts, since the tensor is a surfer with α < 1/{P.order - 1}")
        elif not flow and entries_of(P).size <= self.effort.most_entries and contraction_test(P).applies:
            self._conclude(True, "the map is a contraction")
        elif P.n_states == 2 and self._has_no_cycle(2):
            self._conclude(True, "it is a map of an interval with no 2-cycle (Coppel's theorem)")

    def _has_no_cycle(self, period: int) -> bool:
        listed = periodic_points(self.P, period, time_limit=self.deadline.share(1 / 2))
        self._add(*listed.cycles)
        if listed.continua and not listed.cycles:
            x = np.array(list(map(sympy_float, listed.continua[0].samples[0])))
            self._conclude(False, f"it has a continuum of {period}-cycles, which passes through {spell_vector(x)}")
        return listed.complete and not listed.cycles and not listed.continua

    def _add(self, *cycles: Cycle) -> None:
        self.result.cycles += cycles
        if proved := [cycle for cycle in self.result.cycles if cycle.proved]:
            self._conclude(False, f"it has {min(proved, key=lambda cycle: cycle.verdict != 'stable').describe()}")

    def _by_enclosure(self) -> None:
        if entries_of(self.P).size <= self.effort.most_entries:
            box, single = enclose_limits(self.P, self.dynamics, self.deadline.share(1 / 2))
            self.result.region = box.T
            if single:
                self._conclude(True, "a box that holds every limit set shrinks into the basin of the one fixed point")

    def _by_instability(self) -> None:
        if not (self.all_isolated and all(c.linear and c.verdict == "unstable" for c in self.classes)):
            return
        if self.dynamics == "power":  # a map that flattens the simplex could take every start onto a stable manifold
            x = np.sqrt(np.arange(2.0, self.P.n_states + 2)) % 1 + 0.1
            near = Linearisation(self.P, x / x.sum(), 1e-15)
            inverse = np.linalg.pinv(near.J)
            if not np.linalg.norm(inverse @ near.J - near.unit) + 2 * np.linalg.norm(inverse) * near.error < 0.5:
                return
        self._conclude(False, "every fixed point has an unstable direction, so almost no start converges")

    @functools.cached_property
    def _search(self) -> LyapunovSearch | None:
        small = self.P.n_states <= self.effort.most_states and is_small(self.P)
        if small and self.all_isolated and all(c.linear for c in self.classes):
            return LyapunovSearch(self.found, self.dynamics, self.effort.samples, self.deadline)
        return None

    def _by_function(self, degrees: Sequence[int], delicate: bool = False) -> None:
        if degrees and self._search and (degree := self._search.proving_degree(degrees, delicate)):
            self._conclude(True, f"a Lyapunov function of degree {degree} falls everywhere but at the fixed points")

    def _by_low_degree(self) -> None:
        self._by_function((2, 3, 4))

    def _by_more(self) -> None:
        for period in self.effort.periods if self.dynamics == "power" and self.P.n_states <= 5 else ():
            if self.result.converges is None and (self.P.order - 1) ** period <= 16:
                self._has_no_cycle(period)
        for delicate in (False, True):
            if self.result.converges is None:
                self._by_function(self.effort.higher_degrees, delicate)

    def _by_cycles(self) -> None:
        if (size := entries_of(self.P).size) > self.effort.most_entries:
            return
        starts = spread_starts(self.P.n_states, max(3, min(self.effort.starts, 500_000 // size)), self.generator)
        following = self.deadline.share(1 / 3)
        ends, settled = follow(self.F, starts, self.dynamics, self.effort.steps, following)
        reached = destinations(self.found, ends, self.dynamics)
        stalled = (beside(self.found, ends) >= 0) & (reached < 0)
        settled = (settled | (reached >= 0)) & ~stalled
        evidence = [f"{settled.sum()} of {len(starts)} starts settled"]
        if following.passed and not (settled | stalled).all():
            evidence[0] += " before time ran out"
        if doubtful := sum(self.classes[index].verdict != "stable" for index in reached[reached >= 0]):
            evidence.append(f"{doubtful} of them at a point that is not proved stable")
        if stalled.any():
            evidence.append(f"and {stalled.sum()} stalled in floating point beside an unstable point")
        self.result.evidence = ", ".join(evidence)
        settled |= stalled  # these show no cycle either
        if self.dynamics == "power":
            self._power_cycles(ends[~settled])
        elif not settled.all():
            distances = [min((np.abs(x - p.x).sum() for p in self.found.points), default=0) for x in ends[~settled]]
            self.find_orbit(ends[~settled][np.argmax(distances)])

    def find_orbit(self, start: np.ndarray) -> None:
        with contextlib.suppress(InputError, OutOfReach):  # a chain that floats cannot resolve, or no time
            self.orbit = find_periodic_orbit(
                self.F, start, self.deadline.at_most(min(20.0, self.deadline.remaining / 3))
            )
        if self.orbit:
            worth_proving = self.result.converges is None or self.effort.proves_every_orbit
            self._add(as_cycle(self.F, self.orbit, self.deadline if worth_proving else Deadline.after(0)))

    def _power_cycles(self, ends: np.ndarray) -> None:
        paths, system = [ends], FloatSystem(self.P)
        for _ in range(_LONGEST_PERIOD if len(ends) else 0):
            self.deadline.check()
            paths.append(stepped(self.F, paths[-1], "power"))
        for path in np.array(paths).transpose(1, 0, 2):
            distances = np.abs(path - path[0]).sum(axis=1)
            returns = np.flatnonzero(distances < 1e-5 * distances.max())[1:]
            known = any(np.abs(cycle.points - path[0]).sum(axis=1).min() < 1e-3 for cycle in self.result.cycles)
            if len(returns) and distances.max() > 1e-3 and not known:
                points = path[: (period := int(returns[0]))]
                self._add(
                    proved_cycle(system, min(points, key=list), period) or Cycle(period, points, False, "undecided")
                )

    def _for_the_walk(self) -> None:
        P, result = self.P, self.result
        if not result.converges:
            result.walk = "Nothing is proved of its occupation, which follows the flow in the time log n"
        elif any(len(P.recurrent_classes([state])) > 1 for state in range(P.n_states)):
            result.walk = "Benaïm's theorem does not apply, since at some vertex M(x) has several recurrent classes"
        elif P.n_states == 2 and not self.all_isolated:
            result.walk = (
                "Benaïm's theorem does not show that its occupation settles, since the points are not isolated"
            )
        else:
            result.walk_converges = True
            result.walk = (
                "Its occupation converges to a fixed point with probability 1, by Benaïm's theorem: M(x) always has "
                "one recurrent class, and the proof excludes cycles of saddle connections too"
            )
