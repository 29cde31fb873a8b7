"""The multiplicity of one root, without solving the whole system."""

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import Germ, System, is_rational, null_space
from srwsym.enumeration._roots import Root
from srwsym.stability import reduce_to_kernel

_MAX_ENTRIES = 100_000
_MAX_GERM_ENTRIES = 2_000
_SECONDS = 1.0


def local_multiplicity(system: System, root: Root, deadline: Deadline) -> int | None:
    """None if it is out of reach, or infinite: a point can be isolated in the simplex and not among complex roots."""
    size, deadline = system.size, deadline.at_most(_SECONDS)
    if size > _MAX_ENTRIES:
        return None
    try:
        deadline.check()
        x = root.exact(deadline)
        linear = system.exact.linearise(x)
        kernel = len(null_space(linear.tangent().slope, deadline))
        if kernel == 0:
            return 1
        if kernel == 1:
            found = reduce_to_kernel(system.exact, x, linear, deadline)
            return found.order if found else None
        return Germ(system.exact, x, deadline).multiplicity() if is_rational(x) and size <= _MAX_GERM_ENTRIES else None
    except OutOfReach:
        return None
