"""One fixed point of a sparse tensor, with an error bound and, where it can be had, a proof that it is the only one.

Most histories have no entries, and all of those lead to one place. So the slopes of F are bounded by the mass on the
stored histories through any one state, which is small once most of x is known. A lower bound on every fixed point is
raised until that is so. docs/networks.md has the argument.
"""

import math
from typing import NamedTuple

import numpy as np

from srwsym._base import Deadline
from srwsym.tensor import UNIT_ROUNDOFF, SparseEntries, SparseMap

_BALL = 1e-7
_STALLED = 1 - 1e-5
_MAX_STEPS = 3000
_NEGLIGIBLE = 1e-13  # without an error bound, smaller shares are guessed to be zero
_SOLVING_SECONDS = 1.5  # past the deadline, since without a point there is no answer at all


class SparseRoot(NamedTuple):
    x: np.ndarray
    residual: float
    error: float | None
    """A fixed point is proved to lie within this of x, in the 1-norm."""
    unique: bool
    """True if that is proved."""
    stable: bool
    """True if it is proved stable under both dynamics."""
    support: np.ndarray | None


def _exact_sum(values: np.ndarray) -> float:
    return math.fsum(values.tolist())


class _Bounds:
    def __init__(self, entries: SparseEntries) -> None:
        self.F, self.degree, n = SparseMap(entries), entries.order - 1, entries.states
        self.slack = 8 * UNIT_ROUNDOFF * (2 * n + len(entries.stored) + 32 * entries.order)
        """The relative error of any sum of non-negative terms here, and so the absolute error of one under 1."""
        self.no_fallback, self.no_edges = (~np.isin(np.arange(n), c.keys) for c in (entries.fallback, entries.edges))

    def masses(self, x: np.ndarray) -> list[np.ndarray]:
        """For each slot and state: the mass of the stored histories that have that state there."""
        return [self.F.by_state(slot, self.F.products(x, slot)) for slot in range(self.degree)]

    def lipschitz(self, masses: list[np.ndarray], distance: float) -> float:
        """On the simplex within `distance` of the x of these masses. It also bounds M's and B's constants together."""
        F, slots = self.F, [float(m.max()) + (self.degree - 1) * distance + self.slack for m in masses]
        if F.fallback is not None:
            slots = [1.0, *(2 * mass for mass in slots[1:])]
        return (F.walk + F.follow * sum(min(1.0, mass) for mass in slots)) * (1 + 16 * self.degree * UNIT_ROUNDOFF)

    def raised(self, low: np.ndarray, masses: list[np.ndarray]) -> np.ndarray:
        """A lower bound on F(x) for every x ≥ low in the simplex."""
        F, d, known = self.F, self.degree, float(low.sum())
        amounts = F.products(low)
        if F.fallback is None:
            unstored = known**d - amounts.sum() + (1 - known) * (d * known ** (d - 1) - np.sum(masses, axis=0).max())
            following = F.stored @ amounts + max(0.0, unstored - 4 * d * d * self.slack) * F.fill
        else:
            idle = low * np.maximum(known ** (d - 1) - masses[0] - 2 * d * self.slack, 0)
            following = F.stored @ amounts + F.fallback @ idle + idle[self.no_fallback].sum() * F.fill
        walking = 0.0 if F.edges is None else F.edges @ low + low[self.no_edges].sum() * F.fill
        return np.maximum(low, (F.follow * following + F.walk * walking + F.jump) * (1 - 2 * self.slack) - 1e-290)

    def gain(self, x: np.ndarray, distance: float, deadline: Deadline) -> float | None:
        """A bound on the inverse of I − F′, and of its averages, within `distance` of x.

        It needs only the spectral radius of a bound on F′ to be under 1, where `lipschitz` needs a norm to be.
        """
        F, others = self.F, [self.F.products(x, slot) for slot in range(self.degree)]
        spread, w, growth = 2 * self.degree * ((self.degree - 1) * distance + self.slack), np.ones(F.states), math.inf
        for step in range(_MAX_STEPS):
            own, (fallback, edges) = F.stored.T @ w, F.expected(w)
            if F.fallback is None:  # whatever goes to `fill` is fixed by the sum, and needs no bound
                slots, walking = sum(F.by_state(s, p * own) for s, p in enumerate(others)), edges * ~self.no_edges
            else:
                lost = fallback[F.histories[0]]
                slots = fallback + sum(F.by_state(s, p * (own + (lost if s else -lost))) for s, p in enumerate(others))
                walking = edges
            following = 1 + F.follow * slots + F.walk * walking + (spread + 4 * self.slack) * w.max()
            before, growth = growth, float((following - w).max())
            if growth < 0.5:
                return 4.01 * float(w.max())
            if deadline.passed or (step > 50 and growth > before):
                break
            w = following
        return None

    def residual(self, x: np.ndarray) -> float:
        """A bound on ‖F(y) − y‖₁ at y = x/Σx."""
        F, d = self.F, self.degree
        placed = F.placed(F.products(x), x)
        terms = sum(
            np.bincount(m.indices, minlength=F.states) for m in (F.stored, F.fallback, F.edges) if m is not None
        )
        rounding = (terms + d + 8) @ np.abs(placed) + 8
        if F.fallback is not None:
            rounding += (np.bincount(F.histories[0], minlength=F.states) + d + 4) @ x
        seen = _exact_sum(np.abs(F.completed(placed, 1.0, _exact_sum) - x))
        return 1.01 * (seen + 4 * UNIT_ROUNDOFF * float(rounding) + 8 * d * (abs(_exact_sum(x) - 1) + UNIT_ROUNDOFF))

    def error(self, x: np.ndarray, face: np.ndarray, deadline: Deadline) -> tuple[float | None, bool]:
        """The distance to a fixed point on an invariant face that holds x, and whether F contracts there."""
        residual, constant = self.residual(x), self.lipschitz(self.masses(x), 2 * _BALL)
        if constant < 1 and (error := 1.01 * residual / (1 - constant) + residual) < _BALL:
            return error, True
        if residual < _BALL and (gain := self.gain(x, residual, deadline)):
            error = 2 * gain * residual + residual
            curvature = 1.3 * self.degree * (self.degree - 1)  # bounds F″ within 1/(4·degree) of the simplex
            if gain * curvature * error < 0.5 and error < 0.25 / self.degree and self._stays_positive(x, face, error):
                return error, False
        return None, False

    def _stays_positive(self, x: np.ndarray, face: np.ndarray, error: float) -> bool:
        """Whether a root within `error` of x has no negative share, given that `gain` was found there.

        While what goes to `fill` is not negative, the root's negative part z obeys z ≤ A·z, and so is zero.
        """
        F, small = self.F, face & (x <= error)
        if not small.any():
            return True
        to_fill = F.follow + F.walk - float(F.placed(F.products(x), x).sum())
        reaches_small = F.entries.fill is None or any(F.entries.fill[state] for state in np.flatnonzero(small))
        return F.fallback is None and (not reaches_small or to_fill > 4 * self.degree * (error + self.slack))

    def is_unique(self, deadline: Deadline) -> bool:
        low, before = self.F.jump * (1 - self.slack), math.inf
        for _ in range(_MAX_STEPS):
            masses, unknown = self.masses(low), 1 - float(low.sum()) + self.slack
            if self.lipschitz(masses, unknown) < 1:
                return True
            if unknown > _STALLED * before or deadline.passed:
                break
            low, before = self.raised(low, masses), unknown
        return self.gain(low, 1 - float(low.sum()) + self.slack, deadline) is not None


