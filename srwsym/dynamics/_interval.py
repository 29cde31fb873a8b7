"""A map of two states converges from every start exactly if it has no 2-cycle (Coppel's theorem)."""

import numpy as np
from flint import fmpq, fmpq_poly

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import enclose, negative_points, real_roots, sign, to_float, to_fmpq
from srwsym.dynamics._cycle import Cycle
from srwsym.dynamics._motion import Motion, tangent_slopes

_MAX_DEGREE = 1_100  # of the second iterate; FLINT cannot be interrupted while it factors


def two_cycle(motion: Motion, deadline: Deadline) -> Cycle | None:
    """One 2-cycle, or None as a proof that there is none. The map must be continuous."""
    (top, _), bottom = motion.image, motion.scale
    slope = tangent_slopes(top)[0] * bottom - top * tangent_slopes(bottom)[0]
    if next(negative_points(slope, deadline), None) is None:  # it never decreases
        return None
    x = fmpq_poly([0, 1])
    N, D = (sum((c * x ** int(i) * (1 - x) ** int(j) for (i, j), c in p.terms()), 0 * x) for p in (top, bottom))
    degree = max(N.degree(), D.degree())
    if degree**2 > _MAX_DEGREE:
        raise OutOfReach(f"its second iterate has a degree over {_MAX_DEGREE:,}")
    products = [N**k * D ** (degree - k) for k in range(degree + 1)]
    twice_top, twice_bottom = (sum((c * product for c, product in zip(p.coeffs(), products)), 0 * x) for p in (N, D))
    returning, fixed = twice_top - x * twice_bottom, N - x * D
    if returning == 0:  # every point returns, and a map that decreases does not fix 0
        roots = [fmpq(0)]
    else:
        while (common := returning.gcd(fixed)).degree() > 0:
            returning //= common
        roots = [root for root in real_roots(returning, deadline) if sign(root) >= 0 and sign(1 - root) >= 0]
    if not roots:
        return None
    first = to_fmpq(enclose(roots[0], 300)[0])
    shares = np.array([to_float(first), to_float(N(first) / D(first))])
    return Cycle(2, np.column_stack([shares, 1 - shares]), True, "undecided", 1e-15)
