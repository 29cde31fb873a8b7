"""The proof that a polynomial V falls along every orbit, except at the fixed points.

Its fall W is −∇V·g for the flow and V − V∘F for the power method. Near each fixed point W is shown to be convex, and
elsewhere positive. V's gradient at the fixed points is only tiny, so the true function is V less small bumps that make
it vanish. docs/proofs.md bounds what they change.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from srwsym._base import Deadline
from srwsym.algebra import to_fmpq
from srwsym.dynamics._fields import flow_field, power_map, shares, tangent_slopes
from srwsym.dynamics._positivity import bernstein_coefficients, failures
from srwsym.enumeration import FixedPoint
from srwsym.tensor import TransitionTensor

_BITS = 160
_CENTRE_BITS = 40


def _short(value: Any, bits: int) -> Any:
    return fmpq(round(Fraction(value) * 2**bits), 2**bits)


class _Bowl(NamedTuple):
    """W is convex where every entry of inverse·(x − centre), without the last share, is within ±radius."""

    centre: np.ndarray
    inverse: np.ndarray
    radius: float

    def holds(self, corners: np.ndarray) -> np.ndarray:
        offsets = (corners - self.centre)[..., :-1]
        reach = np.abs(offsets @ self.inverse.T) + 1e-14 * (np.abs(offsets) @ np.abs(self.inverse).T)
        return (reach < self.radius).all(axis=(1, 2))


class Verifier:
    """`points` must be all the fixed points, with the flow defined at each."""

    def __init__(self, P: TransitionTensor, dynamics: str, points: Sequence[FixedPoint], deadline: Deadline) -> None:
        self.dynamics, self.deadline, self.x = dynamics, deadline, shares(P.n_states)
        self.motion = flow_field(P)[0] if dynamics == "flow" else power_map(P)
        self.degree = max(int(p.total_degree()) for p in self.motion)
        self.speed = 1.001 * sum(np.abs(bernstein_coefficients(p)).max() for p in self.motion) + 2
        """Bounds the 1-norm of the field, or of a step."""
        self.points = [point._root.enclose(_BITS, deadline)[0] for point in points]
        distances = [np.abs(a.x - b.x).sum() for a in points for b in points if a is not b]
        self.room = min(distances, default=2.0) / (16 * self.degree)
        """Within this of a fixed point, and for one step more, its own bump is linear and the others are zero."""

    def gradients(self, V: Any) -> np.ndarray:
        """At each fixed point along each e_i − e_N, to within 2^−140 of V's size."""
        values = (slope(*map(to_fmpq, point)) for point in self.points for slope in tangent_slopes(V))
        return np.array([int(value.p) / int(value.q) for value in values])

    def _fall(self, V: Any) -> Any:
        if self.dynamics == "flow":
            return -sum(V.derivative(i) * g for i, g in enumerate(self.motion))
        return V * sum(self.x) ** (V.total_degree() * (self.degree - 1)) - V.compose(*self.motion)

    def failures(self, V: Any, most_work: float) -> np.ndarray | None:
        """Points at which V is not seen to fall, or None if it cannot be told. No points is the proof."""
        if not V:
            return None
        W, size = self._fall(V), float(np.abs(bernstein_coefficients(V)).max())
        tilt = 2 * np.abs(self.gradients(V)).max() + size * 2.0**-140
        bowls = [self._bowl(W, point, tilt) for point in self.points]
        if None in bowls:
            return None

        def is_exempt(corners: np.ndarray) -> np.ndarray:
            return np.logical_or.reduce([bowl.holds(corners) for bowl in bowls if bowl])

        return failures(W, 8 * tilt * self.speed, is_exempt, most_work, self.deadline)

    def _bowl(self, W: Any, point: Sequence[Fraction], tilt: float) -> _Bowl | None:
        """In coordinates u in which W's Hessian at the centre is about I, bound how far it strays from I."""
        self.deadline.check()
        u, one = self.x[:-1], self.x[0] ** 0
        centre = [_short(value, _CENTRE_BITS) for value in point[:-1]]
        centre.append(1 - sum(centre))
        hessian = [[float(entry(*centre)) for entry in tangent_slopes(slope)] for slope in tangent_slopes(W)]
        values, vectors = np.linalg.eigh(hessian)
        if not values[0] > 1e-30:
            return None
        bits = 24 + math.ceil(math.log2(values[-1]) / 2 + math.log2(values[-1] / values[0]) / 2)
        exact = np.array(
            [[_short(entry, max(bits, 0)) for entry in row] for row in (vectors / np.sqrt(values)).tolist()]
        )
        axes, moves = exact.astype(float), list(exact @ u)
        strays = np.zeros(W.total_degree() + 1)
        local = W.compose(*(c * one + move for c, move in zip(centre, [*moves, -sum(moves)])))
        for monomial, c in (local - sum(v * v for v in u) / 2).terms():
            degree = int(sum(monomial))
            strays[degree] += degree * (degree - 1) * abs(int(c.p) / int(c.q))  # the sum over its Hessian's entries
        extent, inverse = 2 * np.abs(axes).sum(), np.linalg.inv(axes)
        bumps = 4 * tilt * self.speed * (self.degree * extent) ** 2
        if not np.abs(inverse).sum() * extent < 1e9:  # then `inverse` is right to five digits
            return None
        for radius in self.room / extent * 0.7 ** np.arange(100):
            if strays[2:] @ radius ** np.arange(len(strays) - 2) + bumps < 0.99:
                bowl = _Bowl(np.array(centre, dtype=float), inverse, 0.99 * radius)
                return bowl if np.abs(inverse).sum() * 2.0 ** (1 - _CENTRE_BITS) < bowl.radius else None
        return None