def sparse_root(entries: SparseEntries, deadline: Deadline) -> SparseRoot:
    bounds, solving = _Bounds(entries), deadline.extended(_SOLVING_SECONDS)
    x, before = np.full(entries.states, 1 / entries.states), math.inf
    for _, following in zip(range(10 * _MAX_STEPS), bounds.F.iterates(x)):
        x, step = following, float(np.abs(following - x).sum())
        if 0 < step < 1e-16 or before <= step < 1e-14 or solving.passed:
            break
        before = step
    x, error, contracts, support = _located(bounds, x, solving)
    return SparseRoot(x, bounds.F.residual(x), error, bounds.is_unique(deadline), contracts, support)


def _located(
    bounds: _Bounds, x: np.ndarray, deadline: Deadline
) -> tuple[np.ndarray, float | None, bool, np.ndarray | None]:
    """x, its error, whether F contracts there, and the fixed point's support if that is proved."""

    def least_face(x: np.ndarray, error: float) -> np.ndarray:
        """A fixed point's support is invariant, and holds every share that is proved positive."""
        return bounds.F.closure((x > error) | (bounds.F.jump > 0))

    error, contracts = bounds.error(x, np.ones(len(x), dtype=bool), deadline)
    face = least_face(x, error or _NEGLIGIBLE)
    if face.all():
        return x, error, contracts, None if error is None else face
    # Many small shares may add up, so the point on the face needs a proof of its own.
    if face.any():
        on_face = x * face / (x @ face)
        face_error, face_contracts = bounds.error(on_face, face, deadline)
        if face_error is not None:
            is_support = (least_face(on_face, face_error) == face).all()
            return on_face, face_error, face_contracts, face if is_support else None
    return x, error, contracts, None
