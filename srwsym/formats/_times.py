"""Putting times in order: numbers, dates in any spelling, and labels such as wave3 or Q1 2020."""

import contextlib
import datetime
import re
from collections.abc import Callable, Sequence
from functools import partial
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
_DURATION = re.compile(r"\d+(:\d\d){1,2}(\.\d+)?")
_FIELD_ORDERS = {"day-first": (3, 2, 0), "month-first": (3, 0, 2), "year-first": (0, 2, 3)}
_EPOCH = datetime.datetime(2000, 1, 1)
Readings = dict[str | None, np.ndarray]
"""Each word's rank in time, for each way of reading that fits every word; None if there is no choice."""
_LONG_FRACTION = re.compile(r"(?<=:\d\d[.,]\d{6})\d+")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[,. ']\d{3})*|0")
_ZONE_HOURS = {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_ZONE_HOURS |= {"BST": 1, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}


def pattern_of(word: str) -> str:
    """The same for all the members of a series, such as t1 and t2, or Jul.93 and Aug.93."""
    return re.sub(r"\d+", "#", _MONTH.sub("@", word)).casefold()


def is_date(word: str) -> bool:
    return len(word) < 90 and bool(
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
    if (longest := max(map(len, words))) > 90:
        return {}
    if longest > 15 and any(map(_LONG_FRACTION.search, words)):
        return _beyond_microseconds(words)
    if all(map(_THOUSANDS.fullmatch, words)):
        return _each_way(words, {"thousands": lambda word: int(re.sub(r"\D", "", word)), "decimals": _number})
    if all(map(_DURATION.fullmatch, words)):
        return _each_way(words, {"hours and minutes": _duration, "minutes and seconds": lambda w: _duration(w, True)})
    for read in (_number, _iso_date, _month):
        with contextlib.suppress(ValueError, OverflowError):
            return {None: _ranks(list(map(read, words)))}
    if all(map(_THREE_FIELDS.match, words)):
        return _each_way(words, {name: partial(_numeric_date, order=order) for name, order in _FIELD_ORDERS.items()})
    if all(_month_and_digit(word) or _CLOCK.search(word) for word in words):
        with contextlib.suppress(ValueError, OverflowError):
            return {None: _ranks(list(map(_spelled_date, words)))}
    return _labels(words)


def _each_way(words: Sequence[str], ways: dict[str, Callable[[str], Any]]) -> Readings:
    readings: Readings = {}
    for name, read in ways.items():
        with contextlib.suppress(ValueError, OverflowError):
            readings[name] = _ranks(list(map(read, words)))
    return readings


def _beyond_microseconds(words: Sequence[str]) -> Readings:
    """Python's dates end at six decimals."""
    further = ["".join(_LONG_FRACTION.findall(word)).rstrip("0") for word in words]
    readings = time_ranks([_LONG_FRACTION.sub("", word) for word in words])
    return {name: _ranks(list(zip(ranks.tolist(), further))) for name, ranks in readings.items()}


def places_on_a_dial(words: Sequence[str]) -> np.ndarray | None:
    """For days without a year, or times without a day: each one's share of the year, the day or the hour."""
    if not any(re.search(r"\d{4}", word) for word in words[:50]) and all(map(_MONTH.search, words)):
        with contextlib.suppress(ValueError, OverflowError):
            if len({_spelled_date(word).year for word in words}) == 1 and not any(
                _THREE_FIELDS.match(w) for w in words
            ):
                return np.array([_spelled_date(word).timetuple().tm_yday / 366 for word in words])
    if all(map(_DURATION.fullmatch, words)) and len({word.count(":") for word in words}) == 1:
        hours = np.array([_duration(word)[0] + _duration(word)[1] / 60 for word in words])
        return hours / (24 if hours.max() < 24 else 60) if hours.max() < 60 else None
    return None


def _number(word: str) -> Any:
    if (value := parse_number(word.replace(",", ".")) if "/" not in word else None) is None:
        raise ValueError
    return value


def _in_utc(moment: datetime.datetime) -> datetime.datetime:
    return moment.replace(tzinfo=None) - (moment.utcoffset() or datetime.timedelta())


def _iso_date(word: str) -> datetime.datetime:
    return _in_utc(datetime.datetime.fromisoformat(word))


def _spelled_date(word: str) -> datetime.datetime:
    # dateutil takes GMT+1 as POSIX does, for an hour behind. And what it makes of a zone's name depends on the machine.
    word = re.sub(r"(?:GMT|UTC) ?(?=[+-]\d)|\([^()]*\)$", " ", word)
    offset_of = lambda name, offset: offset or 3600 * _ZONE_HOURS.get(name, 0)  # noqa: E731
    return _in_utc(parser.parse(word, default=_EPOCH, tzinfos=offset_of))


def _duration(word: str, ends_in_seconds: bool = False) -> tuple[float, ...]:
    fields = tuple(map(float, word.split(":")))
    return (0.0, *fields) if ends_in_seconds and len(fields) == 2 else fields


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
