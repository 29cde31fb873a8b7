"""What the table reader is told about sequences: how their columns are headed, and what to do in doubt."""

import numpy as np

from srwsym._base import notify
from srwsym.formats._columns import question
from srwsym.formats._header import Kind, TopRow
from srwsym.formats._headings import heading_series, role_of

_CHOICES = ("--header", "if it names the columns"), ("--no-header", "if it is data")


class Sequences(Kind):
    noun, is_ragged, values_recur = "sequences", True, True

    def __init__(self, layout: str | None) -> None:
        self.layout = layout

    def knows_headings(self, row: TopRow) -> bool:
        new = row.unseen[row.words]
        if _heads_a_series(row):
            return True
        if not row.words or new.mean() < 0.75 or not (new.all() or len(row.cells) >= row.width):
            return False
        named = (k for k in row.words if row.unseen[k] and role_of(row.cells[k]) in ("id", "state"))
        return not all(map(row.is_like_its_column, named))

    def skips_in_doubt(self, row: TopRow) -> bool:
        doubt = question(f"line {row.line} may be a header or data", *_CHOICES)
        if row.stands_out and not row.is_above_numbers:
            states_are_rare = len(row.sheet.codes) < 5 * len(row.codes_below)
            if states_are_rare and self.layout is None and not row.is_sentence:
                raise doubt
            notify(f"skipped line {row.line} as a title or header; if it is data, pass header=False (--no-header)")
        if len(row.cells) > 2 and row.numbers_the_columns and self.layout != "lines":  # which is also a possible walk
            if row.unseen.any():
                raise doubt
            notify(f"line {row.line} was read as a sequence; if it is a header, pass header=True (--header)")
        return row.stands_out


def _heads_a_series(row: TopRow) -> bool:
    """Such as `id, t1, t2, t3`, or years at even steps."""
    cells, words = row.cells, row.words
    series = max(heading_series(cells), key=len, default=[])
    if not series or not row.unseen[words].all() or (words[1:] and any(map(row.is_like_its_column, series[:3]))):
        return False
    if words[:1] == [0] and role_of(cells[0]) == "id":
        return True
    if all(cells[k].isdigit() for k in series):
        steps = set(np.diff([int(cells[k]) for k in series]))
        if len(steps) > 1 or series not in (sorted(series), sorted(series, reverse=True)):
            return False
    return len(cells) >= row.width - 1 and bool(row.unseen[series].mean() > 0.5)
