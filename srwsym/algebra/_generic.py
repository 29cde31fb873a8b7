"""Equations with parameters, solved over the field of rational functions in them.

A ring's first variables are the unknowns, and its last is spare. The solutions for generic parameters fall into
irreducible components. On each, a polynomial is zero throughout or has a norm, the product of its values, which
depends on the parameters alone. docs/proofs.md says why this still holds at all but the `exceptional` values.
"""

import functools
import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Sequence

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra._ideals import (
    Buchberger,
    Monomial,
    bounds_every_variable,
    divides,
    factors,
    grevlex_rank,
    monomial_lcm,
    standard_monomials,
    times,
)
from srwsym.algebra._kinds import Polynomial

_MAX_SOLUTIONS = 32
_MAX_BITS = 4_000_000  # in one coefficient; FLINT calls cannot be interrupted

Terms = dict[Monomial, Polynomial]
"""For each monomial in the unknowns, its coefficient: a non-zero polynomial in the parameters."""


class _Polynomial:
    """What Buchberger's loop asks of a polynomial."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.lead = max(terms, key=grevlex_rank, default=())

    def __bool__(self) -> bool:
        return bool(self.terms)

    def monomial(self, _: int) -> Monomial:
        return self.lead

    def spoly(self, other: "_Polynomial") -> "_Polynomial":
        top = monomial_lcm(self.lead, other.lead)
        raised = _shifted(self.terms, tuple(map(operator.sub, top, self.lead)))
        return _Polynomial(_cancelled(raised, top, other)[0])


def _shifted(terms: Terms, by: Monomial) -> Terms:
    return {tuple(map(operator.add, monomial, by)): c for monomial, c in terms.items()}


def _combined(a: Polynomial, first: Terms, b: Polynomial, second: Terms) -> Terms:
    total = dict(first) if a.is_one() else {monomial: a * c for monomial, c in first.items()}
    for monomial, c in second.items():
        if value := total.pop(monomial) + b * c if monomial in total else b * c:
            total[monomial] = value
    return total


def _cancelled(terms: Terms, monomial: Monomial, by: _Polynomial) -> tuple[Terms, Polynomial]:
    """Without this monomial, and the factor by which the terms were multiplied."""
    mine, theirs = terms[monomial], by.terms[by.lead]
    check_polynomial_size(mine)
    common = mine.gcd(theirs)
    shift = tuple(map(operator.sub, monomial, by.lead))
    return _combined(scale := theirs / common, terms, -mine / common, _shifted(by.terms, shift)), scale


def _content(polynomials: Iterable[Polynomial]) -> Polynomial:
    content, *others = sorted(polynomials, key=len)
    for other in others:
        content = content if content.is_one() else content.gcd(other)
    return content


def check_polynomial_size(polynomial: Polynomial) -> None:
    if (terms := len(polynomial)) > 50 and terms * polynomial.coefficient(terms // 2).bit_length() > _MAX_BITS:
        raise OutOfReach("the polynomials in the symbols grow too large for exact algebra")


class GenericSolutions:
    def __init__(self, equations: Sequence[Polynomial], unknowns: int, deadline: Deadline) -> None:
        self.ring, self.unknowns, self.deadline = equations[0].context(), unknowns, deadline
        self.exceptional: list[Polynomial] = []
        """Polynomials in the parameters. Where none vanishes, every solution is a limit of generic ones."""
        self._basis = Buchberger(self._primitive_remainder).run(map(self._collected, equations), deadline)
        self._leads = [p.lead for p in self._basis]
        self._characteristics: dict[str, Polynomial] = {}
        self.exceptional += [p.terms[p.lead] for p in self._basis]

    @property
    def is_finite(self) -> bool:
        return bounds_every_variable(self._leads, self.unknowns)

    @functools.cached_property
    def _monomials(self) -> list[Monomial]:
        empty = not any(self._leads[0])
        return [] if empty else list(standard_monomials(self._leads, self.unknowns, _MAX_SOLUTIONS))

    @property
    def count(self) -> int:
        return len(self._monomials)

    def _collected(self, polynomial: Polynomial) -> _Polynomial:
        groups: dict[Monomial, dict[Monomial, Polynomial]] = defaultdict(dict)
        for monomial, c in polynomial.terms():
            groups[tuple(map(int, monomial[: self.unknowns]))][(0,) * self.unknowns + monomial[self.unknowns :]] = c
        return _Polynomial({monomial: self.ring.from_dict(group) for monomial, group in groups.items()})

    def _spread(self, terms: Terms) -> Polynomial:
        padding = (0,) * (self.ring.nvars() - self.unknowns)
        return sum((c * self.ring.term(1, m + padding) for m, c in terms.items()), self.ring.constant(0))

    def _remainder(self, terms: Terms, basis: Sequence[_Polynomial]) -> tuple[Terms, Polynomial]:
        scale = self.ring.constant(1)
        settled: set[Monomial] = set()
        while waiting := terms.keys() - settled:
            self.deadline.check()
            monomial = max(waiting, key=grevlex_rank)
            settled.add(monomial)
            if divisor := next((p for p in basis if divides(p.lead, monomial)), None):
                terms, factor = _cancelled(terms, monomial, divisor)
                scale *= factor
        return terms, scale

    def _primitive_remainder(self, polynomial: _Polynomial, basis: Sequence[_Polynomial]) -> _Polynomial:
        terms = self._remainder(polynomial.terms, basis)[0]
        if terms and not (content := _content(terms.values())).is_one():
            self.exceptional.append(content)
            terms = {monomial: c / content for monomial, c in terms.items()}
        return _Polynomial(terms)

    def _reduced(self, terms: Terms, denominator: Polynomial) -> tuple[Terms, Polynomial]:
        terms, scale = self._remainder(terms, self._basis)
        common = _content([denominator := denominator * scale, *terms.values()])
        return {monomial: c / common for monomial, c in terms.items()}, denominator / common

    def _normal_form(self, terms: Terms, variable: int = 0) -> tuple[Terms, Polynomial]:
        """By Horner's rule in one unknown after another, which keeps every step small."""
        one = self.ring.constant(1)
        if variable == self.unknowns or not terms:
            return terms, one
        total: Terms = {}
        denominator, step = one, times((0,) * self.unknowns, variable)
        for power in range(max(m[variable] for m in terms), -1, -1):
            part = {times(m, variable, -power): c for m, c in terms.items() if m[variable] == power}
            part, below = self._normal_form(part, variable + 1)
            common = below.gcd(denominator)
            total = _combined(below / common, _shifted(total, step), denominator / common, part)
            total, denominator = self._reduced(total, denominator * (below / common))
        return total, denominator

    def simplified(self, polynomial: Polynomial) -> tuple[Polynomial, Polynomial]:
        """A numerator of low degree in the unknowns, and a denominator without them."""
        terms, denominator = self._normal_form(self._collected(polynomial).terms)
        return self._spread(terms), denominator

    def vanishes(self, polynomial: Polynomial) -> bool:
        return not self.simplified(polynomial)[0]

    def norm(self, polynomial: Polynomial) -> Polynomial:
        """The numerator of the product of its values."""
        rows = {self._monomials[0]: self._normal_form(self._collected(polynomial).terms)}
        for monomial in self._monomials[1:]:
            variable = next(v for v, exponent in enumerate(monomial) if exponent)
            terms, denominator = rows[times(monomial, variable, -1)]
            rows[monomial] = self._reduced(_shifted(terms, times((0,) * self.unknowns, variable)), denominator)
        return self._determinant(list(rows.values()))

    def _determinant(self, rows: list[tuple[Terms, Polynomial]]) -> Polynomial:
        """Its numerator. Each row is kept in lowest terms, since most of a minor is powers of denominators."""
        top = bottom = self.ring.constant(1)
        while rows:
            if not all(terms for terms, _ in rows):
                return self.ring.constant(0)
            _, place, column = min((len(c), r, m) for r, (terms, _) in enumerate(rows) for m, c in terms.items())
            pivot_row, denominator = rows.pop(place)
            pivot = pivot_row[column]
            top, bottom = top * pivot, bottom * denominator
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
            for r, (terms, below) in enumerate(rows):
                self.deadline.check()
                if column in terms:
                    check_polynomial_size(terms[column])
                    common = pivot.gcd(terms[column])
                    terms = _combined(pivot / common, terms, -terms[column] / common, pivot_row)
                    common = _content([below := below * (pivot / common), *terms.values()])
                    rows[r] = {m: c / common for m, c in terms.items()}, below / common
        return top.primitive()[1]

    def characteristic(self, polynomial: Polynomial) -> Polynomial:
        """The polynomial in the spare variable whose roots are its values."""
        if (key := str(polynomial)) not in self._characteristics:
            self._characteristics[key] = self.norm(polynomial - self.ring.gens()[-1])
        return self._characteristics[key]

    def cut_by(self, *equations: Polynomial) -> "GenericSolutions":
        return GenericSolutions(
            [*(self._spread(p.terms) for p in self._basis), *equations], self.unknowns, self.deadline
        )

    def parts(self, form: Polynomial) -> list[tuple[Polynomial, int]]:
        """The irreducible factors of its characteristic polynomial."""
        return [(f, power) for f, power in factors(self.characteristic(form)) if f.degrees()[-1]]

    def of(self, polynomial: Polynomial, form: Polynomial) -> Polynomial:
        """A simplified multiple of a polynomial in the spare variable, with `form` put in for that."""
        spare, total, denominator = self.ring.gens()[-1], self.ring.constant(0), self.ring.constant(1)
        for power in range(polynomial.degrees()[-1], -1, -1):
            total, scale = self.simplified(total * form + denominator * (polynomial // spare**power % spare))
            denominator *= scale
        return total

    def components(self) -> list["GenericSolutions"]:
        """Each is irreducible and has only simple points. There must be finitely many solutions."""
        if self.count <= 1:
            return [self] * self.count
        unknowns, reduced = self.ring.gens()[: self.unknowns], self
        for x in unknowns:  # a single coordinate keeps the polynomials small, and often splits a symmetric system
            parts = self.parts(x)
            if len(parts) > 1:
                return [part for f, _ in parts for part in self.cut_by(self.of(f, x)).components()]
            if parts[0][1] == 1:
                return [self]
        for base in itertools.count(2):  # all but finitely many of these forms separate the solutions
            parts = reduced.parts(form := sum(base**k * x for k, x in enumerate(unknowns)))
            if all(power == 1 for _, power in parts):
                break
            if base == 3:  # Seidenberg's lemma gives the radical
                reduced = self.cut_by(*(self.of(math.prod(f for f, _ in self.parts(x)), x) for x in unknowns))
        return [reduced] if len(parts) == 1 else [reduced.cut_by(reduced.of(f, form)) for f, _ in parts]

    def poles(self, coordinates: Iterable[Polynomial]) -> list[Polynomial]:
        """Where one of these coordinates goes to infinity, which could cancel a zero of a norm."""
        spare = self.ring.gens()[-1]
        polynomials = map(self.characteristic, coordinates if self.count > 1 else ())
        return [p // spare**self.count for p in polynomials]
