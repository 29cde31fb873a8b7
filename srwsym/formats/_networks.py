"""`network_tensor`, and the files that hold networks: lists of edges or hyperedges, and Matrix Market."""

import contextlib
import io
import itertools
import os
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import InputError, counted, notify, one_of, read_bytes, shorten
from srwsym.formats._cells import Row, is_number, split_rows, whole_value
from srwsym.formats._decoding import MISSING_MARK, content_lines, decode, numbered_lines
from srwsym.formats._sources import binary_kind, errors_naming, frame_rows, unpacked
from srwsym.models import MOTIFS, Network, motif_tensor, network_of, network_of_rows
from srwsym.tensor import TransitionTensor, check_sparse_size, parse_number, probability

_TAIL = re.compile(r"(?i)#?(source|src|from|tail|sender)([ _-]?(node)?[ _-]?(id)?)")
_HEAD = re.compile(r"(?i)#?(target|dst|dest|destination|to|head|recipient|receiver)([ _-]?(node)?[ _-]?(id)?)")
_NUMBERED = re.compile(r"(?i)(node|vertex|id|user)([ _-]?id)?[ _-]?[12ab]")
_COMMENT_AMONG_NAMES = re.compile(r"^\s*(?:[#%](?!\w)|//|```).*|^([^,;\t]*?)\s#\s[^,;\t]*$")
_TWO_NUMBERS = re.compile(r'[\s"]*[.\d][-+./\deE%]*["\s,;]+[.\d]')
_WHOLE = re.compile(r"\d{1,18}(\.0)?|\d(\.\d+)?[eE]\+(0\d|1[0-7])")  # as pandas, R and NumPy write them too
_MARKET = "%%matrixmarket"
_SAMPLE = 50


def network_tensor(
    source: Any, motif: str = "triangle", walk: Any = 0, *, header: bool | None = None, encoding: str | None = None
) -> TransitionTensor:
    """The sparse tensor that moves from two nodes to a third that completes a motif with them.

    `source` is a file of edges or in Matrix Market form, a DataFrame, a matrix, a NetworkX graph or a list of edges.
    `motif` is `triangle`, `cycle` (directed) or `hyperedge`. With probability `walk` it follows an edge instead.
    Where there is no such move it goes to the teleportation vector.
    """
    one_of(motif, "motif", list(MOTIFS))
    if not isinstance(share := probability(walk, "walk"), Fraction):
        raise InputError(f"walk must be a number, not {shorten(walk)}")
    if not (isinstance(source, str | os.PathLike) or hasattr(source, "columns")):
        return motif_tensor(network_of(source, motif), motif, share)
    with errors_naming(source):
        if hasattr(source, "columns"):
            return motif_tensor(_from_rows(frame_rows(source), motif, True), motif, share)
        return motif_tensor(parse_network(unpacked(read_bytes(source)), motif, header, encoding), motif, share)


def looks_like_network(source: str) -> bool:
    """Two cells a line, or headed as edges. A two-state tensor with a row for each history has only numbers up to 1."""
    with contextlib.suppress(InputError):
        if os.path.isfile(source) and not binary_kind(data := unpacked(read_bytes(source))):
            text = decode(data[:20_000].decode(errors="ignore").encode().rpartition(b"\n")[0] or data, None)
            rows = [row.cells for row in split_rows(itertools.islice(_edge_lines(text), _SAMPLE), numbers=False)]
            values = [parse_number(cell.replace(",", ".")) for cells in rows[1:] for cell in cells]
            is_pairs = {len(cells) for cells in rows} == {2} and any(value is None or value > 1 for value in values)
            named = bool(rows) and _named_ends(rows[0]) is not None
            return text.lower().startswith(_MARKET) or named or (is_pairs and text.lstrip()[:1] not in "{[")
    return False


