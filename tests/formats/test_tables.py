"""One network and one log in many forms. Each is read rightly, or refused with an option that then works."""

import bz2
import datetime
import io
import json
import re
import shlex
import zipfile

import networkx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import srwsym
from srwsym.tensor import sparse_entries_of

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")
PAIRS = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 1), (4, 2), (0, 4)]
NAMES = {
    "words": ["ash", "oak", "yew", "elm", "Øl"],
    "numbers": ["10", "11", "12", "13", "14"],
    "zeros": ["007", "7", "02134", "2134", "0"],
}


def moves(P):
    edges = sparse_entries_of(P).edges.matrix(P.n_states, P.n_states).tocoo()
    return {(P.names[tail], P.names[head]) for head, tail in zip(edges.row, edges.col)}


def named(names, both_ways=False):
    pairs = {(names[a], names[b]) for a, b in PAIRS}
    return pairs | {pair[::-1] for pair in pairs} if both_ways else pairs


def with_an_offered_option(read, is_right):
    """One of the options that a refusal names must give the right answer."""
    try:
        return is_right(read())
    except srwsym.InputError as error:
        offers = [shlex.split(offer) for offer in re.findall(r"`(--\w+ [^`]+)`", str(error)) if "--motif" not in offer]
        return any(is_right(read(**{flag[2:]: value})) for flag, value in offers)


def written(folder, rows, form):
    separator, encoding, title, packed = form
    lines = [separator.join(row) for row in rows]
    data = "\r\n".join(["A survey of the hedge", "", *lines] if title else lines).encode(encoding)
    (path := folder / "table").write_bytes(bz2.compress(data, 3) if packed else data)
    return path


forms = st.tuples(
    st.sampled_from(",;\t|"), st.sampled_from(["utf-8", "utf-16", "cp1252"]), st.booleans(), st.booleans()
)


@settings(max_examples=250)
@given(
    st.sampled_from(list(NAMES.values())),
    st.sampled_from([None, ("source", "target"), ("V1", "V2"), ("gene_a", "gene_b"), ("parent", "child")]),
    st.sampled_from([None, "id", "time"]),
    st.booleans(),
    st.booleans(),
    forms | st.tuples(st.just(" "), st.just("utf-8"), st.booleans(), st.just(False)),
)
def test_a_list_of_edges(tmp_path_factory, names, header, first, weighted, total, form):
    rows = [[names[a], names[b], *([str(k + 1)] if weighted else [])] for k, (a, b) in enumerate(PAIRS)]
    rows += [[names[3], names[4], "0"]] if weighted else []
    if first:
        rows = [[str(k + 1) if first == "id" else f"2024-03-{k + 1:02}", *row] for k, row in enumerate(rows)]
    rows += [["Total", *[""] * (len(rows[0]) - 2), "28"]] if total and form[0] != " " else []
    rows = ([[*([first] if first else []), *header, *(["weight"] if weighted else [])]] if header else []) + rows
    path = written(tmp_path_factory.getbasetemp(), rows, form)
    assert with_an_offered_option(
        lambda **options: srwsym.network_tensor(path, "cycle", **options), lambda P: moves(P) == named(names)
    )


@given(st.sampled_from(list(NAMES.values())), st.booleans(), st.booleans(), forms)
def test_a_list_of_hyperedges(tmp_path_factory, names, header, total, form):
    edges = [[names[k] for k in edge] for edge in ((0, 1, 2), (1, 2, 3, 4), (0, 4), (0, 2, 3))]
    rows = ([["node1", "node2", "node3", "node4"]] if header else []) + edges + ([["Total", "4"]] if total else [])
    P = srwsym.network_tensor(written(tmp_path_factory.getbasetemp(), rows, form), "hyperedge")
    assert srwsym.network_tensor(edges, "hyperedge") == P


TITLES = ["Hedges", "Table 1", "Exported 2024-01-05", "Trees of the north field"]


