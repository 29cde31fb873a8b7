"""Isolating a rational multiple root locally, without solving the whole system.

Sparse tensors often have a multiple root at a vertex or in the middle of an edge. Three arguments apply.

With a one-dimensional kernel, let x(t) and a·t^k be the Lyapunov–Schmidt reduction, β the norm of the
bordered inverse, and C·|t|^(k+1) a bound on what is left of H(x(t)). Another root within a small radius
would give |a|·|t|^k ≤ 2βC·|t|^(k+1).

On the boundary, the shares z off the support satisfy z ≥ (1 − ε)·A·z nearby, where A ≥ 0 is their block
of F′. If wᵀA ≥ λwᵀ with w ≥ 0 and λ > 1, then w·z = 0, which confines nearby roots to a smaller face.

Otherwise some combination Σ q_i·(F_i − x_i), with polynomials q_i, may be positive near the root on the simplex's cone.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpq

from srwsym._base import Deadline
from srwsym.algebra import (
    Germ,
    System,
    affordable_degrees,
    as_vector,
    monomials,
    positive_radius,
    propose_positive,
    to_fmpq,
)
from srwsym.stability import Reduction, equations_along, reduce_to_kernel
from srwsym.subdivision._certificate import certify
from srwsym.subdivision._float_system import float_system


class SingularRoot(NamedTuple):
    x: np.ndarray
    multiplicity: int | None
    reach: float
    """No other root is within this of x, in the 1-norm."""


def rational_root_near(system: System, guess: list[Fraction], denominators: tuple[int, ...]) -> np.ndarray | None:
    """A stochastic fixed point, checked exactly, among the simple fractions near `guess`."""
    for denominator in denominators:
        x = [value.limit_denominator(denominator) for value in guess]
        if sum(x) != 1 or min(x) < 0:
            continue
        if np.abs(system.floats.drift(np.array(x, dtype=float))).max() < 1e-10 * system.norm:
            exact = np.array([to_fmpq(value) for value in x], dtype=object)
            if (system.exact.drift(exact) == 0).all():
                return exact
    return None


def isolate(system: System, x: np.ndarray, deadline: Deadline) -> SingularRoot | None:
    linear = system.exact.linearise(x)
    if found := reduce_to_kernel(system.exact, x, linear, deadline):
        return _by_reduction(system, x, found)
    reach = _by_repulsion(system, x, linear.quotient("power")[0], deadline) if system.is_stochastic else None
    return None if reach is None else SingularRoot(x, None, reach)


def isolate_on_cone(system: System, x: np.ndarray, deadline: Deadline) -> SingularRoot | None:
    """Slower than `isolate`, and for any kernel."""
    if not (degrees := affordable_degrees(system.states - 1)):
        return None
    germ = Germ(system.exact, x, deadline)
    for degree in degrees:
        multiples = [germ.ring.term(1, m) * p for m in monomials(len(germ.u), range(degree)) for p in germ.drift]
        weights = propose_positive(multiples, germ.signed, monomials(len(germ.u), range(1, degree + 1)), deadline)
        if weights is not None and (radius := positive_radius(weights @ as_vector(multiples), germ.signed)):
            return SingularRoot(x, None, 1.98 * radius)  # on the simplex no coordinate moves by over half the 1-norm
    return None


def _by_repulsion(system: System, x: np.ndarray, J: np.ndarray, deadline: Deadline) -> float | None:
    support, outside = np.flatnonzero(x != 0).tolist(), np.flatnonzero(x == 0)
    if not len(outside):
        return None
    A = J[np.ix_(outside, outside)]
    values, vectors = np.linalg.eig(A.T.astype(float))
    perron = np.abs(vectors[:, values.real.argmax()])
    w = np.array([fmpq(round(value * 2**30)) for value in perron], dtype=object)
    growth = float(min((w @ A)[w != 0] / w[w != 0]))
    if growth < 1.001:
        return None
    # Within this radius the support's shares shrink too little to undo the growth.
    reach = 0.99 * float(min(x[support])) * (1 - growth ** (-1 / system.degree))
    emptied, closure = set(outside[w != 0].tolist()), system.pattern.closure
    faces = (closure([*support, state]) for state in range(system.states))
    face = closure(state for f in faces if emptied.isdisjoint(f) for state in f)
    if len(face) == 1:
        return reach
    if len(face) == system.states:
        return None
    smaller, there = system.restricted(face), x[list(face)]
    regular = certify(float_system(smaller), there.astype(float))
    if regular and (offset := float(np.abs(regular.centre - there.astype(float)).sum())) < regular.reach / 2:
        return min(reach, 0.99 * (regular.reach - offset))
    root = isolate(smaller, there, deadline)
    return None if root is None else min(reach, root.reach)


def _by_reduction(system: System, x: np.ndarray, found: Reduction) -> SingularRoot | None:
    k, d = found.order, system.degree
    leftover = equations_along(system.exact, found.curve, k * d + 1)
    leftover[found.equation, k] -= found.coefficient
    leftover_sizes, curve_sizes = np.abs(leftover).sum(axis=0), np.abs(found.curve).sum(axis=0)
    beta = np.abs(found.bordered_inverse).sum(axis=0).max()
    for halvings in range(2, 40):
        r = fmpq(1, 2**halvings)
        spread = max(r, sum(curve_sizes[j] * r**j for j in range(1, k + 1)))
        nonlinearity = math.ceil(system.norm) * d * (d - 1) * (1 + spread) ** max(d - 2, 0) * spread
        tail = sum(leftover_sizes[j] * r ** (j - k) for j in range(k + 1, k * d + 1))
        if 2 * beta * nonlinearity <= 1 and 2 * beta * tail < abs(found.coefficient):
            return SingularRoot(x, k, 0.99 * 2.0**-halvings)  # the 1% covers rounding x to floats
    return None