def parse_network(data: bytes, motif: str, header: bool | None, encoding: str | None) -> Network:
    if binary_kind(data):
        raise InputError("a network must be a text file of edges, or in Matrix Market form; save it as CSV")
    text = decode(data, encoding)
    if text[: len(_MARKET)].lower() == _MARKET:
        return _from_market(text, motif)
    if motif != "hyperedge" and (network := _of_plain_integers(text, header)):
        return network
    return _from_rows(split_rows(_edge_lines(text), numbers=False), motif, header)


def _edge_lines(text: str) -> Iterator[tuple[int, str]]:
    """Among names, `#ai` and `%C3%85land` are nodes, so there a comment needs a space after its mark."""
    sample = [line for _, line in itertools.islice(content_lines(text), 1, _SAMPLE)]
    if sample and all(map(_TWO_NUMBERS.match, sample)):
        return content_lines(text)
    lines = (
        (number, _COMMENT_AMONG_NAMES.sub(r"\1", line) if "#" in line or line.lstrip()[0] in "%/`" else line)
        for number, line in numbered_lines(text)
    )
    return ((number, line) for number, line in lines if line.strip())


def _with_doubts(network: Network) -> Network:
    """Says so if a node may be a comment, a missing value or a damaged number."""
    labels = list(network.labels or ())
    words = [label for label in labels if not _WHOLE.fullmatch(label)]
    if marked := [word for word in words if word[0] in "#%" or " # " in word]:
        notify(f"read {shorten(marked[0])} as a node; a comment needs a line of its own and a space after its mark")
    if odd := words if 2 * len(words) < len(labels) else list(filter(MISSING_MARK.fullmatch, words)):
        more = f" and {len(odd) - 1:,} more like it" if len(odd) > 1 else ""
        notify(f"read {shorten(odd[0])}{more} as a node; if it is a missing or mistyped one, correct its lines")
    return network


def _named_ends(cells: list[str]) -> list[int] | None:
    ends = [[k for k, cell in enumerate(cells) if pattern.fullmatch(cell)] for pattern in (_TAIL, _HEAD)]
    return [ends[0][0], ends[1][0]] if all(len(found) == 1 for found in ends) else None


def _ends(head: list[Row], header: bool | None) -> tuple[bool, list[int]]:
    """Whether the first row is a header, and the columns of the tail and the head."""
    first, *others = (row.cells for row in head)
    if len(first) < 2:
        raise InputError(f"line {head[0].line} has one cell; give the two ends of an edge on each line")
    named = _named_ends(first) if header is not False else None
    if header is None:
        numeric = bool(others) and all(is_number(cell) for cells in others for cell in cells[:2])
        numbered = all(map(_NUMBERED.fullmatch, first[:2])) and not any(
            _NUMBERED.fullmatch(c) for cs in others for c in cs
        )
        header = bool(named) or numbered or (numeric and not any(map(is_number, first[:2])))
    if header and not named and not first[0] and len(first) > 2:  # the row index of pandas or R
        named = [1, 2]
    if not named and len(first) > 3:
        raise InputError(
            f"line {head[0].line} has {len(first)} cells; head the ends of an edge 'source' and 'target', "
            "or for a hypergraph pass motif='hyperedge' (--motif hyperedge)"
        )
    ends = named or [0, 1]
    if ignored := [
        shorten(first[k]) if header else str(k + 1) for k in range(len(first)) if k not in ends and first[k]
    ]:
        notify(
            f"ignored the {'column' if len(ignored) == 1 else 'columns'} {', '.join(ignored)}; each line is one edge"
        )
    return header, ends


