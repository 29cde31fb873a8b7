"""Excel workbooks as rows of cells."""

import datetime
import io
import re
from fractions import Fraction
from typing import Any

from srwsym._base import MAX_ENTRIES, InputError
from srwsym.formats._cells import Row, clean_cell
from srwsym.formats._sources import pick_variable, reading
from srwsym.tensor import exact_value

_CELL = r"\$?[A-Z]{1,3}\$?\d{1,7}"
_REFERENCE = re.compile(rf"(?<![\w!.])({_CELL})(?::({_CELL}))?(?![\w(])")
_SUM = re.compile(r"SUM\(([^()]*)\)")
_MAX_SUMMED = 1000


def read_xlsx(data: bytes, sheet_name: str | None, *, numbers: bool) -> list[Row]:
    """With `numbers`, formulas are worked out exactly, and a date is a mistake."""
    from openpyxl import load_workbook

    with reading("an Excel file"):
        results, formulas = (load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False))
        for sheet in results.worksheets + formulas.worksheets:
            sheet.reset_dimensions()  # the recorded ones can be wrong, or enormous
        filled = [s.title for s in formulas.worksheets if any(v is not None for row in s.values for v in row)]
        if not filled:
            raise InputError("every sheet is empty")
        name, cells, width = pick_variable(filled, sheet_name, "sheet"), _Cells(numbers), 0
        for line, (shown, typed) in enumerate(zip(results[name].values, formulas[name].values), 1):
            if any(value is not None for value in typed):
                cells.lines[line], width = list(zip(shown, typed)), max(width, len(typed))
            if width * len(cells.lines) > MAX_ENTRIES:
                raise InputError(f"the sheet spans over {MAX_ENTRIES:,} cells, which is the limit")
        rows = (Row(line, [cells.text(line, column + 1) for column in range(width)]) for line in cells.lines)
        return [row for row in rows if any(row.cells) and not row.cells[0].startswith("# ")]


class _Cells:
    def __init__(self, numbers: bool) -> None:
        self.numbers = numbers
        self.lines: dict[int, list[tuple[Any, Any]]] = {}
        """Each cell's stored value, and what was typed into it."""
        self._results: dict[tuple[int, int], str] = {}

    def text(self, line: int, column: int) -> str:
        row = self.lines.get(line, [])
        shown, typed = row[column - 1] if column <= len(row) else (None, None)
        place = f"row {line}, column {column}"
        if isinstance(shown, datetime.date | datetime.time):
            if self.numbers:
                raise InputError(f"{place} is a date; Excel makes one of a fraction such as 1/2, so type it as =1/2")
            return shown.isoformat()
        if shown is None and typed is not None:
            formula = str(typed).removeprefix("=")
            if (
                re.search(r"[A-DF-Za-df-z]|(?<![\d.])[Ee]", formula) and '""' not in formula
            ):  # =1/3 needs no calculating
                raise InputError(
                    f"{place} has a formula that was never calculated; open the file in a spreadsheet and save it"
                )
            return "" if '""' in formula else formula
        if self.numbers and isinstance(shown, float) and str(typed).startswith("="):
            if (line, column) not in self._results:
                self._results[line, column] = f"{shown:.15g}"  # as Excel shows it; this also ends a circular reference
                self._results[line, column] = self._calculated(str(typed)[1:], shown) or self._results[line, column]
            return self._results[line, column]
        return "" if shown is None else clean_cell(shown) if isinstance(shown, str) and shown[:1] != "'" else str(shown)

    def _calculated(self, formula: str, stored: float) -> str | None:
        """The exact value of + − × ÷ and SUM, so that =1-A1 is 3/10 and not 0.30000000000000004."""
        from openpyxl.utils import range_boundaries

        def values(reference: re.Match[str]) -> str:
            left, top, right, bottom = (int(bound or 0) for bound in range_boundaries(reference[0].replace("$", "")))
            if (right - left + 1) * (bottom - top + 1) > _MAX_SUMMED:
                raise InputError("too many cells")
            texts = (self.text(r, c) or "0" for r in range(top, bottom + 1) for c in range(left, right + 1))
            return "+".join(f"({exact_value(text)})" for text in texts)

        try:
            summed = _SUM.sub(lambda call: "(" + call[1].replace(",", "+") + ")", formula)
            value = exact_value(_REFERENCE.sub(values, summed))
        except (InputError, RecursionError):
            return None
        # Excel's own result guards against any difference in how the formula is understood.
        return (
            str(value)
            if type(value) is Fraction and abs(value - Fraction(stored)) < 1e-12 * (1 + abs(stored))
            else None
        )
