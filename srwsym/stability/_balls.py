"""Counting unstable eigenvalues in high-precision ball arithmetic, for points that are nearly marginal."""

from fractions import Fraction

import numpy as np
from flint import arb, arb_mat

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import disc_count, half_plane_count, rational_flattening, to_fmpq, working_precision
from srwsym.stability._jacobians import linearise, on_tangent_space
from srwsym.tensor import TransitionTensor


def unstable_count(
    P: TransitionTensor, centre: list[Fraction], radius: Fraction, bits: int, dynamics: str, deadline: Deadline
) -> int | None:
    """The count at every point within `radius` of `centre`, if no eigenvalue can be marginal there."""
    with working_precision(2 * bits):
        spread = arb(0, arb(to_fmpq(radius)).upper())
        x = np.array([arb(to_fmpq(value)) + spread for value in centre], dtype=object)
        R = np.frompyfunc(arb, 1, 1)(rational_flattening(P))
        M, J = (arb_mat(on_tangent_space(matrix).tolist()) for matrix in linearise(R, P.order - 1, x))
        unit = arb_mat(np.eye(len(x) - 1, dtype=int).tolist())
        try:
            if dynamics == "power":
                count = disc_count(J.charpoly().coeffs(), deadline)
            else:
                count = half_plane_count((unit - M).solve(J - unit).charpoly().coeffs(), deadline)
        except (OutOfReach, ZeroDivisionError):
            return None
    return None if count.boundary else count.outside
