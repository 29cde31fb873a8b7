"""The search for a Lyapunov function. Samples propose one, and the verifier's failures become further samples."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
import scipy.linalg
from flint import fmpq, fmpq_mat, fmpz_mat

from srwsym.algebra import exponents, multinomial, to_fmpq
from srwsym.dynamics._degenerate import feasible_space, zeros_of
from srwsym.dynamics._lyapunov import Candidate, Verifier
from srwsym.dynamics._motion import Group, Motion, monomial_values
from srwsym.dynamics._separation import MARGIN, separate
from srwsym.numerics import spread_starts

_MAX_UNKNOWNS = 500
_MAX_COEFFICIENTS = 25_000
_MAX_EXACT_FALLS = 300_000  # coefficients of all the basis functions' falls, which degenerate zeros need
_ROUNDS = 20
_VERIFICATIONS = 5
_PENALTIES = (1e-2, 1e-4, 1e-6, 1e-8, 1e-11)
_WORK = 6e8  # coefficients that a first verification may handle
_DESCENTS = 400


class _Basis:
    """Bernstein's polynomials of one degree, and then −log x_G for some groups of states."""

    def __init__(self, motion: Motion, degree: int, logs: Sequence[Group]) -> None:
        self.motion, self.degree, self.logs = motion, degree, list(logs)
        self.powers = exponents(motion.states, degree)
        self.weights = [multinomial(powers) for powers in self.powers.tolist()]
        self.size = len(self.weights) + len(self.logs)
        self.members = np.array([[state in group for group in logs] for state in range(motion.states)], dtype=float)
        """States × groups."""

    def values(self, X: np.ndarray) -> np.ndarray:
        return monomial_values(X, self.powers) * np.array(self.weights, dtype=float)

    def slopes(self, X: np.ndarray, directions: np.ndarray) -> np.ndarray:
        inside = np.maximum(X, 1e-25)
        of_logs = -(directions @ self.members) / (inside @ self.members)
        return np.hstack([self.values(inside) * ((directions / inside) @ self.powers.T), of_logs])

    def falls(self, X: np.ndarray) -> np.ndarray:
        """Samples × functions."""
        if self.motion.dynamics == "power":
            drift, scale = self.motion.in_floats(X)
            return self.values(X) - self.values(X + drift / scale)
        inside = np.maximum(X, 1e-25)
        return -self.slopes(inside, self.motion.in_floats(inside)[0])

    def candidate(self, coefficients: Sequence[fmpq]) -> Candidate:
        terms = {
            tuple(powers): c * weight for powers, c, weight in zip(self.powers.tolist(), coefficients, self.weights)
        }
        logs = dict(zip(self.logs, coefficients[len(self.weights) :]))
        return Candidate(self.motion.scale.context().from_dict(terms), self.degree, logs)


