"""The multiplicity of one root, without solving the whole system."""

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import Germ, identity_matrix, is_rational, null_space, rational_flattening
from srwsym.enumeration._roots import Root
from srwsym.stability import linearise, on_tangent_space, reduce_to_kernel
from srwsym.tensor import TransitionTensor, entries_of

_MAX_ENTRIES = 100_000
_MAX_GERM_ENTRIES = 2_000
_SECONDS = 1.0


def local_multiplicity(P: TransitionTensor, root: Root, deadline: Deadline) -> int | None:
    """None if it is out of reach, or infinite: a point can be isolated in the simplex and not among complex roots."""
    size, degree, deadline = entries_of(P).size, P.order - 1, deadline.at_most(_SECONDS)
    if size > _MAX_ENTRIES:
        return None
    try:
        deadline.check()
        R, x = rational_flattening(P), root.exact(deadline)
        J = linearise(R, degree, x)[1]
        kernel = len(null_space(on_tangent_space(J) - identity_matrix(len(x) - 1), deadline))
        if kernel == 0:
            return 1
        if kernel == 1:
            found = reduce_to_kernel(R, degree, x, J, deadline)
            return found.order if found else None
        return Germ(R, degree, x, deadline).multiplicity() if is_rational(x) and size <= _MAX_GERM_ENTRIES else None
    except OutOfReach:
        return None
