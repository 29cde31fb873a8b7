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
from scipy.linalg import lapack

from srwsym._base import NO_DEADLINE, Deadline, OutOfReach
from srwsym.algebra import System, TensorSystem
from srwsym.subdivision._float_system import FloatSystem
from srwsym.tensor import UNIT_ROUNDOFF, Face

_MARGIN = 1.001  # covers the rounding in the handful of operations that combine the bounds
_WORTH_SKIPPING_ZEROS = 100_000
_MAX_BITS = 1 << 15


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

    def holds(self, root: np.ndarray) -> bool:
        """Whether an exact root is this one. It is either within `error` or beyond `reach`."""
        return bool(np.abs(self.centre - root.astype(float)).sum() < 0.75 * self.reach)

    def refined(self, bits: int, deadline: Deadline = NO_DEADLINE) -> tuple[list[Fraction], Fraction]:
        """A centre, and a radius under 2^−bits times every coordinate on the face."""
        needed = bits + 1 - math.frexp(max(np.abs(self.centre[list(self.face)]).min(), self.error))[1]
        while needed < _MAX_BITS + bits:
            x, error, scale = self._newton_in_integers(needed, deadline)
            if min(abs(x[state]) for state in self.face) > error << bits:
                return [Fraction(value, 1 << scale) for value in x], Fraction(error, 1 << scale)
            needed *= 2
        raise OutOfReach("a coordinate is too close to zero to tell its sign")

    def _newton_in_integers(self, bits: int, deadline: Deadline) -> tuple[list[int], int, int]:
        """The root and a proved error under 2^−bits, both as multiples of 2^−scale; and that scale."""
        (weights, totals, factors), degree, n = self.system.integer_terms(), self.system.degree, len(self.centre)
        gain = math.ceil(self.gain)
        scale = bits + (gain * (n + 1) * (degree + 4)).bit_length() + 2
        guard = (totals if isinstance(self.system, TensorSystem) else np.abs(weights)).sum().bit_length()
        skips_zeros = isinstance(self.system, TensorSystem) and weights.size > _WORTH_SKIPPING_ZEROS
        used = self.system.pattern.positive.reshape(n, -1) if skips_zeros else None
        start = x = np.array([_scaled(value, scale) for value in self.centre.tolist()], dtype=object)
        for _ in range(8 * bits):
            deadline.check()
            shares = (x[factors].prod(axis=1) << guard) // totals
            image = (
                weights @ shares
                if used is None
                else np.array([w[u] @ shares[u] for w, u in zip(weights, used)], object)
            )
            residual = (image >> (guard + scale * (degree - 1))) - x
            residual[self.centre.argmax()] += x.sum() - (1 << scale)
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


def _one_norm(matrix: np.ndarray) -> float:
    return float(np.abs(matrix).sum(axis=0).max())


def linearised(system: FloatSystem, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """H and H′. The largest state takes the term Σx − 1, whose rounding would swamp a small one."""
    derivative, pivot = system.jacobian(x), x.argmax()
    residual = derivative @ x / system.degree - x
    residual[pivot] += math.fsum([*x.tolist(), -1.0])
    derivative.flat[:: len(x) + 1] -= 1.0
    derivative[pivot] += 1.0
    return residual, derivative


def certify(system: FloatSystem, guess: np.ndarray) -> Certificate | None:
    """A certificate for a root near `guess`, which may lie outside the simplex, or None."""
    x = guess
    for _ in range(8):
        residual, derivative = linearised(system, x)
        _, _, step, singular = lapack.dgesv(derivative, residual)
        length = float(np.abs(step).sum())
        if singular or not length < 0.01:
            return None
        x = x - step
        if length < 1e-11 * max(float(np.abs(x).min()), 1e-3):
            break
    found = _certify_on(system, x, tuple(range(system.states)))
    if found is None or (x > 2 * found.errors).all() or (x < -2 * found.errors).any():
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
    residual, derivative = linearised(system, x)
    factors, pivots, singular = lapack.dgetrf(derivative)
    if singular or not np.abs(x).sum() < 1 + 0.01 / d:
        return None
    Y = lapack.dgetri(factors, pivots)[0]
    if len(face) < n:  # with this block zero Φ maps the face to itself, so the root lies on it
        Y[np.ix_([state for state in range(n) if state not in face], face)] = 0.0
    size = _one_norm(Y)
    if not size < 1e15:
        return None
    relative_error = 1.1 * (system.relative_error + (d + 1) * (n + 4) * UNIT_ROUNDOFF)
    evaluation_error = relative_error * system.norm
    product = Y @ derivative
    product.flat[:: n + 1] -= 1.0
    defect = _MARGIN * (_one_norm(product) + size * (d + 3) * evaluation_error)
    curvature = _MARGIN * size * system.norm * d * (d - 1) * 1.3  # (‖x‖₁ + reach)^(d−2) ≤ e^0.26
    step = _MARGIN * size * (float(np.abs(residual).sum()) + evaluation_error)
    if not defect < 0.5:
        return None
    reach = min(0.25 / d, 0.9 * (1 - defect) / curvature if curvature else 1.0)
    error = 2 * step / (1 - defect)
    if not error < reach / 2:
        return None
    # The root is x − Y·H(x) to within (defect + curvature·error)·error, and H(x) is rounded relative to its terms.
    terms = system.sizes(x) + np.abs(x) + np.abs(residual)
    doubt = np.abs(residual) + relative_error * terms + 1e-290
    errors = np.minimum(_MARGIN * (np.abs(Y) @ doubt + (defect + curvature * error) * error), error)
    return Certificate(system.source, x, error, errors, reach, face, Y, _MARGIN * 10 * size / (1 - defect))
