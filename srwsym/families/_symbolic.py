"""A tensor or a model whose coefficients depend on symbols, as integer polynomials in them."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from flint import fmpq, fmpz_mpoly_ctx

from srwsym._base import NO_DEADLINE, Exact, Expression, InputError, Number, Symbol, shorten
from srwsym.algebra import (
    BOTH_DYNAMICS,
    Bounds,
    Forms,
    Polynomial,
    Polynomials,
    Scalar,
    as_vector,
    enclose,
    evaluate,
    irreducible_factors,
    polynomial_to_sympy,
    sign,
    sign_on,
    symmetric_matrix,
    symmetric_rows,
    to_fraction,
    value_at,
)
from srwsym.models import Subject
from srwsym.tensor import (
    Pattern,
    SymmetricTensor,
    TransitionTensor,
    approximated,
    by_name,
    column_of_each_history,
    exact_flattening,
    exact_value,
)

Point = Sequence[Fraction]
_INFINITE = {"inf": math.inf, "+inf": math.inf, "infinity": math.inf, "oo": math.inf, "∞": math.inf}
ROUNDING_BITS = 70


def checked_span(span: Any, name: str = "the range") -> tuple[Exact, Exact]:
    """Fractions, or infinite floats."""
    ends = list(map(_end, span)) if isinstance(span, list | tuple | np.ndarray) else []
    if len(ends) != 2 or None in ends or ends[0] >= ends[1]:
        raise InputError(f"{name} must be two numbers, the smaller first; an end may be inf or -inf")
    return ends[0], ends[1]


def _end(given: Number) -> Exact:
    text = "" if isinstance(given, int | Fraction) else str(given).strip().lower().replace("−", "-")
    if text.removeprefix("-") in _INFINITE:
        return -math.inf if text.startswith("-") else math.inf
    end = exact_value(given)
    return end if isinstance(end, Fraction) and abs(end) < 1e100 else None


def by_symbol(given: Any, symbols: Sequence[Symbol], what: str) -> list[Any]:
    """What a mapping gives each symbol, by the symbol or its name. None where it gives nothing."""
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a dictionary with the symbols as its keys")
    named = {by_name(symbols, key, "the family"): value for key, value in given.items()}
    return [named.get(symbol) for symbol in symbols]


def symbols_of(P: Subject) -> tuple[Symbol, ...]:
    symbols = tuple(sorted(P.free_symbols, key=str))
    if len(set(map(str, symbols))) < len(symbols):
        raise InputError("two of the tensor's symbols have one name but different assumptions; use one of them")
    return symbols


class SymbolicFamily(ABC):
    polynomials: Polynomials
    """With coefficients in `ring`."""
    dynamics: tuple[str, ...] = BOTH_DYNAMICS
    constraints: Sequence[Polynomial] = ()
    """The domain is where these are all positive."""
    edges: Sequence[Polynomial] = ()
    """Irreducible. Off their zeros, whether the family is valid does not change."""
    doubt: str | None = None
    """Why that is not proved, if it is not."""
    poles: Sequence[Forms] = ()
    """A model is undefined where one of these vanishes."""

    def __init__(self, P: Subject, bounds: Bounds, symbols: Sequence[Symbol] = ()) -> None:
        self.subject, self.symbols, self.bounds = P, tuple(symbols) or symbols_of(P), bounds
        self.states, self.wording = P.n_states, P._wording
        self.ring = fmpz_mpoly_ctx.get(("t", len(self.symbols)), "lex")

    @property
    def is_model(self) -> bool:
        return self.polynomials.denominator is not None

    @functools.cached_property
    def pattern(self) -> Pattern:
        """At general values of the symbols."""
        factors, coefficients = self.polynomials.matrix
        return Pattern(coefficients.astype(bool), factors)

    def quotient(self, expression: Expression, what: str) -> tuple[Polynomial, Polynomial]:
        """In lowest terms."""
        try:
            top, bottom = (sympy.Poly(part, *self.symbols, domain="QQ") for part in expression.as_numer_denom())
        except sympy.BasePolynomialError:
            raise InputError(
                f"{what} {shorten(expression)} is not a quotient of polynomials with rational coefficients; "
                "change the symbols so that it is"
            ) from None
        scale = math.lcm(*(int(c.q) for c in top.coeffs() + bottom.coeffs()))
        top, bottom = (self.ring.from_dict({m: int(c * scale) for m, c in p.terms()}) for p in (top, bottom))
        common = top.gcd(bottom)
        return top / common, bottom / common

    def expression(self, polynomial: Polynomial) -> Expression:
        return polynomial_to_sympy(polynomial, self.symbols)

    def spelled(self, point: Point) -> str:
        return ", ".join(f"{symbol} = {value}" for symbol, value in zip(self.symbols, point))

    def exactly_at(self, value: Scalar) -> Polynomials:
        """For one symbol with an algebraic value."""
        there = self.polynomials.converted(np.frompyfunc(lambda p: evaluate(p, [value]) * fmpq(1), 1, 1))
        return there if self.is_model else there.converted(lambda coefficients: coefficients * (1 / there.one))

    def is_defined_throughout(self, root: Scalar) -> bool:
        """At an algebraic value of the one symbol: whether coefficients' signs keep the poles off the simplex."""
        for factors, coefficients in self.poles:
            signs = np.array([sign(evaluate(c, [root])) for c in coefficients])
            at_vertices = signs[(factors == factors[:, :1]).all(axis=1)]
            if np.count_nonzero(at_vertices) < (self.states if factors.size else 1) or {1, -1} <= set(signs):
                return False
        return True

    @abstractmethod
    def is_inside(self, point: Point) -> bool:
        """Whether it is valid there, and no coefficient of a tensor vanishes that does not always."""

    @abstractmethod
    def at(self, point: Point) -> Subject: ...

    @abstractmethod
    def rounded_at(self, root: Scalar) -> Subject:
        """For one symbol with an irrational value. Only floats can prove things of the result."""


