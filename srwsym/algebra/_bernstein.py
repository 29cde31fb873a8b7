"""The sign of a polynomial on an open box, from its Bernstein coefficients in integers."""

import functools
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz_mat, fmpz_poly

from srwsym._base import Deadline
from srwsym.algebra._kinds import Polynomial

Bounds = Sequence[tuple[Any, Any]]
"""Each variable's ends: fractions, or infinite floats."""

_MAX_BOXES = 200
_MAX_COEFFICIENTS = 200_000


@functools.lru_cache(maxsize=512)
def _basis_change(degree: int, low: Fraction, high: Fraction) -> Any:
    """Row k is t^k at t = (low + high·s)/(1 + s), cleared of denominators. Then s runs over (0, ∞).

    An infinite end is ±1/0, and a finite one p/q.
    """
    (p, q), (r, s) = ((1 if end > 0 else -1, 0) if math.isinf(end) else end.as_integer_ratio() for end in (low, high))
    top, bottom = fmpz_poly([p, r]), fmpz_poly([q, s])
    rows = (top**k * bottom ** (degree - k) for k in range(degree + 1))
    return fmpz_mat([[row[j] for j in range(degree + 1)] for row in rows])


def _signs(array: np.ndarray, box: Bounds) -> np.ndarray:
    for (low, high), size in zip(box, array.shape):
        product = fmpz_mat(array.reshape(size, -1).T.tolist()) * _basis_change(size - 1, low, high)
        array = np.array(product.entries(), dtype=object).reshape(*array.shape[1:], size)
    return (array > 0).astype(int) - (array < 0)


def sign_on(polynomial: Polynomial, bounds: Bounds, deadline: Deadline) -> int:
    """1 or −1 if that is proved to be its sign throughout the open box, and otherwise 0."""
    used = [k for k, degree in enumerate(polynomial.degrees()) if degree > 0]
    if not used:
        return int(np.sign(polynomial.leading_coefficient())) if polynomial else 0
    shape, whole = [int(polynomial.degrees()[k]) + 1 for k in used], [bounds[k] for k in used]
    if (
        math.prod(shape) > _MAX_COEFFICIENTS
        or max(shape) > 200
        or any(math.isinf(low) and math.isinf(high) for low, high in whole)
    ):
        return 0
    array = np.zeros(shape, dtype=object)
    for monomial, c in polynomial.terms():
        array[tuple(int(monomial[k]) for k in used)] = c
    boxes, seen = [(whole, 0)], set()
    for box, axis in itertools.islice(boxes, _MAX_BOXES):
        deadline.check()
        signs = _signs(array, box)
        seen |= set(signs[np.ix_(*[[0, -1]] * len(used))].flat) - {0}
        if len(seen) > 1:
            return 0
        # A cut lies inside the open box, so the polynomial must not vanish on it.
        cuts: list[Any] = [[-end for end in (0, 1) if side[end] != ends[end]] for side, ends in zip(box, whole)]
        cuts = [ends or [slice(None)] for ends in cuts]
        if (found := set(signs.flat) - {0}) != {1, -1} and all(signs[face].any() for face in itertools.product(*cuts)):
            seen |= found
            continue
        low, high = box[axis]
        middle = (
            high - 1 - abs(high) if math.isinf(low) else low + 1 + abs(low) if math.isinf(high) else (low + high) / 2
        )
        for half in ((low, middle), (middle, high)):
            boxes.append(([*box[:axis], half, *box[axis + 1 :]], (axis + 1) % len(used)))
    return int(seen.pop()) if len(boxes) <= _MAX_BOXES and len(seen) == 1 else 0
