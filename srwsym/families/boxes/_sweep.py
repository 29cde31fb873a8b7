"""Subdivision over states and parameters together, where algebra is out of reach.

A box is dropped once it holds no fixed point at which one of the functions in `_face_system` vanishes. What is left
lies over thin strips of the parameters. Off them nothing changes, so one sample speaks for each connected region.
"""

import functools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import NO_DEADLINE, ONE_BLAS_THREAD, Deadline, OutOfReach, worker_count
from srwsym.algebra import Polynomial, hurwitz, pencil_polynomial, sign_on
from srwsym.families._face_system import FaceSystem
from srwsym.families._model_family import ModelFamily
from srwsym.families._symbolic import SymbolicFamily
from srwsym.subdivision import Affine, Constraints, FloatPolynomials, halved, narrow

FOLD, HOPF, UNDEFINED, NEIMARK_SACKER, FLIP = (1 << k for k in range(5))
_PAIR_AND_INFINITY = {"flow": (HOPF, UNDEFINED), "power": (NEIMARK_SACKER, FLIP)}
MAX_SWEPT_STATES = 8
_MAX_BOXES = 1_500_000
_MAX_BOXES_ON_A_LINE = 200_000  # there they stay few, unless the family is degenerate
_BATCH = 3000


class Tile(NamedTuple):
    """A box of parameters. The range is halved `depth` times, along each axis in turn."""

    depth: int
    place: tuple[int, ...]

    def box(self, bounds: Sequence[tuple[Fraction, Fraction]]) -> list[tuple[Fraction, Fraction]]:
        widths = [
            (high - low) / 2 ** len(range(axis, self.depth, len(bounds))) for axis, (low, high) in enumerate(bounds)
        ]
        return [(low + k * width, low + (k + 1) * width) for (low, _), k, width in zip(bounds, self.place, widths)]

    def parent(self) -> "Tile":
        axis = (self.depth - 1) % len(self.place)
        return Tile(self.depth - 1, (*self.place[:axis], self.place[axis] // 2, *self.place[axis + 1 :]))


class Boxes(NamedTuple):
    low: np.ndarray
    high: np.ndarray
    """Shares but the last × boxes."""
    tile: np.ndarray
    doubts: np.ndarray
    """A bit for each function that may vanish at a fixed point in the box."""

    def part(self, which: Any) -> "Boxes":
        return Boxes(*(array[..., which] for array in self))


def _joined(parts: Sequence[Boxes]) -> Boxes:
    return Boxes(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts)))


def can_sweep(family: SymbolicFamily) -> bool:
    return family.states <= MAX_SWEPT_STATES and bool(np.isfinite(np.array(family.bounds, dtype=float)).all())


