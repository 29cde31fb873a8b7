"""Files that say what format they are in. Each comes out as a network, or as lists of nodes."""

import io
import json
import os
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from srwsym._base import InputError, notify, read_bytes
from srwsym.formats._comments import content_lines
from srwsym.formats._decoding import decode, numbered_lines
from srwsym.formats._sources import reading, unpacked
from srwsym.formats._table import checked_xml
from srwsym.models import Network, network_of, network_of_rows
from srwsym.tensor import check_sparse_size

_OPENINGS = {
    "Matrix Market": r"%%matrixmarket",
    "GraphML": r"<(?:.*?<)?graphml\b",
    "GEXF": r"<(?:.*?<)?gexf\b",
    "GML": r"(?:(?:creator|version|#)[^\n]*\n\s*)*graph\s*\[",
    "Pajek": r"(?:%[^\n]*\n\s*)*\*(?:vertices|network)\b",
    "JSON": r'\{\s*"|\[\s*[\[{]',
    "Graphviz DOT": r"(?:strict\s+)?(?:di)?graph\s*[^\s{]*\s*\{",
    "UCINET DL": r"dl[\s,]+n\s*=",
}


def declared_format(text: str) -> str | None:
    start = text[:20_000].lstrip()
    return next((name for name, opening in _OPENINGS.items() if re.match(opening, start, re.I | re.S)), None)


def read_declared(name: str, text: str, motif: str) -> Network:
    if name == "Matrix Market":
        network = _from_market(text, motif)
    elif name == "JSON":
        network = _from_json(text, motif)
    elif name in ("GraphML", "GEXF", "GML", "Pajek"):
        network = network_of(_graph(name, text), motif)
    else:
        raise InputError(f"it is a {name} file, which srwsym does not read; export it as GraphML or a list of edges")
    return network._replace(origin=name)


def _graph(name: str, text: str) -> Any:
    import networkx

    with reading(name):
        if name == "GML":
            graph = networkx.parse_gml(re.sub(r"(?m)^\s*graph\s*\[", r"\g<0> multigraph 1", text, count=1), label=None)
        elif name == "Pajek":
            graph = networkx.parse_pajek(_as_arcs(text))
        else:
            read = networkx.read_graphml if name == "GraphML" else networkx.read_gexf
            graph = read(io.BytesIO(checked_xml(text).encode()))
        labels = {node: str(data.get("label", data.get("name", node))) for node, data in graph.nodes(data=True)}
        is_numbered = name == "GML" or all(re.fullmatch(r"n?\d+", str(node)) for node in graph)
        return (
            networkx.relabel_nodes(graph, labels) if is_numbered and len(set(labels.values())) == len(graph) else graph
        )


def _as_arcs(text: str) -> str:
    """NetworkX needs a line for every vertex, and reads only the first list of edges, so all become one of arcs."""
    size, vertices, arcs, section = 0, {}, [], ""
    for _, line in numbered_lines(text):
        first, *rest = line.split()
        if first.startswith("*"):
            section = first.lower()
            size = int(rest[0]) if section == "*vertices" else size
            check_sparse_size(size, 3, 0)
            if section == "*matrix":
                raise InputError("it has a Pajek matrix, which srwsym does not read; export it with *Edges or *Arcs")
        elif section == "*vertices" and rest:
            vertices[first] = line
        elif section.startswith(("*edges", "*arcs")) and not first.startswith("%"):
            for head, *weight in ([end] for end in rest) if section.endswith("list") else [rest[:2]]:
                ways = [(first, head), (head, first)] if section.startswith("*edges") else [(first, head)]
                arcs += [" ".join([*ends, *weight]) for ends in ways]
    lines = (vertices.get(str(k), f"{k} {k}") for k in range(1, size + 1))
    return "\n".join([f"*Vertices {size}", *lines, "*Arcs", *arcs])


