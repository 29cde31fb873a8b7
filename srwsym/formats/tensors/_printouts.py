"""Arrays as MATLAB, Octave and R print or build them: slice by slice, in bands of columns, or from one long list."""

import itertools
import math
import re
from dataclasses import dataclass, field

import numpy as np

from srwsym._base import InputError
from srwsym.formats._cells import Row, is_number
from srwsym.formats._decoding import numbered_lines
from srwsym.formats._sources import pick_variable
from srwsym.formats.tensors._literals import pasted_matrix
from srwsym.formats.tensors._options import Options
from srwsym.tensor import check_entries, parse_number

_MATLAB_SLICE = re.compile(r"^[ \t]*\w+\( *: *, *: *((?:, *\d+ *)+)\) *=", re.MULTILINE)
_R_SLICE = re.compile(r"^ ?, , (.*)$", re.MULTILINE)
_BAND = re.compile(r"\s*Columns? \d+(?: (?:through|to|and) \d+)?:?\s*")
_SCALE = re.compile(r"\s*(\S+) +\*\s*")
_R_INDEX = re.compile(r"\[\d*,\d*\]")
_PROMPT = re.compile(r"\s*(>>?|octave:\d+>|[#%]|//|```|\w+ *=\s*$)")
_CAT = re.compile(r"\bcat\( *3 *,(.*)\)", re.DOTALL)
_RESHAPE = re.compile(
    r"\breshape\( *\[([^\[\];]*)\]'? *, *\[?([\d ,]+)\]? *\)"
    r"|\barray\( *c\(([^()]*)\) *, *(?:dim *= *)?c\(([\d ,]+)\) *\)"
)


def printed_array(text: str, options: Options) -> np.ndarray | list[Row] | None:
    """An array of cells, rows of a table if it has labels, or None for any other text."""
    if re.search(r"^# type: ", text[:2000], re.MULTILINE):
        return _octave_file(text, options)
    if "(" in text:
        if call := _RESHAPE.search(text):
            values, sizes = (
                part.replace(",", " ").replace("...", " ").split() for part in call.groups() if part is not None
            )
            return _from_list(values, list(map(int, sizes)))
        if call := _CAT.search(text):
            literals = re.findall(r"\[[^\[\]]*\]", call[1])
            return _stacked({(str(k),): _literal(literal) for k, literal in enumerate(literals, 1)})
        if (slices := _MATLAB_SLICE.split(text))[1:]:
            keys = [tuple(re.findall(r"\d+", key)) for key in slices[1::2]]
            return _stacked(_once_each(keys, [_literal(b) if "[" in b else _Grid.of(b).entries for b in slices[2::2]]))
    if ", , " in text and (slices := _R_SLICE.split(text))[1:] and not re.search(r"\d, ", slices[0] + slices[2]):
        return _r_slices(slices[1::2], list(map(_Grid.of, slices[2::2])))
    if "[,1]" in text or "[1,]" in text or re.search(r"^ *Columns 1 (through|to|and) ", text, re.MULTILINE):
        grid = _Grid.of(text)
        if not (grid.row_names or grid.column_names):
            return np.array(grid.entries, dtype=object)
        head = [Row(0, ["", *grid.column_names] if grid.row_names else grid.column_names)] if grid.column_names else []
        return head + [Row(k, grid.row_names[k - 1 : k] + cells) for k, cells in enumerate(grid.entries, 1)]
    return None


@dataclass
class _Grid:
    """One printed matrix. A wide one comes in bands of columns."""

    entries: list[list[str]] = field(default_factory=list)
    row_names: list[str] = field(default_factory=list)
    column_names: list[str] = field(default_factory=list)
    axes: list[str] = field(default_factory=list)
    """R's names for the rows and the columns, if it prints them."""

    @classmethod
    def of(cls, text: str) -> "_Grid":
        grid, row, scale = cls(), 0, None
        lines = [line for _, line in numbered_lines(text) if not _PROMPT.match(line)]
        if len(lines) > 2 and len(lines[0].split()) == 1 and lines[0][0] == " " and not is_number(lines[0].strip()):
            across, (down, *_) = lines[0].strip(), lines[1].split()
            grid.axes, lines = (
                [down, across],
                [
                    " " + line.split(None, 1)[1] if line.split()[0] == down else line
                    for line in lines
                    if line.strip() != across
                ],
            )
        for line, following in itertools.zip_longest(lines, lines[1:], fillvalue=""):
            cells = line.split()
            if factor := _SCALE.fullmatch(line):
                scale = parse_number(factor[1])
            elif _BAND.fullmatch(line):
                row = 0
            elif len(cells) == len(following.split()) - 1 and not _BAND.fullmatch(following) and line[0] == " ":
                grid.column_names += [cell for cell in cells if not _R_INDEX.fullmatch(cell)]
                row = 0
            else:
                if _R_INDEX.fullmatch(cells[0]) or grid.column_names or not is_number(cells[0]):
                    name = cells.pop(0)
                    if row == len(grid.entries) and not _R_INDEX.fullmatch(name):
                        grid.row_names.append(name)
                grid.entries += [[] for _ in range(row + 1 - len(grid.entries))]
                grid.entries[row] += [
                    str(scale * (parse_number(c) or 0)) if scale and is_number(c) else c for c in cells
                ]
                row += 1
        if not grid.entries or len(set(map(len, grid.entries))) > 1:
            raise InputError("the rows of a printed matrix have different lengths; paste all of it, and nothing else")
        return grid


