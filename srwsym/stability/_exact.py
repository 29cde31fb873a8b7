"""Classes from the exact characteristic polynomial, and from the centre manifold where that is marginal."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from srwsym._base import Deadline, counted
from srwsym.algebra import (
    Polynomials,
    RootCount,
    System,
    characteristic_polynomial,
    eigenvalue_count,
    is_rational,
    null_space,
    sign,
    solve_linear,
    spell_scalar,
)
from srwsym.stability._cone import by_lyapunov_function
from srwsym.stability._reduction import reduce_to_kernel
from srwsym.stability._verdict import Stability

_MAX_ORDER = 16
_WORDS = {
    "flow": ("has negative real part", "on the imaginary axis", "with positive real part"),
    "power": ("is inside the unit circle", "on the unit circle", "outside the unit circle"),
}


@functools.cache
def hyperbolic(dynamics: str, unstable: int, proof: str) -> Stability:
    inside, _, outside = _WORDS[dynamics]
    if unstable:
        return Stability(
            "unstable", f"{counted(unstable, 'eigenvalue')} {outside} ({proof})", (), unstable, linear=True
        )
    return Stability("stable", f"every eigenvalue {inside} ({proof})", (), 0, linear=True)


class ExactLinearisation:
    """If the system only approximates one with algebraic coefficients, `irrational` has those in x's field."""

    def __init__(
        self, system: System, x: np.ndarray, deadline: Deadline, irrational: Polynomials | None = None
    ) -> None:
        self.system, self.x, self.deadline, self.rational = system, x, deadline, irrational is None
        self.polynomials = irrational or system.exact
        self.linear = self.polynomials.linearise(x)

    def count(self, dynamics: str) -> RootCount:
        A, B = self.linear.tangent().quotient(dynamics)
        jacobian = solve_linear(B, A, self.deadline) if dynamics == "flow" else A * (1 / self.linear.scale)
        return eigenvalue_count(characteristic_polynomial(jacobian, self.deadline), dynamics, self.deadline)

    def classify(self, dynamics: str) -> Stability:
        count = self.count(dynamics)
        if count.outside or not count.boundary:
            return hyperbolic(dynamics, count.outside, "exact characteristic polynomial")
        marginal = f"{counted(count.boundary, 'eigenvalue')} {_WORDS[dynamics][1]} and none beyond"
        if dynamics == "power" and self.rational and self.system.steps_affinely():
            reason = f"{marginal}; the map is a stochastic matrix, which never moves points apart"
            return Stability("neutral", reason, (), 0)
        verdict = self._on_centre_manifold(dynamics) if count.boundary == 1 else None
        if verdict is None and self.rational and is_rational(self.x):
            found = by_lyapunov_function(self.system, self.x, dynamics, self.deadline)
            verdict = found and replace(found, reason=f"{marginal}; {found.reason}")
        return verdict or Stability("undecided", f"{marginal}; higher terms were not decided", (), 0)

    def _on_centre_manifold(self, dynamics: str) -> Stability | None:
        flips = dynamics == "power" and len(null_space(self.linear.pencil("power")[1], self.deadline)) > 0
        # By Bézout, an isolated root of F(F(x)) = x on the point's face has at most this multiplicity.
        face = self.system.pattern.closure(np.flatnonzero(self.x != 0).tolist())
        deepest = self.polynomials.step_degree ** (2 * len(face) - 2)
        highest = deepest if flips and deepest <= _MAX_ORDER else 0
        found = reduce_to_kernel(self.polynomials, self.x, self.linear, self.deadline, 2 if flips else 1, highest)
        if found is None:
            reason = "one eigenvalue is −1 and the rest are stable; its centre manifold consists of 2-cycles"
            return Stability("neutral", reason, (), 0) if highest else None
        v = found.curve[:, 1]
        # The drift along v is the motion along it, times the mixing or the scale. Two steps are not scaled.
        scaled = v if flips else self.linear.quotient(dynamics)[1] @ v
        a: Any = found.coefficient / (found.left @ scaled)
        # Off the support v is a Perron vector, so its entries there share one sign.
        inward = sign(sum(v[self.x == 0]))
        if inward < 0:
            a = a * (-1) ** (found.order + 1)
        eigenvalue = "0" if dynamics == "flow" else "−1" if flips else "1"
        motion = "t′ =" if dynamics == "flow" else f"{'two steps add' if flips else 'a step adds'}"
        reason = (
            f"one eigenvalue is {eigenvalue} and the rest are stable; on the centre manifold "
            f"{motion} {spell_scalar(a, 4)}·t^{found.order} + …" + (", and the simplex has t ≥ 0" if inward else "")
        )
        if found.order % 2 == 0 and not inward:
            return Stability("semistable", reason, (), 0)
        return Stability("stable" if sign(a) < 0 else "unstable", reason, (), 0)
