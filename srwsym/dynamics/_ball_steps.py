"""A model's map in ball arithmetic, for orbits and cycles. A tensor has quicker bounds in floats."""

import contextlib

import numpy as np
from flint import arb, arb_mat

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import System, disc_count, working_precision
from srwsym.dynamics._cycle import Cycle

_BITS = 400
_RADIUS = 2.0**-120
_NEWTON_STEPS = 7


class BallSteps:
    """Points are given by all shares but the last."""

    def __init__(self, system: System, deadline: Deadline) -> None:
        self.system, self.deadline = system, deadline

    def _path(self, start: list[arb], steps: int, direction: int = 0) -> list[np.ndarray]:
        """Each point as states × 2: its shares, and their derivatives along one share of the start."""
        polynomials = self.system.exact.converted(np.frompyfunc(arb, 1, 1))
        free = np.array([[share, arb(int(k == direction))] for k, share in enumerate(start)], dtype=object)
        path = [np.vstack([free, np.array([arb(1), arb(0)]) - free.sum(axis=0)])]
        for _ in range(steps):
            self.deadline.check()
            path.append(polynomials.step_along(path[-1], 2))
        return path

    def orbit(self, x: np.ndarray, error: float, period: int) -> tuple[np.ndarray, list[float]]:
        """The first points of an orbit, with their errors in the 1-norm."""
        with working_precision(_BITS):
            path = [point[:, 0] for point in self._path([arb(share, error) for share in x[:-1].tolist()], period - 1)]
            errors = [1.001 * float(sum(share.rad() for share in point)) + 1e-15 for point in path]
            return np.array(path, dtype=float), errors

    def _linearised(self, start: list[arb], period: int) -> tuple[arb_mat, arb_mat]:
        """What so many steps add, and their Jacobian."""
        ends = [self._path(start, period, direction)[-1][:-1] for direction in range(len(start))]
        added = arb_mat([[after - before] for after, before in zip(ends[0][:, 0], start)])
        return added, arb_mat([list(end[:, 1]) for end in ends]).transpose()

    def cycle(self, guess: np.ndarray, period: int) -> Cycle | None:
        """By Krawczyk's test, if it lies inside the simplex."""
        with working_precision(_BITS), contextlib.suppress(ZeroDivisionError, OutOfReach):
            x, unit = list(map(arb, guess[:-1].tolist())), arb_mat(np.eye(len(guess) - 1, dtype=int).tolist())
            for _ in range(_NEWTON_STEPS):
                added, jacobian = self._linearised(x, period)
                inverse = (jacobian - unit).inv().mid()
                x = [(share - step).mid() for share, step in zip(x, (inverse * added).entries())]
            box = [arb(share, _RADIUS) for share in x]
            added, jacobian = self._linearised(x, period)[0], self._linearised(box, period)[1]
            moves = (unit - inverse * (jacobian - unit)) * arb_mat([[arb(0, _RADIUS)]] * len(x)) - inverse * added
            path = [point[:, 0] for point in self._path(box, period - 1)]
            is_inside = all(share > 0 for point in path for share in point)
            is_least = not any(all(a.overlaps(b) for a, b in zip(point, path[0])) for point in path[1:])
            if is_inside and is_least and all(abs(move) < _RADIUS / 2 for move in moves.entries()):
                count = disc_count(jacobian.charpoly().coeffs(), self.deadline)
                verdict = "unstable" if count.outside else "undecided" if count.boundary else "stable"
                return Cycle(period, np.array(path, dtype=float), True, verdict, 1e-15)
        return None