def _from_market(text: str, motif: str) -> Network:
    from scipy.io import mmread

    line, sizes = next(content_lines(text), (1, ""))
    if not re.fullmatch(r"\s*\d{1,12}\s+\d{1,12}(\s+\d{1,12})?\s*", sizes):
        raise InputError("a Matrix Market file must give its sizes first; add them")
    n, columns, *count = map(int, sizes.split())
    check_sparse_size(n, 3, promised := (count or [n * columns])[0])
    if n != columns or (count and promised + line > text.rstrip().count("\n") + 1) or promised > 2 * len(text):
        raise InputError(f"line {line} should give a square size and the number of entries, which must lie within it")
    with reading("Matrix Market"):
        banner, *_ = text.lstrip().split("\n", 1)
        lines = ["%%MatrixMarket " + banner.split(None, 1)[1].lower(), *text.split("\n", line - 1)[line - 1 :]]
        matrix = mmread(io.StringIO("\n".join(lines) + "\n"))
    return network_of(matrix, motif)


def _from_json(text: str, motif: str) -> Network:
    """HIF, NetworkX's nodes and links, or lists of nodes by themselves or by name."""
    with reading("a network in JSON"):
        content = json.loads(text)
        if isinstance(content, dict) and "incidences" in content:
            members = defaultdict(list)
            for incidence in content["incidences"]:
                members[incidence["edge"]].append(incidence["node"])
            content = members
        elif isinstance(content, dict):
            is_directed = content.get("directed", True)
            keys = ("edge-dict", "hyperedges", "links", "edges")
            content = next((content[key] for key in keys if key in content), content)
            if isinstance(content, list) and not is_directed and all(isinstance(e, dict) for e in content):
                content += [edge | {"source": edge["target"], "target": edge["source"]} for edge in content]
        edges = list(content.values() if isinstance(content, dict) else content)
        edges = [[e["source"], e["target"]] if isinstance(e, dict) else e for e in edges if not _weighs_nothing(e)]
        return network_of_rows((list(map(str, edge)) if isinstance(edge, list) else edge for edge in edges), motif)


def _weighs_nothing(edge: object) -> bool:
    return isinstance(edge, dict) and edge.get("weight", edge.get("value")) == 0


def of_sibling_files(source: Any, text: str, motif: str) -> Network | None:
    """Benson's pairs of files: `…-nverts.txt` has each simplex's size, and `…-simplices.txt` all their nodes."""
    path = Path(source if isinstance(source, str | os.PathLike) else "")
    if path.suffix in (".graph", ".metis") and len({len(line.split()) for _, line in content_lines(text[:5000])}) > 1:
        raise InputError("it looks like a METIS file, which srwsym does not read; export it as a list of edges")
    if not re.search("nverts|simplices", path.name) or any(len(line.split()) > 1 for line in text[:500].split("\n")):
        return None
    paths = [path.with_name(re.sub("nverts|simplices", name, path.name)) for name in ("nverts", "simplices")]
    if not all(map(Path.is_file, paths)):
        raise InputError(f"it is half of a pair; put {paths[0].name} and {paths[1].name} in one folder")
    sizes, nodes = (decode(unpacked(read_bytes(each)), None).split() for each in paths)
    if not all(map(str.isdecimal, sizes)) or sum(map(int, sizes)) != len(nodes):
        raise InputError(f"the sizes in {paths[0].name} do not add up to the nodes in {paths[1].name}; check both")
    if motif != "hyperedge" and set(sizes) != {"2"}:
        raise InputError("it holds simplices; pass motif='hyperedge' (--motif hyperedge)")
    simplices = np.split(np.array(nodes, dtype=object), np.cumsum(list(map(int, sizes)))[:-1])
    return network_of_rows(simplices, motif)._replace(origin="sizes and simplices")


def konect_kind(text: str) -> str | None:
    """`sym` or `asym`, from the first line of a file of the KONECT collection."""
    first = re.match(r"\s*%\s*(sym|asym|bip)\b", text[:100])
    if first and first[1] == "bip":
        raise InputError(
            "its first line says that it is bipartite, so its two columns number different nodes and it has no "
            "triangles; give the nodes that share a neighbour as one hyperedge a line (--motif hyperedge)"
        )
    if first and re.match(r"[^\n]*\b(signed|dynamic)\b", text):
        notify("the signs of its edges are ignored")
    return first and first[1]
