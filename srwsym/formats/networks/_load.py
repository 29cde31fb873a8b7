"""`network_tensor`: any supported source to the tensor of a network's motifs."""

import contextlib
import io
import itertools
import os
import re
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import InputError, Number, notify, one_of, read_bytes, shorten
from srwsym.formats._cells import is_number, whole_value
from srwsym.formats._comments import content_lines, uncommented
from srwsym.formats._decoding import MISSING_MARK, decode
from srwsym.formats._sheet import SAMPLE, Sheet
from srwsym.formats._sources import binary_kind, errors_naming, unpacked
from srwsym.formats._table import opened, question_twins, trim
from srwsym.formats.networks._declared import declared_format, konect_kind, of_sibling_files, read_declared
from srwsym.formats.networks._edges import Choices, EdgeColumns, Edges, named_ends
from srwsym.formats.networks._matrix import of_adjacency_matrix
from srwsym.models import MOTIFS, Network, motif_tensor, network_of
from srwsym.tensor import TransitionTensor, parse_number, probability

_WHOLE = re.compile(r"(0|[1-9]\d{0,17})(\.0)?|\d(\.\d+)?[eE]\+(0\d|1[0-7])")  # as pandas, R and NumPy write them too
_DICTIONARY = re.compile(r"(?m)(?<=\S)([ \t,])\{(?:[^\n]*?'weight': ([^,}\n]+))?[^\n]*\}[ \t]*$")
_BRACKETED = re.compile(r"(?m)^[ \t]*[\[({]([^\n]*?)[\])}],?[ \t]*$")


def network_tensor(
    source: Any,
    motif: str = "triangle",
    walk: Number = 0,
    *,
    header: bool | None = None,
    encoding: str | None = None,
    ends: Any = None,
    weight: Any = None,
    variable: str | None = None,
) -> TransitionTensor:
    """The sparse tensor that moves from two nodes to a third that completes a motif with them.

    Args:
        source: A file, a DataFrame, a matrix, a NetworkX graph or a list of edges.
        motif: `triangle`, `cycle` (directed) or `hyperedge`.
        walk: The chance of following an edge instead.
        header: Whether a table's first line names its columns.
        encoding: Of a text file.
        ends: The columns of an edge's tail and head, by heading or by number from 1.
        weight: The column in which 0 means no edge, or `"none"`.
        variable: A workbook's sheet.

    Returns:
        The tensor. Where there is no move it goes to the teleportation vector.

    >>> srwsym.network_tensor([("a", "b"), ("b", "c"), ("c", "a")]).names
    ('a', 'b', 'c')
    """
    one_of(motif, "motif", list(MOTIFS))
    if not isinstance(share := probability(walk, "walk"), Fraction):
        raise InputError(f"walk must be a number, not {shorten(walk)}")
    if not (isinstance(source, str | os.PathLike) or hasattr(source, "columns")):
        return motif_tensor(network_of(source, motif), motif, share)
    with errors_naming(source):
        if hasattr(source, "columns"):
            is_matrix = len(source.columns) > 2 and set(source.index) == set(source.columns)
            if is_matrix:
                source = source.rename(index=str).rename_axis("")
            elif not any(source.index.names):  # row numbers, perhaps filtered or shuffled
                source = source.reset_index(drop=True)
        return motif_tensor(_read(source, motif, Choices(header, ends, weight), variable, encoding), motif, share)


def looks_like_network(source: str) -> bool:
    """By its format, its headings or two cells a line. A two-state tensor's rows have only numbers up to 1."""
    with contextlib.suppress(InputError):
        if os.path.isfile(source) and not binary_kind(data := unpacked(read_bytes(source))):
            text = decode(data[:20_000].decode(errors="ignore").encode().rpartition(b"\n")[0] or data, None)
            if declared_format(text) not in (None, "JSON") or re.match(r"%\s*(a?sym|bip)\b", text):
                return True
            rows = [row.cells for row in _opening(text).rows(SAMPLE)]
            values = [parse_number(cell.replace(",", ".")) for cells in rows[1:] for cell in cells]
            is_pairs = {len(cells) for cells in rows} == {2} and any(value is None or value > 1 for value in values)
            return any(map(named_ends, rows[:4])) or (is_pairs and text.lstrip()[:1] not in "{[")
    return False


def _read(source: Any, motif: str, choices: Choices, sheet: str | None, encoding: str | None) -> Network:
    file = opened(source, sheet, encoding, numbers=False)
    if file.array_kind:
        raise InputError("a network must be a text file or a workbook; in Python, pass the matrix itself")
    if file.rows is not None:
        return _from_sheet(file.words(Edges(motif)), motif, choices)
    text = file.text
    first_lines = "\n".join(line for _, line in itertools.islice(content_lines(text), 3))
    if name := declared_format(text):
        return read_declared(name, text, motif)
    if network := of_sibling_files(source, text, motif):
        return network
    if kind := konect_kind(text):
        choices = Choices(False, choices.ends or "1,2", choices.weight, both_ways=kind == "sym")
    if len(_BRACKETED.findall(first_lines)) == first_lines.count("\n") + 1:
        text = _BRACKETED.sub(r"\1", text)
    elif _DICTIONARY.search(first_lines):  # as NetworkX writes an edge's attributes
        text = _DICTIONARY.sub(lambda found: found[1] + (found[2] or "1"), text)
        choices = choices._replace(ends="1,2", weight=3)
    if motif != "hyperedge" and (network := _of_plain_integers(text, choices)):
        return network
    return _from_sheet(uncommented(text, Edges(motif)), motif, choices)


