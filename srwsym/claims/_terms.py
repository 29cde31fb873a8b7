"""What the symbols and numbers in a claim stand for, and where its functions are defined."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import sympy

from srwsym._base import Condition, Expression, InputError, Symbol, notify
from srwsym.tensor import float_value

SIGNS = {"positive": ">", "nonnegative": ">=", "negative": "<", "nonpositive": "<=", "nonzero": "!="}
DOMAINS: dict[Any, Callable[[Any], Any]] = {
    sympy.log: lambda x: [(x, ">")],
    sympy.asin: lambda x: [(1 - x, ">="), (1 + x, ">=")],
    sympy.acos: lambda x: [(1 - x, ">="), (1 + x, ">=")],
    sympy.atanh: lambda x: [(1 - x, ">"), (1 + x, ">")],
    sympy.acosh: lambda x: [(x - 1, ">=")],
} | dict.fromkeys(
    (sympy.exp, sympy.sin, sympy.cos, sympy.atan, sympy.sinh, sympy.cosh, sympy.tanh, sympy.asinh, sympy.erf),
    lambda x: [],
)
"""For each smooth function with a simple domain: terms in its argument, and how each must compare with 0."""


def constant(term: Expression) -> Expression:
    """The rational that a Float stands for. Any other term is returned as it is."""
    return sympy.Rational(float_value(term)) if term.is_Float else term


def announce_floats(parts: Iterable[Condition]) -> None:
    """Short binary fractions such as 0.25 survive floating-point arithmetic, and need no notice."""
    floats = sorted({f for part in parts for f in part.atoms(sympy.Float) if sympy.Rational(f).q > 2**20}, key=str)
    if floats:
        longest = max(floats, key=lambda f: Fraction(float_value(f)).denominator)
        notify(
            f"the claim has floats, and is judged for the fractions that they stand for, such as {constant(longest)} "
            f"for {longest}; float arithmetic rounds, so write sympy.Rational(1, 10) for 0.1"
        )


def declared_signs(symbols: Iterable[Symbol]) -> list[Condition]:
    """What their assumptions say, as comparisons that SymPy does not turn into True."""
    return [
        sympy.Rel(symbol, 0, relation, evaluate=False)
        for symbol in symbols
        for name, relation in SIGNS.items()
        if symbol.assumptions0.get(name)
    ]


def variables(parts: Iterable[Condition]) -> list[list[Symbol]]:
    """The symbols, grouped by name: those with one name are one variable, with all of their assumptions."""
    groups = defaultdict(list)
    for symbol in sorted(set().union(*(part.free_symbols for part in parts)), key=sympy.default_sort_key):
        if not isinstance(symbol, sympy.Symbol) or symbol.is_real is False:
            raise InputError(f"{symbol} must be a real symbol; declare it with sympy.Symbol({str(symbol)!r})")
        groups[symbol if isinstance(symbol, sympy.Dummy) else symbol.name].append(symbol)
    return [sorted(group, key=lambda s: -len(s.assumptions0)) for group in groups.values()]