class Sweep:
    """With `every_direction`, each change in a point's unstable directions counts. Otherwise only being stable does."""

    def __init__(self, family: SymbolicFamily, dynamics: Sequence[str], every_direction: bool) -> None:
        n, k = family.states - 1, len(family.symbols)
        if not can_sweep(family):
            raise OutOfReach(
                f"subdivision over the symbols needs a bounded range and at most {MAX_SWEPT_STATES} states"
            )
        self.family, self.every_direction = family, every_direction
        positive = family.positive_if_valid() if isinstance(family, ModelFamily) else family.constraints
        self.system = system = FaceSystem(family, tuple(range(n + 1)))
        self.variables = [*range(n), *range(n + 1, n + 1 + k)]
        self._equations = self._floats(system.equations)
        self._pencils = {each: self._floats(list(np.array(system.pencil(each, system.free)).flat)) for each in dynamics}
        self.positive = [p for p in positive if sign_on(p, family.bounds, NO_DEADLINE) <= 0]
        """Where these are all positive, the family is valid and keeps its zero pattern."""
        self._constraints = [self._floats([p], range(k)) for p in self.positive]
        self.depth, self.places = 0, np.zeros((k, 1), dtype=int)
        """Of the tiles that are still in doubt."""
        doubts = FOLD + sum(sum(_PAIR_AND_INFINITY[each]) for each in dynamics)
        self.boxes = Boxes(np.zeros((n, 1)), np.ones((n, 1)), np.zeros(1, dtype=int), np.full(1, doubts))
        self.quiet: list[Tile] = []
        """Nothing changes within each of these."""
        self.outside: list[Tile] = []
        """On each of these an entry is negative."""

    def _floats(self, polynomials: list[Polynomial], variables: Any = None) -> FloatPolynomials:
        scale = max((abs(c) for p in polynomials for c in p.coeffs()), default=1)
        return FloatPolynomials(polynomials, variables or self.variables, scale)

    @property
    def doubts(self) -> int:
        return int(np.bitwise_or.reduce(self.boxes.doubts))

    @property
    def share_left(self) -> float:
        return float(
            self.places.shape[1] / (2**self.depth - sum(2 ** (self.depth - t.depth) for t in self.outside) or 1)
        )

    def _corners(self, depth: int, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        low, high = np.array(Tile(depth, (0,) * len(places)).box(self.family.bounds), dtype=object).T
        start, width = low.astype(float)[:, None], (high - low).astype(float)[:, None]
        doubt = 1e-15 * (np.abs(start) + (places + 1) * width)
        return start + places * width - doubt, start + (places + 1) * width + doubt

    def deepen(self, deadline: Deadline) -> None:
        """Halve every tile in doubt. If this raises OutOfReach, the sweep stays as it was."""
        depth, axis, count = self.depth + 1, self.depth % len(self.places), self.places.shape[1]
        places = np.hstack([self.places] * 2)
        places[axis] = 2 * places[axis] + (np.arange(2 * count) >= count)
        corners = self._corners(depth, places)
        signs = np.array([p(Affine.coordinates(*corners))[0].sign() for p in self._constraints]).reshape(-1, 2 * count)
        least_sign = signs.min(axis=0, initial=1)
        outside = (least_sign < 0) & (not self.family.is_model)  # a model may be valid all the same
        boxes = _joined([self.boxes, self.boxes._replace(tile=self.boxes.tile + count)])
        boxes = self._settle(boxes.part(~outside[boxes.tile]), corners, 0.5 ** (depth // len(places) + 1), deadline)
        left = (np.bincount(boxes.tile, minlength=2 * count) > 0) | ((least_sign <= 0) & ~outside)
        quiet, beyond = (
            [Tile(depth, tuple(p)) for p in places.T[which].tolist()] for which in (~left & ~outside, outside)
        )
        if self.family.is_model and left.sum() > _MAX_BOXES_ON_A_LINE:
            raise OutOfReach("too many values are left at which the model may leave the simplex")
        self.depth, self.places = depth, places[:, left]
        self.boxes = boxes._replace(tile=(np.cumsum(left) - 1)[boxes.tile])
        self.quiet += quiet
        self.outside += beyond

    def _settle(self, boxes: Boxes, corners: tuple[np.ndarray, np.ndarray], width: float, deadline: Deadline) -> Boxes:
        """Narrow and split until no box is wider than `width`, then test the functions."""
        settled, most = [boxes.part(slice(0))], _MAX_BOXES if len(self.places) > 1 else _MAX_BOXES_ON_A_LINE
        while len(boxes.tile):
            if len(boxes.tile) + sum(len(part.tile) for part in settled) > most:
                raise OutOfReach(f"subdivision over the symbols needs over {most:,} boxes")
            boxes = _in_batches(functools.partial(self._narrowed, corners), boxes, deadline)
            wide = (boxes.high - boxes.low).max(axis=0) > width
            settled.append(boxes.part(~wide))
            low, high, tile, doubts = boxes.part(wide)
            boxes = Boxes(*halved(low, high), np.tile(tile, 2), np.tile(doubts, 2))
        return _in_batches(functools.partial(self._tested, corners), _joined(settled), deadline)

    def _point(self, corners: tuple[np.ndarray, np.ndarray], boxes: Boxes) -> list[Affine]:
        return Affine.coordinates(*(np.vstack([x, t[:, boxes.tile]]) for x, t in zip(boxes, corners)))

    def _narrowed(self, corners: tuple[np.ndarray, np.ndarray], boxes: Boxes) -> Boxes:
        point = self._point(corners, boxes)
        return boxes.part(narrow(self._equations(point), point[: len(boxes.low)], boxes.low, boxes.high))

    def _tested(self, corners: tuple[np.ndarray, np.ndarray], boxes: Boxes) -> Boxes:
        point, n, doubts = self._point(corners, boxes), len(boxes.low), boxes.doubts.copy()
        fixed = Constraints(self._equations(point))
        for dynamics, pencil in self._pencils.items():
            pair, infinity = _PAIR_AND_INFINITY[dynamics]
            if not (doubts & (FOLD | pair | infinity)).any():
                continue
            coefficients = pencil_polynomial(*np.array(pencil(point), dtype=object).reshape(2, n, n))
            signs = np.array([fixed.sign(c) for c in coefficients])
            # With all roots in the closed left half-plane, the coefficients would share a sign.
            unstable = (signs > 0).any(axis=0) & (signs < 0).any(axis=0) & (not self.every_direction)
            paired = fixed.sign(hurwitz(coefficients)) == 0 if n > 1 else False
            for bit, vanishes in (
                (FOLD, signs[0] == 0),
                (pair, paired & ~unstable),
                (infinity, (signs[-1] == 0) & ~unstable),
            ):
                doubts[~vanishes] &= ~bit
        return boxes._replace(doubts=doubts).part(doubts > 0)

    def regions(self) -> list[list[Tile]]:
        """The quiet tiles, grouped with those that they share a wall with. Larger tiles come first."""
        from scipy.cluster.hierarchy import DisjointSet

        groups = DisjointSet(self.quiet)
        for tile in self.quiet:
            for other in _beside(tile):
                while other.depth and other not in groups:
                    other = other.parent()
                if other in groups:
                    groups.merge(tile, other)
        return sorted(sorted(group) for group in groups.subsets())

    def left_over(self) -> Iterator[tuple[Fraction, Fraction, Boxes]]:
        """For one symbol: each run of tiles in doubt, with its boxes."""
        order = np.argsort(self.places[0])
        for run in np.split(order, np.flatnonzero(np.diff(self.places[0, order]) > 1) + 1) if len(order) else ():
            [(low, _)], [(_, high)] = (
                Tile(self.depth, (int(self.places[0, k]),)).box(self.family.bounds) for k in run[[0, -1]]
            )
            yield low, high, self.boxes.part(np.isin(self.boxes.tile, run))


def _beside(tile: Tile) -> Iterator[Tile]:
    for axis, k in enumerate(tile.place):
        for step in (-1, 1):
            yield Tile(tile.depth, (*tile.place[:axis], k + step, *tile.place[axis + 1 :]))


@ONE_BLAS_THREAD
def _in_batches(work: Callable[[Boxes], Boxes], boxes: Boxes, deadline: Deadline) -> Boxes:
    def batch(start: int) -> Boxes:
        deadline.check()
        with np.errstate(all="ignore"):
            return work(boxes.part(slice(start, start + _BATCH)))

    with ThreadPoolExecutor(worker_count(None)) as threads:
        return _joined([boxes.part(slice(0)), *threads.map(batch, range(0, len(boxes.tile), _BATCH))])
