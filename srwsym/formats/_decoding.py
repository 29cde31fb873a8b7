"""From bytes to lines of text. Every text reader starts here."""

import codecs
import re
from collections.abc import Iterator

from srwsym._base import InputError, notify, shorten

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The look-behind keeps a long run of carriage returns from being scanned again at each one.
_LINE_END = re.compile("(?<!\r)\r*\n|[\r\x0b\x0c\x85\u2028\u2029]")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u200e\u200f\u00ad\x1a]")
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_BINARY = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f\ud800-\udfff]")
_PLAIN_BYTES = b"\t\n" + bytes(range(32, 127))
SHEET_ERROR = r"#(?:N/A|NAME\?|[A-Z/0]{3,7}!)"
MISSING_MARK = re.compile(rf"|NA|[Nn]/[Aa]|NaN|nan|NULL|null|<NA>|NaT|{SHEET_ERROR}")


def decode(data: bytes, encoding: str | None) -> str:
    """The text, with `\\n` for every line ending and invisible characters dropped."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) // 8:  # UTF-16 without a mark
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    guessed = False
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{shorten(encoding)} is not a text encoding; try utf-8 or cp1252") from None
    except ValueError:
        if encoding:
            raise InputError(f"it is not {encoding} text; name its encoding with encoding= (--encoding)") from None
        _refuse_damaged_utf8(data)
        guessed, text = True, data.decode("cp1252", errors="replace")
    text = text.replace("\r\n", "\n")  # spares most Windows files the slower patterns
    if not text.isascii() or any(mark in text for mark in "\r\x0b\x0c\x1a"):
        text = _ODD_SPACE.sub(" ", _INVISIBLE.sub("", _LINE_END.sub("\n", text)))
    text = text.rstrip("\0")
    is_plain = text.isascii() and not text.encode().translate(None, _PLAIN_BYTES)  # far quicker than the pattern
    if not is_plain and _BINARY.search(text):
        raise InputError("it is neither text nor a format that srwsym reads; save it as CSV, xlsx, .npy or .mat")
    if guessed:
        notify("the file is not UTF-8, so it was read as cp1252; if labels look wrong pass encoding= (--encoding)")
    return text


def _refuse_damaged_utf8(data: bytes) -> None:
    """Read as a code page, mostly valid UTF-8 would give one label two spellings."""
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * damaged:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"line {line} is not UTF-8 but others are; correct it, or name the encoding with encoding= (--encoding)"
        )


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    number = start = 0
    while start < len(text):
        end = text.find("\n", start + 10_000)  # many lines at a time, since a caller may want only the first
        end = len(text) if end < 0 else end
        for line in text[start:end].split("\n"):
            number += 1
            if line and not line.isspace():
                yield number, line
        start = end + 1
