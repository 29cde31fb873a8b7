"""One interface to a root, whether it is known by a certificate, exactly, or as a chain's stationary vector."""

import contextlib
import functools
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb_mat, fmpq, fmpq_mat

from srwsym._base import NO_DEADLINE, Deadline, OutOfReach
from srwsym.algebra import ball_bounds, compare, enclose, system_of, working_precision
from srwsym.enumeration._algebraic import solve_exactly
from srwsym.subdivision import Certificate, box_around, rational_root_near, whole_box
from srwsym.tensor import Face, TransitionTensor, entries_of, restricted

_ALWAYS_REFINE_ENTRIES = 100_000
_ALWAYS_REFINE_FLOATS = 256
_NEVER_REFINE_ENTRIES = 2_000_000
LOCATING_SECONDS = 0.5  # past the deadline, so that a root that was found in time is not lost
_ORDERING_BITS = 256
_ONE_ROUNDING = 1.2e-16  # the unit roundoff, and room for a far smaller error before it
_GOOD_ENOUGH = 1e-11  # a proved relative error; the true one is about a thousandth of it
_MAX_EXACT_CHAIN_WORK = 1e10  # states³ × bits², at about a second


class Located(NamedTuple):
    x: np.ndarray
    errors: np.ndarray
    """A proved bound for each coordinate."""
    support: Face


class Root(ABC):
    @abstractmethod
    def enclose(self, bits: int, deadline: Deadline = NO_DEADLINE) -> tuple[list[Fraction], Fraction]:
        """A centre and a 1-norm radius. Zeros are exact, and other coordinates have `bits` correct bits."""

    @abstractmethod
    def exact(self, deadline: Deadline) -> np.ndarray:
        """The coordinates in one number field. Raises OutOfReach if algebra cannot get there."""

    @abstractmethod
    def box(self) -> np.ndarray:
        """What is left unresolved if its signs are out of reach."""

    def locate(self, deadline: Deadline) -> Located | None:
        """In floats, or None if it is outside the simplex."""
        centre, _ = self.enclose(64, deadline)
        if any(value.numerator < 0 for value in centre):
            return None
        x = np.array([float(value) for value in centre])
        return Located(x, x * _ONE_ROUNDING, tuple(state for state, value in enumerate(centre) if value))


class AlgebraicRoot(Root):
    def __init__(self, x: np.ndarray) -> None:
        self.x = x

    def enclose(self, bits: int, deadline: Deadline = NO_DEADLINE) -> tuple[list[Fraction], Fraction]:
        balls = [enclose(value, bits) for value in self.x]
        return [mid for mid, _ in balls], sum((radius for _, radius in balls), Fraction(0))

    def exact(self, deadline: Deadline) -> np.ndarray:
        return self.x

    def box(self) -> np.ndarray:
        return whole_box(len(self.x))


class CertifiedRoot(Root):
    def __init__(self, certificate: Certificate) -> None:
        self.certificate = certificate
        self._exact: np.ndarray | None = None
        self._refined: dict[int, tuple[list[Fraction], Fraction]] = {}

    def enclose(self, bits: int, deadline: Deadline = NO_DEADLINE) -> tuple[list[Fraction], Fraction]:
        if bits not in self._refined:
            self._refined[bits] = self.certificate.refined(bits, deadline)
        return self._refined[bits]

    def locate(self, deadline: Deadline) -> Located | None:
        found, system = self.certificate, self.certificate.system
        shares, errors = found.centre.tolist(), found.errors.tolist()
        if doubtful := [state for state in found.face if not shares[state] > errors[state]]:
            return None if any(shares[state] < -errors[state] for state in doubtful) else super().locate(deadline)
        # Floats already give a well-conditioned root to about the last digit, and fractions may be costly.
        cheap = system.size <= (_ALWAYS_REFINE_FLOATS if system.from_floats else _ALWAYS_REFINE_ENTRIES)
        if cheap or (
            system.size <= _NEVER_REFINE_ENTRIES and any(errors[s] > _GOOD_ENOUGH * shares[s] for s in found.face)
        ):
            with contextlib.suppress(OutOfReach):
                if (x := found.rounded_root()) is not None:
                    return Located(x, x * _ONE_ROUNDING, found.face)
                return super().locate(deadline)
        return Located(found.centre, found.errors, found.face)

    def exact(self, deadline: Deadline) -> np.ndarray:
        if self._exact is None:
            self._exact = self._find_exactly(deadline)
        return self._exact

    def box(self) -> np.ndarray:
        return box_around(self.certificate.centre, self.certificate.error)

    def _find_exactly(self, deadline: Deadline) -> np.ndarray:
        certificate, system, face = self.certificate, self.certificate.system, self.certificate.face
        deadline.check()
        if system.size <= _NEVER_REFINE_ENTRIES:
            x = rational_root_near(system, certificate.refined(160, deadline)[0], (10**20,))
            if x is not None and certificate.holds(x):
                return x
        for root in solve_exactly(system.restricted(face), deadline).roots:
            x = FaceRoot(AlgebraicRoot(root.x), face, system.states).exact(deadline)
            if certificate.holds(x):
                return x
        raise OutOfReach("exact algebra did not find this point")


