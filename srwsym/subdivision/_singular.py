"""Isolating a rational multiple root locally, without solving the whole system.

Sparse tensors often have a multiple root at a vertex or in the middle of an edge. Three arguments apply.

With a one-dimensional kernel, let x(t) and a·t^k be the Lyapunov–Schmidt reduction, β the norm of the
bordered inverse, and C·|t|^(k+1) a bound on what is left of H(x(t)). Another root within a small radius
would give |a|·|t|^k ≤ 2βC·|t|^(k+1).

On the boundary, the shares z off the support satisfy z ≥ (1 − ε)·A·z nearby, where A ≥ 0 is their block
of F′. If wᵀA ≥ λwᵀ with w ≥ 0 and λ > 1, then w·z = 0, which confines nearby roots to a smaller face.

Otherwise some combination Σ q_i·(F_i − x_i), with polynomials q_i, may be positive near the root on the simplex's cone.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpq

from srwsym._base import Deadline
from srwsym.algebra import (
    Germ,
    affordable_degrees,
    as_vector,
    kronecker_powers,
    monomials,
    positive_radius,
    propose_positive,
    rational_flattening,
    to_fmpq,
)
from srwsym.stability import Reduction, equations_along, linearise, reduce_to_kernel
from srwsym.subdivision._certificate import certify
from srwsym.subdivision._system import FloatSystem
from srwsym.tensor import TransitionTensor, closure, entries_of, restricted


class SingularRoot(NamedTuple):
    x: np.ndarray
    multiplicity: int | None
    reach: float
    """No other root is within this of x, in the 1-norm."""


def rational_root_near(P: TransitionTensor, guess: list[Fraction], denominators: tuple[int, ...]) -> np.ndarray | None:
    """A stochastic fixed point, checked exactly, among the simple fractions near `guess`."""
    for denominator in denominators:
        x = [value.limit_denominator(denominator) for value in guess]
        if sum(x) != 1 or min(x) < 0:
            continue
        floats = np.array(x, dtype=float)
        if np.abs(entries_of(P).floats() @ kronecker_powers(floats, P.order - 1)[-1] - floats).max() < 1e-10:
            exact = np.array([to_fmpq(value) for value in x], dtype=object)
            if (rational_flattening(P) @ kronecker_powers(exact, P.order - 1)[-1] == exact).all():
                return exact
    return None


def isolate(P: TransitionTensor, x: np.ndarray, deadline: Deadline) -> SingularRoot | None:
    R = rational_flattening(P)
    J = linearise(R, P.order - 1, x)[1]
    if found := reduce_to_kernel(R, P.order - 1, x, J, deadline):
        return _by_reduction(R, P.order - 1, x, found)
    reach = _by_repulsion(P, x, J, deadline)
    return None if reach is None else SingularRoot(x, None, reach)


def isolate_on_cone(P: TransitionTensor, x: np.ndarray, deadline: Deadline) -> SingularRoot | None:
    """Slower than `isolate`, and for any kernel."""
    if not (degrees := affordable_degrees(P.n_states - 1)):
        return None
    germ = Germ(rational_flattening(P), P.order - 1, x, deadline)
    for degree in degrees:
        multiples = [germ.ring.term(1, m) * p for m in monomials(len(germ.u), range(degree)) for p in germ.drift]
        weights = propose_positive(multiples, germ.signed, monomials(len(germ.u), range(1, degree + 1)), deadline)
        if weights is not None and (radius := positive_radius(weights @ as_vector(multiples), germ.signed)):
            return SingularRoot(x, None, 1.98 * radius)  # on the simplex no coordinate moves by over half the 1-norm
    return None


def _by_repulsion(P: TransitionTensor, x: np.ndarray, J: np.ndarray, deadline: Deadline) -> float | None:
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
    reach = 0.99 * float(min(x[support])) * (1 - growth ** (-1 / (P.order - 1)))
    emptied = set(outside[w != 0].tolist())
    faces = (closure(P, [*support, state]) for state in range(P.n_states))
    face = closure(P, (state for f in faces if emptied.isdisjoint(f) for state in f))
    if len(face) == 1:
        return reach
    if len(face) == P.n_states:
        return None
    smaller, there = restricted(P, face), x[list(face)]
    regular = certify(FloatSystem(smaller), there.astype(float))
    if regular and (offset := float(np.abs(regular.centre - there.astype(float)).sum())) < regular.reach / 2:
        return min(reach, 0.99 * (regular.reach - offset))
    root = isolate(smaller, there, deadline)
    return None if root is None else min(reach, root.reach)


def _by_reduction(R: np.ndarray, d: int, x: np.ndarray, found: Reduction) -> SingularRoot | None:
    k = found.order
    leftover = equations_along(R, d, found.curve, k * d + 1)
    leftover[found.equation, k] -= found.coefficient
    leftover_sizes, curve_sizes = np.abs(leftover).sum(axis=0), np.abs(found.curve).sum(axis=0)
    beta = np.abs(found.bordered_inverse).sum(axis=0).max()
    for halvings in range(2, 40):
        r = fmpq(1, 2**halvings)
        spread = max(r, sum(curve_sizes[j] * r**j for j in range(1, k + 1)))
        nonlinearity = d * (d - 1) * (1 + spread) ** max(d - 2, 0) * spread
        tail = sum(leftover_sizes[j] * r ** (j - k) for j in range(k + 1, k * d + 1))
        if 2 * beta * nonlinearity <= 1 and 2 * beta * tail < abs(found.coefficient):
            return SingularRoot(x, k, 0.99 * 2.0**-halvings)  # the 1% covers rounding x to floats
    return None