class TensorFamily(SymbolicFamily):
    subject: TransitionTensor

    def __init__(self, P: TransitionTensor, bounds: Bounds, symbols: Sequence[Symbol] = ()) -> None:
        super().__init__(P, bounds, symbols)
        entries = P._columns if isinstance(P, SymmetricTensor) else exact_flattening(P)
        places: dict[Any, int] = {}
        self._places = np.array([places.setdefault(entry, len(places)) for entry in entries.flat]).reshape(
            entries.shape
        )
        self._quotients = [self.quotient(sympy.S.One * entry, "the entry") for entry in places]
        self._denominator = functools.reduce(lambda a, b: a * b / a.gcd(b), (bottom for _, bottom in self._quotients))
        self.polynomials = self._of_entries([top * (self._denominator / bottom) for top, bottom in self._quotients])
        products = {str(top * bottom): top * bottom for top, bottom in self._quotients if top}
        self.constraints = [p for p in products.values() if sign_on(p, bounds, NO_DEADLINE) <= 0]
        self.edges = irreducible_factors(self.constraints, bounds, NO_DEADLINE)

    def _of_entries(self, numerators: list[Polynomial]) -> Polynomials:
        P, entries = self.subject, as_vector(numerators)[self._places]
        if not isinstance(P, SymmetricTensor):
            return Polynomials.of_flattening(entries, P.order, self._denominator)
        matrix = symmetric_matrix(symmetric_rows(P, entries), P.order - 1, self.ring.constant(0))
        return Polynomials(matrix, self._denominator * (P.order - 1))

    def pattern_on(self, polynomial: Polynomial) -> Pattern:
        """At a general zero of an irreducible polynomial."""
        present = self._of_entries([self.ring.constant(int(bool(top % polynomial))) for top, _ in self._quotients])
        return Pattern(present.matrix.coefficients.astype(bool), present.matrix.factors)

    def is_inside(self, point: Point) -> bool:
        return all(value_at(p, point) > 0 for p in self.constraints)

    def is_stochastic_at(self, root: Scalar) -> bool:
        """For one symbol with an algebraic value."""
        has_pole = evaluate(self._denominator, [root]) == 0
        return not has_pole and all(sign(evaluate(p, [root])) >= 0 for p in self.constraints)

    def at(self, point: Point) -> TransitionTensor:
        try:
            values = as_vector(
                to_fraction(value_at(top, point) / value_at(bottom, point)) for top, bottom in self._quotients
            )
            if isinstance(self.subject, SymmetricTensor) and min(values) >= 0:
                return SymmetricTensor(values[self._places], self.subject.names)
            return TransitionTensor(self._flattening(values), self.subject.labels)
        except ZeroDivisionError:
            raise InputError(f"at {self.spelled(point)}, an entry has a pole; choose other values") from None
        except InputError as error:
            raise InputError(f"at {self.spelled(point)}, {error}") from None

    def _flattening(self, values: np.ndarray) -> np.ndarray:
        P, entries = self.subject, values[self._places]
        return entries[:, column_of_each_history(P.n_states, P.order)] if isinstance(P, SymmetricTensor) else entries

    def rounded_at(self, root: Scalar) -> TransitionTensor:
        def near(p: Polynomial) -> Fraction:
            return enclose(evaluate(p, [root]), ROUNDING_BITS)[0]

        values = as_vector(near(top) / near(bottom) for top, bottom in self._quotients)
        return approximated(self.subject, self._flattening(values.astype(float)), self._flattening(values > 0))
