"""Any value that a user gives as an entry or an argument, exactly."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

from srwsym._base import InputError, shorten
from srwsym.tensor._numbers import parse_number, simplest_fraction


def exact_value(value: Any) -> Any:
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


def _exact_sympy(value: Any) -> Any:
    import sympy

    if not isinstance(value, sympy.Expr) or value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo, sympy.I):
        raise InputError(f"{shorten(value)} is not a finite real number")
    value = value.xreplace({f: sympy.Rational(simplest_fraction(float(f))) for f in value.atoms(sympy.Float)})
    return Fraction(int(value.p), int(value.q)) if value.is_Rational else value


def probability(value: Any, name: str) -> Any:
    """`value` exactly, refused if it is a number outside [0, 1]."""
    try:
        exact = exact_value(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not getattr(exact, "free_symbols", None) and not 0 <= exact <= 1:
        raise InputError(f"{name} is {shorten(value)}; it must lie in [0, 1]")
    return exact
