"""A table of edges or hyperedges: what in it is a title, a header or a total, and which columns are the ends."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from srwsym._base import InputError, counted, notify, shorten
from srwsym.formats._cells import Row, is_number
from srwsym.formats._columns import Headings, question
from srwsym.formats._headings import is_row_label, role_of
from srwsym.formats._table import TOTAL
from srwsym.formats.sequences._times import is_date

SAMPLE = 50
_NODE = r"([ _-]?(node)?[ _-]?(id)?)"
_TAIL = re.compile(rf"(?i)#?(source|src|from|tail|sender){_NODE}")
_HEAD = re.compile(rf"(?i)#?(target|dst|dest|destination|to|head|recipient|receiver){_NODE}")
_SERIES = re.compile(r"(.+?)(?:[ _.-]?\d+|[ _.-][a-zA-Z]|(?<=[a-z])[A-Z])")
_GENERIC = re.compile(
    r"(?i)(node|vertex|id|name|user|person|friend|follow(er|ee|ed|ing)|(co)?author|actor|parent|child|ego|alter|origin"
    r"|start|end|left|right|citing|cited|caller|callee|predator|prey|employee|manager|member)s?"
)
_WEIGHT = re.compile(r"(?i)(edge[ _-]?)?(w|weights?|value|count|strength|freq|frequency|n|score|amount|capacity)")
_ZERO = re.compile(r"[-+]?0*[.,]?0+([eE][-+]?\d+)?|0+\.|(?i:false)")


class Choices(NamedTuple):
    """What the user, or a line that declares the format, has said."""

    header: bool | None = None
    ends: Any = None
    weight: Any = None
    both_ways: bool = False


def named_ends(cells: list[str]) -> list[int] | None:
    ends = [[k for k, cell in enumerate(cells) if pattern.fullmatch(cell)] for pattern in (_TAIL, _HEAD)]
    return [ends[0][0], ends[1][0]] if all(len(found) == 1 for found in ends) else None


def _names_a_measure(heading: str) -> bool:
    return bool(_WEIGHT.fullmatch(heading)) or role_of(heading) == "time"


def _stem(word: str) -> str | None:
    """Of node1 or gene_a."""
    return None if is_number(word) or not (series := _SERIES.fullmatch(word)) else series[1].lower()


def _series(cells: list[str]) -> list[int]:
    stem, count = next(iter(Counter(filter(None, map(_stem, cells))).most_common(1)), (None, 0))
    return [k for k, cell in enumerate(cells) if count > 1 and _stem(cell) == stem]


def _is_header(cells: list[str], below: list[Row]) -> bool:
    words = {cell for row in below for cell in row.cells}
    if named_ends(cells):
        return True
    if not below or any(cell in words for cell in cells[:2] if cell) or all(map(is_number, filter(None, cells[:2]))):
        return False
    if all(is_number(cell) for row in below for cell in row.cells[:2] if cell) and not any(map(is_number, cells[:2])):
        return True
    if (series := _series(cells)) and _stem(cells[series[0]]) not in set(map(_stem, words)):
        return True
    over_numbers = (not is_number(c) and is_number("".join(below[0].cells[k : k + 1])) for k, c in enumerate(cells))
    return not words.intersection(filter(None, cells)) and (any(map(_GENERIC.fullmatch, cells)) or any(over_numbers))


def _without_titles(head: list[Row], is_ragged: bool) -> list[Row]:
    """A title's words occur nowhere below it, and it stands apart: by its shape, by a gap, or above a header."""
    while len(head) > 2:
        (line, cells), below = head[0], head[1:]
        filled, words = list(filter(None, cells)), {cell for row in below[1:] for cell in row.cells}
        if all(map(is_number, filled)) or 2 * sum(cell in words for cell in filled) >= len(filled) or named_ends(cells):
            break
        is_sentence = len(filled) == 1 and " " in filled[0]
        before_a_gap = below[0].line > line + 1 and below[-1].line - below[0].line <= len(below)
        is_misshapen = not is_ragged and len(filled) not in {len(below[-2].cells), len(below[-2].cells) - 1} - {1}
        if _is_header(cells, below) and not (is_sentence or is_misshapen or _is_header(below[0].cells, below[1:])):
            break
        if not (is_sentence or before_a_gap or is_misshapen or _is_header(below[0].cells, below[1:])):
            break
        notify(f"skipped line {line} as a title")
        head = below
    return head


def _without_total(rows: Iterable[Row]) -> Iterator[Row]:
    """A last row such as `Total, , 12`, unless that word is a node."""
    held: Row | None = None
    for row in rows:
        if held:
            yield held
        if held := row if row.cells[0][:1] in "TtSsGgΣ" and TOTAL.fullmatch(row.cells[0]) else None:
            continue
        yield row
    if held and not all(is_number(cell) for cell in held.cells[1:] if cell):
        yield held
    elif held:
        notify(f"skipped line {held.line} as a total")


def split_header(
    source: Iterable[Row], header: bool | None, is_ragged: bool
) -> tuple[list[str], list[Row], Iterator[Row]]:
    """The headings or none, the first rows of the body, and the whole body."""
    rows = _without_total(source)
    head = list(itertools.islice(rows, SAMPLE))
    head = head if header is False else _without_titles(head, is_ragged)
    has_header = bool(head) and (_is_header(head[0].cells, head[1:]) if header is None else header)
    if not head[has_header:]:
        raise InputError("it holds no edges, only comments or empty cells")
    return head[0].cells if has_header else [], head[has_header:], itertools.chain(head[has_header:], rows)


