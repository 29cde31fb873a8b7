"""Exact numbers from the ways people write them."""

import functools
import math
import re
import unicodedata
from fractions import Fraction

from srwsym._base import MAX_DECIMAL_EXPONENT, MAX_DIGITS, InputError, shorten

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
    below, above = (Fraction(math.nextafter(value, end)) for end in (0, math.inf))
    return simplest_between((exact + below) / 2, (exact + above) / 2)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """Expands the positive open interval as a continued fraction until it holds a whole number."""
    (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
    p, q, p_before, q_before = 1, 0, 0, 1
    while True:
        whole = a // b
        if (whole + 1) * d < c:
            return Fraction((whole + 1) * p + p_before, (whole + 1) * q + q_before)
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
        a, b, c, d = d, c - whole * d, b, a - whole * b
