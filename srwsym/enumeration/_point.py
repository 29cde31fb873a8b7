"""An isolated fixed point."""

import contextlib
import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from srwsym._base import (
    MAX_OUTPUT_DIGITS,
    Deadline,
    Expression,
    Json,
    OutOfReach,
    TimeLimit,
    spell_vector,
    whole_number,
)
from srwsym.algebra import System
from srwsym.enumeration._multiplicity import local_multiplicity
from srwsym.enumeration._roots import LOCATING_SECONDS, Root, compare_roots
from srwsym.enumeration._undefined import Poles
from srwsym.stability import Classifier, Stability, both_classes

if TYPE_CHECKING:
    from srwsym.certificates import Claim


@dataclass(frozen=True, eq=False, repr=False)
class FixedPoint:
    x: np.ndarray
    enclosure: np.ndarray
    """Proved bounds, one (lower, upper) row per state."""
    support: tuple[int, ...]
    """The states that are proved positive. All others are exactly zero."""
    multiplicity: int | None
    flow: Stability
    power: Stability
    _root: Root = field(compare=False)

    def digits(self, count: int) -> list[Any]:
        """The coordinates as mpmath numbers with `count` correct significant digits."""
        import mpmath

        bits = math.ceil(whole_number(count, "digits", 1, MAX_OUTPUT_DIGITS) * math.log2(10)) + 30
        # Built from raw parts, so that mpmath's global precision neither matters nor changes.
        parts = (mpmath.libmp.from_rational(*v.as_integer_ratio(), bits, "n") for v in self._root.enclose(bits)[0])
        return [mpmath.mp.make_mpf(part) for part in parts]

    def exact(self, time_limit: TimeLimit = 30.0) -> tuple[Expression, ...] | None:
        """The coordinates in SymPy: short radicals, or roots of their minimal polynomials.

        None if algebra cannot reach them within the limit.
        """
        from srwsym.algebra import scalar_to_sympy

        deadline, forms = Deadline.after(time_limit), []
        try:
            for value in self._root.exact(deadline):
                forms.append(scalar_to_sympy(value, deadline))
        except OutOfReach:
            return None
        return tuple(forms)

    def to_dict(self) -> Json:
        return {
            "x": self.x.tolist(),
            "enclosure": self.enclosure.tolist(),
            "support": list(self.support),
            "multiplicity": self.multiplicity,
            **self.flow.to_dict("flow"),
            **self.power.to_dict("power"),
        }

    def __repr__(self) -> str:
        return f"<FixedPoint {spell_vector(self.x)}: {both_classes(self.flow, self.power)}>"


def describe(
    system: System, root: Root, multiplicity: int | None, deadline: Deadline, poles: Poles | None = None
) -> FixedPoint | None:
    """The root with its classes, or None if it lies outside the simplex or on a pole."""
    located = root.locate(deadline.extended(LOCATING_SECONDS))
    if located is None or (poles and poles.hold(root, located.support, deadline.extended(LOCATING_SECONDS))):
        return None
    x, errors, support = located
    sides = [(0.0, 0.0)] * len(x)
    shares, doubts = x.tolist(), errors.tolist()
    for state in support:
        low, high = shares[state] - doubts[state], shares[state] + doubts[state]
        sides[state] = max(math.nextafter(low, -1), 0.0), min(math.nextafter(high, 2), 1.0)
    enclosure = np.array(sides)
    classifier = Classifier(system, x, 1.001 * sum(doubts), support, root, deadline)
    flow, power = classifier.classify("flow"), classifier.classify("power")
    if multiplicity is None:
        multiplicity = 1 if classifier.is_regular else local_multiplicity(system, root, deadline)
    return FixedPoint(x, enclosure, support, multiplicity, flow, power, root)


def claim_of(point: FixedPoint, deadline: Deadline) -> "Claim":
    from srwsym.certificates import CENTRE_BITS, Claim

    try:
        x, simple = point._root.enclose(CENTRE_BITS, deadline.extended(LOCATING_SECONDS))[0], point.multiplicity == 1
    except OutOfReach:
        x, simple = list(map(Fraction, point.x.tolist())), False
    return Claim(x, simple, point.flow.verdict if point.flow.defined else "undefined", point.power.verdict)


def in_order(points: Iterable[FixedPoint | None], deadline: Deadline) -> list[FixedPoint]:
    """Lexicographic in the true coordinates, which floats may round together."""

    def order(a: FixedPoint, b: FixedPoint) -> int:
        first = min(*a.support, *b.support)
        if a.enclosure[first, 0] <= b.enclosure[first, 1] and b.enclosure[first, 0] <= a.enclosure[first, 1]:
            with contextlib.suppress(OutOfReach):
                return compare_roots(a._root, b._root, deadline)
        return (a.x.tolist() > b.x.tolist()) - (a.x.tolist() < b.x.tolist())

    return sorted(filter(None, points), key=functools.cmp_to_key(order))
