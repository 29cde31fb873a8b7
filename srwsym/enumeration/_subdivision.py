"""The default engine: subdivision, with help from algebra where a box will not settle."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from srwsym._base import Deadline, OutOfReach
from srwsym.enumeration._algebraic import ExactSolution, bezout_bound, solve_exactly
from srwsym.enumeration._regions import Region
from srwsym.subdivision import Certificate, FloatSystem, Search, SingularRoot, certify, isolate, rational_root_near

_EASY_FOR_ALGEBRA = 64  # complex solutions
_PATIENCE = 50_000  # rounds, before a system that is easy for algebra is handed over
_LONG_SHOT_SECONDS = 10.0
_FIRST_ABANDONED_RADIUS = 1e-5


def _farthest(box: np.ndarray, centre: np.ndarray) -> float:
    return float(np.abs(box - centre).max(axis=0).sum()) * (1 + 1e-9)


def box_around(centre: np.ndarray, radius: float) -> np.ndarray:
    """A box that holds the simplex's part of a 1-norm ball."""
    return np.clip([centre - 1.001 * radius - 1e-15, centre + 1.001 * radius + 1e-15], 0.0, 1.0)


@dataclass(eq=False)
class Subdivision:
    system: FloatSystem
    search: Search
    deadline: Deadline
    algebra_obstacle: str | None
    """Why the exact engine cannot take over; None while it still may."""
    certificates: list[Certificate] = field(default_factory=list)
    singular: list[SingularRoot] = field(default_factory=list)
    abandoned: list[Region] = field(default_factory=list)
    _tried: list[list] = field(default_factory=list)

    def run(self) -> ExactSolution | None:
        """Search to the end or to the deadline. If algebra took over, its answer replaces this one."""
        search = self.search
        while True:
            patient = self.algebra_obstacle or bezout_bound(self.system.tensor) > _EASY_FOR_ALGEBRA
            search.advance(self.deadline, math.inf if patient else _PATIENCE)
            search.leaves = sorted(search.leaves, key=lambda box: box[0].tolist(), reverse=True)
            while search.leaves:
                box = search.leaves[-1]
                if not (self._is_known(box) or self._certify(box) or self._isolate(box)):
                    if solution := self._hand_over():
                        return solution
                    self._abandon(box)
                search.leaves.pop()
            if not search.open or self.deadline.passed:
                return None
            if not patient and search.rounds >= _PATIENCE and (solution := self._hand_over()):
                return solution

    def _is_known(self, box: np.ndarray) -> bool:
        return any(_farthest(box, known.centre) < known.reach for known in self.certificates) or any(
            _farthest(box, ball[:-1]) < ball[-1] for ball in self.search.balls
        )

    def _certify(self, box: np.ndarray) -> bool:
        found = certify(self.system, box.sum(axis=0) / 2)
        if found is None or not _farthest(box, found.centre) < found.reach:
            return False
        if any(found.holds(root.x) for root in self.singular):
            return True  # already listed, and the box holds no other
        for known in self.certificates:
            distance = float(np.abs(found.centre - known.centre).sum())
            if 1.001 * distance < max(known.reach - found.error, found.reach - known.error):
                return True  # the same root, so the box holds no other
            if distance < 1.001 * (known.error + found.error):
                return False
        self.certificates.append(found)
        return True

    def _isolate(self, box: np.ndarray) -> bool:
        P = self.system.tensor
        x = rational_root_near(P, [Fraction(v) for v in box.mean(axis=0).tolist()], (1, 10, 100, 1000))
        if x is None or list(x) in self._tried or any(known.holds(x) for known in self.certificates):
            return False
        self._tried.append(list(x))
        try:
            root = isolate(P, x, self.deadline)
        except OutOfReach:
            return False
        if root is None:
            return False
        self.singular.append(root)
        self.search.ignore(x.astype(float), root.reach)
        self.search.add(box[None], 0.0)
        return True

    def _hand_over(self) -> ExactSolution | None:
        if self.algebra_obstacle:
            return None
        P = self.system.tensor
        seconds = self.deadline.remaining / 2  # the search needs time for the other roots if this fails
        if bezout_bound(P) > 4 * _EASY_FOR_ALGEBRA:
            seconds = min(seconds, _LONG_SHOT_SECONDS)
        self.search.progress("exact algebra", 0.0)
        try:
            return solve_exactly(P, self.deadline.at_most(seconds))
        except OutOfReach as obstacle:
            self.algebra_obstacle = str(obstacle)
            return None

    def _abandon(self, box: np.ndarray) -> None:
        """Leave a ball unresolved. Each is wider than the last, so a continuum is covered in a few."""
        centre = box.mean(axis=0)
        radius = max(_FIRST_ABANDONED_RADIUS * 2.0 ** len(self.abandoned), 2 * _farthest(box, centre))
        reason = f"a multiple root, very close roots or a continuum; {self.algebra_obstacle}"
        self.abandoned.append(Region.of(box_around(centre, radius), reason))
        self.search.ignore(centre, radius)
