"""Independent numerical methods run against an enumeration."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from srwsym._base import Deadline, InputError, OutOfReach
from srwsym.algebra import system_of
from srwsym.enumeration import FixedPoint, FixedPoints, bezout_bound, fixed_points
from srwsym.numerics import Field, FloatMap, float_map, follow, iterate, onto_simplex, simulate, stepped
from srwsym.report._matching import (
    AGREES,
    CONTRADICTION,
    INCONCLUSIVE,
    NO_CONVERGENCE,
    Outcome,
    continuum_through,
    match,
    nearest_point,
)

SKIPPED = "skipped"
_BOTH_ENGINES_UP_TO = 27  # complex solutions, or states of a first-order chain
_LARGE_TENSOR = 200_000  # entries
_MANY_STATES = 60
_SHORT_WALKS, _LONG_WALKS = (2, 10**4), (4, 10**6)  # how many, and their steps
_WIDEST_ENVELOPE = 0.3  # beyond this a walk's distance from a point shows nothing
_TOLERANCE = 1e-12
_FIXED_STEPS, _NEARBY_STEPS = 400, 160
_FLOW_SECONDS = 10.0  # for one trajectory; a field that floats make jump would take all the time


@dataclass(frozen=True)
class CrossCheck:
    method: str
    status: str
    """`agrees`, `no convergence`, `inconclusive`, `contradiction` or `skipped`."""
    detail: str


def _tally(method: str, outcomes: Iterable[Outcome], runs: str) -> CrossCheck:
    counts = Counter(Outcome(outcome.status, outcome.text) for outcome in outcomes)
    if not counts:
        return CrossCheck(method, SKIPPED, "no time was left")
    statuses = {outcome.status for outcome in counts}
    status = next(s for s in (CONTRADICTION, AGREES, INCONCLUSIVE, NO_CONVERGENCE) if s in statuses)
    ordered = sorted(
        counts,
        key=lambda outcome: (
            outcome.status != CONTRADICTION,
            outcome.status,
            len(outcome.text),
            outcome.text,
        ),
    )
    parts = [
        f"{counts[outcome]} {'' if outcome.status == NO_CONVERGENCE else '→ '}{outcome.text}" for outcome in ordered
    ]
    shown = ", ".join(parts[:5]) + (", …" if len(parts) > 5 else "")
    return CrossCheck(method, status, f"{counts.total()} {runs}: {shown}")


class Witness:
    def __init__(self, found: FixedPoints, generator: np.random.Generator, deadline: Deadline) -> None:
        self.found, self.generator, self.deadline = found, generator, deadline
        self.wording, self.system = found.tensor._wording, system_of(found.tensor)
        self.F: FloatMap = float_map(found.tensor, self.wording.typed)
        self.large = self.F.size > _LARGE_TENSOR or self.F.states > _MANY_STATES

    def checks(self) -> Iterator[CrossCheck]:
        yield self.listed_points()
        if max(bezout_bound(self.system), self.F.states) <= _BOTH_ENGINES_UP_TO:
            yield self.other_engine()
        if "power" in self.wording.dynamics:
            name = "iteration" if self.wording.typed else "power method"
            yield _tally(name, self._iterations("power", self._starts(6), 300 if self.large else 3000), "starts")
        vertices = [] if self.large or self.found.undefined else list(np.eye(self.F.states))
        yield _tally("Newton's method", self._iterations("newton", self._starts(24, 0.4) + vertices, 60), "starts")
        if "flow" in self.wording.dynamics:
            yield self.flow()
        if not self.wording.typed or getattr(self.F, "is_walk", False):
            yield self.simulation()

    def _starts(self, count: int, concentration: float = 1.0) -> list[np.ndarray]:
        draws = self.generator.dirichlet(np.full(self.F.states, concentration), 2 if self.large else count)
        return [onto_simplex(x + 1e-9) for x in draws]

    def _in_time(self, starts: list[np.ndarray]) -> Iterator[np.ndarray]:
        return (x for x in starts if not self.deadline.passed)

    def listed_points(self) -> CrossCheck:
        """Each point's residual, and its class from the witness's own Jacobian: the power method's, or a model's."""
        worst = 0.0
        samples = [np.array(x, dtype=float) for continuum in self.found.continua for x in continuum.samples]
        for x in [point.x for point in self.found.points] + samples:
            worst = max(worst, self.F.residual(x))
        if worst > 1e-10:
            return CrossCheck("substitution", CONTRADICTION, f"a listed point has residual {worst:.1e}")
        for number, point in enumerate(self.found.points, 1):
            if fault := self._class_fault(point):
                return CrossCheck("substitution", CONTRADICTION, f"point {number} {fault}")
        if not self.found.points and not samples:
            return CrossCheck("substitution", SKIPPED, "no point is listed")
        return CrossCheck("substitution", AGREES, f"the largest residual is {worst:.1e}")

    def _class_fault(self, point: FixedPoint) -> str | None:
        J = self.F.jacobian(point.x)
        if not np.isfinite(J).all():
            return None
        values = np.linalg.eigvals(J[:-1, :-1] - J[:-1, -1:])
        if self.wording.typed == "flow":  # F is then an Euler step
            stability, growth, measure = point.flow, values.real.max() - 1, "the largest real part"
            leading = growth / self.F.time_unit
        else:
            stability, growth, measure = point.power, np.abs(values).max() - 1, "spectral radius"
            leading = growth + 1
        if abs(growth) > 0.05 and stability.verdict not in ("undecided", "unstable" if growth > 0 else "stable"):
            return f"is {stability} but has {measure} {leading:.3g}"
        if self.wording.typed and stability.eigenvalues and stability.linear:
            listed = stability.eigenvalues[0].real if self.wording.typed == "flow" else abs(stability.eigenvalues[0])
            if abs(listed - leading) * self.F.time_unit > 0.05 * (1 + abs(growth)):
                return f"is listed with {listed:.3g} but has {measure} {leading:.3g}"
        return None

    def other_engine(self) -> CrossCheck:
        found = self.found
        name = "subdivision" if found.engine == "exact" else "exact"
        method = "exact algebra" if name == "exact" else name
        if found.continua and name == "subdivision":
            return CrossCheck(method, SKIPPED, "it cannot finish where there is a continuum")
        other = fixed_points(
            found.tensor, engine=name, time_limit=self.deadline.at_most(5.0 if name == "exact" else 1.0)
        )
        for a, b in ((found, other), (other, found)):
            for point in a.points:
                twins = [
                    p
                    for p in b.points
                    if (
                        (p.enclosure[:, 0] <= point.enclosure[:, 1]) & (point.enclosure[:, 0] <= p.enclosure[:, 1])
                    ).all()
                ]
                on_a_continuum = b.continua and not a.complete and point.multiplicity is None
                if b.complete and not twins and not on_a_continuum:
                    return CrossCheck(method, CONTRADICTION, f"only one engine has {point!r}")
                classes = [{point.flow.verdict, p.flow.verdict} for p in twins] + [
                    {point.power.verdict, p.power.verdict} for p in twins
                ]
                if len(twins) == 1 and any(len(pair - {"undecided"}) > 1 for pair in classes):
                    return CrossCheck(method, CONTRADICTION, f"the engines classify {point!r} differently")
        if not (found.complete and other.complete):
            return CrossCheck(method, INCONCLUSIVE, "it cannot finish this tensor alone; nothing it found disagrees")
        if (len(found.points), len(found.continua)) != (len(other.points), len(other.continua)):
            return CrossCheck(method, CONTRADICTION, f"it finds {other.verdict}")
        return CrossCheck(method, AGREES, "the same points and classes")

    def _iterations(self, method: str, starts: list[np.ndarray], most: int) -> Iterator[Outcome]:
        for start in self._in_time(starts):
            x, residuals = iterate(self.F, method, start, _TOLERANCE, most, deadline=self.deadline)
            if self.deadline.passed:
                return
            if not residuals[-1] < _TOLERANCE:
                yield Outcome(NO_CONVERGENCE, "did not converge")
                continue
            outcome = match(self.found, self.F, x)
            # An orbit can pass so near a saddle that floats never carry it away again.
            if (
                method == "power"
                and outcome.reached
                and self.found.points[outcome.reached - 1].power.verdict == "unstable"
            ):
                outcome = outcome._replace(text=f"{outcome.text} (stalled)")
            yield outcome

    def flow(self) -> CrossCheck:
        if len(self.system.flow_classes(range(self.F.states))) > 1:
            return CrossCheck("flow", SKIPPED, "without Property B there is no flow")
        name = "integration" if self.wording.typed else "flow"
        # Fixed steps settle most starts, sooner than an adaptive integrator would be imported.
        ends = follow(self.F, np.array(self._starts(3)), "flow", 0 if self.large else _FIXED_STEPS, self.deadline)[0]
        return _tally(name, map(self._follow_flow, self._in_time(list(ends))), "starts")

    def _follow_flow(self, x: np.ndarray) -> Outcome:
        if self.F.residual(x) < 1e-8:
            return match(self.found, self.F, x)
        try:
            field = Field(self.F, x, self.deadline.at_most(_FLOW_SECONDS))
            for duration in (40.0, 160.0, 200.0):
                x = onto_simplex(field.solve(x, duration * self.F.time_unit, 1e-9).y[:, -1])
                if self.F.residual(x) < 1e-8:
                    return match(self.found, self.F, x)
        except OutOfReach:
            return Outcome(NO_CONVERGENCE, "had not settled when time ran out")
        except InputError:
            return Outcome(INCONCLUSIVE, "a spot that is undefined in floating point")
        return Outcome(NO_CONVERGENCE, f"had not settled by t = {400 * self.F.time_unit:.3g}")

    def simulation(self) -> CrossCheck:
        """The walks are long only if that makes some stable point's envelope narrow enough to judge."""
        stable = [(p.x, p.flow.eigenvalues) for p in self.found.points if p.flow.verdict == "stable"]
        needs_length = any(
            self._envelope(*point, _LONG_WALKS[1]) <= _WIDEST_ENVELOPE < self._envelope(*point, _SHORT_WALKS[1])
            for point in stable
        )
        walkers, steps = _LONG_WALKS if needs_length else _SHORT_WALKS
        walk = (
            None
            if self.deadline.passed
            else simulate(self.found.tensor, steps, walkers, rng=self.generator, time_limit=self.deadline)
        )
        if walk is None or walk.stopped:
            return _tally("simulation", [], "")
        outcomes = (self._judge_walker(w, steps) for w in walk.occupation)
        return _tally("simulation", outcomes, f"walks of 10^{math.log10(steps):.0f} steps")

    def _envelope(self, x: np.ndarray, eigenvalues: Sequence[complex], steps: int) -> float:
        """The occupation nears a stable point like n^max(Re λ, −1/2), which can be very slowly."""
        rate = max(eigenvalues[0].real, -0.5) if eigenvalues else 0.0
        # A slowly mixing chain widens the fluctuations, and near −1/2 the rate gains a logarithm.
        mixing = np.linalg.svd(np.eye(len(x)) - np.nan_to_num(self.F.matrix(x)) + x[:, None], compute_uv=False)[-1]
        return 2 * steps**rate * (math.sqrt(math.log(steps)) if rate < -0.35 else 1) / math.sqrt(max(mixing, 1e-12))

    def _judge_walker(self, w: np.ndarray, steps: int) -> Outcome:
        polished, residuals = iterate(self.F, "newton", w, _TOLERANCE, 30)
        settled = residuals[-1] < _TOLERANCE and np.abs(polished - w).max() < 0.05
        if settled and (outcome := match(self.found, self.F, polished)).status == CONTRADICTION:
            return outcome
        if settled and (number := continuum_through(self.found, polished)):
            continuum = self.found.continua[number - 1]
            name, x, rates = (
                f"continuum {number}",
                polished,
                continuum.flow.eigenvalues[continuum.dimension :] or (-1,),
            )
        elif self.found.points:
            number, _ = nearest_point(self.found, w)
            point = self.found.points[number - 1]
            name, x, rates = f"point {number}", point.x, point.flow.eigenvalues
        else:
            return Outcome(NO_CONVERGENCE, "had not settled")
        rate = max(rates[0].real, -0.5) if rates else 0.0
        if rate > 1e-9:
            return Outcome(NO_CONVERGENCE, "had not settled")
        envelope = self._envelope(x, rates, steps)
        if envelope > _WIDEST_ENVELOPE:
            return Outcome(INCONCLUSIVE, f"nearest {name}, but too slow to judge")
        if np.abs(x - w).max() <= envelope:
            return Outcome(AGREES, f"{name} (at rate n^{rate:.2g})")
        return Outcome(NO_CONVERGENCE, "had not settled")

    def nearby_trajectories(self, x: np.ndarray) -> str:
        """What the flow does from starts close to a point at which it is undefined."""
        fates: Counter[str] = Counter()
        stable = [point.x for point in self.found.points if point.flow.verdict == "stable"]
        for direction in self._in_time(self._starts(3)):
            path = [0.999 * x + 0.001 * direction]
            try:
                field = Field(self.F, path[0])
                while len(path) < _NEARBY_STEPS and not any(np.abs(path[-1] - end).sum() < 0.01 for end in stable):
                    self.deadline.check()
                    path.append(stepped(field, path[-1][None], "flow")[0])
            except (InputError, OutOfReach):
                fates["could not be followed"] += 1
                continue
            distances = np.abs(np.array(path) - x).sum(axis=1)
            number, distance = nearest_point(self.found, path[-1])
            if distances.max() < 0.05:
                fates["approached it" if distances[-1] < distances[0] / 2 else "stayed near it"] += 1
            else:
                fates[f"left for point {number}" if distance < 0.05 else "left"] += 1
        listed = "; ".join(f"{count} {fate}" for fate, count in fates.most_common())
        return f"of {fates.total()} trajectories that started nearby, {listed}" if fates else "no time was left"
