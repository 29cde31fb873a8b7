"""Version 2 of srwsym's own format, for sparse tensors. Each field of `SparseEntries` is one key."""

import json
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import MAX_DIGITS, InputError
from srwsym.tensor import Columns, SparseEntries, check_sparse_size, parse_number

_TABLES = ("stored", "fallback", "edges")
_LISTS = ("columns", "lengths", "rows", "weights")


def sparse_fields(entries: SparseEntries) -> dict[str, str]:
    """As JSON text."""
    fields: dict[str, Any] = {"states": entries.states, "order": entries.order}
    fields |= {name: getattr(entries, name) for name in ("are_counts", "fill_awaits_target")}
    fields |= {name: str(getattr(entries, name)) for name in ("follow", "walk")}
    fields |= {
        name: vector and list(map(str, vector)) for name in ("fill", "target") for vector in [getattr(entries, name)]
    }
    for name in _TABLES:
        table = getattr(entries, name)
        if table.weights.max(initial=0) >= 10**MAX_DIGITS:
            raise InputError(f"an exact entry has over {MAX_DIGITS:,} digits")
        lists = table.keys, np.diff(table.starts), table.rows, table.weights
        fields[name] = {key: values.tolist() for key, values in zip(_LISTS, lists)}
    return {name: json.dumps(value, separators=(",", ":")) for name, value in fields.items()}


def _integers(values: Any, name: str, least: int, below: int | None) -> np.ndarray:
    """JSON's numbers arrive as text."""
    digits = isinstance(values, list) and all(isinstance(v, str) and v.isascii() and v.isdigit() for v in values)
    if digits and (longest := max(map(len, values), default=0)) <= MAX_DIGITS:
        array = np.array(list(map(int, values)), dtype=np.int64 if longest < 19 else object)
        if array.min(initial=least) >= least and (below is None or array.max(initial=0) < below):
            return array if below is None else array.astype(np.int64)
    raise InputError(f'"{name}" must hold whole numbers from {least}' + (f" to {below - 1:,}" if below else ""))


def _table(table: Any, name: str, states: int, width: int) -> Columns:
    if not isinstance(table, dict):
        raise InputError(f'"{name}" must have the lists {", ".join(_LISTS)}')
    ranges = (0, width), (1, states + 1), (0, states), (1, None)
    keys, lengths, rows, weights = (_integers(table.get(key), f"{name}.{key}", *r) for key, r in zip(_LISTS, ranges))
    if len(keys) != len(lengths) or not lengths.sum() == len(rows) == len(weights) or (np.diff(keys) <= 0).any():
        raise InputError(f'the lists of "{name}" do not fit together; the file may be damaged')
    columns = Columns.of(rows, np.repeat(keys, lengths), weights)
    if len(columns.rows) < len(rows):
        raise InputError(f'"{name}" gives an entry twice; the file may be damaged')
    return columns


def _shares(values: Any, name: str) -> tuple[Fraction, ...]:
    numbers = [parse_number(v) if isinstance(v, str) else None for v in values] if isinstance(values, list) else [None]
    if not all(number is not None and 0 <= number <= 1 for number in numbers):
        raise InputError(f"{name} must be fractions from 0 to 1")
    return tuple(number for number in numbers if number is not None)


def read_sparse_fields(content: dict[str, Any]) -> SparseEntries:
    states, order = _integers([content.get("states"), content.get("order")], 'states" and "order', 2, 1 << 40).tolist()
    check_sparse_size(states, order, 0)
    follow, walk = _shares([content.get("follow"), content.get("walk")], '"follow" and "walk"')
    fill, target = (
        None if content.get(name, 0) is None else _shares(content.get(name), f'"{name}"') for name in ("fill", "target")
    )
    counts, awaits = flags = content.get("are_counts"), content.get("fill_awaits_target")
    if follow + walk > 1 or any(v is not None and (len(v), sum(v)) != (states, 1) for v in (fill, target)):
        raise InputError('"follow" and "walk" must sum to at most 1, and "fill" and "target" be null or distributions')
    if not all(isinstance(flag, bool) for flag in flags):
        raise InputError('"are_counts" and "fill_awaits_target" must be true or false')
    widths = states ** (order - 1), states, states
    stored, fallback, edges = (_table(content.get(name), name, states, width) for name, width in zip(_TABLES, widths))
    return SparseEntries(states, order, stored, bool(counts), fallback, edges, follow, walk, fill, target, bool(awaits))
