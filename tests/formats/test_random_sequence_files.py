"""Random sequences, written as people write them. Each file is read rightly, or refused with options that work."""

import datetime
import json
import random
import re
import shlex

import pytest

from srwsym import InputError
from srwsym.formats.sequences._load import parse_trajectories
from srwsym.formats.sequences._options import SequenceOptions

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")

VOCABULARIES = [
    ["home", "work", "school"],
    ["A", "B", "C", "D"],
    ["1", "2", "3"],
    ["0", "1"],
    ["Very Low", "6+", "café"],
]
IDS = [
    str,
    lambda k: str(1000 + 7 * k),
    lambda k: f"p{k}",
    lambda k: ["Kim", "Ada", "Lou", "Sam", "Eve", "Max", "Ivy", "Ben", "Uma", "Ned"][k - 1],
]
COVARIATES = {
    "sex": lambda r: r.choice("fm"),
    "male": lambda r: r.choice(["yes", "no"]),
    "urban": lambda r: r.choice("01"),
    "age": lambda r: r.randint(18, 70),
    "score": lambda r: round(r.random() * 9, 2),
    "district": lambda r: r.choice(["north", "south", "east"]),
    "kids": lambda r: r.randint(0, 3),
}


def month(k):
    return datetime.date(1998 + (k + 9) // 12 + 1, (k + 9) % 12 + 1, 1)


def day(k):
    return datetime.datetime(2023, 12, 27, 9) + datetime.timedelta(days=3 * k, minutes=k)


STEP_HEADINGS = [
    lambda k: f"t{k + 1}",
    lambda k: f"state_{k}",
    lambda k: f"Wave {k + 1}",
    lambda k: str(k + 1),
    lambda k: str(k + 15),
    lambda k: str(1990 + 5 * k),
    lambda k: f"{month(k):%b.%y}",
    lambda k: f"{month(k):%B %Y}",
    lambda k: f"{month(k):%Y-%m}",
    lambda k: f"{2020 + k // 4}Q{k % 4 + 1}",
    lambda k: f"{day(k):%d/%m/%Y}",
    lambda k: [
        "first",
        "second",
        "third",
        "fourth",
        "fifth",
        "sixth",
        "seventh",
        "eighth",
        "ninth",
        "tenth",
        "eleventh",
        "twelfth",
    ][k],
]
TIMES = [
    ("t", str),
    ("year", lambda k: 1995 + k),
    ("event_time", lambda k: day(k).isoformat(" ")),
    ("createdAt", lambda k: f"{day(k):%Y-%m-%dT%H:%M:%S}Z"),
    ("date", lambda k: f"{day(k):%d.%m.%Y}"),
    ("date", lambda k: f"{day(k):%m/%d/%y}"),
    ("Datum", lambda k: f"{day(k):%d %b %Y}"),
    ("logged", lambda k: f"{day(k):%B %d, %Y %I:%M %p}"),
    ("timestamp", lambda k: 1700000000 + 86400 * k * k),
    ("wave", lambda k: f"W{k + 1}"),
    ("sweep", lambda k: k + 1),
]


def delimited(r, rows):
    delimiter, quoted = r.choice(",,;\t"), r.random() < 0.3

    def cell(value):
        return (
            f'"{value}"'
            if delimiter in str(value) or "," in str(value) or (quoted and isinstance(value, str))
            else str(value)
        )

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


def with_index(r, header, rows):
    if r.random() < 0.25:
        base = r.randint(0, 1)
        return [["", *header], *([k + base, *row] for k, row in enumerate(rows))]
    return [header, *rows]


def wide(r, walks):
    heading, name, steps = r.choice(STEP_HEADINGS), r.choice(IDS), max(map(len, walks))
    extra, pad = r.sample(list(COVARIATES), r.randint(0, 3)), r.choice(["", "NA"])
    if heading is STEP_HEADINGS[-1] and walks[0][0].isdigit():  # nothing at all would tell these from states
        extra = [key for key in extra if key not in ("urban", "kids")]
    split, owner = r.randint(0, len(extra)), r.choice(["id", "personID", "Name", "who"])
    order = sorted(range(steps), key=r.choice([lambda k: k, lambda k: k, lambda k: -k, heading]))
    order = range(steps) if heading is STEP_HEADINGS[-1] else order
    header = [owner, *extra[:split], *map(heading, order), *extra[split:]]
    rows = []
    for number, walk in enumerate(walks, 1):
        values, cells = [COVARIATES[key](r) for key in extra], walk + [pad] * steps
        rows.append([name(number), *values[:split], *(cells[k] for k in order), *values[split:]])
    r.shuffle(rows)
    return delimited(r, with_index(r, header, rows))


def long(r, walks):
    (clock, time), name, extra = r.choice(TIMES), r.choice(IDS), r.sample(list(COVARIATES), r.randint(0, 2))
    header = [
        r.choice(["id", "user_id", "Subject", "who"]),
        clock,
        r.choice(["state", "event", "Status", "what"]),
        *extra,
    ]
    rows = []
    for number, walk in enumerate(walks, 1):
        values = [COVARIATES[key](r) for key in extra]
        rows += [(k, [name(number), time(k), state, *values]) for k, state in enumerate(walk)]
    arrange = r.choice([None, None, list.reverse, r.shuffle, list.sort])
    if arrange:
        arrange(rows)
    columns = list(range(len(header)))
    if r.random() < 0.3:
        r.shuffle(columns)
    if arrange in (None, list.sort) and r.random() < 0.3:
        columns.remove(1)
    return delimited(r, with_index(r, [header[k] for k in columns], [[row[k] for k in columns] for _, row in rows]))


def lines(r, walks):
    kind = r.choice(["plain", "ids", "frequencies", "json", "records", "paths"])
    if kind == "json":
        return json.dumps(r.choice([walks, {f"walk {k}": walk for k, walk in enumerate(walks)}]))
    if kind == "records":
        return "".join(json.dumps({"id": k, "states": walk}) + "\n" for k, walk in enumerate(walks))
    if kind == "paths":
        return (
            delimited(r, [["path"], *([" > ".join(walk)] for walk in walks)])
            if r.random() < 0.5
            else "".join('"' + "-".join(walk) + '"\n' for walk in walks)
        )
    if kind == "frequencies":
        counts = r.sample(range(4, 20), len(walks))
        text = delimited(r, [[*walk, count] for walk, count in zip(walks, counts)])
        walks[:] = [walk for walk, count in zip(walks, counts) for _ in range(count)]
        return text
    name = r.choice(IDS)
    return delimited(r, [[name(k + 1), *walk] for k, walk in enumerate(walks)] if kind == "ids" else walks)


def keywords(options):
    words = iter(shlex.split(options))
    return {
        flag[2:].removeprefix("no-"): flag == "--header" if flag.endswith("header") else next(words) for flag in words
    }


def outcome(text, walks, **options):
    """True if it is read rightly, perhaps after some of the options that it asks for; False if it is misread."""
    try:
        data = parse_trajectories(text.encode(), SequenceOptions(**options))
    except InputError as error:
        offered = [keywords(choice) for choice in re.findall(r"`(--[^`]*)`", str(error))]
        return (
            "asked"
            if any(outcome(text, walks, **options | more) for more in offered if more.keys() - options.keys())
            else None
        )
    return sorted([data.labels[state] for state in walk] for walk in data) == sorted(walks)


@pytest.mark.parametrize("write", [wide, long, lines])
def test_no_file_is_misread(write):
    outcomes = []
    for seed in range(400):
        r = random.Random(seed)
        states, longest = r.choice(VOCABULARIES), r.randint(4, 12)
        walks = [r.choices(states, k=r.randint(r.choice([3, longest]), longest)) for _ in range(r.randint(5, 10))]
        text = write(r, walks)
        outcomes.append(outcome(text, walks))
        assert outcomes[-1], f"seed {seed} gave {outcomes[-1]}:\n{text}"
    assert outcomes.count(True) > 240
