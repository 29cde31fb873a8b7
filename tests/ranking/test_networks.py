import gzip
import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io, sparse

import srwsym
from benchmarks.networks import edge_spectral, generated, mutual_information
from srwsym.models import _motifs

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")


def adjacency(seed, n=8):
    A = (np.random.default_rng(seed).random((n, n)) < 0.45).astype(int)
    np.fill_diagonal(A, 0)
    return A


def from_counts(counts, links, walk):
    def shares(array):
        array = array + (array.sum(axis=0) == 0)
        return array / array.sum(axis=0)

    return (1 - walk) * shares(counts) + walk * shares(links)[:, :, None]


@given(st.integers(0, 10**6), st.sampled_from([0, 0.25]))
def test_motifs_against_their_definitions(seed, walk):
    A = adjacency(seed)
    U, cycles = A | A.T, np.einsum("ij,jk,ki->ijk", A, A, A)
    triangles = np.einsum("ij,jk,ki->ijk", U, U, U)
    assert np.allclose(
        srwsym.network_tensor(sparse.csr_array(A), walk=walk).to_numpy(), from_counts(triangles, U, walk)
    )
    expected = from_counts(cycles + cycles.transpose(0, 2, 1), A.T, walk)
    assert np.allclose(srwsym.network_tensor(A, "cycle", walk).to_numpy(), expected)
    distinct = np.einsum("ij,jk,ki->ijk", *[1 - np.eye(8, dtype=int)] * 3)
    P = srwsym.network_tensor([range(8), *(np.flatnonzero(row).tolist() * 2 for row in A)], "hyperedge", walk)
    shared = (A.T @ A + 1) * (1 - np.eye(8))
    assert np.allclose(P.to_numpy(), from_counts((np.einsum("ei,ej,ek->ijk", A, A, A) + 1) * distinct, shared, walk))


@pytest.mark.parametrize("nodes", [6, 40])
def test_every_form_of_one_network(tmp_path, nodes):
    edges = generated(nodes, np.random.default_rng(0)) + 1
    A = sparse.coo_array((np.ones(len(edges)), tuple(edges.T - 1)))
    expected = srwsym.network_tensor(A, "cycle", "0.5").exact()
    forms = {
        "snap": "# Directed graph\n# FromNodeId\tToNodeId\n" + "".join(f"{a}\t{b}\n" for a, b in edges),
        "csv": "id_1,id_2\r\n" + "".join(f"{a},{b}\r\n" for a, b in [*edges, *edges[:3]]),
        "swapped": "target;source\n" + "".join(f"{b};{a}\n" for a, b in edges),
        "gephi": "Type,Target,Source,Weight\n" + "".join(f"Directed,{b},{a},0.5\n" for a, b in edges),
        "pandas": ",x,y\n" + "".join(f"{k},{a},{b}\n" for k, (a, b) in enumerate(edges)),
        "r": '"from" "to"\n' + "".join(f'"{k + 1}" {a} {b}\n' for k, (a, b) in enumerate(edges)),
        "floats": "#edges\n" + "".join(f"{a},{b}.0 # note\n" for a, b in edges),
        "savetxt": "".join(f"{a:.18e} {b}\n" for a, b in edges),
        "konect": "% asym\n" + "".join(f"{a} {b} 1\n" for a, b in edges),
    }
    for name, text in forms.items():
        (tmp_path / name).write_bytes(gzip.compress(text.encode()) if name == "snap" else text.encode())
    io.mmwrite(tmp_path / "market.mtx", A)
    for path in tmp_path.iterdir():
        assert (srwsym.network_tensor(path, "cycle", "0.5").exact() == expected).all(), path.name


def test_labels_and_graphs(tmp_path):
    (path := tmp_path / "edges.csv").write_text('source,target\n"New York",Zoë\nZoë,=x\n=x,"New York"\n')
    assert srwsym.network_tensor(path).names == ("New York", "Zoë", "=x")
    assert "'=x" in srwsym.multilinear_pagerank(srwsym.network_tensor(path)).to_csv()
    networkx = pytest.importorskip("networkx")
    graph = networkx.karate_club_graph()
    P = srwsym.network_tensor(graph, walk="0.5")
    assert (P.exact() == srwsym.network_tensor(networkx.to_scipy_sparse_array(graph), walk="0.5").exact()).all()
    ordinary = srwsym.multilinear_pagerank(srwsym.network_tensor(graph, walk=1))
    assert np.allclose(ordinary.x, list(networkx.pagerank(graph, weight=None, tol=1e-14, max_iter=999).values()))


