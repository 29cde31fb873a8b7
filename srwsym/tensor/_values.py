"""Any value that a user gives as an entry or an argument, exactly."""

import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from srwsym._base import Exact, Expression, InputError, Number, Symbol, in_ascii, shorten
from srwsym.tensor._numbers import parse_number, plain_spelling, simplest_between, simplest_fraction


def exact_value(value: Number) -> Exact:
    """A Fraction for any rational number or its text, else a SymPy expression."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, str | Decimal):
        number = parse_number(str(value))
        if number is not None:
            return number
        from srwsym.tensor._expressions import parse_expression

        return exact_value(parse_expression(str(value)))
    if hasattr(value, "free_symbols"):
        return _exact_sympy(value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real):
        if not math.isfinite(value):
            raise InputError(f"{value} is not a finite number")
        # A float32 stands for the short decimal that it prints as, not for its float64 widening.
        return simplest_fraction(value if isinstance(value, float) else float(str(value)))
    raise InputError(f"{shorten(value)} is not a real number")


def float_value(number: Expression) -> Fraction:
    """What a SymPy Float stands for at its own precision: a simple fraction that rounds to it, or its decimal."""
    negative, mantissa, exponent, length = number._mpf_
    exact = int(mantissa) * Fraction(2) ** int(exponent)
    if not exact or (number._prec == 53 and 1e-300 < exact < 1e300):
        return simplest_fraction(float(number))
    half_step = Fraction(2) ** int(exponent + length - number._prec - 1)
    simplest = exact if exact.denominator == 1 else simplest_between(exact - half_step, exact + half_step)
    printed = abs(Fraction(Decimal(str(number))))
    # Some fraction with a denominator near 1/√step always fits, so only a far smaller one was meant.
    typed = abs(printed - exact) <= half_step and simplest.denominator**2 * half_step > 1e-6
    return (printed if typed else simplest) * (-1) ** negative


def _exact_sympy(value: Expression) -> Exact:
    import sympy

    if not isinstance(value, sympy.Expr) or value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo, sympy.I):
        raise InputError(f"{shorten(value)} is not a finite real number")
    value = value.xreplace({f: sympy.Rational(float_value(f)) for f in value.atoms(sympy.Float)})
    return Fraction(int(value.p), int(value.q)) if value.is_Rational else value


def probability(value: Number, name: str) -> Exact:
    """`value` exactly, refused if it is a number outside [0, 1]."""
    try:
        exact = exact_value(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not getattr(exact, "free_symbols", None) and not 0 <= exact <= 1:
        raise InputError(f"{name} is {shorten(value)}; it must lie in [0, 1]")
    return exact


def by_name(symbols: Iterable[Symbol], key: object, owner: str) -> Symbol:
    """The symbol that is meant. `beta` also means β, and the other way round."""
    names = {str(symbol): symbol for symbol in symbols}

    def spelled(name: str) -> str:
        return "".join(map(in_ascii, plain_spelling(name)))

    alike = [symbol for name, symbol in names.items() if spelled(name) == spelled(str(key))]
    if str(key) not in names and len(alike) != 1:
        raise InputError(f"{owner} has no symbol {shorten(key)}; it has {', '.join(sorted(names)) or 'none'}")
    return names.get(str(key), alike[0])


def substitution(symbols: Iterable[Symbol], values: Mapping[Any, Number], owner: str) -> dict[Symbol, Expression]:
    import sympy

    return {by_name(symbols, key, owner): sympy.S.One * exact_value(value) for key, value in values.items()}
