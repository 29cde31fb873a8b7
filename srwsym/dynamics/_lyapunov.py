"""The proof that a function V falls along every orbit, and that every orbit therefore converges.

V is a polynomial, for a flow perhaps less some logarithms of shares. Its fall W is a polynomial. Near a hyperbolic
point W is shown to be convex. V's gradient there is only tiny, so the true function is V less small bumps that make it
vanish. At any other zero W vanishes exactly. Elsewhere it is shown to be positive. docs/proofs.md has the whole
argument.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpq

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import Polynomial, bernstein_coefficients, failures, plain_sign, radius_of_positivity, to_fmpq
from srwsym.dynamics._motion import Group, Motion, tangent_slopes, vanishing_faces
from srwsym.tensor import Face

BITS = 160
"""To which the hyperbolic points are given."""
_CENTRE_BITS = 40
_GRADIENT_DOUBT = 2.0**-140  # of V's size, since the points are not exact

Point = Sequence[Fraction]


def rounded(value: float | Fraction, bits: int) -> fmpq:
    return fmpq(round(Fraction(value) * 2**bits), 2**bits)


class Candidate(NamedTuple):
    """V − Σ logs[G]·log x_G, where x_G is the sum of a group's shares."""

    V: Polynomial
    degree: int
    logs: Mapping[Group, fmpq] = {}


class ConvexRegion(NamedTuple):
    """W is strictly convex where each entry of inverse·(x − centre), without the last share, is within ±radius."""

    centre: np.ndarray
    axes: np.ndarray
    """Exact. In the coordinates along these, W's Hessian at the centre is about I."""
    inverse: np.ndarray
    radius: float

    def holds(self, pieces: np.ndarray) -> np.ndarray:
        offsets = (pieces - self.centre)[..., :-1]
        rounding = 1e-14 * (np.abs(offsets) @ np.abs(self.inverse).T)
        return (np.abs(offsets @ self.inverse.T) + rounding < self.radius).all(axis=(1, 2))