def _opening(text: str) -> Sheet:
    """Its first lines."""
    last = max((number for number, _ in itertools.islice(content_lines(text), SAMPLE)), default=SAMPLE)
    return uncommented("\n".join(text.split("\n", last)[:last]), Edges("triangle"))


def _with_doubts(network: Network) -> Network:
    """Says so if a node may be a comment, a missing value, a damaged number or another spelling."""
    labels = list(network.labels or ())
    words = [label for label in labels if not (label.isdecimal() or _WHOLE.fullmatch(label))]
    if marked := [word for word in words if word[0] in "#%" or " # " in word]:
        notify(f"read {shorten(marked[0])} as a node; a comment needs a line of its own and a space after its mark")
    if odd := words if 2 * len(words) < len(labels) else list(filter(MISSING_MARK.fullmatch, words)):
        more = f" and {len(odd) - 1:,} more like it" if len(odd) > 1 else ""
        notify(f"read {shorten(odd[0])}{more} as a node; if it is a missing or mistyped one, correct its lines")
    question_twins(words, "nodes")
    return network


def _from_sheet(sheet: Sheet, motif: str, choices: Choices) -> Network:
    if motif != "hyperedge" and choices.ends is None:
        if network := of_adjacency_matrix(sheet):
            return network
        if _opens_with_sizes(sheet):
            notify(f"took line {sheet.lines[0]} for the matrix's sizes; if it is an edge, pass --ends 1,2")
            sheet.drop_rows([0])
    trim(sheet, Edges(motif), choices.header)
    if motif == "hyperedge":
        _question_first_line(sheet, list(range(sheet.lengths[0])), choices)
        return _with_doubts(_of_hyperedges(sheet))
    columns = EdgeColumns(sheet, choices)
    labels, pairs = _by_first_appearance(sheet, columns.edges())
    if all(map(_WHOLE.fullmatch, labels)):
        numbers = [int(label) if label.isdecimal() else whole_value(label) for label in labels]
        if None not in numbers:
            return _numbered(np.array(numbers, dtype=np.int64)[pairs], columns.description)
    _question_first_line(sheet, columns.ends, choices)
    return _with_doubts(Network(len(labels), labels, pairs, columns.description))


def _by_first_appearance(sheet: Sheet, codes: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The nodes' names, and their numbers in place of the codes."""
    used, first, position = np.unique(codes, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return sheet.spelled(used[order].tolist()), np.argsort(order)[position].reshape(codes.shape)


def _of_hyperedges(sheet: Sheet) -> Network:
    is_node = sheet.codes > 0
    is_node[sheet.starts] &= sheet.names[:1] != [""]  # the row index
    labels, nodes = _by_first_appearance(sheet, sheet.codes[is_node])
    listed, ends = nodes.tolist(), np.cumsum(is_node)[sheet.starts + sheet.lengths - 1].tolist()
    return Network(len(labels), labels, [tuple(listed[start:end]) for start, end in itertools.pairwise([0, *ends])])


def _question_first_line(sheet: Sheet, places: list[int], choices: Choices) -> None:
    """Says so if its nodes occur nowhere else, unless the nodes are numbers."""
    codes = sheet.row(0)[places]
    is_isolated = len(sheet) > 1 and not np.isin(sheet.codes[sheet.lengths[0] :], codes).any()
    are_numbers = all(map(is_number, filter(None, sheet.spelled(sheet.codes[:SAMPLE]))))
    if choices.header is None and not sheet.names and is_isolated and not are_numbers:
        line = shorten(" ".join(sheet.spelled(codes)))
        notify(f"read line {sheet.lines[0]}, {line}, as an edge; if it is a header pass header=True (--header)")


def _opens_with_sizes(sheet: Sheet) -> bool:
    """The line `rows columns entries` of a Matrix Market file without its banner."""
    sizes = sheet.spelled(sheet.row(0))
    is_square = len(sizes) == 3 and sizes[0].isdecimal() and sizes[0] == sizes[1]
    return is_square and len(sheet) > 1 and sizes[2] == str(len(sheet) - 1) and sheet.written[1] in (2, 3)


def _numbered(pairs: np.ndarray, origin: str) -> Network:
    """Whole numbers are labels too, in ascending order."""
    if pairs.size and pairs.max() < 4 * pairs.size:
        present = np.bincount(pairs.ravel()) > 0
        return Network(int(present.sum()), np.flatnonzero(present).tolist(), (np.cumsum(present) - 1)[pairs], origin)
    labels, index = np.unique(pairs, return_inverse=True)
    return Network(len(labels), labels.tolist(), index.reshape(-1, 2), origin)


def _of_plain_integers(text: str, choices: Choices) -> Network | None:
    """In one go, if every line is two whole numbers. Otherwise the general reader names any fault."""
    try:
        head = _opening(text)
    except InputError:
        return None
    if len(head) < SAMPLE or (head.written != 2).any() or not head.numeric[head.row(1)].all():
        return None
    trim(head, Edges("triangle"), choices.header)
    body = text.split("\n", head.lines[0] - 1)[-1].encode()
    if body.translate(None, b"0123456789,; \t\n"):
        return None
    shapes = b" " + body.translate(bytes.maketrans(b",;\t\n23456789", b"    11111111"))
    if b" 00" in shapes or b" 01" in shapes:  # 007 is a name
        return None
    with contextlib.suppress(ValueError):
        pairs = np.loadtxt(io.BytesIO(body.translate(bytes.maketrans(b",;", b"  "))), np.int64, ndmin=2)
        if pairs.shape[1] == 2:
            columns = EdgeColumns(head, choices)
            pairs = np.vstack([pairs, pairs[:, ::-1]]) if choices.both_ways else pairs[:, columns.ends]
            return _numbered(pairs, columns.description)
    return None
