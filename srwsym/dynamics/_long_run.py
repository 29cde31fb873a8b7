"""Whether a dynamics converges from every start. The cheap proofs are tried first; docs/proofs.md has the arguments."""

import contextlib
import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from srwsym._base import (
    ONE_BLAS_THREAD,
    TIME_IS_UP,
    Deadline,
    InputError,
    OutOfReach,
    Progress,
    Seed,
    TimeLimit,
    interruptible,
    no_progress,
    spell_vector,
)
from srwsym.algebra import TensorSystem, system_of
from srwsym.dynamics._chances import chances
from srwsym.dynamics._circling import attracting_saddle_cycle, conserved_quantity, flattens_nothing, repels_the_inside
from srwsym.dynamics._contraction import contracts_on_levels, limit_formula
from srwsym.dynamics._cycle import Cycle
from srwsym.dynamics._enclosure import enclose_limits
from srwsym.dynamics._evidence import Evidence
from srwsym.dynamics._interval import two_cycle
from srwsym.dynamics._motion import Group, Motion
from srwsym.dynamics._periodic import periodic_points, proved_cycle
from srwsym.dynamics._proposals import LyapunovSearch
from srwsym.dynamics._result import LongRun
from srwsym.dynamics._walk import conclude_for_the_walk, walk_obstacle
from srwsym.dynamics._zeros import verifier_for
from srwsym.enumeration import DEFAULT_TIME_LIMIT, FixedPoints, contraction_test, fixed_points, surfer_test
from srwsym.stability import Linearisation, chain_class
from srwsym.tensor import Face, TransitionTensor, chosen_dynamics, is_model, restricted, spell_faces

if TYPE_CHECKING:
    from srwsym.models import Subject

_MAX_FACES = 64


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
_ON_A_FACE = BRIEF._replace(periods=(2,))


@interruptible
def long_run(
    P: "Subject",
    dynamics: str | None = None,
    *,
    rng: Seed = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    progress: Progress = no_progress,
) -> LongRun:
    """Prove that a dynamics converges from every start, or that it does not.

    Args:
        P: A tensor or a model without symbols.
        dynamics: `flow` or `power`. The default is the one that was typed, and for a tensor the flow.
        rng: Seeds only the evidence.
        time_limit: After so many seconds, or Ctrl-C, the result has what was proved so far.
        progress: Called with a stage's name and the fraction done.

    Returns:
        A `LongRun`, whose `converges` is True or False if that is proved, and otherwise None.

    >>> srwsym.long_run(srwsym.example("hardy-weinberg"), "power").converges
    True
    """
    dynamics, deadline, generator = chosen_dynamics(P, dynamics), Deadline.after(time_limit), np.random.default_rng(rng)
    found = fixed_points(P, time_limit=deadline.share(1 / 3), progress=progress)
    result = Inquiry(found, dynamics, THOROUGH, generator, deadline).decide(progress)
    try:
        result.chances = chances(found, generator, deadline) if result.walk else None
    except OutOfReach:
        result.stopped = deadline.reason
    return result


def _largest(faces: list[Face]) -> list[Face]:
    return [face for face in faces if not any(set(face) < set(other) for other in faces)]


