"""Classifying a fixed point: verified floats first, then balls, and exact arithmetic where neither can tell."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.linalg import lapack

from srwsym._base import Deadline, OutOfReach, counted
from srwsym.stability._balls import unstable_count
from srwsym.stability._chain import chain_class
from srwsym.stability._exact import ExactLinearisation, hyperbolic
from srwsym.stability._jacobians import linearise, on_tangent_space
from srwsym.stability._lyapunov import right_half_plane_count
from srwsym.stability._verdict import Stability
from srwsym.tensor import UNIT_ROUNDOFF, TransitionTensor, entries_of, spell_faces

_VERIFIED = "verified Lyapunov inequality"
_BALL_BITS = (256, 2048)
_MAX_BALL_ENTRIES = 30_000
_SHIFTS = (0.0137, 1.37e-5)  # any small numbers that no tensor is likely to have as eigenvalues


class Locatable(Protocol):
    """A fixed point that can be had more precisely. Both methods may raise OutOfReach."""

    def enclose(self, bits: int, deadline: Deadline) -> tuple[list[Fraction], Fraction]: ...

    def exact(self, deadline: Deadline) -> np.ndarray: ...


class Linearisation:
    """M(x) and F′(x) on the tangent space, for every point within `radius` of x in the 1-norm."""

    def __init__(self, P: TransitionTensor, x: np.ndarray, radius: float) -> None:
        entries, degree, n = entries_of(P), P.order - 1, P.n_states
        self.M, self.J = map(on_tangent_space, linearise(entries.floats(), degree, x))
        self.unit = np.eye(n - 1)
        # Columns of M and of each slot of J are distributions, each moved by at most this in the 1-norm.
        column_error = (
            2 * degree * radius + entries.relative_error + (n ** (degree - 1) + 4 * degree + 8) * UNIT_ROUNDOFF
        )
        self.error = 4 * (degree + 1) * math.sqrt(n) * column_error

    def pencil(self, dynamics: str, shift: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """Its right half-plane holds the eigenvalues with real part above `shift`, or modulus above 1 + `shift`."""
        if dynamics == "power":  # the Cayley transform takes the circle to the imaginary axis
            radius = (1 + shift) * self.unit
            return self.J - radius, self.J + radius
        mixing = self.unit - self.M
        return self.J - self.unit - shift * mixing, mixing

    def contracts(self, dynamics: str) -> bool:
        """True if one quadratic form falls throughout the ball. Transposed, the inequality gives all of it one form."""
        C, E = self.pencil(dynamics)
        return right_half_plane_count(C.T, E.T, self.error) == 0


class Classifier(Linearisation):
    """For the fixed point `root`, which is within `radius` of x."""

    def __init__(
        self,
        P: TransitionTensor,
        x: np.ndarray,
        radius: float,
        support: Sequence[int],
        root: Locatable,
        deadline: Deadline,
    ) -> None:
        super().__init__(P, x, radius)
        self.P, self.support, self.root, self.deadline = P, support, root, deadline

    @cached_property
    def _exactly(self) -> ExactLinearisation:
        return ExactLinearisation(self.P, self.root.exact(self.deadline), self.deadline)

    def classify(self, dynamics: str) -> Stability:
        if dynamics == "flow" and (undefined := undefined_flow(self.P, self.support)):
            return undefined
        return replace(self._decide(dynamics), eigenvalues=float_eigenvalues(self.M, self.J, dynamics))

    @property
    def is_regular(self) -> bool:
        """True if floats prove that F′ − I is invertible on the tangent space."""
        return right_half_plane_count(self.J - self.unit, self.unit, self.error) is not None

    def _count_beyond(self, dynamics: str, shift: float) -> int | None:
        return right_half_plane_count(*self.pencil(dynamics, shift), self.error)

    def _decide(self, dynamics: str) -> Stability:
        if self.P.order == 2:
            return chain_class(self.P, dynamics)
        if (count := self._count_beyond(dynamics, 0.0)) is not None:
            return hyperbolic(dynamics, count, _VERIFIED)
        at_least = 0
        for shift in _SHIFTS:  # mirrored eigenvalues make the unshifted equation singular
            count = self._count_beyond(dynamics, shift)
            if count is not None and count == self._count_beyond(dynamics, -shift):
                return hyperbolic(dynamics, count, _VERIFIED)
            at_least = max(at_least, count or 0)
        try:
            for bits in _BALL_BITS if self.P.n_states**self.P.order <= _MAX_BALL_ENTRIES else ():
                self.deadline.check()
                count = unstable_count(self.P, *self.root.enclose(bits, self.deadline), bits, dynamics, self.deadline)
                if count is not None:
                    return hyperbolic(dynamics, count, "characteristic polynomial in ball arithmetic")
            return self._exactly.classify(dynamics)
        except OutOfReach as obstacle:
            if at_least:
                return Stability(
                    "unstable", f"at least {counted(at_least, 'unstable eigenvalue')} ({_VERIFIED})", linear=True
                )
            return Stability("undecided", f"too close to marginal for floats, and {obstacle}")


def undefined_flow(P: TransitionTensor, support: Sequence[int]) -> Stability | None:
    if len(classes := P.recurrent_classes(support)) == 1:
        return None
    reason = f"the flow is undefined here: M(x) has {len(classes)} recurrent classes, {spell_faces(P.names, classes)}"
    return Stability("undecided", reason, defined=False)


def float_eigenvalues(M: np.ndarray, J: np.ndarray, dynamics: str) -> tuple[complex, ...]:
    """From the matrices on the tangent space, dominant first."""
    matrix, unit = J, np.eye(len(J))
    if dynamics == "flow":
        _, _, matrix, singular = lapack.dgesv(unit - M, J - unit)
        if singular or not np.isfinite(matrix).all():
            return ()
    real, imaginary, *_ = lapack.dgeev(matrix, compute_vl=0, compute_vr=0)
    values = map(complex, real.tolist(), imaginary.tolist())
    return tuple(sorted(values, key=lambda z: (-(z.real if dynamics == "flow" else abs(z)), -z.imag)))
