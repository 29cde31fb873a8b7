"""The class across a continuum: on a curve arc by arc, and otherwise only where it is the same everywhere.

It covers the points at which every state of the continuum's support is positive, so not its boundary.
"""

import contextlib
import functools
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from srwsym._base import Deadline, OutOfReach, counted
from srwsym.algebra import Piece, System, curve_graph
from srwsym.stability._chain import chain_class
from srwsym.stability._classify import float_eigenvalues, without_class
from srwsym.stability._exact import ExactLinearisation
from srwsym.stability._spectrum import SpectralFactor, spectral_factors
from srwsym.stability._verdict import Stability


class ExactArc(NamedTuple):
    ends: list[np.ndarray]
    """None for a closed loop. They do not belong to the arc."""
    sample: np.ndarray
    stability: Stability


def classify_continuum(
    system: System, piece: Piece, dynamics: str, deadline: Deadline
) -> tuple[Stability, list[ExactArc]]:
    if undefined := without_class(system, piece.support, dynamics):
        return undefined, []
    across = _Across(system, piece, dynamics, deadline)
    try:
        constant = system.is_chain or piece.dimension == system.states - 1
        factors = [] if constant else spectral_factors(system, piece, dynamics, deadline)
        return across.curve(factors) if piece.dimension == 1 else (across.everywhere(factors), [])
    except OutOfReach as obstacle:
        return across.sampled(f"it was not proved everywhere ({obstacle})"), []


def _kind(stability: Stability) -> tuple[object, ...]:
    return stability.verdict, stability.unstable_directions, stability.defined


@dataclass(eq=False)
class _Across:
    system: System
    piece: Piece
    dynamics: str
    deadline: Deadline

    def at(self, x: np.ndarray) -> Stability:
        if undefined := without_class(self.system, np.flatnonzero(x != 0).tolist(), self.dynamics):
            return undefined
        if self.system.has_denominator and self.system.exact.scale(x) == 0:
            return Stability("undecided", "a denominator vanishes here", defined=False)
        tangent = self.system.floats.linearise(x.astype(float)).tangent()
        return replace(self._decide(x), eigenvalues=float_eigenvalues(tangent, self.dynamics))

    def _decide(self, x: np.ndarray) -> Stability:
        if self.piece.dimension == self.system.states - 1:
            return Stability("neutral", "every point nearby is fixed too", (), 0)
        if self.system.is_chain:
            return chain_class(self.system, self.dynamics)
        count = ExactLinearisation(self.system, x, self.deadline).count(self.dynamics)
        if count.outside:
            return Stability("unstable", f"it has {counted(count.outside, 'unstable direction')}", (), count.outside)
        if count.boundary == self.piece.dimension:
            return Stability("stable", "every direction across it attracts", (), 0)
        if self.dynamics == "power" and self.system.steps_affinely():
            return Stability("neutral", "the map is a stochastic matrix, which never moves points apart", (), 0)
        return Stability("undecided", "a direction across it is marginal", (), 0)

    def sampled(self, why: str) -> Stability:
        shown = []
        with contextlib.suppress(OutOfReach):
            self.deadline = self.deadline.extended(0.2)
            for x in self.piece.samples:
                shown.append(self.at(x).label)
        return Stability("undecided", why + (f"; at the samples it is {', '.join(shown)}" if shown else ""))

    @staticmethod
    def _combined(classes: list[Stability]) -> Stability | None:
        """What holds at all of them."""
        if len(set(map(_kind, classes))) == 1:
            return replace(classes[0], reason=f"everywhere off its boundary, {classes[0].reason}")
        if all(stability.verdict == "unstable" for stability in classes):
            return Stability("unstable", "the number of unstable directions varies", classes[0].eigenvalues)
        return None

    def everywhere(self, factors: list[SpectralFactor]) -> Stability:
        piece = self.piece
        varies = any(not c.is_constant() for factor in factors for c in factor.coefficients)
        samples = piece.samples_on_every_part() if varies else piece.samples[:1]
        classes = list(map(self.at, samples))
        if not (combined := self._combined(classes)):
            return self.sampled("it changes along the continuum")
        steady = [factor for factor in factors if not any(map(piece.has_zero_inside, factor.breaks))]
        if len(steady) == len(factors):
            return combined
        if all(any(factor.roots_at(x, self.dynamics, self.deadline).outside for factor in steady) for x in samples):
            reason = "at least one direction is unstable everywhere off its boundary"
            return Stability("unstable", reason, combined.eigenvalues)
        return self.sampled("it may change along the continuum")

    def curve(self, factors: list[SpectralFactor]) -> tuple[Stability, list[ExactArc]]:
        vertices, edges = curve_graph(self.piece, [p for factor in factors for p in factor.breaks])
        classes = [self.at(edge.sample) for edge in edges]
        at_vertex = functools.cache(lambda vertex: self.at(vertices[vertex]))
        meeting = defaultdict(list)
        for number, edge in enumerate(edges):
            for vertex in edge.ends:
                meeting[vertex].append(number)
        arc_of, joins = list(range(len(edges))), set()
        for vertex, (a, *others) in meeting.items():
            if len(others) == 1 and _kind(classes[a]) == _kind(classes[others[0]]) == _kind(at_vertex(vertex)):
                joins.add(vertex)
                arc_of = [arc_of[a] if arc == arc_of[others[0]] else arc for arc in arc_of]
        arcs = []
        for arc in dict.fromkeys(arc_of):
            ends = sorted(v for edge, own in zip(edges, arc_of) if own == arc for v in edge.ends if v not in joins)
            arcs.append(ExactArc([vertices[v] for v in ends], edges[arc].sample, classes[arc]))
        inner = (v for v in meeting if (vertices[v][self.piece.support] != 0).all())
        if self._combined(classes) and (combined := self._combined([*classes, *map(at_vertex, inner)])):
            return combined, arcs
        return Stability("undecided", "it changes along the curve, as its arcs show"), arcs
