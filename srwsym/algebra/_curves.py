"""The stochastic part of a curve as a graph: open edges on which no given polynomial vanishes, and their ends.

Away from its walls the curve is a graph over its free coordinate u. So cut it at the values of u where it meets a wall
or one of the polynomials. Between two cuts the edges keep their number, and one rational slice finds them all.
"""

import functools
import itertools
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly

from srwsym._base import OutOfReach
from srwsym.algebra._balls import to_fmpq
from srwsym.algebra._field import Algebraic, Scalar, compare, enclose, identify, real_roots, sign
from srwsym.algebra._ideals import evaluate
from srwsym.algebra._kinds import Polynomial
from srwsym.algebra._projection import generic_form, projected_equation
from srwsym.algebra._real_points import stochastic_points
from srwsym.algebra._strata import Piece


class Edge(NamedTuple):
    ends: tuple[int, int]
    sample: np.ndarray


class CurveGraph(NamedTuple):
    vertices: list[np.ndarray]
    edges: list[Edge]


def curve_graph(piece: Piece, polynomials: Iterable[Polynomial]) -> CurveGraph:
    curve = _Curve(piece)
    cuts = [u for polynomial in (*piece.walls, *polynomials) for u in curve.meets(polynomial)]
    fibres, slices = curve.cut_at(cuts)
    if any(len(points) > 1 for _, points in slices):
        fibres, slices = curve.cut_at(cuts + curve.apparent_crossings())
    first = [0, *itertools.accumulate(len(points) for _, points in fibres)]
    edges = []
    for k, (middle, samples) in enumerate(slices):
        lower, upper = (curve.limits(*fibres[side], middle, len(samples)) for side in (k, k + 1))
        edges += [Edge((first[k] + a, first[k + 1] + b), x) for a, b, x in zip(lower, upper, samples, strict=True)]
    return CurveGraph([x for _, points in fibres for x in points], edges)


def _rational_between(a: Scalar, b: Scalar) -> fmpq:
    """A short one, for distinct scalars in either order."""
    for bits in (8 << doubling for doubling in itertools.count()):
        (low, low_radius), (high, high_radius) = sorted((enclose(a, bits), enclose(b, bits)))
        if (gap := high - high_radius - low - low_radius) > 0:
            break
    return to_fmpq(Fraction((low + low_radius + high - high_radius) / 2).limit_denominator(math.ceil(4 / gap)))


Fibres = list[tuple[Any, list[np.ndarray]]]


class _Curve:
    def __init__(self, piece: Piece) -> None:
        self.ideal, self.deadline = piece.ideal, piece.ideal.deadline
        [self.axis] = piece.elimination.free
        self.u = self.ideal.variables[self.axis]
        # One form orders the edges between two cuts. The other parts the vertices on a cut, where the first may tie.
        self.height, self.depth = generic_form(self.ideal, 1), generic_form(self.ideal, 2)
        self.by_value = functools.cmp_to_key(functools.partial(compare, deadline=self.deadline))
        self._points: dict[str, list[np.ndarray]] = {}

    def points(self, polynomial: Polynomial) -> list[np.ndarray]:
        key = str(polynomial.to_dict())
        if key not in self._points:
            self._points[key] = stochastic_points(self.ideal.plus(polynomial))
        return self._points[key]

    def meets(self, polynomial: Polynomial) -> list[Scalar]:
        if sum(degree > 0 for degree in polynomial.degrees()) == 1 and not self._shares(polynomial):
            return []
        return [x[self.axis] for x in self.points(polynomial)]

    def _shares(self, univariate: Polynomial) -> list[fmpq]:
        """Its roots in [0, 1]."""
        coefficients = [0] * (univariate.total_degree() + 1)
        for monomial, coefficient in univariate.terms():
            coefficients[sum(monomial)] = coefficient
        return [r for r in real_roots(fmpq_poly(coefficients), self.deadline) if sign(r) >= 0 and sign(1 - r) >= 0]

    def apparent_crossings(self) -> list[Scalar]:
        """The values of u at which two edges may swap heights."""
        equation = projected_equation(self.ideal, [self.u, self.height])
        return self._shares(equation.resultant(equation.derivative(1), 1))

    def fibre(self, value: Scalar, order: Polynomial) -> list[np.ndarray]:
        minimal = identify(value, self.deadline)[0] if isinstance(value, Algebraic) else fmpq_poly([-value, 1])
        conjugates = self.points(sum(c * self.u**power for power, c in enumerate(minimal.numer().coeffs())))
        points = [x for x in conjugates if not compare(x[self.axis], value, self.deadline)]
        points.sort(key=lambda x: self.by_value(evaluate(order, x)))
        if any(
            not compare(evaluate(order, a), evaluate(order, b), self.deadline) for a, b in itertools.pairwise(points)
        ):
            raise OutOfReach("two branches of the curve could not be told apart")
        return points

    def cut_at(self, cuts: list[Scalar]) -> tuple[Fibres, Fibres]:
        """The points on each cut, and on a slice between each two."""
        values = [key.obj for key, _ in itertools.groupby(sorted(map(self.by_value, cuts)))]  # type: ignore[attr-defined]
        middles = itertools.starmap(_rational_between, itertools.pairwise(values))
        return [(u, self.fibre(u, self.depth)) for u in values], [(u, self.fibre(u, self.height)) for u in middles]

    def limits(self, cut: Scalar, vertices: list[np.ndarray], middle: fmpq, edges: int) -> list[int]:
        """Which of a cut's vertices each edge runs to. Near the cut, no edge crosses a plane between two of them."""
        if len(vertices) == 1 or not edges:
            return [0] * edges
        depths = [evaluate(self.depth, x) for x in vertices]
        planes = list(itertools.starmap(_rational_between, itertools.pairwise(depths)))
        side = sign(middle - cut)
        crossings = [u for plane in planes for u in self.meets(self.depth * plane.q - plane.p)]
        beyond = [u for u in crossings if compare(u, cut, self.deadline) == side]
        near = _rational_between(cut, (min if side > 0 else max)([middle, *beyond], key=self.by_value))
        return [sum(sign(evaluate(self.depth, x) - p) > 0 for p in planes) for x in self.fibre(near, self.height)]
