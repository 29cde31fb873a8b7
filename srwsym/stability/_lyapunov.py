"""Counting unstable eigenvalues of a whole ball of matrices, by a verified Lyapunov inequality.

If −(CᵀXE + EᵀXC) is positive definite, then E⁻¹C has no eigenvalue on the imaginary axis, and as many
on its right as X has negative ones (Ostrowski and Schneider's inertia theorem). X is found in floats
and then defined as VᵀSV with S = diag(±1), so its inertia is known and only the inequality needs proof.
Unlike eigenvalue enclosures, this also works for repeated and defective eigenvalues.
"""

import math

import numpy as np
from scipy.linalg import lapack

from srwsym._base import kernel, kernel_with
from srwsym.tensor import UNIT_ROUNDOFF

_MOST_FOR_KRONECKER = 5  # unknowns; its cost grows with their sixth power


@kernel
def _norm(matrix: np.ndarray) -> float:
    entries = matrix.ravel()
    return math.sqrt(np.dot(entries, entries))


@kernel
def _verified_count(
    C: np.ndarray, E: np.ndarray, inverse: np.ndarray, solution: np.ndarray, error: float, rounding: float
) -> int:
    """From guesses at E⁻¹, and at the solution of Lyapunov's equation for E⁻¹C. −1 if they prove nothing."""
    n, (values, vectors) = len(C), np.linalg.eigh(solution)
    scaled, count = np.empty((n, n)), 0
    for i in range(n):
        for j in range(n):
            scaled[i, j] = math.sqrt(abs(values[i])) * vectors[j, i]
    V = np.dot(scaled, inverse)
    signed = np.dot(V, E)
    for i in range(n):
        if values[i] < 0:
            count += 1
            for j in range(n):
                signed[i, j] = -signed[i, j]
    half, departure = np.dot(np.dot(V, C).T, signed), np.eye(n)
    for i in range(n):
        for j in range(n):
            departure[i, j] += half[i, j] + half[j, i]
    size_c, size_e, size_v = _norm(C), _norm(E), _norm(V)
    doubt = error * (size_c + size_e + error) + rounding * size_c * size_e
    # The exact left side is within this of the identity; the margin from 0.9 to 1 covers the norms.
    return count if _norm(departure) + 2 * size_v * size_v * doubt < 0.9 and _norm(inverse) < 1e15 else -1


@kernel_with(steps=lambda C, *_: 30 * len(C) ** 3)
def _count_by_kronecker(C: np.ndarray, E: np.ndarray, error: float, rounding: float) -> int:
    """AᵀX + XA = −I, as one linear system in the entries of X."""
    n, inverse = len(C), np.ascontiguousarray(np.linalg.inv(E))
    A, system, right = np.dot(inverse, C), np.zeros((n * n, n * n)), np.zeros(n * n)
    for i in range(n):
        right[i * n + i] = -1.0
        for j in range(n):
            for k in range(n):
                system[i * n + j, k * n + j] += A[k, i]
                system[i * n + j, i * n + k] += A[k, j]
    return _verified_count(C, E, inverse, np.linalg.solve(system, right).reshape(n, n), error, rounding)


def _count_by_schur(C: np.ndarray, E: np.ndarray, error: float, rounding: float) -> int:
    with np.errstate(all="ignore"):
        inverse = np.linalg.inv(E)
        if not np.isfinite(A := inverse @ C).all():
            return -1
        triangular, _, _, _, basis, _, _ = lapack.dgees(lambda *_: 0, A)
        solution, scale, _ = lapack.dtrsyl(triangular, triangular, -np.eye(len(C)), trana="T")
        return _verified_count(C, E, inverse, basis @ solution @ basis.T / scale, error, rounding)


def right_half_plane_count(C: np.ndarray, E: np.ndarray, error: float) -> int | None:
    """The count for every pair within `error` of (C, E) in the 2-norm, or None if it is not proved."""
    method = _count_by_kronecker if len(C) <= _MOST_FOR_KRONECKER else _count_by_schur
    try:
        count = method(np.ascontiguousarray(C), np.ascontiguousarray(E), float(error), (4 * len(C) + 8) * UNIT_ROUNDOFF)
    except np.linalg.LinAlgError:
        return None
    return None if count < 0 else count
