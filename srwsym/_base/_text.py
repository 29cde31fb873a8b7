"""Small helpers for text that people read."""

import re
import sys
import unicodedata
from collections.abc import Callable
from typing import Any

from srwsym._base._settings import ProcessSetting


def _lift_digit_limit() -> Callable[[], object]:
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    return lambda: sys.set_int_max_str_digits(limit)


_LONG_INTEGERS = ProcessSetting(_lift_digit_limit)


def long_integers() -> ProcessSetting:
    """Exact results can pass the 4,300 digits that Python prints by default. A context, or a decorator."""
    return _LONG_INTEGERS


def in_ascii(character: str) -> str:
    greek = re.fullmatch(r"GREEK SMALL LETTER (\w+)", unicodedata.name(character, ""))
    spelled = greek[1].lower().replace("lamda", "lambda") if greek else ascii(character)[1:-1]
    return _IN_ASCII.get(character, spelled)


def for_console(text: str) -> str:
    """`text` with whatever standard output cannot encode spelled out, as on a legacy Windows console."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    missing = {ord(c): in_ascii(c) for c in set(text) if not c.encode(encoding, "ignore")}
    return text.translate(missing) if missing else text


def printable(text: str) -> str:
    """`text` with control and direction-override characters spelled out, so they stay text."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") or c in _DIRECTION_MARKS else c for c in text
    )


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def spell_vector(x: Any) -> str:
    return "(" + ", ".join(f"{value:.6g}" for value in x[:8]) + (", …)" if len(x) > 8 else ")")


_DIRECTION_MARKS = frozenset(map(chr, [*range(0x202A, 0x202F), *range(0x2066, 0x206A)]))
_IN_ASCII = {
    "−": "-", "─": "-", "–": "-", "√": "sqrt", "·": "*", "×": "x", "≈": "~", "≤": "<=", "≥": ">=", "≠": "!=",
    "…": "...", "′": "'", "∞": "inf", "→": "->", "±": "+/-", "½": "1/2", "²": "^2", "Σ": "sum", "‖": "||",
}  # fmt: skip


def spell_share(share: float) -> str:
    """As a percentage with two digits, which is 100% only if it is all."""
    if share >= 0.995:
        return "100%" if share == 1 else "over 99%"
    return f"{100 * share:.2g}%"
