"""A model's formulas as quotients of polynomials on the simplex, multiplied out within the limits."""

import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly_ctx

from srwsym._base import MAX_DEGREE, MAX_DIGITS, Expression, InputError, Symbol, shorten
from srwsym.algebra import Polynomial
from srwsym.tensor import SUPPORTED

MAX_MONOMIALS = 5_000
_MAX_TERMS = 200_000
_MAX_PRODUCTS = 30_000_000
_MAX_BITS = 20 * MAX_DIGITS


class Quotient(NamedTuple):
    """In lowest terms."""

    top: Polynomial
    bottom: Polynomial


def check_degree(states: int, degree: int) -> None:
    if degree > MAX_DEGREE or math.comb(states + degree - 1, degree) > MAX_MONOMIALS:
        raise InputError(
            f"with its denominators cleared, the model has {states} states and degree {degree}, which passes the limit "
            f"of degree {MAX_DEGREE} or of {MAX_MONOMIALS:,} monomials; lower the degree, or merge states"
        )


class Quotients:
    """The ring has a variable for each state, then the parameters. The last state is 1 less the others."""

    def __init__(self, shares: Sequence[Symbol], states: int, parameters: Sequence[Symbol]) -> None:
        self.states, self.ring = states, fmpq_mpoly_ctx.get(("v", states + len(parameters)), "lex")
        self.one, free = self.ring.constant(1), self.ring.gens()[: states - 1]
        self.shares = [*free, self.one - sum(free)]
        values = [*zip(shares, self.shares), *zip(parameters, self.ring.gens()[states:])]
        self._known = {symbol: Quotient(value, self.one) for symbol, value in values}
        self.divisors: list[Polynomial] = []

    def define(self, definitions: Mapping[Symbol, Expression]) -> None:
        for name, meaning in definitions.items():
            self._known[name] = self.of(meaning)

    def of(self, formula: Expression) -> Quotient:
        if formula not in self._known:
            self._known[formula] = self._converted(formula)
        return self._known[formula]

    def _converted(self, formula: Expression) -> Quotient:
        if formula.is_Rational:
            return Quotient(self.one * fmpq(int(formula.p), int(formula.q)), self.one)
        if formula.is_Add or formula.is_Mul:
            return functools.reduce(self.sum if formula.is_Add else self.product, map(self.of, formula.args))
        if formula.is_Pow and formula.exp.is_Integer:
            base = self.of(formula.base) if formula.exp > 0 else self.inverse(formula.base)
            return Quotient(*(self._power(part, abs(int(formula.exp))) for part in base))
        if formula.is_number and not formula.is_finite:
            raise InputError("a denominator is zero")
        raise InputError(f"{shorten(formula)} is not supported; {SUPPORTED}")

    def inverse(self, formula: Expression) -> Quotient:
        top, bottom = self.of(formula)
        if not top:
            raise InputError(f"the denominator {shorten(formula)} is zero throughout the simplex")
        self.divisors.append(top)
        return Quotient(bottom, top)

    def sum(self, a: Quotient, b: Quotient) -> Quotient:
        common = a.bottom.gcd(b.bottom)
        top = self.times(a.top, b.bottom / common) + self.times(b.top, a.bottom / common)
        return self._reduced(top, self.times(a.bottom, b.bottom / common))

    def product(self, a: Quotient, b: Quotient) -> Quotient:
        return self._reduced(self.times(a.top, b.top), self.times(a.bottom, b.bottom))

    @staticmethod
    def _reduced(top: Polynomial, bottom: Polynomial) -> Quotient:
        common = top.gcd(bottom)
        return Quotient(top / common, bottom / common)

    def _power(self, base: Polynomial, exponent: int) -> Polynomial:
        if exponent > MAX_DIGITS:
            raise InputError(f"an exponent is over the limit of {MAX_DIGITS:,}")
        return functools.reduce(self.times, itertools.repeat(base, exponent), self.one)

    def times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        if not (a and b):
            return a * b
        degree, variables = (
            int(a.total_degree() + b.total_degree()),
            sum(i + j > 0 for i, j in zip(a.degrees(), b.degrees())),
        )
        terms = min(len(a) * len(b), math.comb(degree + variables, variables))
        bits = sum(max(p.coefficient(k).height_bits() for k in (0, len(p) // 2, len(p) - 1)) for p in (a, b))
        if degree > 4 * MAX_DEGREE or terms > _MAX_TERMS or len(a) * len(b) > _MAX_PRODUCTS or bits > _MAX_BITS:
            raise InputError(
                f"multiplied out, the model passes the limit of degree {MAX_DEGREE}, {MAX_MONOMIALS:,} monomials or "
                f"{4 * MAX_DIGITS:,} digits; lower the degree, or give some parameters values"
            )
        return a * b

    def degree(self, polynomial: Polynomial) -> int:
        """In the shares."""
        return max((int(sum(m[: self.states])) for m in polynomial.monoms()), default=0)

    def homogeneous(self, polynomial: Polynomial, degree: int | None = None) -> Polynomial:
        """The one form of this degree in all the shares that equals it on the simplex."""
        degree = self.degree(polynomial) if degree is None else degree
        check_degree(self.states, degree)
        by_degree: list[dict[tuple[int, ...], fmpq]] = [{} for _ in range(degree + 1)]
        for monomial, coefficient in polynomial.terms():
            by_degree[sum(monomial[: self.states])][monomial] = coefficient
        mass, form = sum(self.ring.gens()[: self.states]), self.ring.constant(0)
        for terms in by_degree:  # Horner's rule
            form = self.times(form, mass) + self.ring.from_dict(terms)
        return form