class _Space:
    """The functions that meet the exact conditions at degenerate zeros, and have no slope at hyperbolic points."""

    def __init__(self, basis: _Basis, verifier: Verifier, exact: fmpz_mat | None, rows: np.ndarray) -> None:
        """`rows` must be positive too. They are in terms of the columns of `exact`, which is None for all functions."""
        self.basis, self.verifier, n = basis, verifier, basis.motion.states
        self._exact = None if exact is None else fmpq_mat(exact)
        self._columns = np.eye(basis.size) if exact is None else np.array(exact.tolist(), dtype=float)
        directions = np.eye(n)[:-1] - np.eye(n)[-1]
        slopes = [basis.slopes(np.tile(x, (n - 1, 1)), directions) for x in verifier.centres]
        self._gradients = np.vstack([np.zeros((0, basis.size)), *slopes]) @ self._columns
        constant = (np.arange(basis.size) < len(basis.weights)) @ self._columns
        kept = scipy.linalg.null_space(np.vstack([self._gradients, constant]), rcond=1e-12)
        self.free, triangle = np.linalg.qr(self._columns @ kept)
        """Functions × unknowns, orthonormal."""
        self._to_columns = kept @ np.linalg.inv(triangle)
        positive_logs = self.free[len(basis.weights) :]
        self.further_rows = _scaled(np.vstack([rows @ self._to_columns, positive_logs]))

    def rows(self, X: np.ndarray) -> np.ndarray:
        """The fall of each free function at each sample, scaled. It is NaN where floats cannot tell."""
        falls = self.basis.falls(X)
        rows = falls @ self.free
        noise = 1e-13 * (1 if self.basis.motion.dynamics == "power" else 10 * np.abs(falls).max(axis=1))
        return np.where((np.linalg.norm(rows, axis=1) > noise)[:, None], _scaled(rows), np.nan)

    def candidate(self, z: np.ndarray) -> Candidate:
        """Its gradient at the hyperbolic points is measured exactly, and corrected once."""
        coefficients = self._in_the_basis(self._to_columns @ z / np.linalg.norm(z))
        if len(self._gradients):
            left = self.verifier.gradients(self.basis.candidate(coefficients))
            correction = self._in_the_basis(np.linalg.lstsq(self._gradients, left, rcond=1e-12)[0])
            coefficients = [a - b for a, b in zip(coefficients, correction)]
        return self.basis.candidate(coefficients)

    def _in_the_basis(self, weights: np.ndarray) -> list[fmpq]:
        exact = [to_fmpq(Fraction(weight)) for weight in weights.tolist()]
        return exact if self._exact is None else (self._exact * fmpq_mat(len(exact), 1, exact)).entries()


def _scaled(rows: np.ndarray) -> np.ndarray:
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300)


def _usable(rows: np.ndarray) -> np.ndarray:
    return rows[np.isfinite(rows).all(axis=1)]


