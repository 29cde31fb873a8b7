"""Every cycle of the power method with one period, as the fixed points of an iterate of F.

A small iterate is written out as a tensor, so that `fixed_points` can settle multiple roots and continua. A large one
is enclosed step by step in affine arithmetic, and only its simple roots are proved.
"""

import contextlib
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import (
    MAX_ORDER,
    Deadline,
    InputError,
    OutOfReach,
    TimeLimit,
    counted,
    interruptible,
    spell_vector,
    whole_number,
)
from srwsym.algebra import rational_flattening, sympy_float, to_fraction
from srwsym.display import Displayable, Document, Table, Verdict
from srwsym.dynamics._cycle import Cycle
from srwsym.dynamics._fields import power_map
from srwsym.enumeration import DEFAULT_TIME_LIMIT, fixed_points
from srwsym.stability import on_tangent_space, right_half_plane_count
from srwsym.subdivision import (
    Affine,
    Certificate,
    Constraints,
    FloatPolynomials,
    FloatSystem,
    IteratedSystem,
    certify,
    halved,
    meets_simplex,
    with_last_share,
)
from srwsym.tensor import TransitionTensor, entries_of, require_small

_MAX_WRITTEN_ENTRIES = 20_000
_MAX_DEGREE = 2**16
_MAX_SEARCHED_ENTRIES = 5_000
_BATCH = 4000
_CERTIFY_AT, _GIVE_UP_AT = 1e-7, 1e-11  # widths
_MAX_STALLED = 2_000


class _Root(NamedTuple):
    x: np.ndarray
    error: float
    verdict: str


@dataclass(frozen=True, eq=False, repr=False)
class Cycles(Displayable):
    period: int
    cycles: list[Cycle]
    """The isolated cycles whose least period this is."""
    continua: list[Any]
    """Continua of such points, as `fixed_points` gives them for the iterate."""
    obstacle: str | None

    @property
    def complete(self) -> bool:
        return self.obstacle is None

    @property
    def verdict(self) -> str:
        found = f"{counted(len(self.cycles), 'cycle')} of period {self.period}"
        found += f" and {counted(len(self.continua), 'continuum', 'continua')} of them" * bool(self.continua)
        return f"{found}, proved complete" if self.complete else f"{found} so far, INCOMPLETE: {self.obstacle}"

    def to_dict(self) -> dict[str, Any]:
        lists = {name: [item.to_dict() for item in getattr(self, name)] for name in ("cycles", "continua")}
        return {"period": self.period, "complete": self.complete, "verdict": self.verdict} | lists

    def _document(self) -> Document:
        rows = [
            [str(number) * (step == 0), cycle.verdict * (step == 0), spell_vector(x)]
            for number, cycle in enumerate(self.cycles, 1)
            for step, x in enumerate(cycle.points)
        ]
        return [Verdict(self.verdict, self.complete), *[Table(["cycle", "class", "points"], rows)] * bool(rows)]

    def __repr__(self) -> str:
        return f"<Cycles: {self.verdict}>"


@interruptible
def periodic_points(P: TransitionTensor, period: int, *, time_limit: TimeLimit = DEFAULT_TIME_LIMIT) -> Cycles:
    """Find and classify every cycle of the power method whose least period is `period`."""
    require_small(P)
    entries_of(P)  # refuses symbols, with the cure
    period, deadline = whole_number(period, "the period", 1, 1000), Deadline.after(time_limit)
    if (degree := (P.order - 1) ** period) > _MAX_DEGREE:
        raise InputError(f"{period} steps have a degree over the limit of {_MAX_DEGREE:,}; ask for a shorter period")
    system = FloatSystem(P)
    continua: list[Any] = []
    if period == 1 or (degree < MAX_ORDER and P.n_states ** (degree + 1) <= _MAX_WRITTEN_ENTRIES):
        try:
            roots, continua, obstacle = _of_the_tensor(system, period, deadline)
        except OutOfReach as error:
            return Cycles(period, [], [], str(error))
    else:
        roots, obstacle = _by_subdivision(IteratedSystem(system, period), deadline)
    cycles, seen = [], set()
    for place, root in enumerate(roots):
        points, errors = _orbit(system, root.x, root.error, period)
        # F permutes the roots, so a step that comes near just one of them lands on it.
        images = [
            [k for k, r in enumerate(roots) if np.abs(r.x - x).sum() <= r.error + e] for x, e in zip(points, errors)
        ]
        if any(len(near) != 1 for near in images):
            obstacle = obstacle or "some points are too close to tell which cycle they lie on"
        if place not in seen and not any(place in near for near in images[1:]):
            cycles.append(Cycle(period, points, True, root.verdict, root.error))
            seen |= {k for near in images for k in near}
    return Cycles(period, cycles, continua, obstacle)


def _orbit(system: FloatSystem, x: np.ndarray, error: float, period: int) -> tuple[np.ndarray, list[float]]:
    """The first points of an orbit, with their errors. F is Lipschitz with about its degree."""
    points, errors, rounding = [x], [error], IteratedSystem(system, 1).relative_error
    for _ in range(period - 1):
        points.append(system.jacobian(points[-1]) @ points[-1] / system.degree)
        errors.append(1.001 * system.degree * errors[-1] + rounding)
    return np.array(points), errors


def _moves_until(system: FloatSystem, x: np.ndarray, error: float, period: int) -> bool:
    points, errors = _orbit(system, x, error, period)
    return all(np.abs(y - x).sum() > error + e for y, e in zip(points[1:], errors[1:]))


