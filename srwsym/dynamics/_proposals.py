"""The search for a Lyapunov function. Samples propose one, and the verifier's failures become further samples."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import to_fmpq
from srwsym.dynamics._lyapunov import Verifier
from srwsym.dynamics._positivity import exponents, multinomial
from srwsym.enumeration import FixedPoints
from srwsym.numerics import FloatMap, spread_starts, stepped, targets

_MAX_UNKNOWNS = 500
_MAX_COEFFICIENTS = 25_000
_ROUNDS = 20
_VERIFICATIONS = 5
_PENALTIES = (1e-2, 1e-4, 1e-6, 1e-8, 1e-11)
_WORK = 3e8  # coefficients that a first verification may handle
_MARGIN = 0.3
_HUNTERS = 400


class _Basis:
    """Bernstein's polynomials of one degree."""

    def __init__(self, states: int, degree: int) -> None:
        self.powers, self.degree = exponents(states, degree), degree
        self.weights = [multinomial(powers) for powers in self.powers.tolist()]

    def values(self, X: np.ndarray) -> np.ndarray:
        table = np.cumprod(np.dstack([np.ones_like(X), *[X] * self.degree]), axis=2)
        return math.prod((table[:, i, column] for i, column in enumerate(self.powers.T)), start=np.array(self.weights))

    def slopes(self, X: np.ndarray, directions: np.ndarray) -> np.ndarray:
        inside = np.maximum(X, 1e-25)
        return self.values(inside) * ((directions / inside) @ self.powers.T)

    def polynomial(self, ring: Any, coefficients: np.ndarray) -> Any:
        terms = zip(self.powers.tolist(), coefficients.tolist(), self.weights)
        return ring.from_dict({tuple(powers): to_fmpq(Fraction(c) * weight) for powers, c, weight in terms})


def _separate(rows: np.ndarray, z: np.ndarray, penalties: Sequence[float], deadline: Deadline) -> np.ndarray | None:
    """A short z with rows·z well above 0: Newton's method on Σ max(0, 1 − row·z)² + penalty·|z|²."""
    for penalty in penalties:
        for _ in range(40):
            deadline.check()
            short = 1 - rows @ z
            if short.max() < 1 - _MARGIN:
                return z
            active = rows[short > 0]
            step = np.linalg.solve(active.T @ active + penalty * np.eye(len(z)), active.sum(axis=0)) - z
            gain, low, high = rows @ step, 0.0, 2.0
            for _ in range(20):
                t = (low + high) / 2
                low, high = (
                    (t, high) if np.maximum(short - t * gain, 0) @ gain > penalty * (z + t * step) @ step else (low, t)
                )
            z = z + t * step
            if ((short - t * gain > 0) == (short > 0)).all():
                break
    return None


