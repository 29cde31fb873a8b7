"""Files that say what format they are in: FASTA, SPMF, XES and JSON."""

import io
import itertools
import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from srwsym._base import InputError, notify
from srwsym.formats._cells import Row
from srwsym.formats._decoding import numbered_lines
from srwsym.formats._headings import role_of
from srwsym.formats._sheet import Sheet
from srwsym.formats._sources import reading
from srwsym.formats._table import checked_xml


class Source(NamedTuple):
    sheet: Sheet
    form: str | None = None
    """Set for a format in which every row is a sequence and nothing else."""


def read_declared(text: str) -> Source | None:
    first = next((line.strip() for _, line in numbered_lines(text) if not re.match(r"\s*[#%;@]|\s*//", line)), "")
    if first.startswith(">") and (rows := _fasta(text)):
        return Source(Sheet(rows), "FASTA")
    if first.startswith("<") and re.search(r"<(\w+:)?log\b", text[:20_000]):
        return _xes(text)
    if re.fullmatch(r"(?:(?:<\d+> +)?(?:\d+ +)+-1 +)+(?:\d+ +)?-2(?: +#.*)?", first):
        return Source(Sheet(_spmf(text)), "SPMF")
    return _json(text) if re.match(r'\[\s*(?:$|[\[{"\d-])|\{\s*(?:$|")', first) else None


def _fasta(text: str) -> list[Row] | None:
    records: list[tuple[int, list[str]]] = []
    for number, line in numbered_lines(text):
        if line.lstrip().startswith(">"):
            records.append((number, []))
        elif records and not line.startswith((";", "#")):
            if not re.fullmatch(r"[\w\s*.-]+", line):
                return None
            records[-1][1].append("".join(line.split()))
    letters = ["".join(parts).removesuffix("*") for _, parts in records]
    if any(sequence != sequence.upper() for sequence in letters) and any(s != s.lower() for s in letters):
        notify("lower-case letters, which FASTA uses for masking, were read as upper case")
        letters = list(map(str.upper, letters))
    return [Row(number, list(sequence)) for (number, _), sequence in zip(records, letters)] if any(letters) else None


def _spmf(text: str) -> Iterator[Row]:
    for number, line in numbered_lines(text):
        if not re.match(r"\s*[#%@]", line):
            line = re.sub(r"(?<![-\d])(\d+) +-2", r"\1 -1 -2", re.sub(r"<\d+>|#.*", "", line))
            *events, end = (event.split() for event in line.split("-1"))
            if end not in (["-2"], []) or any(len(event) != 1 for event in events):
                raise InputError(
                    f"line {number} is not single items, each followed by -1; a walk is in one state at a time"
                )
            yield Row(number, [item for [item] in events])


def _xes(text: str) -> Source:
    """A trace's events are in their order, whatever their times."""
    from xml.etree.ElementTree import iterparse

    keys, traces = ["case:concept:name", "concept:name", "lifecycle:transition"], itertools.count(1)
    rows = [Row(0, keys)]
    with reading("an XES log"):
        for _, element in iterparse(io.StringIO(checked_xml(text))):
            if element.tag.rpartition("}")[2] == "trace":
                case = str(next(traces))
                for event in element.iterfind("{*}event"):
                    values = {part.get("key"): part.get("value", "") for part in event}
                    rows.append(Row(len(rows), [case, values.get(keys[1], "NA"), values.get(keys[2], "complete")]))
                element.clear()
    return Source(Sheet(rows, is_headed=True))


def _json(text: str) -> Source | None:
    """Lists of states, by themselves or by name, or records. Also one of those on each line."""
    options: dict[str, Any] = {"parse_float": str, "parse_int": str, "parse_constant": str}
    try:
        try:
            content = json.loads(text, **options)
        except ValueError:
            content = [json.loads(line, **options) for _, line in numbered_lines(text)]
    except (ValueError, RecursionError):
        if not re.match(r"\s*(\[\s*[\[{]|\{)", text):
            return None
        raise InputError("it starts like JSON but is not valid; correct it") from None
    if isinstance(content, dict):
        values = list(content.values())
        if len(values) > 1 and any(role_of(key) in ("id", "time", "state") and key.isalpha() for key in content):
            return _records([dict(zip(content, row)) for row in zip(*map(_listed, values))])
        content = values[0] if len(values) == 1 else values
    items = _listed(content)
    if items and all(isinstance(item, dict) for item in items):
        return _records(items)
    sequences = items if any(isinstance(item, list) for item in items) else [items]
    return Source(Sheet(Row(k, list(map(_cell, _listed(states)))) for k, states in enumerate(sequences, 1)), "JSON")


def _listed(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError("this JSON holds neither lists of states nor records; give a list of lists")
    return value


def _cell(value: Any) -> str:
    if isinstance(value, list | dict):
        raise InputError("this JSON is nested deeper than lists of states; give a list of lists")
    return "NA" if value is None else str(value)


def _records(records: list[dict[str, Any]]) -> Source:
    names = list(dict.fromkeys(key for record in records for key in record))
    lists = [name for name in names if all(isinstance(record.get(name), list) for record in records)]
    if len(lists) == 1:
        if others := [name for name in names if name not in lists and role_of(name) != "id"]:
            notify(f"ignored the keys {', '.join(others)}")
        return Source(Sheet(Row(k, list(map(_cell, r[lists[0]]))) for k, r in enumerate(records, 1)), "JSON")
    rows = [Row(k, [_cell(record.get(name)) for name in names]) for k, record in enumerate(records, 1)]
    return Source(Sheet([Row(0, names), *rows], is_headed=True))
