"""Proofs that orbits inside the simplex go on for ever, although they follow no isolated cycle."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from flint import arb, fmpq, fmpq_mat

from srwsym._base import Deadline
from srwsym.algebra import coefficient_rows, exponents, null_space, plain_sign, radius_of_positivity
from srwsym.dynamics._motion import Motion
from srwsym.enumeration import FixedPoint, FixedPoints

if TYPE_CHECKING:
    from srwsym.models import Subject

_MAX_CONSERVED_UNKNOWNS = 80


def _supports(found: FixedPoints) -> list[set[int]]:
    """Of each continuum, and of each undefined part that is more than a point."""
    supports = [{state for state, share in enumerate(c.samples[0]) if share != 0} for c in found.continua]
    return supports + [set(range(found.tensor.n_states)) for part in found.undefined if not part.x]


def conserved_quantity(found: FixedPoints, motion: Motion, deadline: Deadline) -> str | None:
    """One that is not constant, whose levels are compact and nearly all free of fixed points.

    The list must be complete.
    """
    n, ring = motion.states, motion.scale.context()
    logs = list(motion.rates) if motion.dynamics == "flow" else []
    for degree in (0, 2, 3, 4):
        if math.comb(n + degree - 1, degree) > _MAX_CONSERVED_UNKNOWNS or degree * motion.degree > 40:
            break
        # Leaving out one monomial leaves out the constants.
        monomials = [ring.term(1, tuple(m)) for m in exponents(n, degree).tolist()[1:]]
        falls = [motion.fall(V, degree) for V in monomials] + [
            motion.fall(0 * motion.scale, degree, {(i,): fmpq(1)}) for i in logs
        ]
        terms = sorted({m for fall in falls for m in fall.monoms()})
        basis = list(null_space(coefficient_rows(falls, terms).T, deadline)) if terms else []
        for weights in [*basis, *([np.sum(basis, axis=0)] if len(basis) > 1 else [])]:
            walls = {state: c for state, c in zip(logs, weights[len(monomials) :]) if c}
            one_signed = len({c > 0 for c in walls.values()}) <= 1
            if one_signed and not any(walls.keys() <= support for support in _supports(found)):
                return _spelled_product(walls, found.tensor) if not degree else "a quantity"
    return None


def _spelled_product(powers: dict[int, fmpq], P: "Subject") -> str:
    common = math.lcm(*(int(c.q) for c in powers.values()))
    names = P.names if P._wording.typed else [f"x({name})" if P.labels else f"x{name}" for name in P.names]
    return "·".join(names[s] + (f"^{abs(c * common)}" if abs(c * common) != 1 else "") for s, c in powers.items())


def attracting_saddle_cycle(found: FixedPoints, motion: Motion) -> list[int] | None:
    """For three states: the vertices in their order, if the edges join them in a cycle that attracts (Hofbauer)."""
    on_the_boundary = [point.support for point in found.points if len(point.support) < 3]
    if len(motion.rates) != 3 or sorted(on_the_boundary) != [(0,), (1,), (2,)] or found.continua or found.undefined:
        return None
    if motion.dynamics == "power" and not all(plain_sign(p) > 0 for p in motion.image):
        return None
    for order in ([0, 1, 2], [0, 2, 1]):
        growth = decay = arb(1)
        for place, state in enumerate(order):
            vertex = [fmpq(int(k == state)) for k in range(3)]
            ahead, behind = (motion.rates[order[(place + k) % 3]](*vertex) for k in (1, 2))
            if not ahead > 0 > behind:
                break
            if motion.dynamics == "power":  # a multiplier of 0 decays faster than this
                ahead, behind = (
                    arb(max(1 + rate / motion.scale(*vertex), fmpq(1, 10**99))).log() for rate in (ahead, behind)
                )
            growth, decay = growth * ahead, decay * -behind
        else:
            return order if decay > growth else None
    return None


def repels_the_inside(point: FixedPoint, motion: Motion, deadline: Deadline) -> bool:
    """For a vertex: whether some other share never falls near it, so that no orbit from inside converges there."""
    if len(point.support) > 1:
        return False
    vertex = [Fraction(state in point.support) for state in range(motion.states)]
    rates = (rate for state, rate in motion.rates.items() if state not in point.support)
    return any(not rate or plain_sign(rate) > 0 or radius_of_positivity(rate, vertex, deadline) for rate in rates)


def flattens_nothing(motion: Motion) -> bool:
    """For a map: whether its Jacobian is regular somewhere, so that few starts land on a stable manifold."""
    x = [fmpq(1, 3 + 2 * k * k) for k in range(motion.states)]
    return bool(fmpq_mat([[p.derivative(j)(*x) for j in range(motion.states)] for p in motion.image]).det())