def _written_out(P: TransitionTensor, times: int, deadline: Deadline) -> TransitionTensor:
    if times == 1:
        return P
    R = iterate = rational_flattening(P)
    for _ in range(times - 1):
        deadline.check()
        iterate = R @ functools.reduce(np.kron, [iterate] * (P.order - 1))
    return TransitionTensor(np.frompyfunc(to_fraction, 1, 1)(iterate), P.labels)


def _of_the_tensor(system: FloatSystem, period: int, deadline: Deadline) -> tuple[list[_Root], list[Any], str | None]:
    found = fixed_points(_written_out(system.tensor, period, deadline), time_limit=deadline)
    roots = [_Root(p.x, 1.001 * float(np.ptp(p.enclosure, axis=1).sum()), p.power.verdict) for p in found.points]
    continua, obstacle = [], None if found.complete else found.reason
    for continuum in found.continua:
        samples = (np.array(list(map(sympy_float, x))) for x in continuum.samples)
        divisors = (q for q in range(1, period) if period % q == 0)
        shorter = (fixed_points(_written_out(system.tensor, q, deadline), time_limit=deadline) for q in divisors)
        if any(_moves_until(system, x, 1e-15, period) for x in samples):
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
    counts = [right_half_plane_count(J - radius * unit, J + radius * unit, error) for radius in (1.0, 1.0137, 0.9863)]
    verdict = "unstable" if counts[0] or counts[1] else "stable" if 0 in (counts[0], counts[2]) else "undecided"
    return _Root(found.centre, found.error, verdict)


def proved_cycle(once: FloatSystem, guess: np.ndarray, period: int) -> Cycle | None:
    system = IteratedSystem(once, period)
    found = certify(system, guess) if system.degree <= _MAX_DEGREE else None
    if not (root := found and _classified(system, found)) or not _moves_until(once, root.x, root.error, period):
        return None
    return Cycle(period, _orbit(once, root.x, root.error, period)[0], True, root.verdict, root.error)


def _farthest(low: np.ndarray, high: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """In the 1-norm over all shares. The last one differs by at most as much as the others together."""
    free = np.maximum(np.abs(low - centre[:-1, None]), np.abs(high - centre[:-1, None])).sum(axis=0)
    return 2.001 * free + abs(math.fsum([*centre.tolist(), -1.0])) + 1e-15


def _by_subdivision(system: IteratedSystem, deadline: Deadline) -> tuple[list[_Root], str | None]:
    P, n = system.tensor, system.states - 1
    if entries_of(P).size > _MAX_SEARCHED_ENTRIES:
        return [], f"a tensor with over {_MAX_SEARCHED_ENTRIES:,} entries is too large to search for cycles"
    step = FloatPolynomials(power_map(P)[:-1], range(n + 1))
    certificates: list[Certificate] = []
    waiting, stalled = [(np.zeros((n, 1)), np.ones((n, 1)))], 0
    with contextlib.suppress(OutOfReach), np.errstate(all="ignore"):
        while waiting and stalled < _MAX_STALLED:
            deadline.check()
            low, high = _narrowed(step, system.times, *waiting[-1])
            unknown = _beyond(certificates, low, high)
            for box in np.flatnonzero(unknown & ((high - low).max(axis=0) < _CERTIFY_AT))[:20]:
                middle = (low[:, box] + high[:, box]) / 2
                found = certify(system, np.append(middle, 1 - middle.sum())) if unknown[box] else None
                if found and all(
                    np.abs(found.centre - c.centre).sum() > 1.001 * (found.error + c.error) for c in certificates
                ):
                    certificates.append(found)
                    unknown = _beyond(certificates, low, high)
            tiny = (high - low).max(axis=0) < _GIVE_UP_AT
            low, high, stalled = (
                low[:, unknown & ~tiny],
                high[:, unknown & ~tiny],
                stalled + int((unknown & tiny).sum()),
            )
            low, high = halved(low, high, (high - low).argmax(axis=0))
            waiting[-1:] = [(low[:, k : k + _BATCH], high[:, k : k + _BATCH]) for k in range(0, low.shape[1], _BATCH)]
    inside = [found for found in certificates if not (found.centre < -found.errors).any()]
    roots = sorted(filter(None, (_classified(system, found) for found in inside)), key=lambda root: root.x.tolist())
    if stalled or len(roots) < len(inside):
        return roots, "a root of the iterate is multiple, or too close to another or to a wall"
    return roots, deadline.reason if waiting else None


def _beyond(certificates: Sequence[Certificate], low: np.ndarray, high: np.ndarray) -> np.ndarray:
    known = [_farthest(low, high, found.centre) < found.reach for found in certificates]
    return ~np.logical_or.reduce([np.zeros(low.shape[1], dtype=bool), *known])


def _narrowed(step: FloatPolynomials, times: int, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    start = x = Affine.coordinates(low := low.copy(), high := high.copy())
    for _ in range(times):
        x = step(with_last_share(x))
    # A wide box can overflow. It is then split, without being tested.
    tame = np.all([share.size < 1e50 for share in x], axis=0)
    equations = [
        Affine(np.where(tame, g.terms, 0), np.where(tame, g.rest, 1e50)) for g in map(Affine.__sub__, x, start)
    ]
    possible = Constraints(equations).narrow(start, low, high) & meets_simplex(low, high)
    return low[:, possible], high[:, possible]
