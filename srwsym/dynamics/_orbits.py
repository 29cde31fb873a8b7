"""The proof that a periodic orbit of the flow lies beside a numerical one, and its class.

The orbit is cut into short arcs. On a tiny box around each node, Taylor's method in affine arithmetic gives the arc's
end as a linear function of its start and of the common stretch in time. Closing the loop is then a linear system with
small unknown remainders, and Brouwer's theorem gives a solution.
"""

import contextlib
import functools
import math
from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import Polynomial, disc_count, system_of, working_precision
from srwsym.dynamics._cycle import Cycle
from srwsym.dynamics._motion import Motion, tangent_slopes
from srwsym.numerics import Field, FloatMap, PeriodicOrbit
from srwsym.subdivision import Affine, FloatPolynomials, combinations, with_last_share
from srwsym.tensor import UNIT_ROUNDOFF

_MAX_MONOMIALS = 1000
_ORDER = 10
_REMAINDER = 2e-14
_MAX_UNKNOWNS = 2600
_RADII = (1e-7, 1e-7, 1e-7, 1e-6, 1e-8)  # the first tries also serve as Newton steps


def _taylor(field: FloatPolynomials, start: Sequence[Affine], step: np.ndarray, order: int) -> list[list[Affine]]:
    """The solution's coefficients up to this order, each times that power of the step."""
    zero = start[0] * 0.0
    x, monomials = [with_last_share(start)], [[zero + 1.0, *[zero] * order], *([] for _ in field.steps)]
    for k in range(order):
        for series, (parent, variable) in zip(monomials[1:], field.steps):
            terms = [monomials[parent][j] * x[k - j][variable] for j in range(k + 1)] if parent else [x[k][variable]]
            series.append(sum(terms[1:], terms[0]))
        rates = combinations(field.weights / (k + 1), [series[k] for series in monomials], 2 * UNIT_ROUNDOFF)
        x.append(with_last_share([rate * step for rate in rates], 0.0))
    return [coefficients[:-1] for coefficients in x]


def _sizes(forms: Sequence[Affine]) -> np.ndarray:
    return np.array([form.size for form in forms]) * (1 + 1e-12)