class Inquiry:
    """Without a generator it follows no orbits, and so needs only the system. That is how faces are decided."""

    def __init__(
        self,
        found: FixedPoints,
        dynamics: str,
        effort: Effort,
        generator: np.random.Generator | None,
        deadline: Deadline,
    ) -> None:
        self.found, self.P, self.dynamics, self.effort, self.deadline = found, found.tensor, dynamics, effort, deadline
        self.system, self.states = system_of(self.P), self.P.n_states
        self.result = LongRun(found, dynamics, np.tile([0.0, 1.0], (self.states, 1)))
        self.evidence = generator and Evidence(found, dynamics, generator)
        self.classes = [getattr(point, dynamics) for point in found.points]
        self.all_isolated = found.complete and not found.continua
        self.tensor = self.system.tensor if isinstance(self.system, TensorSystem) else None
        self.is_chain_recurrent_only_at_rest = True
        """Whether the proof of convergence also excludes cycles of saddle connections."""
        self.obstacles: list[str] = []
        self._faces: dict[Face, LongRun | None] = {}
        self._searches: dict[tuple[Group, ...], LyapunovSearch] = {}

    @functools.cached_property
    def motion(self) -> Motion:
        return Motion.of(self.system, self.dynamics, self.deadline)

    def _conclude(self, converges: bool, reason: str) -> None:
        self.result.converges, self.result.reason = converges, reason

    @ONE_BLAS_THREAD
    def decide(self, progress: Progress = no_progress) -> LongRun:
        result = self.result
        if self.dynamics == "flow" and len(self.system.flow_classes(range(self.states))) > 1:
            result.reason = "without Property B there is no flow"
            return result
        # A Lyapunov function also decides the walk, so it goes before the planar argument where that can be had.
        quick = [self._by_degree_four, self._in_the_plane]
        if walk_obstacle(self.found, self.system):
            quick.reverse()
        steps = [
            self._by_kind,
            self._by_enclosure,
            self._by_transients,
            self._by_circling,
            self._by_instability,
            self._by_contraction,
            *quick,
        ]
        steps += [self._by_orbits, self._by_faces, self._by_periods, self._by_higher_degrees]
        for done, step in enumerate(steps):
            progress("deciding", done / len(steps))
            wants_a_cycle = step == self._by_orbits and result.converges is False and not result.cycles
            if (result.converges is None or wants_a_cycle) and not self.deadline.passed:
                try:
                    step()
                except OutOfReach as obstacle:
                    self.obstacles.append(str(obstacle))
        if result.converges is None:
            self._explain()
        elif result.converges:
            self._describe_the_limits()
        if self.dynamics == "flow" and (not is_model(self.P) or self.P._formulas.weights):  # type: ignore[union-attr]
            conclude_for_the_walk(result, self.found, self.system, self.is_chain_recurrent_only_at_rest)
        return result

    def _explain(self) -> None:
        result = self.result
        result.settled_faces = [face for face, run in self._faces.items() if run and run.converges]
        if self.deadline.passed:
            result.reason = result.stopped = self.deadline.reason
            result.reason += "" if self.deadline.interrupted else "; more time may help"
            return
        if not self.found.complete:
            self.obstacles.insert(0, "the list of fixed points is incomplete")
        obstacles = [obstacle for obstacle in dict.fromkeys(self.obstacles) if obstacle != TIME_IS_UP]
        if any(not cycle.proved for cycle in result.cycles):
            obstacles.insert(0, "a cycle was seen but not proved")
        cure = "long-run tries harder" if self.effort is BRIEF else "teleporting or mutation often makes it decidable"
        result.reason = "; ".join([*(obstacles or ["no Lyapunov function of a degree within reach was found"]), cure])

    def _describe_the_limits(self) -> None:
        if self.found.continua:
            with contextlib.suppress(OutOfReach):
                self.result.limit = limit_formula(self.found, self.motion, self.deadline)
        if self.found.undefined:
            self.result.scope = "An orbit may also tend to, or end at, a point where the equations are undefined"
        elif self.dynamics == "flow" and not self.system.has_flow_everywhere:
            self.result.scope = (
                "Starts at which the flow is undefined are left out. No other orbit reaches such a point, but it may "
                "tend to one that is a fixed point"
            )

    def _by_kind(self) -> None:
        P, flow = self.tensor, self.dynamics == "flow"
        if self.system.is_chain:
            verdict = chain_class(self.system, self.dynamics)
            self._conclude(verdict.verdict == "stable", verdict.reason)
        elif flow and self.states == 2:
            self._conclude(True, "with two states the share moves one way only")
        elif P and surfer_test(P).applies:
            self._conclude(True, f"it contracts, since the tensor is a surfer with α < 1/{P.order - 1}")
        elif P and not flow and self.system.size <= self.effort.most_entries and contraction_test(P).applies:
            self._conclude(True, "the map is a contraction")
        elif self.states == 2:
            self._require_continuity()
            if cycle := two_cycle(self.motion, self.deadline):
                self._list_cycles(2)  # all of them, with their classes, where that is within reach
                if self.result.converges is None:
                    self._add(proved_cycle(self.system, cycle.x, 2, self.deadline) or cycle)
            else:
                self._conclude(True, "it is a map of an interval with no 2-cycle (Coppel's theorem)")

    def _require_continuity(self) -> None:
        if self.found.undefined and self.dynamics == "power":
            raise OutOfReach("the map is undefined at some points")

    def _list_cycles(self, period: int) -> None:
        from srwsym.algebra import sympy_float

        listed = periodic_points(self.P, period, time_limit=self.deadline.share(1 / 8 if self.states > 2 else 1 / 2))
        self._add(*listed.cycles)
        if listed.continua and not listed.cycles:
            x = np.array(list(map(sympy_float, listed.continua[0].samples[0])))
            self._conclude(False, f"there is a continuum of {period}-cycles, which passes through {spell_vector(x)}")

    def _add(self, *cycles: Cycle) -> None:
        self.result.cycles += cycles
        if proved := [cycle for cycle in self.result.cycles if cycle.proved]:
            self._conclude(False, f"there is {min(proved, key=lambda cycle: cycle.verdict != 'stable').describe()}")

    def _by_enclosure(self) -> None:
        if self.tensor and self.system.size <= self.effort.most_entries:
            box, single = enclose_limits(self.tensor, self.dynamics, self.deadline.share(1 / 2))
            self.result.region = box.T
            if single:
                self._conclude(True, "a box that holds every limit set shrinks into the basin of the one fixed point")

    def _by_transients(self) -> None:
        """States that die out leave a face that holds every limit set."""
        if not self.tensor:
            return
        pattern, face = self.system.pattern, tuple(range(self.states))
        if self.dynamics == "flow":
            face = self.system.flow_classes(face)[0]
        while self.dynamics == "power" and (image := pattern.successors(face)) != face:
            face = image
        if len(face) == self.states:
            return
        self.result.region[[state not in face for state in range(self.states)]] = 0.0
        reason = f"every state outside {spell_faces(self.P.names, [face])} dies out"
        if len(face) == 1:
            self._conclude(True, reason)
            return
        run = self._decide_alone(face, self.effort)
        # A map lands on the face. A flow only nears it, like a walk, so it could follow a cycle of saddles there.
        if run.converges if self.dynamics == "power" else run.walk_converges:
            self._conclude(True, f"{reason}, and on that face {run.reason}")

    def _by_circling(self) -> None:
        has_a_centre = any(not stability.linear for stability in self.classes)
        has_invariant_walls = len(self.system.pattern.fixed_vertices()) >= 3
        if not (self.found.complete and (has_a_centre or has_invariant_walls)) or self.states > self.effort.most_states:
            return
        self._require_continuity()
        if self.states == 3 and (order := attracting_saddle_cycle(self.found, self.motion)):
            self._add(Cycle(math.inf, np.eye(3)[order], True, "stable", 0.0))
        elif has_a_centre and (quantity := conserved_quantity(self.found, self.motion, self.deadline)):
            orbits = "closed orbits" if self.states == 3 and self.dynamics == "flow" else "orbits"
            self._conclude(False, f"{quantity} is conserved, so {orbits} stay on levels that hold no fixed point")

    def _by_instability(self) -> None:
        if not self.all_isolated or self.found.undefined:
            return
        others = [p for p, c in zip(self.found.points, self.classes) if not (c.linear and c.verdict == "unstable")]
        if any(len(point.support) > 1 for point in others) or any(c.verdict == "stable" for c in self.classes):
            return
        if not all(repels_the_inside(point, self.motion, self.deadline) for point in others):
            return
        if self.dynamics == "power" and not self._flattens_nothing():
            return
        self._conclude(False, "every fixed point has an unstable direction, so almost no start converges")

    def _flattens_nothing(self) -> bool:
        if not self.tensor:
            return flattens_nothing(self.motion)
        x = np.sqrt(np.arange(2.0, self.states + 2)) % 1 + 0.1
        near = Linearisation(self.system, x / x.sum(), 1e-15)
        J = near.linear.quotient("power")[0]
        inverse = np.linalg.pinv(J)
        return bool(np.linalg.norm(inverse @ J - np.eye(len(J))) + 2 * np.linalg.norm(inverse) * near.error < 0.5)

    def _by_contraction(self) -> None:
        if not self.found.continua:
            return
        self._require_continuity()
        if not any(self.motion.drift):
            self._conclude(True, "nothing moves")
        elif contracts_on_levels(self.motion, self.deadline):
            self._conclude(True, "it contracts on each level of its conserved quantities")

    def _in_the_plane(self) -> None:
        if self.dynamics != "flow" or self.states != 3 or not self.found.complete:
            return
        inside = [point for point in self.found.points if len(point.support) == 3]
        others = [c.samples[0] for c in self.found.continua] + [part.x or (1, 1, 1) for part in self.found.undefined]
        if all(0 in x for x in others) and all(p.multiplicity == p.flow.unstable_directions == 1 for p in inside):
            self._conclude(True, "inside the triangle there is no fixed point to circle (Poincaré and Bendixson)")
            self.is_chain_recurrent_only_at_rest = False

    def _search(self, logs: tuple[Group, ...]) -> LyapunovSearch:
        if logs not in self._searches:
            samples = self.effort.samples if not self.motion.resting_faces else min(self.effort.samples, 2400)
            self._searches[logs] = LyapunovSearch(
                verifier_for(self.found, self.motion, logs, self.deadline), samples, logs
            )
        return self._searches[logs]

    def _by_function(self, degrees: Sequence[int], delicate: bool = False) -> None:
        if not degrees or not self.found.complete:
            return
        if self.states > self.effort.most_states:
            raise OutOfReach(f"a Lyapunov function is sought for at most {self.effort.most_states} states")
        self._require_continuity()
        for logs, degree in itertools.product(self._choices_of_logs, degrees):
            try:
                candidate = self._search(logs).proof([degree], delicate)
            except OutOfReach as obstacle:
                self.deadline.check()
                self.obstacles.append(str(obstacle))
                continue
            if candidate and all(self._converges_without(group) for group in logs):
                self._conclude(
                    True,
                    f"a Lyapunov function of degree {degree}{', with logarithms,' if logs else ''} falls everywhere "
                    "but at the fixed points",
                )
                self.is_chain_recurrent_only_at_rest = not logs
                return

    @functools.cached_property
    def _invariant_faces(self) -> list[Face]:
        """Without the whole simplex. None are given if they are too many."""
        try:
            return self.system.pattern.invariant_faces(_MAX_FACES)[:-1]
        except InputError:
            return []

    @functools.cached_property
    def _choices_of_logs(self) -> list[tuple[Group, ...]]:
        """A logarithm keeps orbits off an invariant face, so no point that may attract can lie on it."""
        attracting = [set(p.support) for p in self.found.points if p.flow.verdict != "unstable" and p.flow.defined]
        attracting += [
            {state for state, share in enumerate(c.samples[0]) if share != 0}
            for c in self.found.continua
            if c.flow.verdict != "unstable"
        ]
        if self.dynamics != "flow" or not attracting:
            return [()]
        avoided = _largest([face for face in self._invariant_faces if not any(s <= set(face) for s in attracting)])
        logs = tuple(tuple(state for state in range(self.states) if state not in face) for face in avoided)
        if len(logs) < 2:
            return [()]
        # Only a proof without them also decides the walk.
        return [logs, ()] if walk_obstacle(self.found, self.system) else [(), logs]

    def _converges_without(self, group: Group) -> bool:
        run = self._on_face(tuple(state for state in range(self.states) if state not in group))
        return run is None or bool(run.converges)

    def _on_face(self, face: Face) -> LongRun | None:
        """For an invariant face. None if it is a vertex, or the dynamics is undefined on it."""
        if face not in self._faces:
            has_flow = self.dynamics == "power" or len(self.system.flow_classes(face)) == 1
            is_defined = has_flow and all(self.system.restricted(face).poles)
            self._faces[face] = self._decide_alone(face, _ON_A_FACE) if len(face) > 1 and is_defined else None
        return self._faces[face]

    def _decide_alone(self, face: Face, effort: Effort) -> LongRun:
        """As if the other states did not exist."""
        whole, deadline = self.P, self.deadline.share(1 / 3)
        P: Subject
        if isinstance(whole, TransitionTensor):
            P = restricted(whole, face)
        else:
            P = whole._standing_for(self.system.restricted(face))
        return Inquiry(fixed_points(P, time_limit=deadline), self.dynamics, effort, None, deadline).decide()

    def _by_faces(self) -> None:
        """Only the whole simplex asks, since a face cannot tell where the whole flow is defined."""
        for face in sorted(self._invariant_faces, key=len, reverse=True) if self.evidence else ():
            is_settled = any(run and run.converges and set(face) <= set(other) for other, run in self._faces.items())
            run = None if is_settled or self.deadline.passed else self._on_face(face)
            if run and run.converges is False:
                embedding = np.eye(self.states)[list(face)]
                self._add(*(replace(c, points=c.points @ embedding, verdict="undecided") for c in run.cycles))
                if not any(cycle.proved for cycle in self.result.cycles):
                    self._conclude(False, f"on the face {spell_faces(self.P.names, [face])}, {run.reason}")
                return

    def _by_degree_four(self) -> None:
        has_a_fixed_vertex = any(len(point.support) == 1 for point in self.found.points) or self.found.continua
        self._by_function((1, 2, 3, 4) if has_a_fixed_vertex else (2, 3, 4))

    def _by_periods(self) -> None:
        for period in self.effort.periods if self.dynamics == "power" and self.states <= 5 else ():
            if self.result.converges is None and self.system.degree**period <= 16:
                self._list_cycles(period)

    def _by_higher_degrees(self) -> None:
        self._by_function(self.effort.higher_degrees)
        if self.result.converges is None and self.effort.higher_degrees:
            self._by_function((2, 3, 4, *self.effort.higher_degrees), delicate=True)

    def _by_orbits(self) -> None:
        if self.evidence and self.system.size <= self.effort.most_entries:
            proving = (
                self.deadline if self.result.converges is None or self.effort.proves_every_orbit else Deadline.after(0)
            )
            self.result.evidence, moving = self.evidence.follow(
                self.effort.starts, self.effort.steps, self.deadline.share(1 / 3)
            )
            self._add(*self.evidence.cycles(moving, self.deadline, proving))

    def look_for_an_orbit(self, deadline: Deadline) -> None:
        """From one random start, for a tensor that is too large for following many."""
        if self.evidence:
            self._add(
                *self.evidence.cycles(self.evidence.generator.dirichlet(np.ones(self.states), 1), deadline, deadline)
            )
