"""Counting unstable eigenvalues of a whole ball of matrices, by a verified Lyapunov inequality.

If −(CᵀXE + EᵀXC) is positive definite, then E⁻¹C has no eigenvalue on the imaginary axis, and as many
on its right as X has negative ones (Ostrowski and Schneider's inertia theorem). X is found in floats
and then defined as VᵀSV with S = diag(±1), so its inertia is known and only the inequality needs proof.
Unlike eigenvalue enclosures, this also works for repeated and defective eigenvalues.
"""

import math

import numpy as np
from scipy.linalg import lapack

from srwsym.tensor import UNIT_ROUNDOFF


def _norm(matrix: np.ndarray) -> float:
    return math.sqrt(np.vdot(matrix, matrix))


def right_half_plane_count(C: np.ndarray, E: np.ndarray, error: float) -> int | None:
    """The count for every pair within `error` of (C, E) in the 2-norm, or None if it is not proved."""
    n = len(C)
    factors, pivots, singular = lapack.dgetrf(E)
    if singular:
        return None
    with np.errstate(all="ignore"):
        inverse = lapack.dgetri(factors, pivots)[0]
        if not _norm(inverse) < 1e15:
            return None
        triangular, _, _, _, basis, _, _ = lapack.dgees(lambda *_: 0, inverse @ C)
        solution, scale, _ = lapack.dtrsyl(triangular, triangular, -np.eye(n), trana="T")
        values, vectors, _ = lapack.dsyev(solution / scale)
        V = (np.sqrt(np.abs(values)) * (basis @ vectors)).T @ inverse
        half = (V @ C).T @ (np.where(values < 0, -1.0, 1.0)[:, None] * (V @ E))
        size_c, size_e = _norm(C), _norm(E)
        doubt = error * (size_c + size_e + error) + (4 * n + 8) * UNIT_ROUNDOFF * size_c * size_e
        # The exact left side is within this of the identity; the margin from 0.9 to 1 covers the norms.
        distance = _norm(half + half.T + np.eye(n)) + 2 * _norm(V) ** 2 * doubt
    return int((values < 0).sum()) if distance < 0.9 else None