class _Loop:
    def __init__(self, polynomials: list[Polynomial], nodes: np.ndarray, steps: np.ndarray) -> None:
        """`nodes` is shares but the last × arcs, and `steps` is each arc's length in the polynomial field's time."""
        self.nodes, self.steps, n = nodes, steps, len(nodes)
        self.field, self.derivatives = FloatPolynomials(polynomials, range(n + 1)), []
        for _ in range(2):
            polynomials = [slope for p in polynomials for slope in tangent_slopes(p)]
            self.derivatives.append(FloatPolynomials(polynomials, range(n + 1)))

    def _tubes(self, radius: float) -> list[Affine]:
        """Boxes that hold each arc from every start within `radius`, by Picard's argument."""
        low, high, longest = self.nodes - 1.1 * radius, self.nodes + 1.1 * radius, 1.001 * self.steps
        tube = np.array([low, high])
        for _ in range(8):
            boxes = Affine.coordinates(*tube)
            rates = np.array([rate.bounds() for rate in self.field(with_last_share(boxes))])
            reached = np.array(
                [low + longest * np.minimum(rates[:, 0], 0), high + longest * np.maximum(rates[:, 1], 0)]
            )
            if (tube[0] < reached[0] - 1e-14).all() and (reached[1] + 1e-14 < tube[1]).all():
                return boxes
            tube = reached + 0.1 * (reached[1] - reached[0]) * np.array([-1, 1])[:, None, None]
        raise OutOfReach("the arcs are too long")

    @functools.cached_property
    def remainders(self) -> np.ndarray:
        return _sizes(_taylor(self.field, self._tubes(max(_RADII)), 1.001 * self.steps, _ORDER + 1)[-1])

    def _ends(self, radius: float) -> list[Affine]:
        centres = np.vstack([self.nodes, np.ones(len(self.steps))])
        *start, stretch = Affine.coordinates(centres - radius, centres + radius)
        *_, ends = series = _taylor(self.field, start, self.steps, _ORDER)
        for coefficients in series[-2::-1]:
            ends = [end * stretch + c for end, c in zip(ends, coefficients)]
        self.scales = np.array([form.terms[1 + k] for k, form in enumerate([*start, stretch])])
        return [Affine(end.terms, end.rest + remainder) for end, remainder in zip(ends, self.remainders)]

    def closes(self, radius: float) -> bool:
        """Whether an orbit passes within `radius` of each node. If that is not proved, the nodes take a Newton step."""
        (n, arcs), ends = self.nodes.shape, self._ends(radius)
        terms = np.array([end.terms for end in ends])
        self.slopes = (terms[:, 1:] / self.scales).transpose(2, 0, 1)
        # A box's centre and its scales are rounded, which moves each end by a few units more.
        self.doubt = np.array([end.rest for end in ends]).T + 8 * UNIT_ROUNDOFF * (1 + np.abs(self.slopes).sum(axis=2))
        system = np.zeros((n * arcs + 1,) * 2)
        rows = np.arange(n * arcs).reshape(arcs, n)
        system[rows[:, :, None], rows[:, None, :]], system[rows, -1] = -self.slopes[..., :n], -self.slopes[..., n]
        system[rows, np.roll(rows, -1, axis=0)] = 1.0
        system[-1, :n] = self.slopes[0, :, n] / np.abs(self.slopes[0, :, n]).max()
        gaps, inverse = np.append((terms[:, 0] - np.roll(self.nodes, -1, axis=1)).T, 0.0), np.linalg.inv(system)
        defect = np.abs(inverse @ system - np.eye(len(system))).sum(axis=1)
        defect += 2 * len(system) * UNIT_ROUNDOFF * (np.abs(inverse) @ np.abs(system).sum(axis=1))
        if (np.abs(inverse) @ (np.abs(gaps) + np.append(self.doubt, 0.0)) + defect * radius < 0.99 * radius).all():
            inside = self.nodes.min() > radius and self.nodes.sum(axis=0).max() < 1 - 2 * n * radius
            return bool(inside and np.ptp(self.nodes, axis=1).max() > 4 * radius)
        if not np.abs(move := inverse @ gaps).max() < 0.05:
            raise OutOfReach("Newton's method does not close the loop")
        self.nodes, self.steps = self.nodes + move[:-1].reshape(arcs, n).T, self.steps * (1 + move[-1])
        del self.remainders
        return False

    def verdict(self, radius: float, deadline: Deadline) -> str:
        """After `closes`. An arc's derivative is its slope, give or take the remainder and Grönwall's curvature."""
        (n, arcs), tubes, longest = self.nodes.shape, self._tubes(radius), 1.001 * self.steps
        first, second = (
            _sizes(ps(with_last_share(tubes))).reshape(n, -1, arcs).sum(axis=1).max(axis=0) for ps in self.derivatives
        )
        errors = 1.1 * (self.doubt.max(axis=1) / radius + 2 * radius * longest * second * np.exp(2 * longest * first))
        with working_precision(64), contextlib.suppress(OutOfReach):
            factors = [
                arb_mat([[arb(a, e) for a in row] for row in A[:, :n].tolist()]) for A, e in zip(self.slopes, errors)
            ]
            while len(factors) > 1:  # in pairs, so that the balls grow only a few times
                factors = [b * a for a, b in zip(factors[::2], factors[1::2])] + factors[len(factors) // 2 * 2 :]
            # One multiplier is exactly 1, along the orbit. These are the coefficients without that factor.
            count = disc_count(
                list(np.cumsum(np.array(factors[0].charpoly().coeffs()[:0:-1], dtype=object)))[::-1], deadline
            )
            return "unstable" if count.outside else "undecided" if count.boundary else "stable"
        return "undecided"


def as_cycle(F: FloatMap, orbit: PeriodicOrbit, deadline: Deadline) -> Cycle:
    """Proved if that is within reach, and otherwise as evidence."""
    path = Field(F, orbit.x).solve(orbit.x, orbit.period, 1e-11, dense_output=True).sol
    points, n = path(np.linspace(0, orbit.period, 200, endpoint=False)).T, F.states - 1
    evidence = Cycle(orbit.period, points, False, "undecided")
    try:
        deadline.check()
        motion = Motion.of(system_of(F.subject), "flow", deadline)
    except OutOfReach:
        return evidence
    field, speed = motion.drift, motion.scale
    if math.comb(n + motion.degree + 1, n + 1) > _MAX_MONOMIALS:
        return evidence
    arcs, most = 100, _MAX_UNKNOWNS // n
    while True:
        fine = path(np.linspace(0, orbit.period, 2 * arcs + 1))
        slowness = 1 / FloatPolynomials([speed], range(n + 1))(Affine.coordinates(fine, fine))[0].terms[0]
        steps = (slowness[:-1:2] + 4 * slowness[1::2] + slowness[2::2]) * orbit.period / (6 * arcs)
        loop, excess = _Loop(field[:-1], fine[:-1, :-1:2], steps), math.inf
        with contextlib.suppress(OutOfReach, np.linalg.LinAlgError), np.errstate(all="ignore"):
            excess = loop.remainders.max() / _REMAINDER
            for radius in _RADII if excess < 10 or (arcs == most and excess < 1e5) else ():
                deadline.check()
                if loop.closes(radius):
                    error = 2.001 * (n * radius + float(np.abs(loop.nodes[:, 0] - points[0, :-1]).sum())) + 1e-9
                    return Cycle(orbit.period, points, True, loop.verdict(radius, deadline), error)
        if arcs == most or excess < 10 or deadline.passed:
            return evidence
        arcs = min(most, int(arcs * max(1.5, min(4.0, excess ** (1 / (_ORDER + 2))))))
