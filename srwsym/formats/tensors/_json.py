"""srwsym's own format, which keeps exact entries, labels, and symbols with their assumptions."""

import json
import re
from typing import Any

import numpy as np

from srwsym._base import InputError, shorten
from srwsym.formats.tensors._options import Options
from srwsym.formats.tensors._sparse_json import read_sparse_fields, sparse_fields
from srwsym.tensor import TransitionTensor, exact_flattening, exact_value, of_sparse_entries, sparse_entries_of

_FORMAT = "srwsym-tensor"
_VERSION, _SPARSE_VERSION = 1, 2


def to_json(P: TransitionTensor) -> str:
    if sparse := sparse_entries_of(P):
        fields = {"format": f'"{_FORMAT}"', "version": _SPARSE_VERSION, "labels": json.dumps(P.labels)}
        return (
            "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in (fields | sparse_fields(sparse)).items()) + "\n}\n"
        )
    entries, symbols = exact_flattening(P), {}
    if P.free_symbols:
        import sympy

        stand_ins = {}
        for number, symbol in enumerate(sorted(P.free_symbols, key=sympy.default_sort_key)):
            written = symbol.name
            if (
                not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]?|[a-z]_[\d_]+|alpha", written)
                or written.lower() == "na"
                or written in symbols
            ):
                written = f"symbol_{number}"
            symbols[written] = {"name": symbol.name, "assumptions": symbol._assumptions_orig}
            stand_ins[symbol] = sympy.Symbol(written, **symbol.assumptions0)
        entries = np.frompyfunc(lambda entry: entry.xreplace(stand_ins), 1, 1)(entries)
    head = {"format": _FORMAT, "version": _VERSION, "labels": P.labels, "symbols": symbols}
    lines = [f'  "{key}": {json.dumps(value, ensure_ascii=True)},' for key, value in head.items()]
    rows = ",\n".join("    " + json.dumps(list(map(str, row))) for row in entries)
    return "\n".join(["{", *lines, '  "flattening": [', rows, "  ]", "}", ""])


def from_json(text: str, options: Options) -> TransitionTensor:
    try:
        # Numbers stay text, so that they are exact and pass the same limits as any other.
        content = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON ({error.msg}); correct it") from None
    except RecursionError:
        raise InputError("the JSON is nested past the limit; a tensor file has three levels") from None
    if content.get("format") != _FORMAT:
        raise InputError(
            f'this JSON lacks "format": "{_FORMAT}"; write it with srwsym convert, or give bare nested lists'
        )
    if content.get("version") in (str(_SPARSE_VERSION), str(float(_SPARSE_VERSION))):
        if not (content.get("labels", 0) is None or _is_list_of_text(content.get("labels"))):
            raise InputError('"labels" must be a list of names or null')
        if options.missing:
            raise InputError("it has its own rule for histories without entries; drop missing= (--missing)")
        return of_sparse_entries(read_sparse_fields(content), content["labels"])
    if content.get("version") not in (str(_VERSION), str(float(_VERSION))):
        raise InputError(
            f"its format version is {shorten(content.get('version'))}, not {_VERSION} or {_SPARSE_VERSION}; "
            "upgrade srwsym to read it"
        )
    rows, labels, symbols = content.get("flattening"), content.get("labels"), content.get("symbols") or {}
    if not (
        isinstance(rows, list) and all(map(_is_list_of_text, rows)) and (labels is None or _is_list_of_text(labels))
    ):
        raise InputError('"flattening" must be a list of rows of entries, and "labels" a list of names or null')
    if symbols:
        rule = _symbols(symbols)
        rows = [[v.xreplace(rule) if hasattr(v, "xreplace") else v for v in map(exact_value, row)] for row in rows]
    return TransitionTensor(rows, labels, normalize=options.normalize, missing=options.missing)


def _is_list_of_text(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _symbols(described: Any) -> dict[Any, Any]:
    import sympy

    try:
        return {sympy.Symbol(key): sympy.Symbol(s["name"], **s["assumptions"]) for key, s in described.items()}
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError('each entry of "symbols" needs a "name" and consistent "assumptions"') from None