class StationaryRoot(Root):
    """Of a first-order chain with this one recurrent class, however weakly it is coupled."""

    def __init__(self, P: TransitionTensor, members: Face) -> None:
        self.tensor, self.members = P, members

    def _system(self) -> tuple[fmpq_mat, fmpq_mat]:
        size = len(self.members)
        matrix = system_of(restricted(self.tensor, self.members)).exact.matrix.coefficients[:, 0] - np.eye(
            size, dtype=object
        )
        matrix[0] = 1
        return fmpq_mat(matrix.tolist()), fmpq_mat(size, 1, [1] + [0] * (size - 1))

    def enclose(self, bits: int, deadline: Deadline = NO_DEADLINE) -> tuple[list[Fraction], Fraction]:
        (left, right), precision = self._system(), bits + 128
        while True:
            deadline.check()
            with working_precision(precision):
                balls = arb_mat(left).solve(arb_mat(right), nonstop=True).entries()
            if all(ball.rel_accuracy_bits() > bits + 2 for ball in balls):
                bounds = dict(zip(self.members, map(ball_bounds, balls)))
                centre = [bounds[s][0] if s in bounds else Fraction(0) for s in range(self.tensor.n_states)]
                return centre, sum((radius for _, radius in bounds.values()), Fraction(0))
            precision *= 2

    def exact(self, deadline: Deadline) -> np.ndarray:
        left, right = self._system()
        if (
            len(self.members) ** 3 * entries_of(self.tensor).weights()[1].max().bit_length() ** 2
            > _MAX_EXACT_CHAIN_WORK
        ):
            raise OutOfReach("its exact coordinates are too large to compute with")
        x = np.full(self.tensor.n_states, fmpq(0))
        x[list(self.members)] = left.solve(right).entries()
        return x

    def box(self) -> np.ndarray:
        return whole_box(self.tensor.n_states)


class FaceRoot(Root):
    """A root of the tensor restricted to an invariant face."""

    def __init__(self, inner: Root, face: Face, states: int) -> None:
        self.inner, self.face, self.states = inner, face, states

    def _padded(self, values: Any, zero: Any) -> np.ndarray:
        padded = np.full(self.states, zero)
        padded[list(self.face)] = values
        return padded

    def enclose(self, bits: int, deadline: Deadline = NO_DEADLINE) -> tuple[list[Fraction], Fraction]:
        centre, radius = self.inner.enclose(bits, deadline)
        return list(self._padded(centre, Fraction(0))), radius

    def locate(self, deadline: Deadline) -> Located | None:
        if (inner := self.inner.locate(deadline)) is None:
            return None
        support = tuple(self.face[state] for state in inner.support)
        return Located(self._padded(inner.x, 0.0), self._padded(inner.errors, 0.0), support)

    def exact(self, deadline: Deadline) -> np.ndarray:
        x = self.inner.exact(deadline)
        return self._padded(x, x[0] * 0)

    def box(self) -> np.ndarray:
        return lifted_box(self.inner.box(), self.face, self.states)


def lifted_box(box: np.ndarray, face: Face, states: int) -> np.ndarray:
    lifted = np.zeros((2, states))
    lifted[:, face] = box
    return lifted


def vertex(state: int, states: int) -> np.ndarray:
    return np.array([fmpq(int(other == state)) for other in range(states)], dtype=object)


def compare_roots(a: Root, b: Root, deadline: Deadline) -> int:
    """Lexicographically, for roots that floats cannot tell apart. Coordinates that agree to 256 bits tie."""
    if isinstance(a, AlgebraicRoot) and isinstance(b, AlgebraicRoot):
        return next(filter(None, map(functools.partial(compare, deadline=deadline), a.x, b.x)), 0)
    (x, radius_x), (y, radius_y) = a.enclose(_ORDERING_BITS, deadline), b.enclose(_ORDERING_BITS, deadline)
    return next((1 if p > q else -1 for p, q in zip(x, y) if abs(p - q) > radius_x + radius_y), 0)