def _from_rows(source: Iterable[Row], motif: str, header: bool | None) -> Network:
    rows = iter(source)
    if not (head := list(itertools.islice(rows, _SAMPLE))):
        raise InputError("it holds no edges, only comments or empty cells")
    if motif == "hyperedge":
        hyperedges = (filter(None, row.cells) for row in itertools.chain(head[bool(header) :], rows))
        return _with_doubts(network_of_rows(hyperedges, motif))
    has_header, ends = _ends(head, header)
    width = len(head[-1].cells if has_header else head[0].cells)
    shifted = has_header and width == len(head[0].cells) + 1  # R writes no heading for its row names

    def edges() -> Iterator[list[str]]:
        for line, cells in itertools.chain(head[has_header:], rows):
            if len(cells) != width or width < max(ends) + 1 or not all(edge := [cells[k + shifted] for k in ends]):
                raise InputError(
                    f"line {line} has {counted(sum(map(bool, cells)), 'cell')} where others have {width}; correct it"
                )
            yield edge

    network = network_of_rows(edges(), motif)
    labels = list(network.labels or ())
    if all(map(_WHOLE.fullmatch, labels)):
        numbers = [int(label) if label.isdecimal() else whole_value(label) for label in labels]
        if None not in numbers:
            return _numbered(np.array(numbers, dtype=np.int64)[network.edges])
    if header is None and not has_header and len(network.edges) > 1 and not (network.edges[1:] < 2).any():
        notify(
            f"read line {head[0].line}, {shorten(' '.join(labels[:2]))}, as an edge; "
            "if it is a header pass header=True (--header)"
        )
    return _with_doubts(network)


def _numbered(pairs: np.ndarray) -> Network:
    """Whole numbers are labels too, in ascending order."""
    if pairs.size and pairs.max() < 4 * pairs.size:
        present = np.bincount(pairs.ravel()) > 0
        return Network(int(present.sum()), np.flatnonzero(present).tolist(), (np.cumsum(present) - 1)[pairs])
    labels, index = np.unique(pairs, return_inverse=True)
    return Network(len(labels), labels.tolist(), index.reshape(-1, 2))


def _of_plain_integers(text: str, header: bool | None) -> Network | None:
    """In one go, if every line is two whole numbers. Otherwise the general reader names any fault."""
    head = list(split_rows(itertools.islice(_edge_lines(text), _SAMPLE), numbers=False))
    if len(head) < _SAMPLE or {len(row.cells) for row in head} != {2}:
        return None
    has_header, ends = _ends(head, header)
    body = text.split("\n", head[has_header].line - 1)[-1].encode()
    if body.translate(None, b"0123456789,; \t\n"):
        return None
    with contextlib.suppress(ValueError):
        pairs = np.loadtxt(io.BytesIO(body.translate(bytes.maketrans(b",;", b"  "))), np.int64, ndmin=2)
        return _numbered(pairs[:, ends]) if pairs.shape[1] == 2 else None
    return None


def _from_market(text: str, motif: str) -> Network:
    banner, lines = text.split("\n", 1)[0].lower().split(), content_lines(text)
    line, sizes = next(lines, (1, ""))
    if (
        banner[1:3] != ["matrix", "coordinate"]
        or motif == "hyperedge"
        or not re.fullmatch(r"\s*(\d{1,12}\s*){3}", sizes)
        or len(sizes.split()) != 3
    ):
        raise InputError("a Matrix Market network must be an adjacency matrix in coordinate form, with its sizes first")
    n, columns, promised = map(int, sizes.split())
    check_sparse_size(n, 3, promised)
    try:
        body = "".join(text.split("\n", line)[line:])
        table = np.loadtxt(io.StringIO(body), comments="%", ndmin=2) if body.strip() else np.empty((0, 2))
    except ValueError as error:
        raise InputError(f"after line {line}, {shorten(error, 80)[1:-1]}; correct it") from None
    pairs = table[:, :2]
    if n != columns or pairs.shape != (promised, 2) or not ((pairs >= 1) & (pairs <= n) & (pairs % 1 == 0)).all():
        raise InputError(f"line {line} should give a square size and the number of entries, which must lie within it")
    if not np.isin(table[:, 2:], (0, 1)).all():
        notify("the matrix's weights are ignored; each entry that is not zero is one edge")
    pairs = pairs[table[:, 2:].any(axis=1) | (table.shape[1] == 2)].astype(int) - 1
    return Network(n, None, pairs if banner[4:5] == ["general"] else np.vstack([pairs, pairs[:, ::-1]]))
