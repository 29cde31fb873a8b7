import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from helpers import sparse_counts, sparse_tensors
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import srwsym
from srwsym._base import NO_DEADLINE
from srwsym.numerics import FloatMap
from srwsym.subdivision import sparse_root
from srwsym.tensor import SparseMap, _tensor, pattern_of, sparse_entries_of

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")


def networks():
    def build(seed, walk, alpha, motif):
        edges = np.random.default_rng(seed).integers(0, 7, (18, 2)).tolist()
        return srwsym.network_tensor(edges, motif, walk).teleport(alpha)

    walks, alphas = st.sampled_from([0, "0.5"]), st.sampled_from(["0.5", "0.99"])
    return st.builds(build, st.integers(0, 10**6), walks, alphas, st.sampled_from(["triangle", "cycle"]))


@pytest.fixture
def as_if_large(monkeypatch):
    """Calls a function with every sparse tensor taking the path of the large ones."""

    def call(function, *arguments, **options):
        with monkeypatch.context() as patch:
            patch.setattr(_tensor, "MAX_ENTRIES", 0)
            return function(*arguments, **options)

    return call


def test_the_three_rules():
    counts, v = [[1, 0, 0, 0], [3, 0, 0, 0]], ["1/5", "4/5"]
    first_rows = {
        rule: srwsym.TransitionTensor(counts, normalize=True, missing=rule).teleport("1/2", v).flattening()[0, :] * 40
        for rule in ("uniform", "teleport", "chain")
    }
    assert {rule: list(row) for rule, row in first_rows.items()} == {
        "uniform": [9, 14, 14, 14],
        "teleport": [9, 8, 8, 8],
        "chain": [9, 4, 9, 4],
    }


@given(sparse_tensors() | networks())
def test_the_sparse_map_is_the_dense_one(P):
    F, G = SparseMap(sparse_entries_of(P)), FloatMap(dense := srwsym.TransitionTensor(P.exact()))
    x, y = np.random.default_rng(0).dirichlet(np.ones(P.n_states), 2)
    assert np.allclose(P.to_numpy(), G.array, 1e-14, 0) and np.allclose(F(x), G(x), 0, 1e-14)
    assert np.allclose(F.chain(x)(y), G.matrix(x) @ y) and np.allclose(F.transposed_chain(x)(y), y @ G.matrix(x))
    support = np.arange(P.n_states) % 2 == 0
    assert F.recurrent_classes(support) == dense.recurrent_classes(np.flatnonzero(support).tolist())
    assert tuple(np.flatnonzero(F.closure(support))) == pattern_of(dense).closure(np.flatnonzero(support).tolist())
    twice = P.teleport("2/3", [1] + [0] * (P.n_states - 1))
    assert (twice.exact() == dense.teleport("2/3", [1] + [0] * (P.n_states - 1)).exact()).all()


@settings(max_examples=150)
@given(sparse_tensors() | networks())
def test_the_sparse_proof_agrees_with_the_search(P):
    root, found = sparse_root(sparse_entries_of(P), NO_DEADLINE), srwsym.fixed_points(P)
    assert not root.unique or (len(found.points), found.continua) == (1, [])
    if root.error is not None:
        point = min(found.points, key=lambda point: np.abs(point.x - root.x).sum())
        assert sum(abs(Fraction(a) - b) for a, b in zip(root.x, point._root.enclose(80)[0])) <= root.error
        assert root.support is None or tuple(np.flatnonzero(root.support)) == point.support
        assert not root.stable or point.flow.verdict == point.power.verdict == "stable"


@pytest.mark.parametrize("alpha", [0.3, 0.5001, 0.85, 0.99])
def test_a_planted_second_fixed_point_is_never_called_unique(alpha):
    """State 1 catches every history that has it, and all else goes to state 2. So z = α·z·(2 − z), and z = 2 − 1/α."""
    n = 2000
    counts = sparse.coo_array(([1] * 3, ([0, 0, 0], [0, 1, n])), (n, n * n))
    surfer = srwsym.TransitionTensor(counts, missing="teleport").teleport(alpha, np.eye(n)[1])
    second = np.pad([2 - 1 / alpha, 1 / alpha - 1], (0, n - 2))
    assert alpha < 0.5 or SparseMap(sparse_entries_of(surfer)).residual(second) < 1e-14
    assert (
        sparse_root(sparse_entries_of(surfer), NO_DEADLINE).unique
        == srwsym.fixed_points(surfer).complete
        == (alpha < 0.5)
    )


def test_a_local_proof_where_uniqueness_is_undecided():
    n, generator = 1000, np.random.default_rng(0)
    counts = sparse.coo_array(
        ([1] * 9000, (generator.integers(n, size=9000), generator.integers(n * n, size=9000))), (n, n * n)
    )
    ranking = srwsym.multilinear_pagerank(P := srwsym.TransitionTensor(counts, normalize=True, missing="chain"))
    assert ranking.unique is None and ranking.error < 1e-10 and "UNDECIDED" in str(ranking)
    found = srwsym.fixed_points(P.teleport("0.85"))
    assert not found.complete and len(found.points) == 1 and "largest shares" in str(found)