@given(st.lists(st.sampled_from(TITLES), max_size=3, unique=True), st.sampled_from(", \t"), st.booleans())
def test_several_lines_of_title_and_a_total_change_no_kind_of_table(tmp_path_factory, titles, separator, total):
    def write(rows):
        rows = rows + [["Total", *[""] * (len(rows[0]) - 2), "28"]] * total
        (path := tmp_path_factory.getbasetemp() / "titled").write_text(
            "\n".join(titles + list(map(separator.join, rows)))
        )
        return path

    edges = [["source", "target"], *map(list, sorted(named(NAMES["words"])))]
    assert moves(srwsym.network_tensor(write(edges), "cycle")) == named(NAMES["words"])
    visits = [["case", "step", "state"], *([case, str(k), state] for case in "pq" for k, state in enumerate("abba"))]
    assert [list(walk) for walk in srwsym.load_trajectories(write(visits))] == [[0, 1, 1, 0]] * 2
    tensor = [["0.9", "0.4", "0.7", "0.1"], ["0.1", "0.6", "0.3", "0.9"]]
    assert srwsym.load(write(tensor)) == srwsym.TransitionTensor.from_flattening(tensor)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (",0,1\n0,a,b\n1,b,c\n2,c,a\n", "ab bc ca"),  # pandas' default headings
        ("0,1\na,b\nb,c\nc,a\n", "ab bc ca"),
        (",a,b\n,b,c\n,c,a\n", "ab bc ca"),  # an empty margin
        ("from,to\n1,a,b\n2,b,c\n3,c,a\n", "ab bc ca"),  # R's row names
        ("from,to\na,b,0.5\nb,c,0\nc,a,2\n", "ab ca"),  # an unheaded weight
        ("x y\n# a remark\na b\nb c\nc a\n", "xy ab bc ca"),  # a comment is no gap below a title
        (",a,b,c,Total\na,0,1,0,1\nb,0,0,2,2\nc,1,0,0,1\nTotal,1,1,2,4\n", "ab bc ca"),
    ],
)
def test_headers_and_margins_of_networks(tmp_path, text, edges):
    (tmp_path / "edges").write_text(text)
    assert moves(srwsym.network_tensor(tmp_path / "edges", "cycle")) == set(map(tuple, edges.split()))


@pytest.mark.parametrize(
    ("text", "node"),
    [
        ("CDK4,CDK6\n" + "".join(f"g{k},h{k}x\n" for k in range(70)) + "CDK4,g1\n", "CDK6"),
        ("a,sum\nb,a\nsum,3\n", "3"),
        (",a,b,sum\na,0,1,0\nb,0,0,2\nsum,1,0,0\n", "sum"),
    ],
    ids=["series", "total", "matrix"],
)
def test_nodes_that_only_look_like_a_header_or_a_total(tmp_path, text, node):
    (tmp_path / "edges").write_text(text)
    assert node in srwsym.network_tensor(tmp_path / "edges", "cycle").names


WRITERS = {
    "graphml": networkx.write_graphml,
    "gexf": networkx.write_gexf,
    "gml": networkx.write_gml,
    "pajek": networkx.write_pajek,
    "dictionaries": networkx.write_edgelist,
    "json": lambda graph, path: path.write_text(json.dumps(list(graph.edges))),
    "adjacency": lambda graph, path: networkx.to_pandas_adjacency(graph).to_csv(path),
    "workbook": lambda graph, path: networkx.to_pandas_edgelist(graph).to_excel(path, engine="openpyxl"),
}


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
def test_files_that_other_libraries_write(tmp_path, kind, names):
    graph = networkx.DiGraph(sorted(named(names)))
    if kind != "json":
        networkx.set_edge_attributes(graph, 2, "weight")
        graph.add_edge(names[3], names[4], weight=0)
    WRITERS[kind](graph, path := tmp_path / "network.xlsx")
    assert moves(srwsym.network_tensor(path, "cycle")) == named(names)


