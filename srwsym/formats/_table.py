"""The one way in for every file, workbook and DataFrame.

`opened` unpacks and decodes it. A table of words, such as visits or edges, becomes a `Sheet`, and `trim` takes off its
total, titles and header. A table of numbers, such as a tensor, becomes rows, and its shape tells what is a label.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from srwsym._base import InputError, counted, notify, read_bytes, shorten
from srwsym.formats._cells import Row, split_rows
from srwsym.formats._comments import content_lines, uncommented
from srwsym.formats._decoding import decode
from srwsym.formats._header import Kind, take_header
from srwsym.formats._sheet import Sheet
from srwsym.formats._sources import binary_kind, unpacked
from srwsym.formats._totals import drop_total
from srwsym.formats._xlsx import read_xlsx


class Opened(NamedTuple):
    """One of these is set: the rows of a workbook or a DataFrame, text, or the kind and bytes of an array's file."""

    rows: list[Row] | None = None
    text: str = ""
    array_kind: str | None = None
    data: bytes = b""
    is_frame: bool = False

    def words(self, kind: Kind) -> Sheet:
        if self.rows is None:
            return uncommented(self.text, kind)
        return Sheet(self.rows, kind.noun, is_headed=self.is_frame)

    def numbers(self) -> Iterable[Row]:
        return split_rows(content_lines(self.text), numbers=True) if self.rows is None else self.rows


def opened(source: Any, sheet: str | None, encoding: str | None, *, numbers: bool) -> Opened:
    """From a path, bytes or a DataFrame. With `numbers`, a workbook's formulas are worked out exactly."""
    if hasattr(source, "columns"):
        return Opened(_frame_rows(source), is_frame=True)
    data = unpacked(source if isinstance(source, bytes) else read_bytes(source))
    kind = binary_kind(data)
    if kind == "xlsx":
        return Opened(read_xlsx(data, sheet, numbers=numbers))
    return Opened(array_kind=kind, data=data) if kind else Opened(text=decode(data, encoding))


def trim(sheet: Sheet, kind: Kind, header: bool | None) -> None:
    drop_total(sheet, kind)
    take_header(sheet, kind, header)


def _frame_rows(frame: Any) -> list[Row]:
    """A DataFrame as the table that it prints as."""
    if list(frame.index) != list(range(len(frame))):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), "").to_numpy()
    return [Row(line, list(map(str, row))) for line, row in enumerate([frame.columns, *cells], 1)]


def checked_xml(text: str) -> str:
    """Entities could make a small file enormous, or read another."""
    if re.search(r"<!ENTITY|<!DOCTYPE[^>]*\[", text):
        raise InputError("its XML declares entities, which are not read; save it without them")
    return re.sub(r"^\s*<\?xml[^>]*>", "", text)  # it is decoded already


def question_twins(labels: Iterable[str], noun: str) -> None:
    """Says so if two names differ only in case or in spaces."""
    folded: dict[str, str] = {}
    pairs = ((folded.setdefault("".join(name.casefold().split()), name), name) for name in labels if len(name) > 1)
    if twins := [(first, name) for first, name in pairs if first != name]:
        first, name = twins[0]
        how = "case" if first.casefold() == name.casefold() else "case or spaces"
        more = f", as do {counted(len(twins) - 1, 'other pair')}" if twins[1:] else ""
        notify(f"{shorten(first)} and {shorten(name)} differ only in {how}, and count as two {noun}{more}")
