"""A table of edges or hyperedges: how its columns are headed, and which of them are the ends."""

import itertools
import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import InputError, counted, notify, shorten
from srwsym.formats._cells import is_number
from srwsym.formats._columns import Headings, question
from srwsym.formats._header import Kind, TopRow
from srwsym.formats._headings import is_row_label, role_of
from srwsym.formats._sheet import SAMPLE, Sheet
from srwsym.formats._times import is_date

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


class Edges(Kind):
    noun, values_recur = "edges", False

    def __init__(self, motif: str) -> None:
        self.is_ragged = motif == "hyperedge"

    def is_sure_header(self, cells: list[str]) -> bool:
        return bool(named_ends(cells))

    def knows_headings(self, row: TopRow) -> bool:
        if row.numbers_the_columns:
            return not any(map(is_number, row.below(0) + row.below(1))) and bool(row.unseen[:2].all())
        cells, nearby = row.cells, {word for place in row.filled[:SAMPLE] for word in row.below(place)}
        if not row.words or row.words[0] > 1 or nearby.intersection(cells[:2]):
            return False
        series = _series(cells)
        if series and row.unseen[series].all() and _stem(cells[series[0]]) not in map(_stem, nearby):
            return True
        # A network of words may have these as nodes too, further down.
        return all(map(_GENERIC.fullmatch, filter(None, cells[:2]))) and nearby.isdisjoint(cells)

    def skips_in_doubt(self, row: TopRow) -> bool:
        generic = sum(bool(_GENERIC.fullmatch(cell)) for cell in row.cells)
        is_enough = 2 * generic >= len(row.cells) if self.is_ragged else generic > 0
        if is_likely := is_enough and bool(row.unseen[row.filled].all()):
            notify(f"took line {row.line} for the header; if it is an edge, pass header=False (--no-header)")
        return is_likely


class EdgeColumns:
    def __init__(self, sheet: Sheet, choices: Choices) -> None:
        head, names = list(sheet.rows(SAMPLE)), sheet.names
        self.sheet, self.width, self.choices = sheet, len(head[-1 if names else 0].cells), choices
        if self.width < 2:
            raise InputError(f"line {head[0].line} has one cell; give the two ends of an edge on each line")
        self.headings = Headings(names, self.width)
        self.sample = list(zip(*(row.cells for row in head if len(row.cells) == self.width)))
        self.ends = self._ends() if choices.ends is None else self.headings.select(choices.ends, "--ends")
        if len(self.ends) != 2 or max(self.ends) >= self.width:
            raise InputError("--ends takes two columns, the tail's and the head's, such as --ends 1,2")
        unheaded = {k for k in range(len(names), self.width) if any(self.sample[k])}
        others = [k for k in range(self.width) if k not in self.ends and (self.headings[k] or k in unheaded)]
        self.weight = self._weight(others)
        self.kind = next((k for k in others if self.headings[k].lower() == "type"), None)
        """Gephi's, which says of each edge whether it is undirected."""
        if others and choices.ends is None:
            spelled = ", ".join(shorten(names[k]) if k < len(names) else str(k + 1) for k in others)
            notify(f"ignored the {'column' if len(others) == 1 else 'columns'} {spelled}; each line is one edge")

    @property
    def description(self) -> str:
        return "edges from {} to {}".format(*map(self.headings.label, self.ends))

    def _overlap(self, a: int, b: int) -> float:
        first, second = set(self.sample[a]), set(self.sample[b])
        return len(first & second) / min(len(first), len(second))

    def _cannot_be_an_end(self, k: int) -> bool:
        name, column = self.headings[k], self.sample[k]
        if not any(column) or (name and _names_a_measure(name)):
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
            is_key = len(self.sample[first]) > 2 and (self.sheet.counts_up(first) or not self._overlap(first, second))
            if not (is_key and self._overlap(second, third) > max(0.5, self._overlap(first, second))):
                return [first, second]
        choices = self.headings.choices("--ends", pairs[:3] or [(0, 1)], "for those")
        raise question(
            f"it is not clear which of its {self.width} columns are an edge's ends",
            *choices,
            ("--motif hyperedge", "for a hypergraph"),
        )

    def _weight(self, others: list[int]) -> int | None:
        if self.choices.weight is not None:
            return self.headings.select_one(self.choices.weight, "--weight")
        if headed := [k for k in others if _WEIGHT.fullmatch(self.headings[k])]:
            return headed[0]
        bare = (k for k in others if k > max(self.ends) and not self.headings[k])
        if (third := next((k for k in bare if all(map(is_number, self.sample[k]))), None)) is None:
            return None
        values = [float(cell) for cell in self.sample[third] if cell.isdecimal()]
        return None if values == sorted(values) and len(values) == len(self.sample[third]) and values[-1] > 1 else third

    def _rows_where(self, place: int | None, test: Callable[[str], object]) -> np.ndarray:
        if place is None:
            return np.zeros(len(self.sheet), dtype=bool)
        used, position = np.unique(self.sheet.column(place), return_inverse=True)
        return np.array([bool(test(word)) for word in self.sheet.spelled(used)])[position]

    def edges(self) -> np.ndarray:
        """The sheet's codes of each tail and head."""
        sheet = self.sheet
        if (is_faulty := sheet.written != self.width).any():
            row = int(is_faulty.argmax())
            cells = counted(int(np.count_nonzero(sheet.row(row))), "cell")
            raise InputError(f"line {sheet.lines[row]} has {cells} where others have {self.width}; correct it")
        pairs = np.column_stack([sheet.filled_column(place) for place in self.ends])
        is_absent = self._rows_where(self.weight, _ZERO.fullmatch)
        if is_absent.any() and self.weight is not None and self.choices.weight is None:
            notify(
                f"left out {counted(int(is_absent.sum()), 'edge')} with 0 in {self.headings.label(self.weight)}; "
                "if that is no weight, pass weight='none' (--weight none)"
            )
        is_mutual = self._rows_where(self.kind, lambda word: word.lower() in ("undirected", "mutual"))
        return np.vstack([pairs[~is_absent], pairs[(is_mutual | self.choices.both_ways) & ~is_absent, ::-1]])
