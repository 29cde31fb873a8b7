"""The numbers of fixed points, and of stable ones, at one value of the parameters."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from srwsym._base import Deadline, OutOfReach, counted
from srwsym.algebra import Ideal, compare, enclose, evaluate, identify, polynomial_ring, real_solutions, sign
from srwsym.enumeration import FixedPoints, bezout_bound, fixed_points
from srwsym.families._events import FaceSystem
from srwsym.families._symbolic import SymbolicFamily
from srwsym.stability import ExactLinearisation, Stability, chain_class, undefined_flow
from srwsym.tensor import TransitionTensor, approximated

_MAX_EXACT_SOLUTIONS = 128
_IRRATIONAL_SECONDS = 5.0


@dataclass(frozen=True)
class Tally:
    count: int
    """Of isolated fixed points."""
    continua: int
    flow_stable: int
    power_stable: int
    flow_undecided: int
    power_undecided: int
    """Points that may or may not be stable, and are not counted as stable."""
    directions: tuple[int, ...] = field(default=(), compare=False)
    """Each point's number of unstable directions under the flow, or −1 if it has none to tell."""

    @classmethod
    def of(cls, classes: Sequence[Sequence[Stability]], continua: int, nearby: bool) -> "Tally":
        """With `nearby` it is to hold for other parameters too, so only what the eigenvalues decide is taken."""
        flow, power = (
            ["undecided" if nearby and not s.linear else s.verdict for s in (pair[k] for pair in classes) if s.defined]
            for k in range(2)
        )
        directions = sorted(-1 if s.unstable_directions is None else s.unstable_directions for s, _ in classes)
        stable, undecided = ((flow.count(verdict), power.count(verdict)) for verdict in ("stable", "undecided"))
        return cls(len(classes), continua, *stable, *undecided, tuple(directions))

    @property
    def is_decided(self) -> bool:
        return not (self.flow_undecided or self.power_undecided)

    def key(self, flow_only: bool) -> Any:
        """Equal for two tallies between which nothing has happened."""
        return (self.count, self.continua, self.directions) if flow_only else self

    def cells(self) -> list[str]:
        """For a table: the points, the flow-stable ones and the power-stable ones."""
        pairs = (self.flow_stable, self.flow_undecided), (self.power_stable, self.power_undecided)
        return [
            str(self.count) + (f" and {counted(self.continua, 'continuum', 'continua')}" if self.continua else ""),
            *(f"{stable} and {open_} undecided" if open_ else str(stable) for stable, open_ in pairs),
        ]


def proved_points(P: TransitionTensor, deadline: Deadline, engine: str = "auto") -> FixedPoints:
    found = fixed_points(P, engine=engine, time_limit=deadline, workers=1)
    if not found.complete:
        raise OutOfReach(found.reason)
    return found


def tally_of(P: TransitionTensor, deadline: Deadline, nearby: bool = False, engine: str = "auto") -> Tally:
    found = proved_points(P, deadline, engine)
    return Tally.of([(point.flow, point.power) for point in found.points], len(found.continua), nearby)


def tally_at_root(family: SymbolicFamily, root: Any, deadline: Deadline) -> Tally:
    """For one symbol with an irrational value. Floats settle simple points, and algebra the rest if they are few."""
    deadline = deadline.at_most(_IRRATIONAL_SECONDS)
    floats = family.values([root], lambda p, point: enclose(evaluate(p, point), 70)[0])
    P, rough = approximated(family.tensor, floats.astype(float), floats > Fraction(0)), None
    with contextlib.suppress(OutOfReach):
        if (rough := tally_of(P, deadline, engine="subdivision")).is_decided:
            return rough
    try:
        return _exact_tally(family, P, root, deadline)
    except OutOfReach:
        if rough is None:
            raise
        return rough


def _exact_tally(family: SymbolicFamily, P: TransitionTensor, root: Any, deadline: Deadline) -> Tally:
    """The symbol becomes one more unknown, so that it shares a number field with each point."""
    n, minimal = P.n_states, identify(root, deadline)[0].numer()
    if min(bezout_bound(P), 32) * minimal.degree() > _MAX_EXACT_SOLUTIONS:
        raise OutOfReach("the value has too high a degree for exact algebra")
    ring = polynomial_ring(n + 1)
    *x, t = ring.gens()[: n + 1]
    zero, system = ring.constant(0), FaceSystem(family, tuple(range(n)))
    equations = [p.compose(*x[:-1], zero, t, zero, zero, ctx=ring) for p in system.equations]
    ideal = Ideal(ring, [*equations, sum(x) - 1, sum(c * t**k for k, c in enumerate(minimal.coeffs()))], deadline)
    classes = []
    for *shares, value in real_solutions(ideal):
        if min(map(sign, shares)) >= 0 and not compare(value, root, deadline):
            R = family.values([value], lambda p, point: evaluate(p, point) * fmpq(1))
            exact = ExactLinearisation(P, np.array(shares, dtype=object), deadline, R)
            undefined = undefined_flow(P, [state for state, share in enumerate(shares) if share != 0])
            classes.append([undefined or _class(P, exact, "flow"), _class(P, exact, "power")])
    return Tally.of(classes, 0, nearby=False)


def _class(P: TransitionTensor, exact: ExactLinearisation, dynamics: str) -> Stability:
    return chain_class(P, dynamics) if P.order == 2 else exact.classify(dynamics)
