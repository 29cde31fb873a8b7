"""Putting times in order: numbers, dates in any spelling, and labels such as wave3 or Q1 2020."""

import contextlib
import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from dateutil import parser

from srwsym.tensor import parse_number

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = re.compile(
    r"(?<![^\W\d_])(jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![^\W\d_])",
    re.IGNORECASE,
)
_THREE_FIELDS = re.compile(r"(\d{1,4})([./-]) ?(\d{1,2})\2 ?(\d{1,4})([ T,_].*|)$")
_CLOCK = re.compile(r"\d:\d\d")
_FIELD_ORDERS = {"day-first": (3, 2, 0), "month-first": (3, 0, 2), "year-first": (0, 2, 3)}
_EPOCH = datetime.datetime(2000, 1, 1)
Readings = dict[str | None, np.ndarray]
"""Each word's rank in time, for each order of a date's fields that fits every word; None if there is no choice."""


def pattern_of(word: str) -> str:
    """The same for all the members of a series, such as t1 and t2, or Jul.93 and Aug.93."""
    return re.sub(r"\d+", "#", _MONTH.sub("@", word)).casefold()


def is_date(word: str) -> bool:
    return len(word) < 60 and bool(
        (_THREE_FIELDS.match(word) and re.search(r"\d\d", word))
        or _CLOCK.search(word)
        or re.fullmatch(r"\d{4}-\d\d", word)
        or _month_and_digit(word)
    )


def _month_and_digit(word: str) -> bool:
    return bool(_MONTH.search(word) and re.search(r"\d", word))


def _ranks(keys: Sequence[Any]) -> np.ndarray:
    rank = {key: number for number, key in enumerate(sorted(set(keys)))}
    return np.array([rank[key] for key in keys], dtype=np.int64)


def time_ranks(words: Sequence[str]) -> Readings:
    """Empty if the words are not all times of one kind."""
    if all(word.isascii() and word.isdigit() and len(word) < 40 for word in words):
        return {None: _ranks(list(map(int, words)))}
    if any(len(word) > 60 for word in words):
        return {}
    for read in (_number, _iso_date, _month, _duration):
        with contextlib.suppress(ValueError, OverflowError):
            return {None: _ranks(list(map(read, words)))}
    if all(map(_THREE_FIELDS.match, words)):
        readings: Readings = {}
        for name, order in _FIELD_ORDERS.items():
            with contextlib.suppress(ValueError, OverflowError):
                readings[name] = _ranks([_numeric_date(word, order) for word in words])
        return readings
    if all(_month_and_digit(word) or _CLOCK.search(word) for word in words):
        with contextlib.suppress(ValueError, OverflowError):
            return {None: _ranks(list(map(_spelled_date, words)))}
    return _labels(words)


def _number(word: str) -> Any:
    if (value := parse_number(word.replace(",", ".")) if "/" not in word else None) is None:
        raise ValueError
    return value


def _in_utc(moment: datetime.datetime) -> datetime.datetime:
    return moment.replace(tzinfo=None) - (moment.utcoffset() or datetime.timedelta())


def _iso_date(word: str) -> datetime.datetime:
    return _in_utc(datetime.datetime.fromisoformat(word))


def _spelled_date(word: str) -> datetime.datetime:
    # A zone's name is left out: dateutil knows few, and its answer would depend on this machine.
    return _in_utc(parser.parse(word, default=_EPOCH, tzinfos=lambda name, offset: offset or 0))


def _duration(word: str) -> tuple[float, ...]:
    if not re.fullmatch(r"\d+(:\d\d){1,2}(\.\d+)?", word):
        raise ValueError
    return tuple(map(float, word.split(":")))


def _full_year(digits: str) -> int:
    return int(digits) if len(digits) > 2 else int(digits) + (1900 if int(digits) > 68 else 2000)


def _month(word: str) -> tuple[int, int]:
    """A month's name with at most one number, which is its year or, as in Jan 5, its day."""
    month, numbers = _MONTH.search(word), re.findall(r"\d+", word)
    if not month or len(numbers) > 1:
        raise ValueError
    place = _MONTHS.index(month[0][:3].lower())
    if numbers and len(numbers[0]) < 3 and " " in word.strip() and "'" not in word and 0 < int(numbers[0]) < 32:
        return 0, 32 * place + int(numbers[0])
    return _full_year(numbers[0]) if numbers else 0, place


def _numeric_date(word: str, order: tuple[int, int, int]) -> datetime.datetime:
    fields = _THREE_FIELDS.match(word).groups()  # type: ignore[union-attr]
    year, month, day = (fields[k] for k in order)
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError
    date = datetime.datetime(_full_year(year), int(month), int(day))
    return _spelled_date(f"{date.date()}{fields[4]}") if fields[4].strip() else date


def _labels(words: Sequence[str]) -> Readings:
    """Alike but for their numbers. With several of those, one must be a year, or only one may vary."""
    if len(set(map(pattern_of, words))) > 1 or any(map(_MONTH.search, words)):
        return {}
    columns = [column for column in zip(*(re.findall(r"\d+", word) for word in words)) if len(set(column)) > 1]
    columns.sort(key=lambda column: any(len(number) != 4 for number in column))
    if not columns or (len(columns) > 1 and len(columns[0][0]) != 4):
        return {}
    return {None: _ranks([tuple(map(int, numbers)) for numbers in zip(*columns)])}
