"""A Lyapunov function, written down for `verify_convergence.py`. docs/certificates.md specifies the format."""

from typing import TYPE_CHECKING

from srwsym._base import ONE_BLAS_THREAD, Deadline, InputError, Json, OutOfReach
from srwsym.algebra import Polynomial, system_of
from srwsym.dynamics._lyapunov import BITS, Verifier
from srwsym.dynamics._motion import Motion
from srwsym.dynamics._proposals import LyapunovSearch
from srwsym.enumeration import FixedPoints
from srwsym.tensor import TransitionTensor, exact_flattening

if TYPE_CHECKING:
    from srwsym.models import Subject

_DEGREES = (2, 3, 4, 5, 6, 8, 10, 12)
_SAMPLES = 6000


def _terms(polynomial: Polynomial) -> list[list[object]]:
    return [[str(c), list(map(int, powers))] for powers, c in polynomial.terms()]


def stated_subject(P: "Subject", dynamics: str, deadline: Deadline) -> Json:
    """The part of a certificate that says what it is about."""
    if isinstance(P, TransitionTensor):
        return {"flattening": [list(map(str, row)) for row in exact_flattening(P)]}
    motion = Motion.of(system_of(P), dynamics, deadline)
    return {"equations": {"drift": list(map(_terms, motion.drift)), "scale": _terms(motion.scale)}}


@ONE_BLAS_THREAD
def convergence_certificate(found: FixedPoints, dynamics: str, deadline: Deadline) -> Json:
    P, system = found.tensor, system_of(found.tensor)
    is_hyperbolic = found.complete and not found.continua and all(getattr(p, dynamics).linear for p in found.points)
    if not is_hyperbolic or found.undefined or (dynamics == "flow" and not system.has_flow_everywhere):
        raise InputError(
            "a certificate of convergence needs a dynamics that is defined everywhere, and whose fixed points are all "
            "isolated and hyperbolic; leave it out"
        )
    try:
        points = [point._root.enclose(BITS, deadline)[0] for point in found.points]
        verifier = Verifier(Motion.of(system, dynamics, deadline), points, [], deadline)
        search = LyapunovSearch(verifier, _SAMPLES)
        candidate = search.proof(_DEGREES, delicate=False) or search.proof(_DEGREES, delicate=True)
        if not candidate:
            raise OutOfReach("no Lyapunov function of a degree within reach was found")
        fall = verifier.motion.fall(*candidate)
        regions = filter(None, (verifier.convex_region(fall, point, 0.0) for point in points))
        items = [
            {"centre": list(map(str, point[:-1])), "axes": [list(map(str, row)) for row in region.axes]}
            for point, region in zip(points, regions, strict=True)
        ]
        header = {"format": "srwsym-convergence", "version": 1, "dynamics": dynamics}
        return header | stated_subject(P, dynamics, deadline) | {"function": _terms(candidate.V), "points": items}
    except OutOfReach as obstacle:
        raise OutOfReach(f"no certificate was written: {obstacle}") from obstacle