class Verifier:
    """`hyperbolic` must be true zeros of the drift, to `BITS`.

    `degenerate` are exact ones. Vertices need no listing.
    """

    def __init__(
        self,
        motion: Motion,
        hyperbolic: Sequence[Point],
        degenerate: Sequence[Point],
        deadline: Deadline,
        groups: Sequence[Group] = (),
    ) -> None:
        self.motion, self.hyperbolic, self.degenerate, self.deadline = motion, hyperbolic, degenerate, deadline
        self.centres = np.array(hyperbolic, dtype=float).reshape(-1, motion.states)
        sizes = [float(np.abs(bernstein_coefficients(p)).max()) for p in motion.drift]
        self.speed, self.stretch, self.scale_bound = 1.001 * sum(sizes) + 2, 1.0, 1.0
        """`speed` bounds the drift's 1-norm, and `stretch` the factor by which a step can part two points."""
        if motion.dynamics == "power":
            scales = bernstein_coefficients(motion.scale)
            if not scales.min() > 0:
                raise OutOfReach("the map's denominator has coefficients of both signs, or vanishes")
            images = sum(float(np.abs(bernstein_coefficients(p)).max()) for p in motion.image)
            self.stretch = 1.001 * motion.degree * (images + scales.max()) / scales.min()
            if all(plain_sign(p) > 0 for p in motion.image if p) and motion.scale == sum(motion.shares) ** (
                motion.degree - 1
            ):
                self.stretch = motion.degree  # the map of a stochastic tensor
            self.scale_bound = 1.001 * float(scales.max())
        self.avoided = [tuple(state for state in range(motion.states) if state not in group) for group in groups]
        """The faces that the logarithms keep orbits away from."""
        self.listed_vertices = [(state,) for x in hyperbolic for state, share in enumerate(x) if share == 1]
        self.resting = [face for face in motion.resting_faces if face not in self.listed_vertices]
        """The faces on which the drift vanishes, and beside which W is checked exactly."""
        resting = [1 - self.centres[:, face].sum(axis=1) for face in (*self.resting, *self.avoided)]
        zeros = np.array([*hyperbolic, *degenerate], dtype=float).reshape(-1, motion.states)
        distances = np.concatenate([np.abs(self.centres[:, None] - zeros).sum(axis=2).ravel(), *resting, [2.0]])
        self.bump_radius = float(distances[distances > 0].min()) / 16
        """A bump is linear within this of its point in the 1-norm, and zero beyond three times it."""

    def gradients(self, candidate: Candidate) -> np.ndarray:
        """At each hyperbolic point, along each e_i − e_N."""
        V, _, logs = candidate
        slopes, values = tangent_slopes(V), []
        for point in self.hyperbolic:
            x = list(map(to_fmpq, point))
            of_groups = {group: weight / sum(x[i] for i in group) for group, weight in logs.items()}
            *pulls, last = (sum(pull for group, pull in of_groups.items() if i in group) for i in range(len(x)))
            values += [slope(*x) - pull + last for slope, pull in zip(slopes, pulls)]
        return np.array([int(value.p) / int(value.q) for value in values])

    def failures(self, candidate: Candidate, most_work: float) -> np.ndarray | None:
        """Points at which it is not seen to fall, or None if that cannot be told. No points is the proof.

        With logarithms, the proof is about the starts at which their shares are positive.
        """
        W = self.motion.fall(*candidate)
        if not W or min(candidate.logs.values(), default=1) <= 0:
            return None
        faces = [face for face in vanishing_faces([W]) if face not in self.listed_vertices]
        reachable = [face for face in faces if all(set(group) & set(face) for group in candidate.logs)]
        if not all(self.motion.rests_on(face) and self._bounds_the_length(W, face) for face in reachable):
            return None
        bump_effect = self.bump_effect(candidate)
        convex = [self.convex_region(W, point, bump_effect) for point in self.hyperbolic]
        vertices = [
            tuple(Fraction(state in face) for state in range(self.motion.states)) for face in faces if len(face) == 1
        ]
        radii = {tuple(x): radius_of_positivity(W, x, self.deadline) for x in (*self.degenerate, *vertices)}
        if None in convex or not all(radii[tuple(x)] for x in self.degenerate):
            return None
        balls = [(np.array(x, dtype=float), 0.999 * radius) for x, radius in radii.items() if radius]

        def is_exempt(pieces: np.ndarray) -> np.ndarray:
            exempt = np.zeros(len(pieces), dtype=bool)
            for region in filter(None, convex):
                exempt |= region.holds(pieces)
            for centre, radius in balls:
                exempt |= (np.abs(pieces - centre).max(axis=(1, 2)) < radius) & self._misses_the_bumps(pieces, [centre])
            return exempt

        def needs_no_margin(pieces: np.ndarray) -> np.ndarray:
            return self._misses_the_bumps(pieces, faces=[*self.resting, *self.avoided])

        return failures(W, bump_effect, is_exempt, most_work, self.deadline, needs_no_margin if faces else None)

    def bump_effect(self, candidate: Candidate) -> float:
        """A bound on what the bumps change in W. A bump's slope is under 8 times the gradient that it cancels."""
        if not self.hyperbolic:
            return 0.0
        size = float(np.abs(bernstein_coefficients(candidate.V)).max())
        for group, weight in candidate.logs.items():
            size += float(weight) / self.centres[:, group].sum(axis=1).min() ** 2
        gradient = 2 * np.abs(self.gradients(candidate)).max() + size * _GRADIENT_DOUBT
        return float(8 * gradient * self.speed * self.scale_bound**candidate.degree)

    def _misses_the_bumps(
        self, pieces: np.ndarray, zeros: Sequence[np.ndarray] = (), faces: Sequence[Face] = ()
    ) -> np.ndarray:
        """Whether each piece, and its image, is so near these zeros or invariant faces that no bump reaches it."""
        clear = np.full(len(pieces), not self.hyperbolic)
        for zero in zeros:
            clear |= np.abs(pieces - zero).sum(axis=2).max(axis=1) * self.stretch < 8 * self.bump_radius
        for face in faces:
            clear |= 2 * (1 - pieces[:, :, face].sum(axis=2)).max(axis=1) * self.stretch < 8 * self.bump_radius
        return clear

    def _bounds_the_length(self, W: Polynomial, face: Face) -> bool:
        """Whether near a face of rest W's terms bound the drift, so that orbits have finite length."""
        if len(face) == 1:
            return True
        falls = np.array(W.monoms(), dtype=int)
        moves = np.array(sorted({m for p in self.motion.drift for m in p.monoms()}), dtype=int).reshape(
            -1, len(falls.T)
        )
        others = ([state for state in range(self.motion.states) if state != vertex] for vertex in face)
        return all(np.any(np.all(falls[:, rest] <= moves[:, None, rest], axis=2), axis=1).all() for rest in others)

    def convex_region(self, W: Polynomial, point: Point, bump_effect: float) -> ConvexRegion | None:
        """In coordinates u in which W's Hessian at the centre is about I, bound how far it departs from I."""
        self.deadline.check()
        x, degree = self.motion.shares, int(W.total_degree())
        u, one = x[:-1], x[0] ** 0
        centre = [rounded(value, _CENTRE_BITS) for value in point[:-1]]
        centre.append(1 - sum(centre))
        hessian = [[float(entry(*centre)) for entry in tangent_slopes(slope)] for slope in tangent_slopes(W)]
        values, vectors = np.linalg.eigh(hessian)
        if not values[0] > 1e-30:
            return None
        # The axes are rounded, but keep about 24 bits in the Hessian's weakest direction.
        bits = max(0, 24 + math.ceil(math.log2(values[-1]) / 2 + math.log2(values[-1] / values[0]) / 2))
        axes = np.array([[rounded(entry, bits) for entry in row] for row in (vectors / np.sqrt(values)).tolist()])
        moves = list(axes @ u)
        local = W.compose(*(c * one + move for c, move in zip(centre, [*moves, -sum(moves)])))
        departures = np.zeros(max(degree, 2) + 1)  # by the terms' degree, summed over the Hessian's entries
        for monomial, c in (local - sum(v * v for v in u) / 2).terms():
            size = int(sum(monomial))
            departures[size] += size * (size - 1) * abs(int(c.p) / int(c.q))
        # A step of 1 in each u moves x by at most `extent`, in the 1-norm.
        extent, inverse = 2 * np.abs(axes.astype(float)).sum(), np.linalg.inv(axes.astype(float))
        bump_hessian = bump_effect * (degree * extent) ** 2  # its linear part's fall is a form of at most W's degree
        if not np.abs(inverse).sum() * extent < 1e9:  # then `inverse` is right to five digits
            return None
        for radius in self.bump_radius / (2 * self.stretch * extent) * 0.7 ** np.arange(100):
            if departures[2:] @ radius ** np.arange(len(departures) - 2) + bump_hessian < 0.99:
                holds_the_point = np.abs(inverse).sum() * 2.0 ** (1 - _CENTRE_BITS) < 0.99 * radius
                return (
                    ConvexRegion(np.array(centre, dtype=float), axes, inverse, 0.99 * radius)
                    if holds_the_point
                    else None
                )
        return None