def test_matrix_market_konect_and_gephi(tmp_path):
    numbers = list("12345")
    matrix = networkx.to_scipy_sparse_array(networkx.Graph(PAIRS), range(5))
    lines = "".join(f"{a} {b} 1 {1_600_000_000 + k}\n" for k, (a, b) in enumerate(named(numbers)))
    (tmp_path / "konect").write_text(f"% sym positive\n% 7 5 5\n{lines}")
    (tmp_path / "gephi").write_text(
        "Source,Target,Type\n" + "".join(f"{a},{b},Undirected\n" for a, b in named(numbers))
    )
    scipy.io.mmwrite(tmp_path / "sparse.mtx", matrix)
    scipy.io.mmwrite(tmp_path / "dense.mtx", matrix.toarray())
    for path in tmp_path.iterdir():
        assert moves(srwsym.network_tensor(path, "cycle")) == named(numbers, both_ways=True), path


def test_a_filtered_or_shuffled_frame_is_the_same_network():
    graph = networkx.karate_club_graph()
    frame = networkx.to_pandas_edgelist(graph).set_axis(["a", "b", "weight"], axis=1)
    for source in (frame.sample(frac=1, random_state=0), frame[["a", "b"]][::-1], list(graph.edges(data=True))):
        assert moves(srwsym.network_tensor(source)) == moves(srwsym.network_tensor(graph))


