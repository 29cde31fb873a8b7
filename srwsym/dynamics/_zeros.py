"""Sorting the zeros of a motion by how a Lyapunov function is checked beside them."""

from collections.abc import Sequence

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import is_rational, to_fraction, value_on_simplex
from srwsym.dynamics._lyapunov import BITS, Verifier
from srwsym.dynamics._motion import Group, Motion
from srwsym.enumeration import FixedPoints
from srwsym.stability import Stability
from srwsym.tensor import exact_value

_NEARLY_MARGINAL = 1e-7  # relative to the fastest rate; convexity is then too weak to be verified


def _is_marginal(stability: Stability, dynamics: str) -> bool:
    margins = [abs(z.real if dynamics == "flow" else abs(z) - 1) for z in stability.eigenvalues]
    return not stability.linear or min(margins, default=0) < _NEARLY_MARGINAL * max(margins, default=1)


def verifier_for(found: FixedPoints, motion: Motion, logs: Sequence[Group], deadline: Deadline) -> Verifier:
    """Zeros on faces of rest need no listing, and those on the faces of the logarithms are never approached."""

    def needs_listing(x: Sequence[object]) -> bool:
        support = {state for state, share in enumerate(x) if share != 0}
        is_approached = all(support.intersection(group) for group in logs)
        return is_approached and not any(support <= set(face) for face in motion.resting_faces)

    if any(needs_listing(continuum.samples[0]) for continuum in found.continua):
        raise OutOfReach("a continuum is not a whole face, and the motion does not contract on levels")
    hyperbolic, degenerate = [], []
    for point in found.points:
        if not needs_listing([state in point.support for state in range(motion.states)]):
            continue
        stability = getattr(point, motion.dynamics)
        x = point._root.exact(deadline.at_most(2.0)) if _is_marginal(stability, motion.dynamics) else None
        if x is not None and is_rational(x):
            degenerate.append(list(map(to_fraction, x)))
        elif stability.linear:
            hyperbolic.append(point._root.enclose(BITS, deadline)[0])
        else:
            raise OutOfReach("an irrational fixed point is marginal")
    for part in found.undefined:
        if part.x and all(share.is_Rational for share in part.x):
            exact = list(map(exact_value, part.x))
            if needs_listing(exact) and not any(value_on_simplex(p, tuple(exact)) for p in motion.drift):
                degenerate.append(exact)
    return Verifier(motion, hyperbolic, degenerate, deadline, logs)
