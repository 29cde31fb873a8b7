"""A tensor whose entries are rational functions of its symbols, as integer polynomials over one denominator."""

import functools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from flint import fmpz_mpoly_ctx

from srwsym._base import NO_DEADLINE, InputError, shorten
from srwsym.algebra import (
    Bounds,
    evaluate,
    irreducible_factors,
    polynomial_to_sympy,
    sign,
    sign_on,
    to_fraction,
    value_at,
)
from srwsym.tensor import TransitionTensor, exact_flattening, exact_value


def checked_span(span: Any, name: str = "the range") -> tuple[Fraction, Fraction]:
    ends = [exact_value(end) for end in span] if isinstance(span, list | tuple | np.ndarray) else []
    if len(ends) != 2 or not all(isinstance(end, Fraction) and abs(end) < 1e100 for end in ends) or ends[0] >= ends[1]:
        raise InputError(f"{name} must be two numbers, the smaller first")
    return ends[0], ends[1]


def by_symbol(given: Any, symbols: Sequence[Any], what: str) -> list[Any]:
    """What a mapping gives each symbol, by the symbol or its name. None where it gives nothing."""
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a dictionary with the symbols as its keys")
    named, names = {str(key): value for key, value in given.items()}, list(map(str, symbols))
    for name in named.keys() - names:
        raise InputError(f"the tensor has no symbol {shorten(name)}; it has {', '.join(names)}")
    return [named.get(name) for name in names]


def symbols_of(P: TransitionTensor) -> tuple[Any, ...]:
    symbols = tuple(sorted(P.free_symbols, key=str))
    if len(set(map(str, symbols))) < len(symbols):
        raise InputError("two of the tensor's symbols have one name but different assumptions; use one of them")
    return symbols


class SymbolicFamily:
    def __init__(self, P: TransitionTensor, bounds: Bounds, symbols: Sequence[Any] = ()) -> None:
        self.tensor, self.symbols, self.bounds = P, tuple(symbols) or symbols_of(P), bounds
        self.ring = fmpz_mpoly_ctx.get(("t", len(self.symbols)), "lex")
        entries = exact_flattening(P)
        places: dict[Any, int] = {}
        self.places = np.array([places.setdefault(entry, len(places)) for entry in entries.flat]).reshape(entries.shape)
        self.quotients = [self.quotient(sympy.S.One * entry, "the entry") for entry in places]
        self.denominator = functools.reduce(lambda a, b: a * b / a.gcd(b), (bottom for _, bottom in self.quotients))
        self._numerators = [top * (self.denominator / bottom) for top, bottom in self.quotients]
        self.pattern = np.array([bool(top) for top in self._numerators])[self.places]
        products = {str(top * bottom): top * bottom for top, bottom in self.quotients if top}
        self.constraints = [p for p in products.values() if sign_on(p, bounds, NO_DEADLINE) <= 0]
        """Positive exactly where the entries are, apart from those that always vanish."""
        self.edges = irreducible_factors(self.constraints, bounds, NO_DEADLINE)

    def quotient(self, expression: Any, what: str) -> tuple[Any, Any]:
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
        return top / (common := top.gcd(bottom)), bottom / common

    def expression(self, polynomial: Any) -> Any:
        return polynomial_to_sympy(polynomial, self.symbols)

    def numerators_in(self, ring: Any) -> np.ndarray:
        """The flattening times the denominator, in a ring that has these variables among its own."""
        distinct = np.empty(len(self._numerators), dtype=object)
        distinct[:] = [p.project_to_context(ring) for p in self._numerators]
        return distinct[self.places]

    def pattern_on(self, polynomial: Any) -> np.ndarray:
        """At a general zero of an irreducible polynomial."""
        return np.array([bool(top % polynomial) for top, _ in self.quotients])[self.places]

    def is_inside(self, point: Sequence[Fraction]) -> bool:
        return all(value_at(p, point) > 0 for p in self.constraints)

    def is_stochastic_at(self, root: Any) -> bool:
        """For one symbol with an algebraic value."""
        return bool(evaluate(self.denominator, [root]) != 0) and all(
            sign(evaluate(p, [root])) >= 0 for p in self.constraints
        )

    def values(self, point: Sequence[Any], value: Any = value_at) -> np.ndarray:
        return np.array([value(top, point) / value(bottom, point) for top, bottom in self.quotients])[self.places]

    def at(self, point: Sequence[Fraction]) -> TransitionTensor:
        where = ", ".join(f"{symbol} = {value}" for symbol, value in zip(self.symbols, point))
        try:
            return TransitionTensor(np.frompyfunc(to_fraction, 1, 1)(self.values(point)), self.tensor.labels)
        except ZeroDivisionError:
            raise InputError(f"at {where}, an entry has a pole; choose other values") from None
        except InputError as error:
            raise InputError(f"at {where}, {error}") from None
