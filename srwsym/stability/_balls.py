"""Counting unstable eigenvalues in high-precision ball arithmetic, for points that are nearly marginal."""

from fractions import Fraction

import numpy as np
from flint import arb, arb_mat

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import System, eigenvalue_count, to_fmpq, working_precision


def unstable_count(
    system: System, centre: list[Fraction], radius: Fraction, bits: int, dynamics: str, deadline: Deadline
) -> int | None:
    """The count at every fixed point within `radius` of `centre`, if no eigenvalue can be marginal there."""
    with working_precision(2 * bits):
        spread = arb(0, arb(to_fmpq(radius)).upper())
        x = np.array([arb(to_fmpq(value)) + spread for value in centre], dtype=object)
        linear = system.exact.converted(np.frompyfunc(arb, 1, 1)).linearise(x).tangent()
        A, B = (arb_mat(matrix.tolist()) for matrix in linear.quotient(dynamics))
        try:
            count = eigenvalue_count(B.solve(A).charpoly().coeffs(), dynamics, deadline)
        except (OutOfReach, ZeroDivisionError):
            return None
    return None if count.boundary else count.outside
