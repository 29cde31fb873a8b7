"""The stationary vector of an irreducible chain, by Grassmann, Taksar and Heyman's elimination.

It never subtracts, so every component has a small relative error however nearly reducible the chain is.
"""

import numpy as np

from srwsym._base import kernel_with


@kernel_with(steps=lambda A: len(A) ** 3)
def stationary_vector(A: np.ndarray) -> np.ndarray:
    """For a column-stochastic matrix, which is overwritten."""
    n = len(A)
    for k in range(n - 1, 0, -1):
        leaving = 0.0
        for i in range(k):
            leaving += A[i, k]
        from_k = A[k]
        for j in range(k):
            from_k[j] /= leaving
        for i in range(k):
            row, through = A[i], A[i, k]
            if through != 0.0:
                for j in range(k):
                    row[j] += through * from_k[j]
    x = np.zeros(n)
    x[0] = 1.0
    for k in range(1, n):
        for j in range(k):
            x[k] += A[k, j] * x[j]
        total = 1.0 + x[k]  # normalising at each step keeps lopsided chains from overflowing
        for j in range(k + 1):
            x[j] /= total
    return x