class LyapunovSearch:
    def __init__(self, verifier: Verifier, samples: int, logs: Sequence[Group] = ()) -> None:
        self.verifier, self.motion, self.deadline, self.logs = verifier, verifier.motion, verifier.deadline, logs
        self.generator, n = np.random.default_rng(0), self.motion.states  # fixed samples make the proof reproducible
        vertices = [np.eye(n)[state] for face in verifier.resting for state in face]
        self.zeros = np.array([*verifier.hyperbolic, *verifier.degenerate, *vertices], dtype=float).reshape(-1, n)
        X = np.vstack(
            [
                np.eye(n),
                spread_starts(n, samples, self.generator),
                self._around(self.zeros, samples // max(1, len(self.zeros))),
            ]
        )
        later = [X[::4]]
        for _ in range(12):  # orbits crowd onto the slow directions, where V has least room
            later.append(self._stepped(later[-1]))
        X = np.vstack([X, *later[4::4]])
        self.samples = X[self._is_apart(X)]

    def _stepped(self, X: np.ndarray) -> np.ndarray:
        drift, scale = self.motion.in_floats(X)
        if self.motion.dynamics == "flow":  # a quarter of the time unit, but never most of the way to a wall
            scale = np.maximum(4 * scale, 2 * (-drift / (X + 1e-300)).max(axis=1, keepdims=True))
        X = np.maximum(X + drift / (scale + 1e-300), 0)
        return X / X.sum(axis=1, keepdims=True)

    def _around(self, points: np.ndarray, each: int) -> np.ndarray:
        X = np.repeat(points, each, axis=0)
        towards = spread_starts(self.motion.states, len(X) + 2, self.generator)
        steps = 10 ** self.generator.uniform(-3, 0, (len(X), 1)) * (self.generator.permutation(towards)[: len(X)] - X)
        mirrored = (np.arange(len(X)) % 2 == 0) & ((X - steps).min(axis=1) > 0)
        return X + np.where(mirrored[:, None], -steps, steps)

    def _is_apart(self, X: np.ndarray) -> np.ndarray:
        return np.abs(X[:, None] - self.zeros).sum(axis=2).min(axis=1, initial=1) > 1e-6

    def proof(self, degrees: Iterable[int], delicate: bool) -> Candidate | None:
        """At the first degree that works. A `delicate` function barely falls, and is slow to verify."""
        n, motion = self.motion.states, self.motion
        for degree in degrees:
            fall = degree + motion.degree - 1 if motion.dynamics == "flow" else degree * motion.degree
            unknowns, coefficients = math.comb(degree + n - 1, degree), math.comb(fall + n - 1, fall)
            if unknowns > _MAX_UNKNOWNS or coefficients > _MAX_COEFFICIENTS:
                break
            if self._needs_exact_zeros and unknowns * coefficients > _MAX_EXACT_FALLS:
                break
            space = self._space(_Basis(motion, degree, self.logs))
            if space and space.free.size and (found := self._verified(space, delicate)):
                return found
        return None

    @property
    def _needs_exact_zeros(self) -> bool:
        return bool(self.verifier.degenerate or self.verifier.resting)

    def _space(self, basis: _Basis) -> _Space | None:
        if not self._needs_exact_zeros:
            return _Space(basis, self.verifier, None, np.zeros((0, basis.size)))
        units = ([fmpq(int(j == k)) for j in range(basis.size)] for k in range(basis.size))
        falls = [self.motion.fall(*basis.candidate(unit)) for unit in units]
        zeros = zeros_of(self.motion, falls, self.verifier.degenerate, self.deadline)
        feasible = feasible_space(zeros, basis.size, self.deadline)
        return feasible and _Space(basis, self.verifier, *feasible)

    def _weak_spots(self, space: _Space, z: np.ndarray) -> np.ndarray:
        """A random descent from each sample with little margin. It is far cheaper than a failed verification."""
        margins = np.nan_to_num(space.rows(self.samples) @ z, nan=np.inf)
        weakest = np.argsort(margins)[:_DESCENTS]
        X, margins = self.samples[weakest], margins[weakest]
        for _ in range(12):
            # Steps along the differences between the samples follow the narrow valleys that they lie in.
            others = X[self.generator.integers(len(X), size=(2, len(X)))]
            moved = X + 10 ** self.generator.uniform(-2, 0, (len(X), 1)) * (others[0] - others[1])
            moved = np.where(self.generator.random((len(X), 1)) < 0.5, self._around(X, 1), np.maximum(moved, 0))
            moved /= moved.sum(axis=1, keepdims=True)
            new = space.rows(moved) @ z
            better = (new < margins) & self._is_apart(moved)
            X[better], margins[better] = moved[better], new[better]
        return X[margins < MARGIN / 2]

    def _verified(self, space: _Space, delicate: bool) -> Candidate | None:
        penalties, most_work, patience = (_PENALTIES, 20 * _WORK, 4) if delicate else (_PENALTIES[:3], _WORK, 1)
        rows = np.vstack([space.further_rows, _usable(space.rows(self.samples))])
        z, verifications = np.zeros(space.free.shape[1]), patience * _VERIFICATIONS
        for _ in range(patience * _ROUNDS if len(rows) else 0):
            proposed = separate(rows, z, penalties, self.deadline)
            if proposed is None or proposed is z or not verifications:
                break
            z = proposed
            if not len(failed := self._weak_spots(space, z)):
                candidate, verifications = space.candidate(z), verifications - 1
                verdict = self.verifier.failures(candidate, most_work / (60 if self._needs_exact_zeros else 1))
                if verdict is not None and not len(verdict):
                    return candidate
                seeds = self.zeros if verdict is None else verdict
                failed = np.vstack([seeds, self._around(seeds, 1 + 1000 // max(1, len(seeds)))])
            failed = failed[self._is_apart(failed)]
            self.samples, rows = np.vstack([self.samples, failed]), np.vstack([rows, _usable(space.rows(failed))])
        return None
