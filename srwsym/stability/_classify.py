"""Classifying a fixed point: verified floats first, then balls, and exact arithmetic where neither can tell."""

import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import Protocol

import numpy as np
from scipy.linalg import lapack

from srwsym._base import Deadline, OutOfReach, counted
from srwsym.algebra import Linear, System
from srwsym.stability._balls import unstable_count
from srwsym.stability._chain import chain_class
from srwsym.stability._exact import ExactLinearisation, hyperbolic
from srwsym.stability._lyapunov import right_half_plane_count
from srwsym.stability._verdict import NO_FLOW, NO_MAP, Stability
from srwsym.tensor import spell_faces

_VERIFIED = "verified Lyapunov inequality"
_REAL_PART, _IMAGINARY_PART = operator.attrgetter("real"), operator.attrgetter("imag")
_BALL_BITS = (256, 2048)
_MAX_BALL_ENTRIES = 30_000
_SHIFTS = (0.0137, 1.37e-5)  # any small numbers that no tensor is likely to have as eigenvalues


class Locatable(Protocol):
    """A fixed point that can be had more precisely. Both methods may raise OutOfReach."""

    def enclose(self, bits: int, deadline: Deadline) -> tuple[list[Fraction], Fraction]: ...

    def exact(self, deadline: Deadline) -> np.ndarray: ...


class Linearisation:
    """Both dynamics on the tangent space, for every point within `radius` of x in the 1-norm."""

    def __init__(self, system: System, x: np.ndarray, radius: float) -> None:
        self.linear, self.error = system.linearised_around(x, radius)

    def contracts(self, dynamics: str) -> bool:
        """True if one quadratic form falls throughout the ball. Transposed, the inequality gives all of it one form."""
        C, E = self.linear.pencil(dynamics)
        return right_half_plane_count(C.T, E.T, self.error) == 0


class Classifier(Linearisation):
    """For the fixed point `root`, which is within `radius` of x."""

    def __init__(
        self,
        system: System,
        x: np.ndarray,
        radius: float,
        support: Sequence[int],
        root: Locatable,
        deadline: Deadline,
    ) -> None:
        super().__init__(system, x, radius)
        self.system, self.support, self.root, self.deadline = system, support, root, deadline

    @cached_property
    def _exactly(self) -> ExactLinearisation:
        return ExactLinearisation(self.system, self.root.exact(self.deadline), self.deadline)

    def classify(self, dynamics: str) -> Stability:
        if undefined := without_class(self.system, self.support, dynamics):
            return undefined
        return self._decide(dynamics).with_eigenvalues(partial(float_eigenvalues, self.linear, dynamics))

    @property
    def is_regular(self) -> bool:
        """True if floats prove that the drift's derivative is invertible on the tangent space."""
        return right_half_plane_count(self.linear.slope, np.eye(len(self.linear.slope)), self.error) is not None

    def _count_beyond(self, dynamics: str, shift: float) -> int | None:
        return right_half_plane_count(*self.linear.pencil(dynamics, shift), self.error)

    def _decide(self, dynamics: str) -> Stability:
        if self.system.is_chain:
            return chain_class(self.system, dynamics)
        if (count := self._count_beyond(dynamics, 0.0)) is not None:
            return hyperbolic(dynamics, count, _VERIFIED)
        at_least = 0
        for shift in _SHIFTS:  # mirrored eigenvalues make the unshifted equation singular
            count = self._count_beyond(dynamics, shift)
            if count is not None and count == self._count_beyond(dynamics, -shift):
                return hyperbolic(dynamics, count, _VERIFIED)
            at_least = max(at_least, count or 0)
        try:
            for bits in _BALL_BITS if self.system.size <= _MAX_BALL_ENTRIES else ():
                self.deadline.check()
                count = unstable_count(
                    self.system, *self.root.enclose(bits, self.deadline), bits, dynamics, self.deadline
                )
                if count is not None:
                    return hyperbolic(dynamics, count, "characteristic polynomial in ball arithmetic")
            return self._exactly.classify(dynamics)
        except OutOfReach as obstacle:
            if at_least:
                return Stability(
                    "unstable", f"at least {counted(at_least, 'unstable eigenvalue')} ({_VERIFIED})", linear=True
                )
            return Stability("undecided", f"too close to marginal for floats, and {obstacle}")


def without_class(system: System, support: Sequence[int], dynamics: str) -> Stability | None:
    """If the dynamics does not exist at points with this support."""
    if dynamics not in system.dynamics:
        return Stability("undecided", NO_FLOW if dynamics == "flow" else NO_MAP, defined=False)
    if dynamics != "flow" or len(classes := system.flow_classes(support)) == 1:
        return None
    listed = spell_faces(system.names, classes)
    return Stability(
        "undecided", f"the flow is undefined here: M(x) has {len(classes)} recurrent classes, {listed}", defined=False
    )


def float_eigenvalues(tangent: Linear, dynamics: str) -> tuple[complex, ...]:
    """Dominant first."""
    A, B = tangent.quotient(dynamics)
    _, _, matrix, singular = lapack.dgesv(B, A)
    if singular or not math.isfinite(lapack.dlange("1", matrix)):
        return ()
    real, imaginary, *_ = lapack.dgeev(matrix, 0, 0)  # without eigenvectors
    values = list(map(complex, real.tolist(), imaginary.tolist()))
    values.sort(key=_IMAGINARY_PART, reverse=True)
    values.sort(key=_REAL_PART if dynamics == "flow" else abs, reverse=True)
    return tuple(values)
