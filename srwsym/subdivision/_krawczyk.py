"""The floating-point bounds behind a `Certificate`, whose module has the mathematics."""

import numpy as np

from srwsym._base import kernel

_MARGIN = 1.001  # covers the rounding in the handful of operations that combine the bounds


@kernel
def residual_from(derivative: np.ndarray, x: np.ndarray, degree: int) -> np.ndarray:
    """H(x), from F′(x), which becomes H′(x). The largest state takes Σx − 1, whose rounding would swamp a small one."""
    residual, pivot = np.dot(derivative, x), np.argmax(x)
    excess, lost = -1.0, 0.0
    for k in range(len(x)):
        residual[k] = residual[k] / degree - x[k]
        derivative[k, k] -= 1.0
        derivative[pivot, k] += 1.0
        total = excess + x[k]
        taken = total - excess  # Knuth's two-sum gives the error of that addition exactly
        lost += (excess - (total - taken)) + (x[k] - taken)
        excess = total
    residual[pivot] += excess + lost
    return residual


@kernel
def newton_step(derivative: np.ndarray, x: np.ndarray, degree: int) -> tuple[float, bool]:
    """Moves x in place. Returns the step's length, and whether another step would change nothing."""
    residual = residual_from(derivative, x, degree)
    step = np.linalg.solve(derivative, residual)
    length, least = 0.0, np.inf
    for k in range(len(x)):
        x[k] -= step[k]
        length, least = length + abs(step[k]), min(least, abs(x[k]))
    return length, length < 1e-9 * max(least, 1e-5)


@kernel
def _one_norm(matrix: np.ndarray) -> float:
    """NaN if an entry is."""
    largest = 0.0
    for column in range(len(matrix)):
        total = 0.0
        for row in range(len(matrix)):
            total += abs(matrix[row, column])
        if total > largest or np.isnan(total):
            largest = total
    return largest


@kernel
def krawczyk(
    derivative: np.ndarray,
    sizes: np.ndarray,
    x: np.ndarray,
    on_face: np.ndarray,
    d: int,
    norm: float,
    relative_error: float,
) -> tuple[np.ndarray, np.ndarray, float, float, float, float]:
    """A certificate's inverse, errors, error, reach, gain and remainder. They hold if error < reach/2.

    `derivative` is F′(x), and `sizes` has the sum of the sizes of each F_i's terms, each known to `relative_error`.
    """
    n, residual = len(x), residual_from(derivative, x, d)
    Y, errors = np.ascontiguousarray(np.linalg.inv(derivative)), np.zeros(n)
    mass = residual_norm = 0.0
    for i in range(n):
        mass, residual_norm = mass + abs(x[i]), residual_norm + abs(residual[i])
        for j in range(0 if on_face[i] else n):
            if on_face[j]:  # with this block zero Φ maps the face to itself, so the root lies on it
                Y[i, j] = 0.0
    size, product, evaluation_error = _one_norm(Y), np.dot(Y, derivative), relative_error * norm
    for i in range(n):
        product[i, i] -= 1.0
    defect = _MARGIN * (_one_norm(product) + size * (d + 3) * evaluation_error)
    if not (mass < 1 + 0.01 / d and size < 1e15 and defect < 0.5):
        return Y, errors, np.inf, 0.0, 0.0, 0.0
    curvature = _MARGIN * size * norm * d * (d - 1) * 1.3  # (‖x‖₁ + reach)^(d−2) ≤ e^0.26
    reach = min(0.25 / d, 0.9 * (1 - defect) / curvature if curvature else 1.0)
    error = 2 * _MARGIN * size * (residual_norm + evaluation_error) / (1 - defect)
    remainder = _MARGIN * (defect + curvature * error) * error
    for j in range(n):  # the root is x − Y·H(x) to within the remainder, and H(x) is rounded relative to its terms
        doubt = abs(residual[j]) + relative_error * (sizes[j] + abs(x[j]) + abs(residual[j])) + 1e-290
        for i in range(n):
            errors[i] += abs(Y[i, j]) * doubt
    for i in range(n):
        errors[i] = min(_MARGIN * errors[i] + remainder, error)
    return Y, errors, error, reach, _MARGIN * 10 * size / (1 - defect), remainder
