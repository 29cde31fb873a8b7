"""A slice of the search in affine arithmetic, for maps that the compiled search cannot take.

Those are iterates, models of high degree, and models with negative coefficients. The cost follows the monomials.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srwsym.algebra import MonomialSystem
from srwsym.subdivision._affine import Affine, FloatPolynomials, with_last_share
from srwsym.subdivision._box_tools import farthest, halved, narrow, with_last_side
from srwsym.subdivision._boxes import SETTLED_WIDTH, STALL_WIDTH, Boxes, Slice
from srwsym.subdivision._float_system import FloatSystem, IteratedSystem

_BATCH = 2000
_SHRINKING = 0.7  # a box that loses this much of its width is narrowed again before it is split


class AffineForm(NamedTuple):
    polynomials: FloatPolynomials
    """For all states but the last: the drift, or with `times` the map."""
    times: int | None = None

    @classmethod
    def of(cls, system: FloatSystem) -> "AffineForm":
        source, states = system.source, range(system.states)
        if isinstance(system, IteratedSystem):
            return cls(FloatPolynomials(source.image[:-1], states), system.times)
        if (
            isinstance(source, MonomialSystem) and source.is_rounded
        ):  # the map's terms, as its error is relative to them
            return cls(FloatPolynomials(replace(source, is_rounded=False).image[:-1], states), 1)
        largest = max((abs(c) for p in source.drift for c in p.coeffs()), default=1)
        return cls(FloatPolynomials([p / largest for p in source.drift[:-1]], states))

    def equations(self, shares: list[Affine]) -> list[Affine]:
        if self.times is None:
            return self.polynomials(with_last_share(shares))
        image = shares
        for _ in range(self.times):
            image = self.polynomials(with_last_share(image))
        return [after - before for after, before in zip(image, shares)]


def affine_slice(form: AffineForm, boxes: Boxes, balls: np.ndarray, rounds: int) -> Slice:
    """As `run_slice`. It works on the last boxes of the stack together, and stops at the first that are settled."""
    corners, shares = boxes
    used, leaves, stalled = 0, corners[:0], False
    while len(shares) and used < rounds and not len(leaves):
        count = min(_BATCH, rounds, len(shares))
        low, high = (np.array(corners[-count:, side, :-1].T) for side in range(2))
        before, used = (high - low).sum(axis=0), used + count
        with np.errstate(all="ignore"):
            point = Affine.coordinates(low, high)
            kept = narrow(form.equations(point), point, low, high)
        narrowed, width = with_last_side(low, high), (high - low).sum(axis=0)
        for *centre, radius in balls:
            kept &= ~(farthest(narrowed, np.array(centre)) < radius)
        shrinking = width < _SHRINKING * before
        settled = kept & (
            2 * width < np.where(shrinking, SETTLED_WIDTH / 100, SETTLED_WIDTH if form.times else STALL_WIDTH)
        )
        again, split, own = kept & ~settled & shrinking, kept & ~settled & ~shrinking, shares[-count:]
        leaves, stalled = narrowed[settled], bool(settled.any())
        corners = np.vstack([corners[:-count], with_last_side(*halved(low[:, split], high[:, split])), narrowed[again]])
        shares = np.concatenate([shares[:-count], own[split] / 2, own[split] / 2, own[again]])
    return Slice(Boxes(corners, shares), leaves, used, stalled)
