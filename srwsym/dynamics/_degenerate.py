"""The functions whose fall can be positive beside the drift's degenerate zeros. Nothing here is trusted.

Along any curve into a zero, the fall's leading coefficient is linear in the function and must not be negative. Those
that can never be positive must vanish exactly, which uncovers the next order (facial reduction).
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpq_mat, fmpz_mat

from srwsym._base import Deadline
from srwsym.algebra import Polynomial, coefficient_rows, identity_matrix, null_space, to_fmpq
from srwsym.dynamics._motion import Motion
from srwsym.dynamics._separation import separate

_MAX_ROUNDS = 14
_CURVES = 260  # into each zero
_ABSENT = 10_000  # the order of a coordinate that stays 0


class Zero(NamedTuple):
    """A point or a face, with the falls in coordinates t around it. Along a face, the order of t is 0."""

    powers: np.ndarray
    falls: fmpz_mat
    """Monomials in t × functions."""
    orders: np.ndarray
    speeds: np.ndarray
    """Curves × coordinates: the curve is t = speeds·s^orders."""


def _curves(along: Sequence[bool], signed: Sequence[bool], slow: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    generator, choices = np.random.default_rng(0), [(0,) if flat else (1, _ABSENT, 2, 3) for flat in along]
    orders = [order for order in itertools.islice(itertools.product(*choices), 4**6) if 1 in order]
    orders = sorted(orders, key=lambda order: sum(k not in (0, _ABSENT) for k in order))[:_CURVES]
    orders = [
        *orders,
        *([tuple(0 if flat else _ABSENT for flat in along)] if any(along) else [(_ABSENT,) * len(along)]),
    ]
    speeds = [np.ones(len(along), dtype=int)] * len(orders)
    for order in orders * max(1, _CURVES // len(orders) // 2) if len(along) > 1 or any(signed) else ():
        orders = [*orders, order]
        speeds.append(
            generator.choice([1, 1, 2, 3, 5], len(along)) * np.where(signed, generator.choice([1, -1], len(along)), 1)
        )
    for direction in slow:
        orders.append(tuple(1 if step else _ABSENT for step in direction))
        speeds.append(direction)
    return np.array(orders), np.array(speeds)


def _slow_directions(motion: Motion, point: Sequence[Fraction], pivot: int, deadline: Deadline) -> Iterator[np.ndarray]:
    """Those that the linear part leaves alone or reverses. No sample would hit them exactly."""
    x, others = list(map(to_fmpq, point)), [state for state in range(motion.states) if state != pivot]
    slope = np.array(
        [[(p.derivative(j) - p.derivative(pivot))(*x) for j in others] for p in motion.drift], dtype=object
    )[others]
    for shift in (0, 2 * motion.scale(*x)) if motion.dynamics == "power" else (0,):
        for direction in null_space(slope + shift * identity_matrix(len(others)), deadline):
            whole = np.array([int(step * math.lcm(*(int(c.q) for c in direction))) for step in direction], dtype=object)
            for sign in (1, -1):
                if np.abs(whole).max() < 1000 and all(point[s] or sign * step >= 0 for s, step in zip(others, whole)):
                    yield sign * whole.astype(int)


def _table(polynomials: list[Polynomial]) -> tuple[np.ndarray, fmpz_mat]:
    """The monomials' exponents, and monomials × polynomials: the coefficients over one denominator."""
    monomials = sorted({m for p in polynomials for m in p.monoms()})
    matrix = fmpq_mat(coefficient_rows(polynomials, monomials).T.tolist()).numer_denom()[0]
    return np.array(monomials, dtype=int), matrix


def zeros_of(
    motion: Motion, falls: list[Polynomial], points: Sequence[Sequence[Fraction]], deadline: Deadline
) -> list[Zero]:
    n, found = motion.states, []
    # On a face through a vertex, the other shares serve as coordinates, so the falls need no shift.
    powers, at_faces = _table(falls)
    faces = {
        part for face in motion.resting_faces for k in range(len(face)) for part in itertools.combinations(face, k + 1)
    }
    for face in sorted(faces):
        vertex = [Fraction(state == face[0]) for state in range(n)]
        slow = list(_slow_directions(motion, vertex, face[0], deadline)) if len(face) == 1 else []
        along = [state in face for state in range(n) if state != face[0]]
        found.append(Zero(np.delete(powers, face[0], axis=1), at_faces, *_curves(along, [False] * (n - 1), slow)))
    for point in points:
        pivot, t = point.index(max(point)), list(motion.shares)
        moved = [to_fmpq(share) + step for share, step in zip(point, t)]
        moved[pivot] = 1 - sum(moved[:pivot] + moved[pivot + 1 :])
        slow = list(_slow_directions(motion, point, pivot, deadline))
        deadline.check()
        powers, local = _table([p.compose(*moved) for p in falls])
        signed = [share > 0 for state, share in enumerate(point) if state != pivot]
        found.append(Zero(np.delete(powers, pivot, axis=1), local, *_curves([False] * (n - 1), signed, slow)))
    return found


def _leading_rows(zero: Zero, space: fmpz_mat) -> Iterator[tuple[int, ...]]:
    """For each curve, its first coefficient that is not zero throughout the space, in lowest terms."""
    rows = np.array((zero.falls * space).tolist(), dtype=object)
    present = rows.astype(bool).any(axis=1)
    rows, powers = rows[present], zero.powers[present]
    for orders, speeds in zip(zero.orders, zero.speeds.astype(object)):
        levels = powers @ orders
        for level in np.unique(levels[levels < _ABSENT]):
            terms = levels == level
            row = list(map(int, (speeds ** powers[terms].astype(object)).prod(axis=1) @ rows[terms]))
            if common := math.gcd(*row):
                yield tuple(entry // common for entry in row)
                break


def feasible_space(zeros: list[Zero], functions: int, deadline: Deadline) -> tuple[fmpz_mat, np.ndarray] | None:
    """A basis as functions × columns, and in its terms the rows that can all be positive. None if nothing is left."""
    space = fmpz_mat(np.eye(functions, dtype=int).tolist())
    for _ in range(_MAX_ROUNDS):
        deadline.check()
        exact = sorted({row for zero in zeros for row in _leading_rows(zero, space)})
        if not exact:
            return space, np.zeros((0, space.ncols()))
        rows = np.array([[entry / max(map(abs, row)) for entry in row] for row in exact])
        count, size = rows.shape
        if separate(rows, np.zeros(size), (1e-2, 1e-4), deadline) is not None:
            return space, rows
        from scipy.optimize import linprog  # slow to import, and often not needed
        from scipy.sparse import eye_array, hstack

        bounds, gains = [(None, None)] * size + [(0, 1)] * count, np.repeat([0.0, -1.0], [size, count])
        options = {"time_limit": deadline.at_most(10.0).remaining}
        best = linprog(gains, hstack([-rows, eye_array(count)]), np.zeros(count), bounds=bounds, options=options)
        if best.status:
            return None
        if not (forced := [row for row, slack in zip(exact, best.x[size:]) if slack < 0.5]):
            return space, rows
        kernel, nullity = fmpz_mat(forced).nullspace()
        if not nullity:
            return None
        columns = (space * kernel).transpose().tolist()[:nullity]
        space = (
            fmpz_mat([[entry // math.gcd(*map(int, column)) for entry in column] for column in columns])
            .lll()
            .transpose()
        )
    return None
