"""A short formula for a union of cells: an Or of Ands of literals, each of which holds or fails on whole cells.

A point on a cut between two cells of the union must satisfy the formula too. So on a cut every literal has the value
that it has just above the cut, in each symbol in turn.
"""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import sympy
from flint import fmpz_mpoly, fmpz_mpoly_ctx

from srwsym._base import NO_DEADLINE
from srwsym.algebra import just_beside, own_projection, scalar_to_sympy, specialised, to_fraction, value_at
from srwsym.families.exact._decomposition import Decomposition
from srwsym.tensor import exact_value

Name = tuple[int, ...]
Cells = frozenset[Name]

_SHORT_LITERAL = 10  # a cost, which is about a number of terms


class RootsBetween(sympy.Function):
    """RootsBetween(terms, low, a, b, …): how many roots a polynomial has in its last symbol, from `low` up to there.

    Each of `terms` is a coefficient and the powers of a, b, … Where two roots meet, or one is at `low`, they are
    counted just above the point. Signs alone cannot always tell two cells apart.
    """

    is_integer = True

    @classmethod
    def of(cls, polynomial: fmpz_mpoly, low: Fraction, symbols: Sequence[sympy.Symbol]) -> "RootsBetween":
        terms = (sympy.Tuple(int(c), *map(int, powers[: len(symbols)])) for powers, c in polynomial.terms())
        return cls(sympy.Tuple(*terms), sympy.S.One * low, *symbols)

    @classmethod
    def eval(cls, terms: sympy.Tuple, low: sympy.Expr, *values: sympy.Expr) -> sympy.Integer | None:
        if not all(value.is_Rational for value in values):
            return None
        ring, last = fmpz_mpoly_ctx.get(("t", len(values)), "lex"), len(values) - 1
        p = ring.from_dict({tuple(map(int, powers)): int(c) for c, *powers in terms})
        bottom = -math.inf if low.is_infinite else exact_value(low)
        changes = own_projection(p, last, (bottom, math.inf), NO_DEADLINE)
        *before, top = just_beside(tuple(map(exact_value, values)), math.prod(filter(None, changes), start=p))
        coefficients = map(sympy.Rational, map(to_fraction, reversed(specialised(p, before).coeffs())))
        return sympy.Integer(sympy.Poly(list(coefficients), sympy.Dummy()).count_roots(low, sympy.Rational(top)))

    def polynomial(self, last: sympy.Expr | None = None) -> sympy.Expr:
        terms, _, *values = self.args
        values[-1] = values[-1] if last is None else last
        return sympy.Add(*(c * sympy.Mul(*map(sympy.Pow, values, powers)) for c, *powers in terms))

    def _sympystr(self, printer: Any) -> str:
        """As RootsBetween(low, high, c₀, c₁, …), for c₀·tⁿ + c₁·tⁿ⁻¹ + …"""
        coefficients = sympy.Poly(self.polynomial(t := sympy.Dummy()), t).all_coeffs()
        return f"RootsBetween({', '.join(map(printer._print, [self.args[1], self.args[-1], *coefficients]))})"


class _Literal(NamedTuple):
    true: Cells
    false: Cells
    """Those throughout which it is so."""
    cost: float
    forms: Callable[[], tuple[sympy.Basic, sympy.Basic]]
    """Builds it and its opposite."""
    plain: bool = True
    """Whether it needs no polynomial but the boundaries."""

    def opposite(self) -> "_Literal":
        return self._replace(true=self.false, false=self.true, forms=lambda: self.forms()[::-1])


Conjunction = list[_Literal]


