"""Fixed points as formulas in the symbols, where they are rational or need one square root."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

from srwsym._base import Expression, Symbol
from srwsym.algebra import Polynomial, ball_of, factors, square_root, sympy_float, sympy_sign, value_at
from srwsym.families._tally import Tally
from srwsym.families.exact._elimination import Component, Elimination

_MAX_TERMS = 150
_BITS = 256
_SHORT = 120  # operations in each coordinate


def stable_formulas(
    found: Sequence[tuple[Expression, ...]], at: dict[Symbol, Expression], tally: Tally, dynamics: str
) -> frozenset[int]:
    """Those that are stable at a sample.

    A formula in the simplex is a fixed point, so it is the one that it lies near.
    """
    stable = set()
    for index, formula in enumerate(found):
        x = [share.xreplace(at) for share in formula]
        if all(share.is_finite and ball_of(share, _BITS).is_finite() and sympy_sign(share) >= 0 for share in x):
            floats = np.array(list(map(sympy_float, x)))
            # Each float is right to a few units in its last place.
            near = [
                any(
                    ((box[:, 0] <= floats * (1 + 1e-15)) & (floats * (1 - 1e-15) <= box[:, 1])).all()
                    for box in boxes[dynamics]
                )
                for boxes in (tally.stable, tally.others)
            ]
            stable |= {index} if near == [True, False] else set()
    return frozenset(stable)


def formulas(elimination: Elimination, samples: Sequence[Sequence[Fraction]]) -> list[tuple[Expression, ...]]:
    """Those that lie in the simplex at some sample."""
    return [
        x
        for component in elimination.components
        if component.solutions.count <= 2
        for x in _of_component(elimination, component, samples)
        if max(map(sympy.count_ops, x)) <= _SHORT
    ]


def _of_component(
    elimination: Elimination, component: Component, samples: Sequence[Any]
) -> Iterator[tuple[Expression, ...]]:
    """Each share is (a + b·√D)/c."""
    (system, _, solutions), family = component, elimination.family
    zero, one = system.ring.constant(0), system.ring.constant(1)
    shares = [solutions.simplified(share) for share in system.x]
    parts, radicand = [(top, zero, bottom) for top, bottom in shares], one
    if solutions.count == 2:
        unknowns, spare = system.ring.gens()[: solutions.unknowns], system.ring.gens()[-1]
        u = next(u for u in unknowns if any(top // u for top, _ in shares))
        quadratic = solutions.characteristic(u)
        C, B, A = (quadratic // spare**power % spare for power in range(3))
        square = math.prod((f ** (power // 2) for f, power in factors(B * B - 4 * A * C)), start=one)
        radicand = (B * B - 4 * A * C) / square**2
        parts = [(2 * A * (top % u) - B * (top // u), square * (top // u), 2 * A * bottom) for top, bottom in shares]
    radicand, *flat = (p.project_to_context(family.ring) for p in (radicand, *(p for part in parts for p in part)))
    if max(map(len, (radicand, *flat))) > _MAX_TERMS:
        return
    parts = list(zip(flat[::3], flat[1::3], flat[2::3]))
    for side in (1, -1)[: solutions.count]:
        if any(_is_stochastic(parts, radicand, side, sample) for sample in samples):
            root = side * square_root(family.expression(radicand))
            yield tuple(_tidy([family.expression(p / a.gcd(b).gcd(c)) for p in (a, b, c)], root) for a, b, c in parts)


def _tidy(parts: list[Expression], root: Expression) -> Expression:
    a, b, c = parts
    if b == 0:
        return sympy.factor(a / c)
    sign = -1 if c.could_extract_minus_sign() else 1
    return (sympy.factor(sign * a) + sympy.factor(sign * b) * root) / sympy.factor(sign * c)


def _is_stochastic(parts: list[Polynomial], radicand: Polynomial, side: int, sample: Sequence[Fraction]) -> bool:
    if (under := value_at(radicand, sample)) < 0:
        return False
    for a, b, c in ((value_at(p, sample) for p in part) for part in parts):
        # a + b·√D has the sign of a·|a| + b·|b|·D.
        if not c or (a * abs(a) + side * b * abs(b) * under) * c < 0:
            return False
    return True
