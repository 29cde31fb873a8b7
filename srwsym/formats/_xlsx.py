"""Excel workbooks as rows of cells."""

import datetime
import io
from typing import Any

from srwsym._base import MAX_ENTRIES, InputError
from srwsym.formats._cells import Row, clean_cell
from srwsym.formats._sources import pick_variable, reading


def read_xlsx(data: bytes, sheet_name: str | None) -> list[Row]:
    from openpyxl import load_workbook

    with reading("an Excel file"):
        results, formulas = (load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False))
        for sheet in results.worksheets + formulas.worksheets:
            sheet.reset_dimensions()  # the recorded ones can be wrong, or enormous
        filled = [s.title for s in formulas.worksheets if any(v is not None for row in s.values for v in row)]
        if not filled:
            raise InputError("every sheet is empty")
        name, rows, cells = pick_variable(filled, sheet_name, "sheet"), [], 0
        for line, (shown, typed) in enumerate(zip(results[name].values, formulas[name].values), 1):
            texts = [_cell_text(*pair, line, column) for column, pair in enumerate(zip(shown, typed), 1)]
            if any(texts) and not texts[0].startswith("# "):
                rows.append(Row(line, texts))
            cells = max(cells, len(texts))
            if cells * len(rows) > MAX_ENTRIES:
                raise InputError(f"the sheet spans over {MAX_ENTRIES:,} cells, which is the limit")
        return [Row(row.line, row.cells + [""] * (cells - len(row.cells))) for row in rows]


def _cell_text(shown: Any, typed: Any, line: int, column: int) -> str:
    if isinstance(shown, datetime.date | datetime.time):
        raise InputError(
            f"row {line}, column {column} is a date; Excel makes one of a fraction such as 1/2, so type it as =1/2"
        )
    if shown is None:  # a formula that was never calculated, such as =1/3, can still be read
        return "" if typed is None else str(typed).removeprefix("=")
    return clean_cell(shown) if isinstance(shown, str) and shown[:1] != "'" else str(shown)