class LyapunovSearch:
    def __init__(self, found: FixedPoints, dynamics: str, samples: int, deadline: Deadline) -> None:
        self.found, self.dynamics, self.deadline, self.F = found, dynamics, deadline, FloatMap(found.tensor)
        self.verifier = Verifier(found.tensor, dynamics, found.points, deadline)
        self.generator, n = np.random.default_rng(0), self.F.states  # fixed samples make the proof reproducible
        points = np.array([point.x for point in found.points])
        X = np.vstack(
            [np.eye(n), spread_starts(n, samples, self.generator), self._around(points, samples // len(points))]
        )
        later = [X[::4]]
        for _ in range(12):  # orbits crowd onto the slow directions, where V has least room
            later.append(stepped(self.F, later[-1], dynamics))
        X = np.vstack([X, *later[4::4]])
        self.samples = X[self._is_apart(X)]

    def _around(self, points: np.ndarray, each: int) -> np.ndarray:
        X = np.repeat(points, each, axis=0)
        towards = spread_starts(self.F.states, len(X) + 2, self.generator)
        steps = 10 ** self.generator.uniform(-3, 0, (len(X), 1)) * (self.generator.permutation(towards)[: len(X)] - X)
        mirrored = (np.arange(len(X)) % 2 == 0) & ((X - steps).min(axis=1) > 0)
        return X + np.where(mirrored[:, None], -steps, steps)

    def proving_degree(self, degrees: Iterable[int], delicate: bool) -> int | None:
        """The first degree at which a function is verified. A `delicate` one barely falls, and is slow to verify."""
        n, motion = self.F.states, self.verifier.degree
        for degree in degrees:
            fall = degree + motion - 1 if self.dynamics == "flow" else degree * motion
            if math.comb(degree + n - 1, degree) > _MAX_UNKNOWNS or math.comb(fall + n - 1, fall) > _MAX_COEFFICIENTS:
                break
            try:
                if self._is_proved(_Basis(n, degree), delicate):
                    return degree
            except OutOfReach:
                break
        return None

    def _is_apart(self, X: np.ndarray) -> np.ndarray:
        return np.min([np.abs(X - point.x).sum(axis=1) for point in self.found.points], axis=0) > 1e-6

    def _rows(self, basis: _Basis, free: np.ndarray, X: np.ndarray) -> np.ndarray:
        """The fall of each free function at each sample, scaled."""
        ahead = targets(self.F, X, self.dynamics)
        rows = (basis.slopes(X, X - ahead) if self.dynamics == "flow" else basis.values(X) - basis.values(ahead)) @ free
        return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300)

    def _weak_spots(
        self, basis: _Basis, free: np.ndarray, z: np.ndarray, X: np.ndarray, margins: np.ndarray
    ) -> np.ndarray:
        """A random descent from each sample with little margin. It is far cheaper than a failed verification."""
        weakest = np.argsort(margins)[:_HUNTERS]
        X, margins = X[weakest], margins[weakest]
        for _ in range(12):
            # Steps along the differences between hunters follow the narrow valleys that they lie in.
            others = X[self.generator.integers(len(X), size=(2, len(X)))]
            moved = X + 10 ** self.generator.uniform(-2, 0, (len(X), 1)) * (others[0] - others[1])
            moved = np.where(self.generator.random((len(X), 1)) < 0.5, self._around(X, 1), np.maximum(moved, 0))
            moved /= moved.sum(axis=1, keepdims=True)
            new = self._rows(basis, free, moved) @ z
            better = (new < margins) & self._is_apart(moved)
            X[better], margins[better] = moved[better], new[better]
        return X[margins < _MARGIN / 2]

    def _is_proved(self, basis: _Basis, delicate: bool) -> bool:
        penalties, most_work = (_PENALTIES, 20 * _WORK) if delicate else (_PENALTIES[:3], _WORK)
        n, ring = self.F.states, self.verifier.x[0].context()
        directions = np.eye(n)[:-1] - np.eye(n)[-1]
        gradients = np.vstack([basis.slopes(np.tile(point.x, (n - 1, 1)), directions) for point in self.found.points])
        free = scipy.linalg.null_space(np.vstack([gradients, np.ones(len(basis.weights))]), rcond=1e-12)
        rows = self._rows(basis, free, self.samples)
        z, verifications = np.zeros(free.shape[1]), _VERIFICATIONS
        for _ in range(_ROUNDS if free.size else 0):
            if (proposed := _separate(rows, z, penalties, self.deadline)) is None or proposed is z or not verifications:
                break
            z = proposed
            if not len(failed := self._weak_spots(basis, free, z, self.samples, rows @ z)):
                V = basis.polynomial(ring, free @ z / np.linalg.norm(z))
                V -= basis.polynomial(ring, np.linalg.lstsq(gradients, self.verifier.gradients(V), rcond=1e-12)[0])
                verdict, verifications = self.verifier.failures(V, most_work), verifications - 1
                if verdict is not None and not len(verdict):
                    return True
                seeds = np.array([point.x for point in self.found.points]) if verdict is None else verdict
                failed = np.vstack([seeds, self._around(seeds, 1 + 1000 // len(seeds))])
            failed = failed[self._is_apart(failed)]
            self.samples, rows = np.vstack([self.samples, failed]), np.vstack([rows, self._rows(basis, free, failed)])
        return False
