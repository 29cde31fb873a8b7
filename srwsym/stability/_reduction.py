"""Lyapunov–Schmidt reduction at a fixed point where the drift's derivative has a one-dimensional kernel.

Solve all equations but one along a curve x(t) = x + t·v + …; the last then reads a·t^k + … = 0.
k is the multiplicity of the root, and a·t^k is, up to a known factor, the leading term of the
dynamics on the centre manifold. The equations are H(x) = drift + (Σx − 1)·e₁, which has the same
roots near the simplex as the drift and keeps the normal direction regular at every order.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from srwsym._base import Deadline
from srwsym.algebra import Linear, Polynomials, identity_matrix, null_space, solve_linear, to_float


@dataclass(frozen=True, eq=False)
class Reduction:
    order: int
    coefficient: Any
    """H(x(t)) = coefficient·t^order·e_equation + higher terms."""
    equation: int
    curve: np.ndarray
    """Column k multiplies t^k. Column 1 is v, whose largest entry is 1; t is that coordinate's change."""
    left: np.ndarray
    """The left kernel vector w, scaled so that w[equation] = 1."""
    bordered_inverse: np.ndarray


def equations_along(polynomials: Polynomials, curve: np.ndarray, terms: int, steps: int = 1) -> np.ndarray:
    """The first `terms` coefficients of H(x(t)). With two steps, what they add takes the drift's place."""
    if steps == 1:
        image = polynomials.drift_along(curve, terms)
    else:
        image = polynomials.step_along(polynomials.step_along(curve, terms), terms)
        image[:, : curve.shape[1]] -= curve
    image[0, : curve.shape[1]] += curve.sum(axis=0)
    image[0, 0] -= 1
    return image


def reduce_to_kernel(
    polynomials: Polynomials, x: np.ndarray, linear: Linear, deadline: Deadline, steps: int = 1, highest: int = 0
) -> Reduction | None:
    """None if the kernel is not one-dimensional, or if no term appears up to order 11 or `highest`."""
    n, derivative = len(x), linear.slope.copy()
    if steps == 2:
        step = linear.quotient("power")[0] * (1 / linear.scale)
        derivative = step @ step - identity_matrix(n)
    derivative[0] += 1
    kernel = null_space(derivative, deadline)
    if len(kernel) != 1:
        return None
    [v], [w] = kernel, null_space(derivative.T, deadline)
    variable, equation = (int(np.argmax([abs(to_float(entry)) for entry in vector])) for vector in (v, w))
    bordered = np.full((n + 1, n + 1), fmpq(0))
    bordered[:n, :n], bordered[equation, n], bordered[n, variable] = derivative, fmpq(-1), fmpq(1)
    inverse = solve_linear(bordered, identity_matrix(n + 1), deadline)
    curve = np.column_stack([x, v / v[variable]])
    for order in range(2, max(11, polynomials.degree, highest) + 1):
        deadline.check()
        correction = -inverse[:, :n] @ equations_along(polynomials, curve, order + 1, steps)[:, order]
        curve = np.column_stack([curve, correction[:n]])
        if correction[n] != 0:
            return Reduction(order, correction[n], equation, curve, w / w[equation], inverse)
    return None
