"""The linearisation at a point, in floats or exactly, by the same code.

With M = M(x) and J = F′(x) = M + B, the power method has Jacobian J and the flow has
(I − M)⁻¹B − I = (I − M)⁻¹(J − I), both on the tangent space Σ = 0.
"""

import numpy as np

from srwsym.algebra import kronecker_powers


def linearise(R: np.ndarray, degree: int, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """M(x) and F′(x) from the flattening."""
    n = len(x)
    powers = kronecker_powers(x, degree - 1)
    M = J = powers[-1] @ R.reshape(n, -1, n)
    for faster in range(1, degree):
        J = J + powers[degree - 1 - faster] @ (R.reshape(n, -1, n, n**faster) @ powers[faster])
    return M, J


def on_tangent_space(matrix: np.ndarray) -> np.ndarray:
    """The matrix in the basis e_i − e_N. Its columns must have equal sums."""
    return matrix[:-1, :-1] - matrix[:-1, -1:]