@pytest.mark.parametrize(
    ("text", "names", "notice"),
    [
        ("# tags\n#ai #ml # both\n#ml py\npy #ai\n", ("#ai", "#ml", "py"), "'#ai' as a node"),
        ("#source,target\n#ai,#ml\n#ml,#py\n#py,#ai\n", ("#ai", "#ml", "#py"), "'#ai' as a node"),
        ("% links\n%C3%85\tOslo\nOslo\tRome\nRome\t%C3%85\n", ("%C3%85", "Oslo", "Rome"), "as a node"),
        ("Apt # 5,Bob\nBob,Ann\nAnn,Apt # 5\n", ("Apt # 5", "Bob", "Ann"), "'Apt # 5' as a node"),
        ("1,2\n2,3\n3,1\n3,l\n", ("1", "2", "3", "l"), "mistyped"),
        ("a,b\nb,c\nc,a\nNA,c\n", ("a", "b", "c", "NA"), "missing"),
    ],
)
def test_doubtful_nodes_are_kept_with_a_notice(tmp_path, text, names, notice):
    (path := tmp_path / "edges").write_text(text)
    with pytest.warns(Warning, match=notice):
        assert srwsym.network_tensor(path).names == names


@pytest.mark.parametrize(
    ("text", "message"),
    [("1 2\n3\n", "line 2"), ("1,2\n" * 60 + "3,\n", "line 61"), ("1 2 3 4\n", "hyperedge"), ("# x\n", "no edges"),
     ("%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n", "number of entries")],
)  # fmt: skip
def test_bad_files(tmp_path, text, message):
    (tmp_path / "edges").write_text(text)
    with pytest.raises(srwsym.InputError, match=message):
        srwsym.network_tensor(tmp_path / "edges")


def test_a_dense_clique_is_refused(monkeypatch):
    with pytest.raises(srwsym.InputError, match="subsets"):
        srwsym.network_tensor([range(5000)], "hyperedge")
    monkeypatch.setattr(_motifs, "_MOST", 1000)
    with pytest.raises(srwsym.InputError, match="over 1,000 triangles"):
        srwsym.network_tensor(list(itertools.combinations(range(30), 2)))


def test_ranks_are_ordered_only_as_far_as_is_proved(run):
    """A wheel with one more triangle: the hub, two alike nodes on its rim, and so on."""
    edges = [(0, k) for k in range(1, 600)] + [(k, k % 599 + 1) for k in range(1, 600)] + [(1, 600), (2, 600)]
    np.savetxt("wheel.txt", edges, "%d")
    result = run("rank", "wheel.txt", "--walk", "0.2", "--alpha", "0.5", "--top", 3, "--json", "-o", "ranks.csv")
    content = json.loads(result.stdout)
    assert (content["unique"], content["ordered"], content["ties"]) == (True, 1, [[2, 3]]) and content["error"] < 1e-10
    assert {entry["state"] for entry in content["ranking"]} == {"0", "1", "2"}
    assert len(Path("ranks.csv").read_text().splitlines()) == 602


def test_triangles_show_communities_that_edges_hide():
    """Triangles lie within two halves. Further edges join the halves, and follow another division."""
    generator, n = np.random.default_rng(0), 600
    truth, decoy = np.arange(n) % 2, np.arange(n) // 2 % 2
    triples = [generator.choice(np.flatnonzero(truth == side), 3, replace=False) for side in (0, 1) for _ in range(n)]
    edges = [pair for triple in triples for pair in itertools.combinations(triple, 2)]
    for side in (0, 1):
        ends = (generator.choice(np.flatnonzero((decoy == side) & (truth == half)), 2 * n) for half in (0, 1))
        edges += zip(*ends)
    A = sparse.csr_array((np.ones(len(edges)), tuple(np.transpose(edges))), (n, n))
    found = srwsym.partition(srwsym.network_tensor(A.sign()))
    assert mutual_information(truth, np.array(list(found.membership.values()))) > 0.75
    assert mutual_information(truth, edge_spectral((A + A.T).sign(), 2)) < 0.05


def test_components_loose_nodes_and_the_conductance(run):
    cliques = [itertools.combinations(nodes, 2) for nodes in ("abcde", "efghi", "jklm")]
    edges = [*itertools.chain(*cliques), ("a", "n"), ("n", "o"), ("p", "q")]
    found = srwsym.partition(srwsym.network_tensor(edges), 3)
    parts = ["".join(sorted(name for name, p in found.membership.items() if p == part)) for part in range(-1, 3)]
    assert (
        parts[0] == "pq" and parts[3] in ("jklm", "fghi") and {"a", "n", "o"} <= set(parts[1]) and found.attached == 2
    )
    # The shared node goes to one side and cuts 6 triangles. The other side's 4 nodes lie in 6 each.
    assert [cut.conductance for cut in found.cuts] == [0, pytest.approx(6 / 24)] and "heuristic" in str(found)
    Path("edges.txt").write_text("".join(f"{a} {b}\n" for a, b in edges))
    assert run("partition", "edges.txt", "--parts", 16, "-o", "parts.csv").exit_code == 3
    assert run("partition", "edges.txt", "--parts", 99).exit_code == 2
