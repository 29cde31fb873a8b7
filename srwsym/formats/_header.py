"""Telling titles and the header from data. Their mark is that their words do not occur below them."""

from functools import cached_property

import numpy as np

from srwsym._base import InputError, notify
from srwsym.formats._cells import is_number
from srwsym.formats._sheet import SAMPLE, Sheet
from srwsym.formats._times import is_date, pattern_of

_MAX_TITLE_LINES = 8
_MAX_HEADINGS = 100_000


class Kind:
    """What is known of a table before it is read."""

    noun: str
    is_ragged: bool
    values_recur: bool
    """States do, so a word that occurs once is seldom one. A node may well occur once, which asks for more evidence."""

    def is_sure_header(self, cells: list[str]) -> bool:
        return False

    def knows_headings(self, row: "TopRow") -> bool:
        """Whether its words are those that head this kind's columns."""
        raise NotImplementedError

    def skips_in_doubt(self, row: "TopRow") -> bool:
        """For a row that nothing shows to be a title or a header. It may ask, or give a notice."""
        return False


def take_header(sheet: Sheet, kind: Kind, header: bool | None) -> None:
    """Drop the titles, and move the header to `sheet.names`."""
    header = sheet.is_headed or header
    most_lines = _MAX_TITLE_LINES if kind.values_recur else SAMPLE  # rare states can pass for titles
    for _ in range(0 if header is False else most_lines):
        row = TopRow(sheet, kind)
        if len(sheet) == 1 and (header or kind.is_sure_header(row.cells)):
            raise InputError(f"it has no rows below its header, and so no {kind.noun}")
        if len(sheet) == 1 or len(row.cells) > _MAX_HEADINGS:
            return
        is_title = not sheet.is_headed and len(sheet) > 2 and row.is_title(has_header=bool(header))
        if not (is_title or header or row.names_columns or kind.skips_in_doubt(row)):
            return
        if is_title and not (kind.values_recur and (header or row.is_above_numbers)):
            notify(f"skipped line {row.line} as a title; if it is data, pass header=False (--no-header)")
        sheet.drop_rows([0])
        sheet.names = [] if is_title else _aligned(row.cells, sheet, kind) or (row.cells if header else [])
        sheet.skipped.append((row.line, "the header" if sheet.names else "a title"))
        if sheet.names:
            return


def _aligned(cells: list[str], sheet: Sheet, kind: Kind) -> list[str]:
    """A heading for each column. R's write.table leaves out that of its row names."""
    lengths = sheet.lengths if kind.is_ragged else sheet.written
    has_row_names = cells[0] and len(cells) + 1 == lengths.min() == lengths.max() and sheet.identifies(0)
    if has_row_names and not kind.values_recur:  # it may as well be the last column that lacks a heading
        may_be_triples = kind.is_ragged and len(cells) < 3
        has_row_names = not may_be_triples and (sheet.counts_up(0) or not sheet.is_apart(2))
    if has_row_names:
        return ["", *cells] if len(cells) > 1 or " " not in cells[0] else []
    return [] if kind.values_recur and len(cells) < lengths[:SAMPLE].max() else cells