def _literal(text: str) -> list[list[str]]:
    rows = pasted_matrix(text[text.index("[") : text.rfind("]") + 1] or "[")
    if not isinstance(rows, list):
        raise InputError("a slice is not one matrix in brackets; paste all of it")
    return [row.cells for row in rows]


def _once_each(keys: list[tuple[str, ...]], grids: list[list[list[str]]]) -> dict[tuple[str, ...], list[list[str]]]:
    if len(set(keys)) < len(keys):
        raise InputError("a slice is given twice; keep one array in the file")
    return dict(zip(keys, grids))


def _stacked(slices: dict[tuple[str, ...], list[list[str]]]) -> np.ndarray:
    n, depth = len(next(iter(slices.values()), [])), len(next(iter(slices), ()))
    check_entries((n,) * (depth + 2))
    wanted = list(itertools.product(map(str, range(1, n + 1)), repeat=depth))
    if not slices or set(slices) != set(wanted) or any(len(g) != n or set(map(len, g)) != {n} for g in slices.values()):
        raise InputError(f"with {n} rows, a tensor needs {len(wanted)} slices of {n} × {n} entries; paste all of them")
    array = np.array([slices[key] for key in wanted], dtype=object).reshape((n,) * (depth + 2))
    return np.moveaxis(array, (-2, -1), (0, 1))


def _r_slices(titles: list[str], grids: list[_Grid]) -> np.ndarray | list[Row]:
    parts = [[part.rpartition("=") for part in title.split(", ")] for title in titles]
    keys = [tuple(value.strip() for _, _, value in title) for title in parts]
    if not (grids[0].row_names and grids[0].column_names):
        numbers = {name: str(k) for k, name in enumerate(dict.fromkeys(key[0] for key in keys), 1)}
        return _stacked(
            _once_each([tuple(numbers.get(name, "") for name in key) for key in keys], [g.entries for g in grids])
        )
    axes = [*(grids[0].axes or ["", ""]), *(name.strip() for name, _, _ in parts[0])]
    rows = [Row(0, [*(name or f"axis{k}" for k, name in enumerate(axes, 1)), "value"])]
    for key, grid in zip(keys, grids):
        for down, cells in zip(grid.row_names, grid.entries):
            rows += [Row(len(rows), [down, across, *key, cell]) for across, cell in zip(grid.column_names, cells)]
    return rows


def _from_list(values: list[str], shape: list[int]) -> np.ndarray:
    """The first index runs fastest."""
    if len(values) != math.prod(shape) or len(shape) > 20:
        raise InputError(
            f"the sizes {shape[:20]} do not fit the {len(values):,} numbers given; the file may be cut short"
        )
    return np.array(values, dtype=object).reshape(shape, order="F")


def _octave_file(text: str, options: Options) -> np.ndarray:
    """What Octave's `save` writes by default."""
    parts = re.split(r"^# name: (.*)$", text, flags=re.MULTILINE)
    matrices = {
        name.strip(): body
        for name, body in zip(parts[1::2], parts[2::2])
        if re.search(r"# type: (float |u?int\d+ |bool )?matrix", body)
    }
    body = matrices[pick_variable(list(matrices), options.variable, "variable")]
    lines = [line.split() for _, line in numbered_lines(body) if not line.startswith("#")]
    if "# ndims:" in body and lines and all(size.isascii() and size.isdigit() and len(size) < 10 for size in lines[0]):
        return _from_list([cell for line in lines[1:] for cell in line], list(map(int, lines[0])))
    return np.array(_Grid.of(body).entries, dtype=object)
