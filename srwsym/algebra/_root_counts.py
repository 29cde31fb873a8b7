"""How many roots lie left of, on and right of the imaginary axis, exactly.

Write p(iω) = A(ω) + i·B(ω). By Routh and Hurwitz the Cauchy index of their quotient is the number
of roots on the left less the number on the right. The real roots of gcd(A, B) are those on the axis.
Sturm chains give both. A polynomial is a list of scalars from the constant term up. They may be balls:
the sign of every leading coefficient is taken, so a degree in doubt raises OutOfReach.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly

from srwsym._base import Deadline
from srwsym.algebra._field import sign

Coefficients = list[Any]


class RootCount(NamedTuple):
    inside: int
    boundary: int
    outside: int


def _trimmed(p: Coefficients) -> Coefficients:
    p = list(p)
    while p and p[-1] == 0:
        p.pop()
    return p


def _remainder(p: Coefficients, q: Coefficients) -> Coefficients:
    inverse = fmpq(1) / q[-1]
    while len(p) >= len(q):
        factor, shift = p[-1] * inverse, len(p) - len(q)
        p = _trimmed([*p[:shift], *(a - factor * b for a, b in zip(p[shift:-1], q))])
    return p


def _cauchy_index(p: Coefficients, q: Coefficients, deadline: Deadline) -> tuple[int, Coefficients]:
    """The index of q/p over the real line, and gcd(p, q)."""
    chain = [p]
    while q:
        deadline.check()
        chain.append(q)
        q = [-c for c in _remainder(chain[-2], q)]
    index = sum(sign(a[-1]) * sign(b[-1]) for a, b in itertools.pairwise(chain) if (len(a) - len(b)) % 2)
    return index, chain[-1]


def half_plane_count(p: Coefficients, deadline: Deadline) -> RootCount:
    """Roots with negative, zero and positive real part, with multiplicity."""
    p = _trimmed(p)
    degree = len(p) - 1
    signed = [c * (-1) ** ((degree - k) // 2) for k, c in enumerate(p)]
    leading = [c if (degree - k) % 2 == 0 else fmpq(0) for k, c in enumerate(signed)]
    trailing = _trimmed([c if (degree - k) % 2 else fmpq(0) for k, c in enumerate(signed)])
    balance, common = _cauchy_index(leading, trailing, deadline)
    on_axis = 0
    while len(common) > 1:
        distinct, common = _cauchy_index(common, [c * k for k, c in enumerate(common)][1:], deadline)
        on_axis += distinct
    return RootCount((degree - on_axis + balance) // 2, on_axis, (degree - on_axis - balance) // 2)


def disc_count(p: Coefficients, deadline: Deadline) -> RootCount:
    """Roots inside, on and outside the unit circle, through z = (1 + w)/(1 − w)."""
    degree = len(p) - 1
    plus, minus = fmpq_poly([1, 1]), fmpq_poly([1, -1])
    basis = np.array([(plus**k * minus ** (degree - k)).coeffs() for k in range(degree + 1)], dtype=object)
    inside, _, outside = half_plane_count(list(np.array(p, dtype=object) @ basis), deadline)
    return RootCount(inside, degree - inside - outside, outside)  # a root at −1 lowers the degree


def eigenvalue_count(p: Coefficients, dynamics: str, deadline: Deadline) -> RootCount:
    """The stable, marginal and unstable roots of a characteristic polynomial."""
    return (half_plane_count if dynamics == "flow" else disc_count)(p, deadline)
