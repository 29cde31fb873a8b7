"""Isolating a rational multiple root locally, without solving the whole system.

Sparse tensors often have a double root at a vertex or in the middle of an edge. Let x(t) and a·t^k
be its Lyapunov–Schmidt reduction, β the norm of the bordered inverse, and C·|t|^(k+1) a bound on what
is left of H(x(t)). Another root within a small radius would give |a|·|t|^k ≤ 2βC·|t|^(k+1).
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpq

from srwsym._base.runtime import Deadline
from srwsym.algebra.field import to_fmpq
from srwsym.algebra.tensor_map import kronecker_powers, rational_flattening
from srwsym.stability._jacobians import linearise
from srwsym.stability._reduction import equations_along, reduce_to_kernel
from srwsym.tensor import TransitionTensor


class SingularRoot(NamedTuple):
    x: np.ndarray
    multiplicity: int
    reach: float
    """No other root is within this of x, in the 1-norm."""


def rational_root_near(P: TransitionTensor, guess: list[Fraction], denominators: tuple[int, ...]) -> np.ndarray | None:
    """A stochastic fixed point, checked exactly, among the simple fractions near `guess`."""
    for denominator in denominators:
        x = [value.limit_denominator(denominator) for value in guess]
        if sum(x) != 1 or min(x) < 0:
            continue
        floats = np.array(x, dtype=float)
        if np.abs(P._entries.floats @ kronecker_powers(floats, P.order - 1)[-1] - floats).max() < 1e-10:
            exact = np.array([to_fmpq(value) for value in x], dtype=object)
            if (rational_flattening(P) @ kronecker_powers(exact, P.order - 1)[-1] == exact).all():
                return exact
    return None


def isolate(P: TransitionTensor, x: np.ndarray, deadline: Deadline) -> SingularRoot | None:
    R, d = rational_flattening(P), P.order - 1
    found = reduce_to_kernel(R, d, x, linearise(R, d, x)[1], deadline)
    if found is None:
        return None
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
