"""The numbers of fixed points, and of stable ones, at one value of the parameters."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from srwsym._base import Deadline, OutOfReach, counted
from srwsym.algebra import (
    BOTH_DYNAMICS,
    Ideal,
    Scalar,
    System,
    compare,
    evaluate,
    identify,
    polynomial_ring,
    real_solutions,
    sign,
    system_of,
)
from srwsym.display import Wording
from srwsym.enumeration import FixedPoints, fixed_points
from srwsym.families._face_system import FaceSystem
from srwsym.families._symbolic import SymbolicFamily
from srwsym.models import Subject
from srwsym.stability import NO_FLOW, ExactLinearisation, Stability, chain_class, without_class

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
    """Each point's number of unstable directions, or −1 if it has none to tell. It is the flow's, if there is one."""
    stable: Mapping[str, list[np.ndarray]] = field(default_factory=dict, compare=False)
    others: Mapping[str, list[np.ndarray]] = field(default_factory=dict, compare=False)
    """For each dynamics, the enclosures of the points that are counted as stable, and of the rest."""

    @classmethod
    def of(
        cls, classes: Sequence[Sequence[Stability]], continua: int, nearby: bool, enclosures: Sequence[np.ndarray] = ()
    ) -> "Tally":
        """Each point has a class for the flow, then one for the power method.

        With `nearby` the tally is to hold for other parameters too, so only what the eigenvalues decide is taken.
        """

        def verdict(stability: Stability) -> str | None:
            return (
                None if not stability.defined else "undecided" if nearby and not stability.linear else stability.verdict
            )

        verdicts = {dynamics: [verdict(pair[k]) for pair in classes] for k, dynamics in enumerate(BOTH_DYNAMICS)}
        numbers = (verdicts[dynamics].count(kind) for kind in ("stable", "undecided") for dynamics in BOTH_DYNAMICS)
        main = (power if flow.reason == NO_FLOW else flow for flow, power in classes)
        directions = sorted(-1 if s.unstable_directions is None else s.unstable_directions for s in main)
        stable, others = (
            {
                dynamics: [x for x, kind in zip(enclosures, kinds) if (kind == "stable") == wanted]
                for dynamics, kinds in verdicts.items()
            }
            for wanted in (True, False)
        )
        return cls(len(classes), continua, *numbers, tuple(directions), stable, others)  # type: ignore[call-arg, arg-type]

    @property
    def is_decided(self) -> bool:
        return not (self.flow_undecided or self.power_undecided)

    def key(self, by_directions: bool) -> object:
        """Equal for two tallies between which nothing has happened."""
        return (self.count, self.continua, self.directions) if by_directions else self

    def cells(self, dynamics: Sequence[str] = BOTH_DYNAMICS) -> list[str]:
        """For a table: the points, and the stable ones under each dynamics."""
        pairs = [(getattr(self, f"{each}_stable"), getattr(self, f"{each}_undecided")) for each in dynamics]
        return [
            str(self.count) + (f" and {counted(self.continua, 'continuum', 'continua')}" if self.continua else ""),
            *(f"{stable} and {open_} undecided" if open_ else str(stable) for stable, open_ in pairs),
        ]


def spell_numbers(numbers: Sequence[str], wording: Wording) -> str:
    """As in `3 fixed, 2 flow-stable, 1 power-stable`, from a tally's cells."""
    return ", ".join(map(" ".join, zip(numbers, ["fixed", *map(wording.stable, wording.dynamics)])))


def proved_points(P: Subject, deadline: Deadline, engine: str = "auto") -> FixedPoints:
    found = fixed_points(P, engine=engine, time_limit=deadline, workers=1)
    if not found.complete:
        raise OutOfReach(found.reason)
    return found


def tally_of(P: Subject, deadline: Deadline, nearby: bool = False, engine: str = "auto") -> Tally:
    return tally_of_found(proved_points(P, deadline, engine), nearby)


def tally_of_found(found: FixedPoints, nearby: bool = False) -> Tally:
    classes, enclosures = [(p.flow, p.power) for p in found.points], [p.enclosure for p in found.points]
    return Tally.of(classes, len(found.continua), nearby, enclosures)


def tally_at_root(family: SymbolicFamily, root: Scalar, deadline: Deadline) -> Tally:
    """For one symbol with an irrational value. Floats settle simple points, and algebra the rest if they are few."""
    deadline = deadline.at_most(max(_IRRATIONAL_SECONDS, min(deadline.remaining / 3, 60.0)))
    rough, in_floats = None, deadline.share(1 / 3).at_most(_IRRATIONAL_SECONDS / 3)
    with contextlib.suppress(OutOfReach):
        if (
            family.is_defined_throughout(root)
            and (rough := tally_of(family.rounded_at(root), in_floats, engine="subdivision")).is_decided
        ):
            return rough
    try:
        return _exact_tally(family, root, deadline)
    except OutOfReach:
        if rough is None:
            raise
        return rough


def _exact_tally(family: SymbolicFamily, root: Scalar, deadline: Deadline) -> Tally:
    """The symbol becomes one more unknown, so that it shares a number field with each point."""
    n, minimal = family.states, identify(root, deadline)[0].numer()
    if min(family.polynomials.degree ** (n - 1), 32) * minimal.degree() > _MAX_EXACT_SOLUTIONS:
        raise OutOfReach("the value has too high a degree for exact algebra")
    ring = polynomial_ring(n + 1)
    *x, t = ring.gens()[: n + 1]
    zero, face = ring.constant(0), FaceSystem(family, tuple(range(n)))
    equations, poles = (
        [p.compose(*x[:-1], zero, t, zero, zero, ctx=ring) for p in ps] for ps in (face.equations, face.poles)
    )
    ideal = Ideal(ring, [*equations, sum(x) - 1, sum(c * t**k for k, c in enumerate(minimal.coeffs()))], deadline)
    for pole in () if ideal.is_finite else poles:
        ideal = ideal.saturated(pole)
    system, classes = system_of(family.rounded_at(root)), []
    for *shares, value in real_solutions(ideal):
        is_defined = all(evaluate(pole, [*shares, value]) != 0 for pole in poles)
        if min(map(sign, shares)) >= 0 and not compare(value, root, deadline) and is_defined:
            exact = ExactLinearisation(system, np.array(shares, dtype=object), deadline, family.exactly_at(value))
            support = [state for state, share in enumerate(shares) if share != 0]
            classes.append(
                [without_class(system, support, each) or _class(system, exact, each) for each in BOTH_DYNAMICS]
            )
    return Tally.of(classes, 0, nearby=False)


def _class(system: System, exact: ExactLinearisation, dynamics: str) -> Stability:
    return chain_class(system, dynamics) if system.is_chain else exact.classify(dynamics)
