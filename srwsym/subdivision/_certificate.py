"""Proof that a ball holds exactly one root, and that root to any precision.

Let H(x) = F(x) − x + (Σx − 1)·e_p and Y ≈ H′(c)⁻¹. Roots of H near the simplex have Σx = 1. Krawczyk's
map Φ(x) = x − Y·H(x) has ‖Φ′‖₁ ≤ defect + curvature·r on the ball of radius r, because ‖F″‖₁ is at
most d(d − 1)‖x‖₁^(d−2) times the norm of the tensor's columns, which is 1 if it is stochastic. Banach's theorem does
the rest.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from srwsym._base import NO_DEADLINE, Deadline, OutOfReach
from srwsym.algebra import System, TensorSystem
from srwsym.subdivision._box_tools import inside_ball
from srwsym.subdivision._float_system import FloatSystem
from srwsym.subdivision._krawczyk import krawczyk, newton_step, residual_from
from srwsym.tensor import UNIT_ROUNDOFF, Face

_WORTH_SKIPPING_ZEROS = 100_000
_MAX_BITS = 1 << 15
_SCALE = 140


@dataclass(frozen=True, eq=False)
class Certificate:
    system: System
    centre: np.ndarray
    error: float
    """The root is within this of the centre, in the 1-norm."""
    errors: np.ndarray
    """The same for each coordinate. These follow the coordinates' sizes, so that tiny ones keep their digits."""
    reach: float
    """No other root is within this of the centre."""
    face: Face
    """The root is exactly zero off this invariant face."""
    inverse: np.ndarray
    gain: float
    """Any x within reach is at most gain·‖H(x)‖₁ from the root."""
    remainder: float
    """The root is within this of Φ(centre), in the 1-norm."""

    def holds(self, root: np.ndarray) -> bool:
        """Whether an exact root is this one. It is either within `error` or beyond `reach`."""
        return bool(np.abs(self.centre - root.astype(float)).sum() < 0.75 * self.reach)

    def covers(self, box: np.ndarray) -> bool:
        """Whether the box is within reach, and so holds no other root."""
        return inside_ball(box[0], box[1], self.centre, self.reach)

    def rounded_root(self) -> np.ndarray | None:
        """From one exact residual, if that is right to a thousandth of each coordinate's last bit."""
        centre = self.centre.tolist()
        least = min([centre[state] for state in self.face])
        # The step's own rounding is relative to it, and it is shorter than `error`. The floors lose far less.
        doubt = self.remainder + (len(centre) + 4) * UNIT_ROUNDOFF * self.error + self.gain * 2.0 ** (20 - _SCALE)
        if not doubt < 1e-19 * least:  # the centre is then a multiple of 2^−_SCALE too
            return None
        residual = self._residual([int(share * 2.0**_SCALE) for share in centre], _SCALE)
        return self.centre - self.inverse.dot([value * 2.0**-_SCALE for value in residual])

    def refined(self, bits: int, deadline: Deadline = NO_DEADLINE) -> tuple[list[Fraction], Fraction]:
        """A centre, and a radius under 2^−bits times every coordinate on the face."""
        needed = bits + 1 - math.frexp(max(np.abs(self.centre[list(self.face)]).min(), self.error))[1]
        while needed < _MAX_BITS + bits:
            x, error, scale = self._newton_in_integers(needed, deadline)
            if min(abs(x[state]) for state in self.face) > error << bits:
                return [Fraction(value, 1 << scale) for value in x], Fraction(error, 1 << scale)
            needed *= 2
        raise OutOfReach("a coordinate is too close to zero to tell its sign")

    def _residual(self, x: list[int], scale: int) -> list[int]:
        """H at x, both in multiples of 2^−scale."""
        (weights, totals, factors), is_tensor = self.system.integer_terms(), isinstance(self.system, TensorSystem)
        guard = sum((totals if is_tensor else np.abs(weights)).ravel().tolist()).bit_length()
        shares = (np.multiply.reduce(np.array(x, object).take(factors), axis=1) << guard) // totals
        if is_tensor and weights.size > _WORTH_SKIPPING_ZEROS:
            used = self.system.pattern.positive.reshape(len(x), -1)
            image = [w[u] @ shares[u] for w, u in zip(weights, used)]
        else:
            image = weights.dot(shares).tolist()
        shift = guard + scale * (self.system.degree - 1)
        residual = [(value >> shift) - share for value, share in zip(image, x)]
        residual[self.centre.argmax()] += sum(x) - (1 << scale)
        return residual

    def _newton_in_integers(self, bits: int, deadline: Deadline) -> tuple[list[int], int, int]:
        """The root and a proved error under 2^−bits, both as multiples of 2^−scale; and that scale."""
        n, gain = len(self.centre), math.ceil(self.gain)
        scale = bits + (gain * (n + 1) * (self.system.degree + 4)).bit_length() + 2
        start = x = np.array([_scaled(value, scale) for value in self.centre.tolist()], dtype=object)
        for _ in range(8 * bits):
            deadline.check()
            residual = np.array(self._residual(x.tolist(), scale), object)
            size = np.abs(residual).sum()
            error = gain * (size + n + 1)  # the two floors lose at most 1 and n units
            if error.bit_length() <= scale - bits:
                if np.abs(x - start).sum() + n < _scaled(self.reach, scale):
                    return x.tolist(), error, scale
                break
            shift = max(0, size.bit_length() - 62)
            step = self.inverse @ (residual >> shift).astype(float)
            x = x - np.array([round(value) << shift for value in step.tolist()], dtype=object)
        raise OutOfReach("Newton's method did not reach the precision asked for")