@pytest.mark.parametrize("missing", ["teleport", "chain"])
def test_the_numerics_of_large_tensors_agree_with_the_dense_ones(missing, as_if_large):
    P = srwsym.TransitionTensor(sparse_counts(3, 5), normalize=True, missing=missing).teleport(
        "0.9", [0.5, 0.2, 0.3, 0, 0]
    )
    x = srwsym.solve(P).x
    for method in ("continuation", "power", "shifted", "euler", "newton"):
        assert np.allclose(as_if_large(srwsym.solve, P, method).x, x, 0, 1e-10)
    assert np.allclose(as_if_large(srwsym.flow, P, None, 3, 5).x, srwsym.flow(P, None, 3, 5).x, 0, 1e-7)


def test_the_sparse_walk_has_the_exact_law(as_if_large):
    P = srwsym.network_tensor([(0, 1), (1, 2), (2, 0), (2, 3)], walk="0.3").teleport("0.8", [0.1, 0.2, 0.3, 0.4])
    walks = as_if_large(srwsym.simulate, P, 3, 40_000, rng=0, start=0).occupation
    for occupation, chance in srwsym.occupation_law(P, 3, 0).items():
        seen = np.isclose(walks, np.array(occupation, dtype=float)).all(axis=1).mean()
        assert abs(seen - chance) < 4.5 * (chance / 40_000) ** 0.5


def test_the_rest_refuse_a_large_tensor(run):
    Path("large.tns").write_text("1 2 3 1\n2 3 900 2\n3 1 2 1\n4 5 6 1\n7 8 9 3\n9 8 7 2\n")
    options = ["large.tns", "--normalize", "--missing", "uniform"]
    assert "--missing" in run("rank", "large.tns", "--normalize").stderr
    for command in (
        ["analyze"],
        ["long-run"],
        ["bifurcations"],
        ["regions", "--alpha", "a"],
        ["fixed-points", "--engine", "exact"],
    ):
        result = run(*command, *options)
        assert result.exit_code == 2 and "works with rank" in result.stderr
    assert run("convert", *options, "large.csv").exit_code == 2
    assert run("convert", *options, "large.json").exit_code == 0
    for command in (["rank"], ["solve"], ["simulate", "--steps", 100], ["fixed-points"]):
        result = run(*command, "large.json", "--alpha", "0.9")
        assert result.exit_code == 0 and len(result.stdout.splitlines()) < 40


def test_a_small_one_works_with_every_command(run):
    Path("small.txt").write_text("next,last,history,count\na,a,b,2\nb,a,b,1\nc,b,b,4\n")
    for command in ("analyze", "long-run", "partition", "rank"):
        assert run(command, "small.txt", "--normalize", "--missing", "uniform").exit_code == 0


@given(sparse_tensors() | networks())
def test_files_keep_everything(tmp_path_factory, P):
    srwsym.save(P, path := tmp_path_factory.mktemp("sparse") / "P.json")
    back = srwsym.load(path)
    assert json.loads(path.read_text())["version"] == 2
    assert back == P and sparse_entries_of(back).is_stored_like(sparse_entries_of(P))


def test_the_frozen_file_of_version_two():
    P = srwsym.load(Path(__file__).parents[1] / "data" / "tensor-v2.json")
    assert P.names == ("café", "home", "=work", "far")
    # Half the time it completes the triangle, a quarter it takes one of two edges, and a quarter it jumps.
    assert list(P.exact()[:, 0, 1]) == [Fraction(1, 40), Fraction(7, 40), Fraction(28, 40), Fraction(4, 40)]


@pytest.mark.parametrize(
    ("old", "new"),
    [('"order": 3', '"order": 99'), ('"states": 4', '"states": 3'), ('"1/2"', '"7/8"'), ('"rows":[2', '"rows":[9'),
     ('"lengths":[1', '"lengths":[2'), ('"weights":[1', '"weights":[0'), ('"fill"', '"fil"'), ("true", "1")],
)  # fmt: skip
def test_a_damaged_file_is_refused(tmp_path, old, new):
    text = (Path(__file__).parents[1] / "data" / "tensor-v2.json").read_text()
    assert old in text
    (tmp_path / "P.json").write_text(text.replace(old, new, 1))
    with pytest.raises(srwsym.InputError):
        srwsym.load(tmp_path / "P.json")


@pytest.mark.parametrize(("entry", "message"), [("-1", "negative"), ("0.5", "sums to 0.5"), ("a", "not rational")])
def test_bad_entries(entry, message):
    with pytest.raises(srwsym.InputError, match=message):
        srwsym.TransitionTensor([[entry, 0], [0, 0]], missing="uniform")