class EdgeColumns:
    def __init__(self, names: list[str], head: list[Row], choices: Choices) -> None:
        self.width, self.choices = len(head[-1 if names else 0].cells), choices
        if self.width < 2:
            raise InputError(f"line {head[0].line} has one cell; give the two ends of an edge on each line")
        if names and len(names) == self.width - 1:  # R writes no heading for its row names
            names = ["", *names]
        self.headings = Headings(names, self.width)
        self.sample = list(zip(*(row.cells for row in head if len(row.cells) == self.width)))
        self.ends = self._ends() if choices.ends is None else self.headings.select(choices.ends, "--ends")
        if len(self.ends) != 2 or max(self.ends) >= self.width:
            raise InputError("--ends takes two columns, the tail's and the head's, such as --ends 1,2")
        others = [k for k in range(self.width) if k not in self.ends and (self.headings[k] or not names)]
        self.weight = self._weight(others)
        self.kind = next((k for k in others if self.headings[k].lower() == "type"), None)
        """Gephi's, which says of each edge whether it is undirected."""
        if others and choices.ends is None:
            spelled = ", ".join(shorten(names[k]) if names else str(k + 1) for k in others)
            notify(f"ignored the {'column' if len(others) == 1 else 'columns'} {spelled}; each line is one edge")

    @property
    def description(self) -> str:
        return "edges from {} to {}".format(*map(self.headings.label, self.ends))

    def _overlap(self, a: int, b: int) -> float:
        first, second = set(self.sample[a]), set(self.sample[b])
        return len(first & second) / min(len(first), len(second))

    def _counts_up(self, k: int) -> bool:
        column = self.sample[k]
        return len(column) > 2 and any(column == tuple(map(str, range(s, s + len(column)))) for s in (0, 1))

    def _cannot_be_an_end(self, k: int) -> bool:
        name, column = self.headings[k], self.sample[k]
        if name and _names_a_measure(name):
            return True
        is_index = bool(self.headings.names) and (
            is_row_label(name) or re.fullmatch(r"(?i)(edge|row)?[ _]?(id|no)|edge", name)
        )
        has_decimals = all(map(is_number, column)) and any(re.search(r"[.,]\d*[1-9]", cell) for cell in column)
        return bool(is_index and len(set(column)) == len(column)) or has_decimals or all(map(is_date, column))

    def _ends(self) -> list[int]:
        names = self.headings.names
        if named := named_ends(names):
            return named
        if self.width == 2:
            # One letter says too little: `v, w` is a common pair of ends.
            measures = [name for name in names if len(name) > 1 and _names_a_measure(name)]
            if measures and not self._overlap(0, 1):
                raise question(
                    f"the column {shorten(measures[0])} seems to hold no nodes, and an edge needs two ends",
                    (self.headings.option("--ends", 0, 1), "if it does"),
                )
            return [0, 1]
        possible = [k for k in range(self.width) if not self._cannot_be_an_end(k)]
        if len(series := _series(names)) == 2:
            return series
        if len(possible) == 2:
            return possible
        pairs = sorted(itertools.pairwise(possible), key=lambda pair: -self._overlap(*pair))
        if len(possible) == 3 and (names or self.width == 3):
            first, second, third = possible
            is_key = self._counts_up(first) or (len(self.sample[first]) > 2 and not self._overlap(first, second))
            if not (is_key and self._overlap(second, third) > max(0.5, self._overlap(first, second))):
                return [first, second]
        choices = [(self.headings.option("--ends", *pair), "for those") for pair in pairs[:3] or [(0, 1)]]
        raise question(
            f"it is not clear which of its {self.width} columns are an edge's ends",
            *choices,
            ("--motif hyperedge", "for a hypergraph"),
        )

    def _weight(self, others: list[int]) -> int | None:
        if self.choices.weight is not None:
            return self.headings.select_one(self.choices.weight, "--weight")
        if self.headings.names:
            return next((k for k in others if _WEIGHT.fullmatch(self.headings[k])), None)
        third = next((k for k in others if k > max(self.ends) and all(map(is_number, self.sample[k]))), None)
        if third is None:
            return None
        values = [float(cell) for cell in self.sample[third] if cell.isdecimal()]
        return None if values == sorted(values) and len(values) == len(self.sample[third]) and values[-1] > 1 else third

    def edges(self, rows: Iterable[Row]) -> Iterator[tuple[str, str]]:
        (tail, head), width, weightless = self.ends, self.width, 0
        for line, cells in rows:
            if len(cells) != width or not (cells[tail] and cells[head]):
                raise InputError(
                    f"line {line} has {counted(sum(map(bool, cells)), 'cell')} where others have {width}; correct it"
                )
            if self.weight is not None and _ZERO.fullmatch(cells[self.weight]):
                weightless += 1
                continue
            yield cells[tail], cells[head]
            if self.choices.both_ways or (
                self.kind is not None and cells[self.kind].lower() in ("undirected", "mutual")
            ):
                yield cells[head], cells[tail]
        if weightless and self.weight is not None and self.choices.weight is None:
            notify(
                f"left out {counted(weightless, 'edge')} with 0 in {self.headings.label(self.weight)}; "
                "if that is no weight, pass weight='none' (--weight none)"
            )
