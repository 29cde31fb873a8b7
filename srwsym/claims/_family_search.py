"""The search for values of a family's symbols at which a claim about its fixed points fails.

Open cells are settled by their samples. A boundary that meets the region is a family with one symbol less.
"""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy

from srwsym._base import Condition, Deadline, Expression, InputError, OutOfReach, Symbol, shorten
from srwsym.algebra import scalar_to_sympy
from srwsym.claims._claim import Claim
from srwsym.claims._substitution import Substitution, samples
from srwsym.families import Decomposition, Elimination, Tally, family_of, symbols_of, tally_of
from srwsym.models import Model, Subject

_SAMPLES = 30

Point = dict[Symbol, Expression]
Counterexamples = Iterator[tuple[Point, Tally]]


class Judge(NamedTuple):
    holds: Callable[[Tally], bool | None]
    dynamics: tuple[str, ...]
    """Those whose classes matter."""
    deadline: Deadline


def is_empty(region: Condition, deadline: Deadline) -> bool:
    """True only if that is proved."""
    if region in (sympy.true, sympy.false):
        return bool(region == sympy.false)
    claim = Claim([], region, deadline.at_most(10.0), 0)
    with contextlib.suppress(OutOfReach):
        return claim.find(claim.solver.every([])) is None
    return False


def _with_values(P: Subject, point: Point) -> Subject:
    return P.subs({symbol: point[symbol] for symbol in P.free_symbols & point.keys()})


class Search:
    """If `everywhere` finds no counterexample and leaves no obstacle, the claim holds."""

    def __init__(self, judge: Judge) -> None:
        self.judge, self.deadline = judge, judge.deadline
        self.obstacles: list[str] = []
        self.is_vacuous = True
        """Until a value in the region is met at which the family is valid."""

    def sampled(self, P: Subject, region: Condition) -> Counterexamples:
        """These are simpler than a cell's sample, and need no algebra."""
        brief = Search(self.judge._replace(deadline=self.deadline.at_most(min(2.0, self.deadline.remaining / 4))))
        inside = (at for at in samples([[s] for s in symbols_of(P)], brief.deadline, 0) if at.truth(region).holds)
        for at in itertools.islice(inside, _SAMPLES):
            yield from brief.at(P, at.point)

    def at(self, P: Subject, point: Point) -> Counterexamples:
        try:
            yield from self._judged(tally_of(_with_values(P, point), self.deadline), point)
        except OutOfReach as obstacle:
            self.obstacles.append(f"at {point}, {obstacle}")
        except InputError:  # a claim about a model is about the values at which it is valid
            if not isinstance(P, Model):
                raise

    def _judged(self, tally: Tally | None, point: Point) -> Counterexamples:
        if tally is None or (holds := self.judge.holds(tally)) is None:
            self.obstacles.append(f"the fixed points or their classes are undecided at {point}")
            return
        self.is_vacuous = False
        if not holds:
            yield point, tally

    def _is_in(self, region: Condition, point: Point) -> bool:
        holds = (at := Substitution(point, self.deadline)).truth(region).holds
        if at.in_doubt and not holds:
            self.obstacles.append(f"it is not known whether {point} lies in the region")
        return bool(holds)

    def everywhere(self, P: Subject, symbols: Sequence[Symbol], region: Condition) -> Counterexamples:
        if not symbols:
            yield from self.at(P, {})
            return
        units = [s for s in symbols if is_empty(region & ((s < 0) | (s > 1)), self.deadline)]
        bounds = [(Fraction(0), Fraction(1)) if s in units else (-math.inf, math.inf) for s in symbols]
        try:
            family = family_of(P, bounds, symbols, self.deadline)
            sides = [p for r in region.atoms(sympy.Rel) for p in family.quotient(r.lhs - r.rhs, "the condition")]
            parts = Decomposition(Elimination(family, self.deadline), self.judge.dynamics, sides)
        except (OutOfReach, InputError) as obstacle:
            self.obstacles.append(str(obstacle))
            return
        if family.doubt:
            self.obstacles.append(f"it is not known where the model keeps the simplex, since {family.doubt}")
        for name, tally in parts.tallies.items():
            point = dict(zip(symbols, map(sympy.Rational, parts.cylinders.samples[name])))
            if self.is_vacuous and self._is_in(region, point):
                self.is_vacuous = False
            if not self.judge.holds(tally) and self._is_in(region, point):
                yield from self.at(P, point)
                self.obstacles.append(f"a point is marginal throughout the cell of {point}")
        for place, (cut, _) in enumerate(parts.cuts() if len(symbols) == 1 else ()):
            if self._is_in(region, point := {symbols[0]: scalar_to_sympy(cut.value)}):
                with contextlib.suppress(InputError):  # it is not valid there
                    yield from self._judged(parts.tally_on(place, self.deadline), point)
        walls = [family.expression(p) for p in sorted(parts.uncovered, key=len) if len(symbols) > 1]
        rest = region
        for wall in [s - end for s in units for end in (0, 1)] + walls:
            if not is_empty(rest & sympy.Eq(wall, 0), self.deadline):
                yield from self._on_a_wall(P, symbols, region & sympy.Eq(wall, 0), wall)
                rest &= sympy.Ne(wall, 0)

    def _on_a_wall(self, P: Subject, symbols: Sequence[Symbol], region: Condition, wall: Symbol) -> Counterexamples:
        for symbol in symbols:
            slope, *rest = sympy.Poly(wall, symbol).all_coeffs()
            if len(rest) == 1 and is_empty(region & sympy.Eq(slope, 0), self.deadline):
                value = -rest[0] / slope
                try:
                    smaller, inner = _with_values(P, {symbol: value}), region.xreplace({symbol: value})
                except (InputError, TypeError):  # Z3 ran out of time on a wall that misses the region
                    break
                others = [other for other in symbols if other != symbol]
                for point, tally in self.everywhere(smaller, others, inner & sympy.Ne(slope, 0)):
                    yield point | {symbol: value.xreplace(point)}, tally
                return
        self.obstacles.append(f"the boundary {shorten(wall, 80)[1:-1]} = 0 meets the region and is not covered")
