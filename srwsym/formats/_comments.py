"""Comments. Among numbers every mark begins one. Among words it may begin a cell, as in #rust or %C3%85land."""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from srwsym._base import counted, notify
from srwsym.formats._cells import split_rows
from srwsym.formats._decoding import SHEET_ERROR, numbered_lines
from srwsym.formats._header import Kind
from srwsym.formats._sheet import SAMPLE, Sheet

_OPENING = re.compile(rf"^\s*(?!{SHEET_ERROR})(#+|%+|//|```)")
_AFTER_A_DIGIT = rf"(?<=\d)\s(?!{SHEET_ERROR})#[^\W\d]"
# A percent sign after a number is a unit, unless words follow it.
_AMONG_NUMBERS = re.compile(rf"{_OPENING.pattern}|\s(?:#\s|//)|(?<![\d\s])\s%|\s%\s?[^\W\d]|{_AFTER_A_DIGIT}")
_AFTER_STATES = re.compile(rf"\s(?:#|//|%)\s+[^\s%*#]|{_AFTER_A_DIGIT}")
_AFTER_NAMES = re.compile(r"\s#\s")
_ESCAPED = re.compile(r"%[0-9A-F]{2}")
_TWO_NUMBERS = re.compile(r'[\s"]*[.\d][-+./\deE%]*["\s,;]+[.\d]')


def _has_a_mark(line: str) -> bool:
    return "#" in line or "%" in line or "//" in line or line.startswith("```")


def _before(comments: re.Pattern[str], line: str) -> str:
    """The line up to its first comment outside quotes."""
    quotes = position = 0
    for comment in comments.finditer(line):
        quotes, position = quotes + line.count('"', position, comment.start()), comment.start()
        if quotes % 2 == 0:
            return line[:position]
    return line


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line of numbers or formulas that holds more than a comment, with its number."""
    for number, line in numbered_lines(text):
        if _has_a_mark(line):
            line = _before(_AMONG_NUMBERS, re.sub(" {2,}", " ", line))
        if line and not line.isspace():
            yield number, line


def uncommented(text: str, kind: Kind) -> Sheet:
    """A line that opens with a marked word is data, unless the values recur and show that it is not."""
    if not kind.values_recur and _opens_with_numbers(text):
        return Sheet(split_rows(content_lines(text), numbers=False), kind.noun)
    comments: dict[int, str] = {}
    doubtful: dict[int, str] = {}

    def lines() -> Iterator[tuple[int, str]]:
        for number, line in numbered_lines(text):
            if _has_a_mark(line):
                if mark := _OPENING.match(line):
                    rest = line[mark.end() :]
                    is_word = re.match(r"\S" if kind.values_recur else r"\w", rest) and rest.strip("-=_* ")
                    if len(mark[1]) > 1 or not is_word:
                        comments[number] = rest
                        continue
                    doubtful[number] = rest
                if (kept := _without_remark(line, kind)) != line:
                    line, comments[number] = kept, re.sub(r"^\s*(#|//|%)\s", "", line[len(kept) :])
            yield number, line

    sheet = Sheet(split_rows(lines(), numbers=False), kind.noun)
    if kind.values_recur and (comments or doubtful):
        _judge_by_known_words(sheet, comments, doubtful)
    sheet.skipped += [(number, "a comment") for number in comments]
    return sheet


def _opens_with_numbers(text: str) -> bool:
    """Below a line that may be the header."""
    sample = [line for _, line in itertools.islice(content_lines(text), 1, SAMPLE)]
    return bool(sample) and all(map(_TWO_NUMBERS.match, sample))


def _without_remark(line: str, kind: Kind) -> str:
    if kind.values_recur:
        return _before(_AFTER_STATES, line)
    return line if re.search(r"[,;\t]", line) else _before(_AFTER_NAMES, line)  # a name may be Room # 5


def _judge_by_known_words(sheet: Sheet, comments: dict[int, str], doubtful: dict[int, str]) -> None:
    """Drop the doubtful lines that are unlike the plain ones, and mention the comments that are like them."""
    is_doubtful = np.isin(sheet.lines, list(doubtful))
    known = set(sheet.spelled(np.unique(sheet.codes[np.repeat(~is_doubtful, sheet.lengths)])))
    if is_doubtful.mean() <= 0.5:
        dropped = [row for row in np.flatnonzero(is_doubtful).tolist() if not _is_data(sheet, row, known)]
        comments |= {int(sheet.lines[row]): doubtful[sheet.lines[row]] for row in dropped}
        sheet.drop_rows(dropped)
    alike = [line for line, rest in comments.items() if _known_share(re.split(r"[\s,;|]+", rest.strip()), known) > 0.5]
    if alike:
        count = counted(len(alike), "comment")
        notify(f"skipped {count} that may hold data, from line {min(alike)}; if so, remove the mark")


def _known_share(cells: list[str], known: set[str]) -> float:
    return sum(cell in known or cell.lstrip("#") in known for cell in cells if cell) / max(len(cells), 1)


def _is_data(sheet: Sheet, row: int, known: set[str]) -> bool:
    first, *rest = sheet.spelled(sheet.row(row))
    if first in known or _ESCAPED.match(first) or first in ("%", "#"):
        return True
    return first[1:] not in known and (_known_share(rest, known) >= 0.5 or any(word[:1] == first[0] for word in known))