def test_formats_that_are_named_and_not_read(tmp_path):
    with zipfile.ZipFile(strict := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", '<workbook xmlns="http://purl.oclc.org/ooxml/spreadsheetml/main"/>')
    files = {
        "Strict": strict.getvalue(),
        "METIS": b"3 3 0\n2 3\n1 3\n1 2\n",
        "DOT": b"digraph G {\n a -> b;\n}\n",
        "bipartite": b"% bip unweighted\n1 1\n",
        "entities": b'<?xml version="1.0"?><!DOCTYPE graphml [<!ENTITY a "b">]><graphml>&a;</graphml>',
    }
    for word, data in files.items():
        (path := tmp_path / "network.graph").write_bytes(data)
        with pytest.raises(srwsym.InputError, match=word):
            srwsym.network_tensor(path)


def test_names_that_differ_in_case_or_spaces_get_a_notice(tmp_path):
    for twin in ("Red Oak", "redoak"):
        (tmp_path / "edges").write_text(f"source,target\nash,red oak\nash,yew\nyew,{twin}\n")
        with pytest.warns(srwsym.Notice, match="differ only in case"):
            srwsym.network_tensor(tmp_path / "edges")


START = datetime.datetime(2023, 12, 29, 22, 40)
TIMES = {
    "iso": lambda k: str(START + datetime.timedelta(hours=9 * k)),
    "no year": lambda k: f"{START + datetime.timedelta(days=k):%b %d}",
    "no day": lambda k: f"{START + datetime.timedelta(minutes=25 * k):%H:%M}",
    "thousands": lambda k: f'"{400 * k + 100:,}"',
    "stopwatch": lambda k: str(datetime.timedelta(minutes=56 + k)).removeprefix("0:"),
    "nanoseconds": lambda k: f"2024-01-01T10:00:00.000000{5 * k + 1:03}",
    "offsets": lambda k: (
        f"Tue Mar 05 2024 {9 + k + (3 if k % 2 else -3):02}:00:00 GMT{'+' if k % 2 else '-'}0300 (Zone)"
    ),
}


@settings(max_examples=150)
@given(
    st.sampled_from(list(TIMES)),
    st.sampled_from([("case", "activity", "time"), ("case:concept:name", "concept:name", "time:timestamp")]),
    st.booleans(),
    st.none() | st.randoms(use_true_random=False),
    forms,
)
def test_an_event_log(tmp_path_factory, times, header, has_starts, shuffler, form):
    cases = {"p": ["open", "check", "check", "pay", "pack", "close"], "q": ["open", "pay", "close"]}
    rows = [[case, state, TIMES[times](k)] for case, states in cases.items() for k, state in enumerate(states)]
    if shuffler and times in ("iso", "nanoseconds", "offsets"):
        shuffler.shuffle(rows)
    if has_starts:
        rows = [[*row, stage] for row in rows for stage in ("START", "COMPLETE")]
    path = written(tmp_path_factory.getbasetemp(), [[*header, *(["lifecycle"] if has_starts else [])], *rows], form)
    assert with_an_offered_option(
        lambda **options: srwsym.load_trajectories(path, **options),
        lambda data: sorted([data.labels[s] for s in walk] for walk in data) == sorted(cases.values()),
    )


def test_one_tie_does_not_hand_the_order_to_another_date(tmp_path):
    days = [(1, 9), (2, 8), (2, 7), (3, 6), (4, 5)]
    lines = [f"p,{state},2024-03-0{a},2024-04-0{b}" for state, (a, b) in zip("abcab", days)]
    (tmp_path / "log").write_text("\n".join(["case,state,timestamp,due_date", *lines]))
    with pytest.raises(srwsym.InputError, match="--time timestamp"):
        srwsym.load_trajectories(tmp_path / "log")


def test_a_tied_deadline_is_no_rival_to_the_time(tmp_path):
    lines = [f"p,{state},2024-03-0{k + 1},2024-04-0{due}" for k, (state, due) in enumerate(zip("abcab", "98865"))]
    (tmp_path / "log").write_text("\n".join(["case,state,timestamp,due_date", *lines]))
    assert list(srwsym.load_trajectories(tmp_path / "log")[0]) == [0, 1, 2, 0, 1]


def test_teleporting_by_name(run, tmp_path):
    P = srwsym.network_tensor(sorted(named(NAMES["words"])), walk="0.5")
    right = P.teleport("0.85", [{"oak": "1/4", "elm": "3/4"}.get(name, 0) for name in P.names])
    assert P.teleport("0.85", {"elm": 3, "oak": 1}) == P.teleport("0.85", pd.Series({"elm": 3, "oak": 1})) == right
    with pytest.raises(srwsym.InputError, match="'fir'"):
        P.teleport("0.85", {"fir": 1})
    (tmp_path / "edges.csv").write_text("source,target\nash,oak\noak,yew\nyew,ash\nyew,elm\n")
    text = " ".join(run("rank", "edges.csv", "--teleport", "oak=1").stdout.split())
    assert "4 nodes, 4 undirected edges and 1 triangle, read as edges from source to target" in text
    assert "of the steps follow a motif" in text and "a fixed point themselves" in text


def test_the_distance_from_pagerank_is_networkxs():
    graph = networkx.karate_club_graph()
    ranked = srwsym.multilinear_pagerank(srwsym.network_tensor(graph, walk="0.5"))
    distance = np.abs(ranked.x - list(networkx.pagerank(graph, 0.425, weight=None, tol=1e-10).values())).sum()
    assert ranked.to_dict()["motif_effect"]["pagerank_distance"] == pytest.approx(distance, abs=1e-4)


def test_a_long_strip_with_a_long_tail_is_cut_in_the_middle():
    strip = [(k, k + step) for k in range(3000) for step in (1, 2)] + [(k, k + 1) for k in range(3001, 3400)]
    found = srwsym.partition(srwsym.network_tensor(strip))
    assert found.complete and abs(found.cuts[0].sizes[0] - 1500) < 150 and -1 not in found.membership.values()


def test_a_symmetric_network_is_cut_the_same_way_each_time():
    P = srwsym.network_tensor(networkx.ring_of_cliques(6, 5))
    assert len({str(srwsym.partition(P, 7).membership) for _ in range(4)}) == 1


@pytest.mark.parametrize("heading", ["weight", "timestamp"])
def test_a_weight_or_a_time_is_no_end_even_in_two_columns(heading, tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text(f"source,{heading}\nann,15\nbob,20\ncyd,31\n")
    with pytest.raises(srwsym.InputError, match="--ends"):
        srwsym.network_tensor(path, walk=1)
    assert srwsym.network_tensor(path, walk=1, ends=["source", heading]).n_states == 6
