"""Every cycle of the power method with one period, as the fixed points of an iterate of F.

A small iterate is written out, so that `fixed_points` can settle multiple roots and continua. A tensor's large one
is enclosed step by step in affine arithmetic, and only its simple roots are proved.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from srwsym._base import (
    MAX_ORDER,
    Deadline,
    InputError,
    Json,
    OutOfReach,
    TimeLimit,
    counted,
    interruptible,
    no_progress,
    spell_vector,
    whole_number,
)
from srwsym.algebra import (
    Linear,
    MonomialSystem,
    System,
    TensorSystem,
    form_of,
    never_vanishes,
    on_tangent_space,
    sympy_float,
    system_of,
    terms_of,
    to_fmpq,
    to_fraction,
)
from srwsym.display import Displayable, Document, Table, Verdict
from srwsym.dynamics._ball_steps import BallSteps
from srwsym.dynamics._cycle import Cycle
from srwsym.dynamics._motion import Motion
from srwsym.enumeration import DEFAULT_TIME_LIMIT, fixed_points
from srwsym.stability import right_half_plane_count
from srwsym.subdivision import (
    Certificate,
    FloatSystem,
    IteratedSystem,
    Search,
    certify,
    farthest,
    float_system,
    whole_box,
)
from srwsym.tensor import TransitionTensor, chosen_dynamics, exact_flattening

_MAX_WRITTEN_ENTRIES = 20_000
_MAX_DEGREE = 2**16
_MAX_SEARCHED_ENTRIES = 5_000
_MAX_STALLED = 2_000
_MAX_ITERATE_DEGREE, _MAX_ITERATE_MONOMIALS = 128, 600  # of a model

if TYPE_CHECKING:
    from srwsym.enumeration import Continuum
    from srwsym.models import Subject

Orbit = Callable[[np.ndarray, float, int], tuple[np.ndarray, list[float]]]
"""From a start, its error and a count: so many points of its orbit, with their errors."""


class _Root(NamedTuple):
    x: np.ndarray
    error: float
    verdict: str


@dataclass(frozen=True, eq=False, repr=False)
class Cycles(Displayable):
    period: int
    cycles: list[Cycle]
    """The isolated cycles whose least period this is."""
    continua: list["Continuum"]
    """Continua of such points, as `fixed_points` gives them for the iterate."""
    obstacle: str | None

    @property
    def complete(self) -> bool:
        return self.obstacle is None

    @property
    def verdict(self) -> str:
        found = f"{counted(len(self.cycles), 'cycle')} of period {self.period}"
        if self.continua:
            found += f" and {counted(len(self.continua), 'continuum', 'continua')} of them"
        return f"{found}, proved complete" if self.complete else f"{found} so far, INCOMPLETE: {self.obstacle}"

    def to_dict(self) -> Json:
        lists = {name: [item.to_dict() for item in getattr(self, name)] for name in ("cycles", "continua")}
        return {"period": self.period, "complete": self.complete, "verdict": self.verdict} | lists

    def _document(self) -> Document:
        rows = [
            ["", "", spell_vector(x)] if step else [str(number), cycle.verdict, spell_vector(x)]
            for number, cycle in enumerate(self.cycles, 1)
            for step, x in enumerate(cycle.points)
        ]
        return [Verdict(self.verdict, self.complete), *([Table(["cycle", "class", "points"], rows)] if rows else [])]

    def __repr__(self) -> str:
        return f"<Cycles: {self.verdict}>"


@interruptible
def periodic_points(P: "Subject", period: int, *, time_limit: TimeLimit = DEFAULT_TIME_LIMIT) -> Cycles:
    """Find and classify every cycle of the power method, or of a model's map.

    Args:
        P: A tensor, or a model that is a map.
        period: The cycles' least period.
        time_limit: After so many seconds, or Ctrl-C, the result has what was done.

    Returns:
        The `Cycles`, which say whether the list is complete.

    >>> srwsym.periodic_points(srwsym.example("power-diverges"), 2).cycles
    [<Cycle: a stable 2-cycle through (0, 1), proved>]
    """
    chosen_dynamics(P, "power")
    P = P if isinstance(system_of(P), TensorSystem) else getattr(P, "_as_model", None) or P
    system, period, deadline = system_of(P), whole_number(period, "the period", 1, 1000), Deadline.after(time_limit)
    if (degree := system.degree**period) > _MAX_DEGREE:
        raise InputError(f"{period} steps have a degree over the limit of {_MAX_DEGREE:,}; ask for a shorter period")
    is_tensor = isinstance(system, TensorSystem)
    orbit: Orbit = (
        functools.partial(_orbit, float_system(system))
        if is_tensor
        else BallSteps(system, deadline.extended(1.0)).orbit
    )
    continua: list[Continuum] = []
    try:
        if period == 1 or not is_tensor or (degree < MAX_ORDER and P.n_states ** (degree + 1) <= _MAX_WRITTEN_ENTRIES):
            roots, continua, obstacle = _of_the_iterate(P, orbit, period, deadline)
        else:
            roots, obstacle = _by_subdivision(IteratedSystem(float_system(system), period), deadline)
        return _in_cycles(roots, orbit, Cycles(period, [], continua, obstacle))
    except OutOfReach as error:
        return Cycles(period, [], [], str(error))


def _in_cycles(roots: list[_Root], orbit: Orbit, without_cycles: Cycles) -> Cycles:
    period, obstacle = without_cycles.period, without_cycles.obstacle
    cycles, seen = [], set()
    for place, root in enumerate(roots):
        points, errors = orbit(root.x, root.error, period)
        # F permutes the roots, so a step that comes near just one of them lands on it.
        images = [
            [k for k, r in enumerate(roots) if np.abs(r.x - x).sum() <= r.error + e] for x, e in zip(points, errors)
        ]
        if any(len(near) != 1 for near in images):
            obstacle = obstacle or "some points are too close to tell which cycle they lie on"
        if place not in seen and not any(place in near for near in images[1:]):
            cycles.append(Cycle(period, points, True, root.verdict, root.error))
            seen |= {k for near in images for k in near}
    return replace(without_cycles, cycles=cycles, obstacle=obstacle)


def _orbit(system: FloatSystem, x: np.ndarray, error: float, period: int) -> tuple[np.ndarray, list[float]]:
    """The first points of an orbit, with their errors. F is Lipschitz with about its degree."""
    points, errors, rounding = [x], [error], IteratedSystem(system, 1).relative_error
    for _ in range(period - 1):
        points.append(system.jacobian(points[-1]) @ points[-1] / system.degree)
        errors.append(1.001 * system.degree * errors[-1] + rounding)
    return np.array(points), errors


def _moves_until(orbit: Orbit, x: np.ndarray, error: float, period: int) -> bool:
    points, errors = orbit(x, error, period)
    return all(np.abs(y - x).sum() > error + e for y, e in zip(points[1:], errors[1:]))


def _written_out(P: "Subject", times: int, deadline: Deadline) -> "Subject":
    if times == 1:
        return P
    if isinstance(P, TransitionTensor):
        R = iterate = np.frompyfunc(to_fmpq, 1, 1)(exact_flattening(P))
        for _ in range(times - 1):
            deadline.check()
            iterate = R @ functools.reduce(np.kron, [iterate] * (P.order - 1))
        return TransitionTensor(np.frompyfunc(to_fraction, 1, 1)(iterate), P.labels)
    n, once = P.n_states, Motion.of(system_of(P), "power", deadline)
    degree = once.degree**times
    if degree > _MAX_ITERATE_DEGREE or math.comb(degree + n - 1, degree) > _MAX_ITERATE_MONOMIALS:
        raise OutOfReach(f"{times} steps have the degree {degree}, which is too high to search")
    if not all(never_vanishes(form_of(pole, n), deadline) for pole in system_of(P).poles):
        raise OutOfReach("the map is undefined at some points, which other points may reach")
    image = once.image
    for _ in range(times - 1):
        image = [p.compose(*image) for p in once.image]
    scale = sum(image) / sum(once.shares)
    rows = [terms_of(p - share * scale, n) for p, share in zip(image, once.shares)]
    return P._standing_for(MonomialSystem(P.names, degree, rows, terms_of(scale, n), ("power",)))


def _of_the_iterate(
    P: "Subject", orbit: Orbit, period: int, deadline: Deadline
) -> tuple[list[_Root], list["Continuum"], str | None]:
    found = fixed_points(_written_out(P, period, deadline), time_limit=deadline)
    roots = [_Root(p.x, 1.001 * float(np.ptp(p.enclosure, axis=1).sum()), p.power.verdict) for p in found.points]
    continua, obstacle = [], None if found.complete else found.reason
    for continuum in found.continua:
        samples = (np.array(list(map(sympy_float, x))) for x in continuum.samples)
        divisors = (q for q in range(1, period) if period % q == 0)
        shorter = (fixed_points(_written_out(P, q, deadline), time_limit=deadline) for q in divisors)
        if any(_moves_until(orbit, x, 1e-15, period) for x in samples):
            continua.append(continuum)
        elif not any(other.equations == continuum.equations for each in shorter for other in each.continua):
            obstacle = obstacle or "the least period along a continuum is undecided"
    return roots, continua, obstacle


def _classified(system: IteratedSystem, found: Certificate) -> _Root | None:
    """None unless it is proved to lie in the simplex."""
    if not (found.centre > found.errors)[list(found.face)].all():
        return None
    J, unit = on_tangent_space(system.jacobian(found.centre)), np.eye(system.states - 1)
    error = 4 * system.degree * math.sqrt(system.states) * (2 * system.degree * found.error + system.relative_error)
    linear = Linear(J - unit, unit, 1.0)
    counts = [right_half_plane_count(*linear.pencil("power", shift), error) for shift in (0.0, 0.0137, -0.0137)]
    verdict = "unstable" if counts[0] or counts[1] else "stable" if 0 in (counts[0], counts[2]) else "undecided"
    return _Root(found.centre, found.error, verdict)


def proved_cycle(source: System, guess: np.ndarray, period: int, deadline: Deadline) -> Cycle | None:
    if not source.is_stochastic:
        return BallSteps(source, deadline).cycle(guess, period)
    once = float_system(source)
    system, orbit = IteratedSystem(once, period), functools.partial(_orbit, once)
    found = certify(system, guess) if system.degree <= _MAX_DEGREE else None
    if not (root := found and _classified(system, found)) or not _moves_until(orbit, root.x, root.error, period):
        return None
    return Cycle(period, _orbit(once, root.x, root.error, period)[0], True, root.verdict, root.error)


def _by_subdivision(system: IteratedSystem, deadline: Deadline) -> tuple[list[_Root], str | None]:
    if system.source.size > _MAX_SEARCHED_ENTRIES:
        return [], f"a tensor with over {_MAX_SEARCHED_ENTRIES:,} entries is too large to search for cycles"
    search, stalled = Search(system, 1, None, no_progress), 0
    search.add(whole_box(system.states)[None], 1.0)
    certificates: list[Certificate] = []
    while search.open and stalled < _MAX_STALLED and not deadline.passed:
        search.advance(deadline, math.inf)
        while search.leaves and not deadline.passed:
            box = search.leaves.pop()
            if any(farthest(box, known.centre) < known.reach for known in certificates):
                continue
            found = certify(system, box.mean(axis=0))
            if found and all(
                np.abs(found.centre - c.centre).sum() > 1.001 * (found.error + c.error) for c in certificates
            ):
                certificates.append(found)
                search.ignore(found.centre, found.reach)
            if not any(farthest(box, known.centre) < known.reach for known in certificates):
                stalled += 1
    inside = [found for found in certificates if not (found.centre < -found.errors).any()]
    roots = sorted(filter(None, (_classified(system, found) for found in inside)), key=lambda root: root.x.tolist())
    if stalled or len(roots) < len(inside):
        return roots, "a root of the iterate is multiple, or too close to another or to a wall"
    return roots, deadline.reason if search.unfinished() else None
