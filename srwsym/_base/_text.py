"""Small helpers for text that people read."""

import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def long_integers() -> Iterator[None]:
    """Exact results can pass the 4,300 digits that Python prints by default. Also a decorator."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        if limit:  # so that overlapping uses cannot leave the limit off
            sys.set_int_max_str_digits(limit)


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