def _scaled(value: float, scale: int) -> int:
    numerator, denominator = value.as_integer_ratio()
    return (numerator << scale) // denominator


def linearised(system: FloatSystem, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """H and H′."""
    derivative = system.jacobian(x)
    return residual_from(derivative, x, system.degree), derivative


def certify(system: FloatSystem, guess: np.ndarray) -> Certificate | None:
    """A certificate for a root near `guess`, which may lie outside the simplex, or None."""
    x = np.array(guess, dtype=float)
    try:
        for _ in range(8):
            length, is_settled = newton_step(system.jacobian(x), x, system.degree)
            if not length < 0.01:
                return None
            if is_settled:
                break
    except np.linalg.LinAlgError:
        return None
    found = _certify_on(system, x, tuple(range(system.states)))
    if (
        found is None
        or min(x.tolist()) > 2 * found.error
        or (x > 2 * found.errors).all()
        or (x < -2 * found.errors).any()
    ):
        return found
    # A stochastic root's support is an invariant face, and it holds every state proved positive.
    face = system.closure(np.flatnonzero(x > 2 * found.errors).tolist())
    snapped = np.zeros_like(x)
    snapped[list(face)] = x[list(face)]
    found = _certify_on(system, snapped, face) if face else None
    # With negative coefficients a share can also be zero by cancellation, which only algebra can tell.
    if found and not system.source.is_stochastic and not (np.abs(snapped) > found.errors)[list(face)].all():
        return None
    return found


def _certify_on(system: FloatSystem, x: np.ndarray, face: Face) -> Certificate | None:
    n, d = system.states, system.degree
    derivative, on_face = system.jacobian(x), np.zeros(n, dtype=bool)
    on_face.put(face, True)
    is_positive = system.source.is_stochastic and min(x.tolist()) >= 0
    sizes = derivative.dot(x / d) if is_positive else system.sizes(x)
    relative_error = 1.1 * (system.relative_error + (d + 1) * (n + 4) * UNIT_ROUNDOFF)
    try:
        Y, errors, error, reach, gain, remainder = krawczyk(
            derivative, sizes, x, on_face, d, system.norm, relative_error
        )
    except np.linalg.LinAlgError:
        return None
    return Certificate(system.source, x, error, errors, reach, face, Y, gain, remainder) if error < reach / 2 else None
