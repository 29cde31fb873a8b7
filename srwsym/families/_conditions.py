"""A short formula for a union of cells: an Or of Ands of conditions that each hold on whole cells."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import sympy

from srwsym.algebra import scalar_to_sympy, value_at
from srwsym.families._decomposition import Decomposition

Name = tuple[int, ...]


class RootsBetween(sympy.Function):
    """RootsBetween(low, high, c₀, c₁, …): how many distinct real roots c₀·tⁿ + c₁·tⁿ⁻¹ + … has in (low, high].

    Signs alone cannot always tell two cells apart.
    """

    is_integer = True

    @classmethod
    def eval(cls, low: Any, high: Any, *coefficients: Any) -> Any:
        if all(value.is_Rational for value in (low, high, *coefficients)):
            polynomial = sympy.Poly(coefficients, sympy.Dummy())
            return sympy.Integer(polynomial.count_roots(low, high) - (polynomial.eval(low) == 0))
        return None


class _Literal(NamedTuple):
    true: int
    false: int
    """A bit for each cell throughout which it is so."""
    cost: float
    sides: Callable[[], tuple[Any, Any]]
    """Builds it and its opposite."""
    plain: bool = True
    """Whether it needs no polynomial but the boundaries."""

    def opposite(self) -> "_Literal":
        return self._replace(true=self.false, false=self.true, sides=lambda: self.sides()[::-1])


Terms = list[list[_Literal]]


class Conditions:
    """They are meant within the domain, and off the boundaries."""

    def __init__(self, parts: Decomposition, boundaries: list[Any]) -> None:
        self.family, self.cylinders, self.names = parts.family, parts.cylinders, list(parts.tallies)
        self.everywhere, self.boundaries = (1 << len(self.names)) - 1, boundaries
        literals = [*self._thresholds()]
        for level, polynomials in enumerate(self.cylinders.levels):
            for place, p in enumerate(polynomials):
                literals += [self._sign(p, level), *self._root_counts(p, level, place)]
        self.literals = [side for literal in literals for side in (literal, literal.opposite()) if side.false]

    def _cells(self, truths: Iterable[Any]) -> tuple[int, int]:
        true = sum(1 << place for place, holds in enumerate(truths) if holds)
        return true, self.everywhere & ~true

    def _sign(self, p: Any, level: int) -> _Literal:
        is_positive, plain = functools.cache(lambda sample: value_at(p, sample) > 0), p in self.boundaries
        cells = self._cells(is_positive(self.cylinders.samples[name][: level + 1]) for name in self.names)
        return _Literal(*cells, 2 if plain else len(p) + 1, lambda: _solved(self.family.expression(p)), plain)

    def _thresholds(self) -> Iterator[_Literal]:
        """On the first symbol: a sample, which leaves its own stack in doubt, or a cut."""
        first = self.family.symbols[0]
        samples = {name[0]: sympy.Rational(sample[0]) for name, sample in self.cylinders.samples.items()}
        after = {k: self._cells(name[0] > k for name in self.names) for k in range(-1, len(samples))}
        for k, sample in samples.items():
            sides = functools.partial(lambda value: (first > value, first <= value), sample)
            yield _Literal(after[k][0], after[k - 1][1], 2 + len(str(sample)) / 4, sides)
        for k, cut in enumerate(self.cylinders.cuts[()]):
            sides = functools.partial(lambda value: _either_side(first, scalar_to_sympy(value)), cut.value)
            yield _Literal(*after[k], 2 * len(self.cylinders.levels[0][cut.polynomial]) + 2, sides)

    def _root_counts(self, p: Any, level: int, place: int) -> Iterator[_Literal]:
        symbol, low, cuts = self.family.symbols[level], self.family.bounds[level][0], self.cylinders.cuts

        def sides(count: int) -> tuple[Any, Any]:
            roots = RootsBetween(low, symbol, *sympy.Poly(self.family.expression(p), symbol).all_coeffs())
            return sympy.Ge(roots, count, evaluate=False), sympy.Lt(roots, count, evaluate=False)

        below = [sum(cut.polynomial == place for cut in cuts[name[:level]][: name[level]]) for name in self.names]
        for count in range(1, max(below) + 1) if level else ():
            cells = self._cells(roots >= count for roots in below)
            yield _Literal(*cells, 10 * (len(p) + 5), functools.partial(sides, count), p in self.boundaries)

    def of(self, members: Sequence[Name]) -> Any:
        """The cheapest of a few greedy tries, at these cells and at the rest."""
        sides = self._cells(map(set(members).__contains__, self.names))
        plain = [literal for literal in self.literals if literal.plain]
        tries = [
            (sum(literal.cost for term in terms for literal in term), side, terms)
            for literals in ([literal for literal in plain if literal.cost < 10], plain, self.literals)
            for side in (0, 1)
            if (terms := self._cover(sides[side], literals)) is not None
        ]
        _, side, terms = min(tries, key=lambda found: found[:2])
        outer, inner = (sympy.And, sympy.Or) if side else (sympy.Or, sympy.And)
        return outer(*(inner(*(literal.sides()[side] for literal in term)) for term in terms))

    def _cover(self, cells: int, literals: list[_Literal]) -> Terms | None:
        waiting, terms = cells, []
        while waiting:
            seed = waiting & -waiting
            if (term := _term([c for c in literals if c.true & seed], waiting, self.everywhere & ~cells)) is None:
                return None
            terms.append(term)
            waiting &= _union(~literal.true for literal in term)
        for term in list(terms):
            if not cells & ~_union(~_union(~c.true for c in other) for other in terms if other is not term):
                terms.remove(term)
        return terms


def _term(candidates: list[_Literal], wanted: int, others: int) -> list[_Literal] | None:
    """Greedily: true on much of `wanted`, and false on each of the others."""
    term, left = [], others
    while left:
        scores = [(left & c.false).bit_count() * (wanted & c.true).bit_count() ** 3 / c.cost**0.5 for c in candidates]
        if not any(scores):
            return None
        term.append(best := candidates[scores.index(max(scores))])
        left, wanted = left & ~best.false, wanted & best.true
    for literal in sorted(term, key=lambda literal: -literal.cost):
        if not others & ~_union(other.false for other in term if other is not literal):
            term.remove(literal)
    return term


def _union(masks: Iterator[int]) -> int:
    total = 0
    for mask in masks:
        total |= mask
    return total


def _either_side(left: Any, right: Any) -> tuple[Any, Any]:
    return sympy.Gt(left, right, evaluate=False), sympy.Lt(left, right, evaluate=False)


def _solved(expression: Any) -> tuple[Any, Any]:
    """3·a − 1 > 0 as a > 1/3, and its opposite."""
    constant, rest = expression.as_coeff_Add()
    factor, product = rest.as_coeff_Mul()
    return _either_side(product, -constant / factor)[:: 1 if factor > 0 else -1]
