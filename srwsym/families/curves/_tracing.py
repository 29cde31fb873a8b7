"""Pseudo-arc-length continuation of one branch, in floats. A node is z = (x, s)."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from srwsym._base import Deadline
from srwsym.families._face_system import PAIR_KINDS
from srwsym.families.curves._float_family import Family

EDGE = 1e-9
"""Tracing stops this far from the ends of the range, where roots are often multiple."""
_LONGEST_STEP = 0.01
_SHORTEST_STEP = 1e-10
_LOCATED = 1e-7
_ON_AXIS = 1e-10


class Crossing(NamedTuple):
    z: np.ndarray
    kind: str


class _Jumped(Exception):
    """A step landed on a neighbouring branch."""


@dataclass(eq=False)
class Curve:
    family: Family
    support: list[int]
    dynamics: str | None
    """Whose eigenvalues are watched; None where the flow is undefined."""
    nodes: list[np.ndarray] = field(default_factory=list)
    crossings: list[Crossing] = field(default_factory=list)
    closed: bool = False

    def _system(self, z: np.ndarray, normal: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[int]]:
        residual, derivative = self.family.equations(z, self.support[0])
        unknowns = [*self.support, -1]
        return (
            np.append(residual, 0.0)[unknowns],
            np.vstack([derivative, normal])[unknowns][:, unknowns],
            unknowns,
        )

    def correct(self, z: np.ndarray, normal: np.ndarray, allowed: float) -> np.ndarray | None:
        """Newton's method in the hyperplane through z, if it converges within `allowed` of z."""
        z = z.copy()
        for _ in range(10):
            residual, derivative, unknowns = self._system(z, normal)
            if np.abs(residual).max() < 2e-15:
                return z
            step = np.linalg.lstsq(derivative, residual)[0]
            if (size := float(np.linalg.norm(step))) < 1e-13:
                return z if np.abs(residual).max() < 1e-12 else None
            if not size <= allowed:
                return None
            z[unknowns] -= step
            allowed = 0.7 * size
        return None

    def tangent(self, z: np.ndarray) -> np.ndarray:
        _, derivative, unknowns = self._system(z, np.zeros(len(z)))
        tangent = np.zeros(len(z))
        tangent[unknowns] = np.linalg.svd(derivative)[2][-1]
        return tangent

    def unstable_count(self, z: np.ndarray) -> int:
        return int((self.family.growth_rates(z, self.dynamics).real > _ON_AXIS).sum())

    def passes_through(self, z: np.ndarray, nodes: list[np.ndarray]) -> bool:
        starts, chords = np.array(nodes[:-1]).reshape(-1, len(z)), np.diff(nodes, axis=0)
        lengths = np.maximum(np.linalg.norm(chords, axis=1), 1e-150)
        along = np.einsum("ij,ij->i", z - starts, chords) / lengths**2
        feet = starts + along[:, None] * chords
        near = (np.abs(along - 0.5) < 0.55) & (np.linalg.norm(feet - z, axis=1) < 0.1 * lengths + 1e-9)
        landed = (self.correct(feet[k], chords[k] / lengths[k], lengths[k]) for k in np.flatnonzero(near))
        return any(point is not None and np.abs(point - z).max() < 1e-7 for point in landed)

    def trace(self, seed: np.ndarray, deadline: Deadline) -> None:
        direction = self.tangent(seed)
        forward = self._walk(seed, direction if direction[-1] > 0 else -direction, deadline)
        backward = [seed] if self.closed else self._walk(seed, -direction if direction[-1] > 0 else direction, deadline)
        self.nodes = backward[:0:-1] + forward

    def _walk(self, seed: np.ndarray, direction: np.ndarray, deadline: Deadline) -> list[np.ndarray]:
        nodes, length, count = [seed], _LONGEST_STEP / 16, self.unstable_count(seed)
        while length > _SHORTEST_STEP and not deadline.passed and not self.closed:
            z = self.correct(nodes[-1] + length * direction, direction, 0.05 * length + 1e-11)
            length /= 2
            if z is None or z[:-1].min() < -1e-13 or not EDGE <= z[-1] <= 1 - EDGE:
                continue
            turned = self.tangent(z)
            if abs(turned @ direction) < 0.997:
                continue
            closes = len(nodes) > 8 and self.passes_through(seed, [nodes[-1], z])
            z = seed if closes else z
            try:
                crossings = self._locate(nodes[-1], count, z, following := self.unstable_count(z))
            except _Jumped:
                continue
            self.crossings += crossings
            nodes += [*(crossing.z for crossing in crossings), z]
            direction, count = turned * np.sign(turned @ direction), following
            length, self.closed = min(3 * length, _LONGEST_STEP), closes
        return nodes

    def _locate(self, a: np.ndarray, count_a: int, b: np.ndarray, count_b: int) -> list[Crossing]:
        """Bisect down to each place between two nodes where eigenvalues cross the imaginary axis."""
        if count_a == count_b:
            return []
        length = float(np.linalg.norm(b - a))
        if length > _LOCATED:
            middle = self.correct((a + b) / 2, (b - a) / length, 0.1 * length)
            if middle is not None:
                count = self.unstable_count(middle)
                return self._locate(a, count_a, middle, count) + self._locate(middle, count, b, count_b)
            if length > 1e-4:
                raise _Jumped
        # The eigenvalue that crosses has this rank by real part at both nodes.
        rank = min(count_a, count_b)
        before, after = (np.sort_complex(self.family.growth_rates(z, self.dynamics))[-1 - rank] for z in (a, b))
        share = np.clip(before.real / (before.real - after.real), -1, 2) if before.real != after.real else 0.5
        z = a + share * (b - a)
        if abs(before.imag) > 1e-4:
            flips = self.dynamics == "power" and abs(before.imag) > np.pi - 1e-4
            return [Crossing(z, "flip" if flips else PAIR_KINDS[self.dynamics])] if self.dynamics else []
        regular = np.linalg.svd(self.family.equations(z, self.support[0])[1], compute_uv=False)[-1] > 1e-6
        return [Crossing(z, "fold" if regular else "branch")]


def drop_onto_a_branch(family: Family, z: np.ndarray, deadline: Deadline) -> np.ndarray | None:
    """Gauss–Newton steps of least length, which find the nearest branch however small a loop it is."""
    for _ in range(30):
        if deadline.passed:
            break
        residual, derivative = family.equations(z, 0)
        if np.abs(residual).max() < 1e-14:
            return z if z[:-1].min() > 1e-7 and 1e-4 < z[-1] < 1 - 1e-4 else None
        z = z - np.linalg.lstsq(derivative, residual)[0]
        if np.abs(z - 0.5).max() > 0.7:
            return None
    return None