class TopRow:
    """The evidence on a row at the top of a table."""

    def __init__(self, sheet: Sheet, kind: Kind, number: int = 0) -> None:
        self.sheet, self.kind, self.number, self.line = sheet, kind, number, int(sheet.lines[number])
        own, rest = sheet.row(number), sheet.codes[sheet.starts[number] + sheet.lengths[number] :]
        counts = np.bincount(rest, minlength=len(sheet.words))
        self.cells, self.unseen, self.codes_below = sheet.spelled(own), counts[own] == 0, np.flatnonzero(counts)
        self.filled, self.width = np.flatnonzero(own).tolist(), int(sheet.lengths[number:].max())

    @cached_property
    def words(self) -> list[int]:
        """The places of the cells that are not numbers."""
        return [place for place in self.filled if not is_number(self.cells[place])]

    def below(self, place: int) -> list[str]:
        return [
            word for word in self.sheet.spelled(self.sheet.column(place, self.number + 20)[self.number + 1 :]) if word
        ]

    def is_like_its_column(self, place: int) -> bool:
        """An id, a date or a path occurs once too, but so do those below it."""
        cell, below = self.cells[place], self.below(place)
        is_path = any(joiner in cell and 2 * sum(joiner in word for word in below) > len(below) for joiner in "->→")
        return is_path or ("#" in pattern_of(cell) and {pattern_of(cell)} == set(map(pattern_of, below)))

    @property
    def numbers_the_columns(self) -> bool:
        """0, 1, 2, …, as pandas heads columns that have no names."""
        return self.width > 1 and self.cells == list(map(str, range(self.width)))

    @property
    def is_sentence(self) -> bool:
        return len(self.filled) == 1 and " " in self.cells[-1]

    @property
    def is_above_numbers(self) -> bool:
        return bool(self.sheet.numeric[self.codes_below].all())

    @cached_property
    def stands_out(self) -> bool:
        cells, words = self.cells, self.words
        mostly_new = bool(words) and bool(self.unseen[words].mean() > 0.5)  # a title may mention a value
        if not (mostly_new and self.kind.values_recur):
            return mostly_new
        has_repeats, is_id_and_numbers = 2 * len(set(cells)) <= len(cells), words == [0] and len(cells) > 2
        are_usual = (self.is_like_its_column(place) for place in words if self.unseen[place])
        return not (has_repeats or is_id_and_numbers or all(are_usual))

    def is_title(self, has_header: bool) -> bool:
        sheet, kind = self.sheet, self.kind
        if kind.is_sure_header(self.cells):
            return False
        if has_header and kind.values_recur:  # then only its shape may overrule the user
            is_short = len(self.cells) < sheet.lengths[1:SAMPLE].max() - 1
            return self.stands_out and (is_short or (self.is_sentence and sheet.width > 1))
        if self._is_above_a_header():
            return True
        if kind.values_recur:  # a short line may be a sequence
            return self.stands_out and self.is_sentence and sheet.width > 1
        if self.words and self.unseen[self.words].mean() >= 0.5 and self._is_misshapen():
            return True
        is_set_apart = self.stands_out and (self._is_unlike_the_names() or self._is_before_the_one_gap())
        return is_set_apart and not (self.names_columns or has_header)

    def _is_above_a_header(self, must_be_sure: bool = False) -> bool:
        """Further lines of title may come between. If one of them could be an edge, the header must be a sure one."""
        sheet, kind, number = self.sheet, self.kind, self.number + 1
        if number > min(len(sheet) - 2, _MAX_TITLE_LINES) or sheet.lengths[number] > _MAX_HEADINGS:
            return False
        if self.words and kind.is_sure_header(sheet.spelled(sheet.row(number))):
            return True
        if not (self.stands_out or self.names_columns):
            return False
        following = TopRow(sheet, kind, number)
        is_no_edge = not kind.values_recur and following.stands_out and following._is_unlike_the_names()
        if not must_be_sure and (following.names_columns or is_no_edge):
            return True
        return following._is_above_a_header(must_be_sure or not (kind.values_recur or following._is_misshapen()))

    def _is_misshapen(self) -> bool:
        """One cell too few is no sign, since R writes such headers."""
        sheet = self.sheet
        if len(self.filled) == 1:
            return sheet.width > 1 and (self.is_sentence or sheet.lengths[:SAMPLE][-2:].max() > 1)
        size, width = len(self.cells if self.names_columns else self.filled), sheet.written[:SAMPLE][-2]
        return not self.kind.is_ragged and size not in (width, width - 1)

    def _is_unlike_the_names(self) -> bool:
        """Words above names that are all like n1, n2, …, or single letters above longer names."""
        rows = list(self.sheet.rows(SAMPLE))
        names = {cell for row in rows[len(rows) // 2 :] for cell in row.cells[:2]}
        own = [self.cells[place] for place in self.filled[:2]]
        if len(patterns := set(map(pattern_of, names))) == 1 and any(map(str.isdigit, "".join(names))):
            return len(names) > 2 and patterns.isdisjoint(map(pattern_of, own))
        return all(len(cell) == 1 and cell.isalpha() and cell.isascii() for cell in own) and min(map(len, names)) > 2

    def _is_before_the_one_gap(self) -> bool:
        lines, comments = self.sheet.lines[1:SAMPLE], {line for line, _ in self.sheet.skipped}
        has_gap = not comments.issuperset(range(self.line + 1, lines[0]))
        return has_gap and lines[-1] - lines[0] <= len(lines)

    @cached_property
    def names_columns(self) -> bool:
        if self.kind.is_sure_header(self.cells):
            return True
        if self.kind.values_recur and len(set(self.cells)) < len(self.cells):
            return False
        return self._has_a_blank_corner() or self.kind.knows_headings(self) or self._heads_numbers()

    def _has_a_blank_corner(self) -> bool:
        """As pandas and R leave above the row index."""
        if self.cells[0]:
            return False
        is_new, index = self.unseen[1:].all(), self.sheet.column(0)[self.number + 1 :]
        has_index = index.all() and (self.kind.values_recur or len(np.unique(index)) == len(index))
        return bool((has_index and len(self.cells) > 2) or (is_new and (has_index or self.kind.values_recur)))

    def _heads_numbers(self) -> bool:
        """Whether a new word stands above numbers or dates."""
        words, recur = self.words, self.kind.values_recur
        if recur:
            is_new = words and self.unseen[words].mean() >= 0.75 and 1 < len(self.cells) == self.width
        else:
            is_new = words and words[0] < 2 and self.unseen[words + self.filled[:2]].all()
        columns = (self.below(place) for place in words[:SAMPLE] if not is_date(self.cells[place]))
        shares = (np.mean([is_number(word) or is_date(word) for word in below]) for below in columns if below)
        return bool(is_new) and any(share >= (1 if recur else 0.6) for share in shares)