class Conditions:
    """They are meant within the domain, and off the zeros of the decomposition's `uncovered` polynomials."""

    def __init__(self, parts: Decomposition, boundaries: list[fmpz_mpoly]) -> None:
        self.family, self.cylinders, self.boundaries = parts.family, parts.cylinders, boundaries
        # A tensor's domain says where it is stochastic. A model's is just the range.
        self.everywhere = frozenset(self.cylinders.samples if self.family.is_model else parts.tallies)
        literals = [*self._thresholds()]
        for level, polynomials in enumerate(self.cylinders.levels):
            for place, p in enumerate(polynomials):
                if p in parts.uncovered:  # any other vanishes inside the union, where neither sign would hold
                    literals.append(self._sign(p, level))
                if level:
                    literals += self._root_counts(p, level, place)
        self.literals = [side for literal in literals for side in (literal, literal.opposite()) if side.false]

    def _split(self, holds: Callable[[Name], bool]) -> tuple[Cells, Cells]:
        true = frozenset(filter(holds, self.everywhere))
        return true, self.everywhere - true

    def _sign(self, p: fmpz_mpoly, level: int) -> _Literal:
        is_positive, plain = functools.cache(lambda sample: value_at(p, sample) > 0), p in self.boundaries
        cells = self._split(lambda name: is_positive(self.cylinders.samples[name][: level + 1]))
        return _Literal(*cells, 2 if plain else len(p) + 1, lambda: _solved(self.family.expression(p)), plain)

    def _thresholds(self) -> Iterator[_Literal]:
        """On the first symbol: a sample, which leaves its own stack of cells in doubt, or a cut."""
        first = self.family.symbols[0]
        samples = {name[0]: sympy.Rational(sample[0]) for name, sample in self.cylinders.samples.items()}

        def split_after(stack: int) -> tuple[Cells, Cells]:
            return self._split(lambda name: name[0] > stack)

        def at_sample(value: sympy.Expr) -> tuple[sympy.Basic, sympy.Basic]:
            return first > value, first <= value

        def at_cut(root: Any) -> tuple[sympy.Basic, sympy.Basic]:
            value = scalar_to_sympy(root)
            return sympy.Ge(first, value, evaluate=False), sympy.Lt(first, value, evaluate=False)

        for stack, sample in samples.items():
            above, below = split_after(stack)[0], split_after(stack - 1)[1]
            yield _Literal(above, below, 2 + len(str(sample)) / 4, functools.partial(at_sample, sample))
        for stack, cut in enumerate(self.cylinders.cuts[()]):
            cost = 2 * len(self.cylinders.levels[0][cut.polynomial]) + 2
            yield _Literal(*split_after(stack), cost, functools.partial(at_cut, cut.value))

    def _root_counts(self, p: fmpz_mpoly, level: int, place: int) -> Iterator[_Literal]:
        def forms(count: int) -> tuple[sympy.Basic, sympy.Basic]:
            roots = RootsBetween.of(p, self.family.bounds[level][0], self.family.symbols[: level + 1])
            return sympy.Ge(roots, count, evaluate=False), sympy.Lt(roots, count, evaluate=False)

        def roots_below(name: Name) -> int:
            return sum(cut.polynomial == place for cut in self.cylinders.cuts[name[:level]][: name[level]])

        below = {name: roots_below(name) for name in self.everywhere}
        for count in range(1, max(below.values()) + 1):
            true = frozenset(name for name, roots in below.items() if roots >= count)
            cost = _SHORT_LITERAL * (len(p) + 5)
            yield _Literal(true, self.everywhere - true, cost, functools.partial(forms, count), p in self.boundaries)

    def of(self, members: Sequence[Name]) -> sympy.Basic:
        """The cheapest of a few greedy covers. A cover of the other cells gives the formula by De Morgan's laws."""
        inside = frozenset(members)
        plain = [literal for literal in self.literals if literal.plain]
        short = [literal for literal in plain if literal.cost < _SHORT_LITERAL]
        covers = []
        for literals in (short, plain, self.literals):
            for negated, cells in enumerate((inside, self.everywhere - inside)):
                if (cover := self._cover(cells, literals)) is not None:
                    covers.append((sum(literal.cost for term in cover for literal in term), negated, cover))
        _, negated, cover = min(covers, key=lambda found: found[:2])
        outer, inner = (sympy.And, sympy.Or) if negated else (sympy.Or, sympy.And)
        return outer(*(inner(*(literal.forms()[negated] for literal in term)) for term in cover))

    def _cover(self, cells: Cells, literals: list[_Literal]) -> list[Conjunction] | None:
        """Conjunctions that between them hold on these cells, and fail on all others."""
        waiting, cover = cells, []
        while waiting:
            seed = min(waiting)
            term = _conjunction([c for c in literals if seed in c.true], waiting, self.everywhere - cells)
            if term is None:
                return None
            cover.append(term)
            waiting -= self._where(term)
        for term in list(cover):
            if cells <= _union(self._where(other) for other in cover if other is not term):
                cover.remove(term)
        return cover

    def _where(self, term: Conjunction) -> Cells:
        return self.everywhere.intersection(*(literal.true for literal in term))


def _conjunction(candidates: list[_Literal], wanted: Cells, others: Cells) -> Conjunction | None:
    """Greedily: true on much of `wanted`, and false on each of the others."""
    term, left = [], others
    while left:
        # Keeping wanted cells weighs most, since each one lost needs a further conjunction.
        scores = [len(left & c.false) * len(wanted & c.true) ** 3 / c.cost**0.5 for c in candidates]
        if not any(scores):
            return None
        best = candidates[scores.index(max(scores))]
        term.append(best)
        left, wanted = left - best.false, wanted & best.true
    for literal in sorted(term, key=lambda literal: -literal.cost):
        if others <= _union(other.false for other in term if other is not literal):
            term.remove(literal)
    return term


def _union(sets: Iterable[Cells]) -> Cells:
    return frozenset().union(*sets)


def _solved(expression: sympy.Expr) -> tuple[sympy.Basic, sympy.Basic]:
    """3·a − 1 > 0 as a > 1/3, and its opposite."""
    constant, rest = expression.as_coeff_Add()
    factor, product = rest.as_coeff_Mul()
    above, below = (relation(product, -constant / factor, evaluate=False) for relation in (sympy.Gt, sympy.Lt))
    return (above, below) if factor > 0 else (below, above)
