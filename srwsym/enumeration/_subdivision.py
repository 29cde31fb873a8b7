"""The default engine: subdivision, with help from algebra where a box will not settle."""

import contextlib
import itertools
import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from srwsym._base import Deadline, OutOfReach
from srwsym.enumeration._algebraic import ExactSolution, bezout_bound, solve_exactly
from srwsym.enumeration._regions import Region
from srwsym.enumeration._roots import CertifiedRoot, vertex
from srwsym.subdivision import (
    Certificate,
    FloatSystem,
    Search,
    SingularRoot,
    box_around,
    certify,
    farthest,
    first_guess,
    further_guesses,
    isolate,
    isolate_on_cone,
    rational_root_near,
)

_EASY_FOR_ALGEBRA = 64  # complex solutions
_PATIENCE = 50_000  # rounds, before a system that is easy for algebra is handed over
_LONG_SHOT_SECONDS = 10.0
_FIRST_ABANDONED_RADIUS = 1e-5
_WORTH_GUESSING = 10_000  # entries; a smaller search is over before a guess would pay
_SECONDS_BEFORE_GUESSING_MORE = 1.0
_ISOLATING_SECONDS = 5.0
_MAX_ISOLATING_ENTRIES = 500_000


@dataclass(eq=False)
class Subdivision:
    system: FloatSystem
    search: Search
    deadline: Deadline
    algebra_obstacle: str | None
    """Why the exact engine cannot take over; None while it still may."""
    certified: list[CertifiedRoot] = field(default_factory=list)
    singular: list[SingularRoot] = field(default_factory=list)
    abandoned: list[Region] = field(default_factory=list)
    _tried: list[list] = field(default_factory=list)

    def run(self) -> ExactSolution | None:
        """Search to the end or to the deadline. If algebra took over, its answer replaces this one."""
        deadline = self.deadline
        worth_guessing = self.system.source.size >= _WORTH_GUESSING and not deadline.passed
        if worth_guessing and (found := self._certify_guess(first_guess(self.system))):
            self.search.ignore(found.centre, found.reach)
        if self._without_algebra:
            self._settle_vertices(deadline.at_most(min(_ISOLATING_SECONDS, deadline.remaining / 4)))
        if self.search.executor is None:  # other machines may take longer than this to start
            solution = self._search(deadline.at_most(min(_SECONDS_BEFORE_GUESSING_MORE, deadline.remaining / 2)))
            if solution or not self.search.open:
                return solution
        # These leave the boxes alone, so that the search does not depend on when they were found.
        guessing = deadline.share(1 / 2)
        for guess in itertools.takewhile(lambda _: not guessing.passed, further_guesses(self.system)):
            self._certify_guess(guess)
        # Now, since the signs of tiny coordinates can take longer than is left at the end.
        for root in self.certified:
            with contextlib.suppress(OutOfReach):
                root.locate(deadline)
        return self._search(deadline)

    @property
    def certificates(self) -> list[Certificate]:
        return [root.certificate for root in self.certified]

    @property
    def _without_algebra(self) -> bool:
        return bool(self.algebra_obstacle) or bezout_bound(self.system.source) > _EASY_FOR_ALGEBRA

    def _search(self, until: Deadline) -> ExactSolution | None:
        search = self.search
        while True:
            patient = self._without_algebra
            search.advance(until, math.inf if patient else _PATIENCE)
            search.leaves = sorted(search.leaves, key=lambda box: box[0].tolist(), reverse=True)
            while search.leaves:
                box = search.leaves[-1]
                if not (self._is_known(box) or self._certify(box) or self._isolate_near(box)):
                    if solution := self._hand_over():
                        return solution
                    self._abandon(box)
                search.leaves.pop()
            if not search.open or until.passed:
                return None
            if not patient and search.rounds >= _PATIENCE and (solution := self._hand_over()):
                return solution

    def _settle_vertices(self, deadline: Deadline) -> None:
        """Boxes crowd round a degenerate vertex long before one of them stalls."""
        source = self.system.source
        affordable = source.size <= _MAX_ISOLATING_ENTRIES
        for x in (vertex(state, source.states) for state in source.pattern.fixed_vertices()):
            if not deadline.passed and not self._certify_guess(x.astype(float)) and affordable:
                self._isolate(x, deadline)

    def _is_known(self, box: np.ndarray) -> bool:
        return any(known.covers(box) for known in self.certificates) or self.search.ignores(box)

    def _certify(self, box: np.ndarray) -> bool:
        found = certify(self.system, 0.5 * (box[0] + box[1]))
        return found is not None and found.covers(box) and self._list(found)

    def _certify_guess(self, guess: np.ndarray | None) -> Certificate | None:
        found = None if guess is None else certify(self.system, guess)
        return found if found and self._list(found) else None

    def _list(self, found: Certificate) -> bool:
        """List the root unless it is there already. False if that cannot be told."""
        if any(found.holds(root.x) for root in self.singular):
            return True
        for known in self.certificates:
            distance = float(np.abs(found.centre - known.centre).sum())
            if 1.001 * distance < max(known.reach - found.error, found.reach - known.error):
                return True
            if distance < 1.001 * (known.error + found.error):
                return False
        self.certified.append(CertifiedRoot(found))
        return True

    def _isolate_near(self, box: np.ndarray) -> bool:
        x = rational_root_near(self.system.source, list(map(Fraction, box.mean(axis=0).tolist())), (1, 10, 100, 1000))
        if x is None or not self._isolate(x, self.deadline):
            return False
        self.search.add(box[None], 0.0)
        return True

    def _isolate(self, x: np.ndarray, deadline: Deadline) -> bool:
        source = self.system.source
        if list(x) in self._tried or any(known.holds(x) for known in self.certificates):
            return False
        try:
            root = isolate(source, x, deadline)
            if root is None and self._without_algebra:
                root = isolate_on_cone(source, x, deadline)
        except OutOfReach:
            return False
        self._tried.append(list(x))
        if root is None:
            return False
        self.singular.append(root)
        self.search.ignore(x.astype(float), root.reach)
        return True

    def _hand_over(self) -> ExactSolution | None:
        if self.algebra_obstacle:
            return None
        source = self.system.source
        seconds = self.deadline.remaining / 2  # the search needs time for the other roots if this fails
        if bezout_bound(source) > 4 * _EASY_FOR_ALGEBRA:
            seconds = min(seconds, _LONG_SHOT_SECONDS)
        self.search.progress("exact algebra", 0.0)
        try:
            return solve_exactly(source, self.deadline.at_most(seconds))
        except OutOfReach as obstacle:
            self.algebra_obstacle = str(obstacle)
            return None

    def _abandon(self, box: np.ndarray) -> None:
        """Leave a ball unresolved. Each is wider than the last, so a continuum is covered in a few."""
        centre = box.mean(axis=0)
        radius = max(_FIRST_ABANDONED_RADIUS * 2.0 ** len(self.abandoned), 2 * float(farthest(box, centre)))
        reason = f"a multiple root, very close roots or a continuum; {self.algebra_obstacle}"
        self.abandoned.append(Region.of(box_around(centre, radius), reason))
        self.search.ignore(centre, radius)
