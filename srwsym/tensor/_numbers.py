"""Exact numbers from the ways people write them."""

import functools
import math
import numbers
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from typing import Any

from srwsym._base.errors import InputError, shorten
from srwsym._base.limits import MAX_DECIMAL_EXPONENT, MAX_DIGITS

_UNSIGNED = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"([+-]?)\s*(?:(\d+)\s+(?=\d+/))?({_UNSIGNED})(?:\s*/\s*({_UNSIGNED}))?\s*(%?)")
_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "⁄": "/", "∕": "/", "×": "*", "·": "*", "٫": "."})
_VULGAR = re.compile(r"(?<=\d)(?=[¼-¾⅐-⅞])")
_SUPERSCRIPT = re.compile(r"[⁻⁺]?[⁰¹²³⁴-⁹]+(?![⁰¹²³⁴-⁹⁄/])")
_TIMES_TEN = re.compile(r"(?<=\d)\s*[*x]\s*10\s*\^\s*\(?([+-]?\d+)\)?")


def plain_spelling(text: str) -> str:
    """Typographic minus signs, fractions, exponents and digits in their ASCII spelling."""
    if not text.isascii():
        text = _SUPERSCRIPT.sub(lambda power: f"^({power[0]})", _VULGAR.sub(" ", text))
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return text.strip()


@functools.lru_cache(maxsize=1 << 16)
def parse_number(text: str) -> Fraction | None:
    """The exact value of a decimal, fraction or percentage; None if `text` is something else."""
    if len(text) > 2 * MAX_DIGITS + 20:
        if text[:MAX_DIGITS].lstrip("+-").replace(".", "").replace("/", "").isdigit():
            raise InputError(f"{shorten(text)} has more than {MAX_DIGITS:,} digits; round it")
        return None
    match = _NUMBER.fullmatch(_TIMES_TEN.sub(r"e\1", plain_spelling(text)))
    if match is None:
        return None
    sign, whole, top, bottom, percent = match.groups()
    value = _decimal(top)
    if bottom:
        if not _decimal(bottom):
            raise InputError(f"{shorten(text)} divides by zero")
        value /= _decimal(bottom)
    if whole:
        value += _decimal(whole)
    if percent:
        value /= 100
    return -value if sign == "-" else value


def _decimal(text: str) -> Fraction:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > MAX_DIGITS + 2:
        raise InputError(f"{shorten(text)} has more than {MAX_DIGITS:,} digits; round it")
    if exponent and abs(int(exponent)) > MAX_DECIMAL_EXPONENT:
        raise InputError(f"the exponent of {shorten(text)} is over the limit of ±{MAX_DECIMAL_EXPONENT:,}")
    return Fraction(text)


def simplest_fraction(value: float) -> Fraction:
    """The fraction with the smallest denominator that rounds to `value`."""
    if value < 0:
        return -simplest_fraction(-value)
    if value.is_integer():
        return Fraction(int(value))
    exact = Fraction(value)
    a, b = ((exact + Fraction(math.nextafter(value, 0))) / 2).as_integer_ratio()
    c, d = ((exact + Fraction(math.nextafter(value, math.inf))) / 2).as_integer_ratio()
    # Expand the open interval (a/b, c/d) as a continued fraction until it holds a whole number.
    p, q, p_before, q_before = 1, 0, 0, 1
    while True:
        whole = a // b
        if (whole + 1) * d < c:
            return Fraction((whole + 1) * p + p_before, (whole + 1) * q + q_before)
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
        a, b, c, d = d, c - whole * d, b, a - whole * b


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
