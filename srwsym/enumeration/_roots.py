"""One interface to a root, whether it is known by a certificate or exactly."""

from fractions import Fraction

import numpy as np

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra import enclose
from srwsym.enumeration._algebraic import solve_exactly
from srwsym.subdivision import Certificate, rational_root_near
from srwsym.tensor import entries_of, restricted

_ALWAYS_REFINE_ENTRIES = 100_000
_ALWAYS_REFINE_FLOATS = 256
_NEVER_REFINE_ENTRIES = 2_000_000
_WELL_CONDITIONED_GAIN = 100


class Root:
    def __init__(self, source: Certificate | np.ndarray) -> None:
        self._source = source
        self._exact = None if isinstance(source, Certificate) else source

    def enclose(self, bits: int) -> tuple[list[Fraction], Fraction]:
        """A centre and a 1-norm radius. Zeros are exact, and other coordinates have `bits` correct bits."""
        if isinstance(self._source, Certificate):
            return self._source.refined(bits)
        balls = [enclose(value, bits) for value in self._source]
        return [mid for mid, _ in balls], sum((radius for _, radius in balls), Fraction(0))

    def floats(self) -> tuple[np.ndarray, float, tuple[int, ...]] | None:
        """The point, a 1-norm bound on its error, and its support. None if it is outside the simplex."""
        source = self._source
        if isinstance(source, Certificate):
            least = source.centre[list(source.face)].min()
            if least < -source.error:
                return None
            if least > source.error and not _worth_refining(source):
                return source.centre, source.error, source.face
        centre, radius = self.enclose(64)
        if any(value.numerator < 0 for value in centre):
            return None
        support = tuple(state for state, value in enumerate(centre) if value)
        return np.array([float(value) for value in centre]), float(radius) + 1.2e-16, support

    def exact(self, deadline: Deadline) -> np.ndarray:
        """The coordinates in one number field. Raises OutOfReach if algebra cannot get there."""
        if self._exact is None:
            assert isinstance(self._source, Certificate)
            self._exact = _find_exactly(self._source, deadline)
        return self._exact


def _worth_refining(certificate: Certificate) -> bool:
    """Floats already give a well-conditioned root to about the last digit; fractions may be costly."""
    entries = entries_of(certificate.tensor)
    if entries.size <= (_ALWAYS_REFINE_FLOATS if entries.from_floats else _ALWAYS_REFINE_ENTRIES):
        return True
    return certificate.gain > _WELL_CONDITIONED_GAIN and entries.size <= _NEVER_REFINE_ENTRIES


def _find_exactly(certificate: Certificate, deadline: Deadline) -> np.ndarray:
    P, face = certificate.tensor, certificate.face
    deadline.check()
    if entries_of(P).size <= _NEVER_REFINE_ENTRIES:
        x = rational_root_near(P, certificate.refined(160)[0], (10**20,))
        if x is not None and certificate.holds(x):
            return x
    for root in solve_exactly(restricted(P, face), deadline).roots:
        x = np.full(P.n_states, root.x[0] * 0)
        x[list(face)] = root.x
        if certificate.holds(x):
            return x
    raise OutOfReach("exact algebra did not find this point")
