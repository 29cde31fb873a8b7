import io
import itertools
import json
import re
import unicodedata
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import sympy
from helpers import tensors
from hypothesis import given, settings
from hypothesis import strategies as st

import srwsym
from srwsym import InputError, Notice, TransitionTensor
from srwsym.formats.tensors._load import parse_tensor
from srwsym.formats.tensors._options import Options
from srwsym.formats.tensors._save import WRITERS, encode

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")

ROWS = [
    ["0.5", "0.25", "0", "0.1", "0.75", "0.2", "0", "0.3", "0.125"],
    ["0.25", "0.25", "1", "0.6", "0", "0.4", "0.5", "0.3", "0.125"],
    ["0.25", "0.5", "0", "0.3", "0.25", "0.4", "0.5", "0.4", "0.75"],
]
P = TransitionTensor(ROWS)
NAMES = ["Zürich", "New York", "café"]
TRIPLES = list(itertools.product(range(3), repeat=3))
PAIRS = list(itertools.product(range(3), repeat=2))


def entry(i, j, k):
    return ROWS[i][j + 3 * k]


def column(j, k):
    return [entry(i, j, k) for i in range(3)]


def table(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def panels(row, inner, outer):
    return outer.join(inner.join(row[k : k + 3]) for k in (0, 3, 6))


def read(content, **options):
    return parse_tensor(content.encode() if isinstance(content, str) else content, Options(**options))


DELIMITED = {
    "csv": table(ROWS),
    "transposed": table(zip(*ROWS)),
    "labelled rows": table([["previous", "last", *NAMES]] + [[NAMES[k], NAMES[j], *column(j, k)] for k, j in PAIRS]),
    "labelled rows, last first": table(
        [["last", "history", *NAMES]] + [[NAMES[j], NAMES[k], *column(j, k)] for j, k in PAIRS]
    ),
    "histories in one cell": table(
        [["", *NAMES]] + [[f"{NAMES[k]}->{NAMES[j]}", *column(j, k)] for k, j in PAIRS[::-1]]
    ),
    "long": table(
        [["next", "last", "history", "probability"]] + [[*(NAMES[s] for s in t), entry(*t)] for t in TRIPLES]
    ),
    "long, reordered": table(
        [["p", "t-2", "note", "t-1", "t"]]
        + [[entry(i, j, k), NAMES[k], "ok", NAMES[j], NAMES[i]] for i, j, k in TRIPLES]
    ),
    "the paper's table": table(
        [["Second last state", 1, "", "", 2, "", "", 3, "", ""], ["Last state", *[1, 2, 3] * 3]]
        + [[f"Prob. next state is {i + 1}", *ROWS[i]] for i in range(3)]
    ),
    "pandas": pd.DataFrame(ROWS).to_csv(),
    "pandas without index": pd.DataFrame(ROWS).to_csv(index=False),
    "R": table([['""', *(f'"V{k}"' for k in range(1, 10))]] + [[f'"{i + 1}"', *ROWS[i]] for i in range(3)]),
}
TEXTS = DELIMITED | {
    "spaces": table(ROWS, "  "),
    "tabs": table(ROWS, "\t"),
    "panels": table([[panels(row, " ", " | ")] for row in ROWS]),
    "panels with commas": table([[panels(row, ", ", " | ")] for row in ROWS]),
    "markdown": "| a | b | c |\n|---|---|---|\n" + table([["| " + " | ".join(c) + " |"] for c in zip(*ROWS)]),
    "matlab": "R = [" + "; ".join(panels(row, " ", " | ") for row in ROWS) + "];\n",
    "matlab on lines": "R = [\n" + table([[panels(row, ", ", ", ...\n")] for row in ROWS]) + "];\n",
    "python": "R = np.array([\n" + "".join(f"  [{', '.join(row)}],\n" for row in ROWS) + "])\n",
    "python, three deep": str(P.to_numpy().tolist()) + "\n",
    "numpy print": str(np.array(ROWS, dtype=float)) + "\n",
    "latex": "\\left[\\begin{array}{ccc|ccc|ccc}\n"
    + "".join(" & ".join(row) + " \\\\\n" for row in ROWS)
    + "\\end{array}\\right]\n",
    "authors": table([[*t, entry(*t)] for t in TRIPLES], " "),
    "frostt": table([[*(s + 1 for s in t), entry(*t)] for t in TRIPLES if entry(*t) != "0"], " "),
    "pyttb tensor": "tensor\n3\n3 3 3\n" + table([[entry(i, j, k)] for k, j, i in TRIPLES]),
    "pyttb sptensor": "sptensor\n3\n3 3 3\n27\n" + table([[*(s + 1 for s in t), entry(*t)] for t in TRIPLES], " "),
}


def respelled(spell):
    return lambda text: re.sub(r"\b0\.\d+", lambda number: spell(Fraction(number[0])), text)


RESAVED = {
    "as it is": str,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "old mac lines": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "comments": lambda text: "# made in 2024, v2\n" + text.rstrip("\n") + " # 1 2 3\n% the end\n",
    "title": lambda text: "Table 1: transitions, 3 states\n\n" + text,
    "percentages": respelled(lambda value: f"{float(100 * value):g}%"),
    "spaced percentages": respelled(lambda value: f"{float(100 * value):g} %"),
    "scientific": respelled(lambda value: f"{float(value):.3E}"),
    "float noise": respelled(lambda value: f"{float(value):.18e}"),
    "unicode minus": respelled(lambda value: f"{float(value):.3e}".replace("-", "−")),
    "fractions": respelled(str),
    "unicode fractions": respelled(
        lambda value: {"1/2": "½", "1/4": "¼", "1/8": "⅛"}.get(str(value), str(value).replace("/", "⁄"))
    ),
    "other scripts": lambda text: text.replace("Zürich", "東京").replace("café", "Москва"),
}


def assert_is_p(Q):
    order = [Q.names.index(name) for name in NAMES] if set(Q.names) == set(NAMES) else range(3)
    assert (Q.exact()[np.ix_(order, order, order)] == P.exact()).all()


@pytest.mark.parametrize("sample", TEXTS)
def test_every_text_sample_resaved_in_every_way(sample):
    failures = []
    for way, resave in RESAVED.items():
        try:
            assert_is_p(read(resave(TEXTS[sample])))
        except (InputError, AssertionError) as error:
            failures.append(f"{way}: {error}")
    assert not failures


@pytest.mark.parametrize("sample", [*DELIMITED, "spaces", "tabs", "panels", "authors", "pyttb tensor"])
def test_decimal_commas(sample):
    assert_is_p(read(re.sub(r"(?<=\d)\.", ",", TEXTS[sample].replace(",", ";"))))


@pytest.mark.parametrize("sample", DELIMITED)
def test_spreadsheets(sample):
    book = openpyxl.Workbook()
    book.active.append(["Transition probabilities"])
    for line in TEXTS[sample].splitlines():
        book.active.append(
            [
                None,
                *(
                    float(c) if "." in c[:2] else int(c) if c.isdigit() else c.strip('"') or None
                    for c in line.split(",")
                ),
            ]
        )
    book.save(stream := io.BytesIO())
    assert_is_p(read(stream.getvalue()))


@pytest.mark.parametrize("format", WRITERS)
def test_every_format_gives_the_same_points_and_flow_eigenvalues(format, tmp_path):
    srwsym.save(P, tmp_path / "tensor", format)
    [point], [expected] = (srwsym.fixed_points(Q).points for Q in (srwsym.load(tmp_path / "tensor"), P))
    [swapped] = srwsym.fixed_points(TransitionTensor(P.exact().swapaxes(1, 2))).points
    assert point.to_dict() == expected.to_dict()
    assert point.flow.eigenvalues != pytest.approx(swapped.flow.eigenvalues)


@settings(max_examples=200)
@given(
    tensors([(2, 2), (3, 2), (4, 2), (2, 3), (3, 3), (2, 4), (2, 5), (4, 3)], ["dense", "sparse", "sticky"]),
    st.sampled_from(list(WRITERS)),
)
def test_writers_round_trip(Q, format):
    assert read(encode(Q, format)) == Q


@given(st.lists(st.text(max_size=8), min_size=3, max_size=3, unique_by=lambda s: unicodedata.normalize("NFC", s)))
def test_json_keeps_any_labels(labels):
    Q = TransitionTensor(ROWS, labels)
    assert read(encode(Q, "json")) == Q


@pytest.mark.parametrize("format", ["txt", "csv", "tsv", "xlsx", "rows", "long", "npz"])
@pytest.mark.parametrize("labels", [NAMES, ["=1+1", "#b", '-"c,|;%'], ["0", "5", "10"], ["p", "next", "last"]])
def test_formats_that_keep_labels(format, labels):
    Q = TransitionTensor(ROWS, labels)
    assert read(encode(Q, format)) == Q


def test_labels_never_become_formulas():
    Q = TransitionTensor(ROWS, ["=1+1", "@a", "+b"])
    assert all(
        cell.data_type != "f" for row in openpyxl.load_workbook(io.BytesIO(encode(Q, "xlsx"))).active for cell in row
    )
    assert not pd.read_csv(io.BytesIO(encode(Q, "csv")), header=None, dtype=str).stack().str.match("[=@+]").any()


def test_symbols_round_trip():
    p, odd = sympy.Symbol("p", positive=True), sympy.Symbol(r"\lambda_{1}")
    Q = TransitionTensor(
        [[p**2, odd / (1 + odd), 1 / sympy.sqrt(2), 0], [1 - p**2, 1 / (1 + odd), 1 - 1 / sympy.sqrt(2), 1]]
    )
    assert read(encode(Q, "json")) == Q
    for format in ("txt", "csv", "xlsx", "matlab", "python", "latex", "long"):
        assert read(encode(srwsym.symbolic_tensor(), format)) == srwsym.symbolic_tensor()
    with pytest.raises(InputError, match="cannot hold"):
        encode(Q, "npy")


def test_files_of_format_version_1_still_open():
    folder = Path(__file__).parents[1] / "data"
    Q = srwsym.load(folder / "tensor-v1.json")
    assert (Q.labels, Q.exact()[0, 1, 0]) == (("red", "grün"), sympy.Symbol("p", positive=True) / 3)
    assert len(srwsym.fixed_points(srwsym.example("R1"), resume=folder / "search-v1.json").points) == 4


def test_files_from_other_programs(tmp_path):
    R = np.array(ROWS, dtype=float)
    np.save(tmp_path / "a.npy", R.T.astype(np.float32))
    scipy.sparse.save_npz(tmp_path / "b.npz", scipy.sparse.csc_array(R))
    scipy.io.savemat(tmp_path / "c.mat", {"R": scipy.sparse.csc_array(R), "alpha": 0.9, "note": "hello"})
    for name in ("a.npy", "b.npz", "c.mat"):
        assert srwsym.load(tmp_path / name) == P
    scipy.io.savemat(tmp_path / "d.mat", {"first": R, "second": np.eye(3)})
    with pytest.raises(InputError, match=r"--variable.*'first', 'second'"):
        srwsym.load(tmp_path / "d.mat")
    assert srwsym.load(tmp_path / "d.mat", variable="first") == P
    assert_is_p(srwsym.load(pd.read_csv(io.StringIO(TEXTS["long"]))))
    assert_is_p(srwsym.load(pd.read_csv(io.StringIO(TEXTS["labelled rows"]), index_col=[0, 1])))


def test_an_assumed_history_order_is_announced_and_can_be_changed():
    with pytest.warns(Notice, match="--history last-first"):
        read(TEXTS["transposed"])
    assert (read(TEXTS["transposed"], history="last-first").exact() == P.exact().swapaxes(1, 2)).all()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for sample in ("labelled rows", "labelled rows, last first", "long", "authors", "csv"):
            read(TEXTS[sample])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (TEXTS["authors"] + "0 0 1 0.5\n", {}, "lines 2 and 28"),
        (TEXTS["long"] + "café,café,café,0\n", {}, "lines 28 and 29"),
        (TEXTS["long"].replace("café", "cafe", 1), {}, "line 4 has the state 'cafe'"),
        (TEXTS["csv"].replace(",0.125\n", "\n", 1), {}, "line 1 has 8 cells"),
        (TEXTS["csv"].replace("0.6", "−0.6"), {}, "column 4 .* negative"),
        (TEXTS["csv"].replace("0.6", "NaN"), {}, "column 4 .*NaN"),
        (TEXTS["labelled rows"].replace("0.6", "oops"), {}, "line 5 has 'oops'"),
        (TEXTS["pyttb tensor"][:-6], {}, "cut short"),
        (TEXTS["matlab"][:-20], {}, "not closed"),
        ("3 1\n2 5\n", {"normalize": True}, "--layout"),
        ('"1,234",1,1,1\n1,1,1,1\n', {"normalize": True}, "--decimal"),
        (json.dumps({"format": "srwsym-tensor", "version": 3}), {}, "upgrade"),
        ("# nothing\n", {}, "no table"),
    ],
)
def test_faults_and_ambiguities_are_named(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_row_stochastic_square_matrix():
    with pytest.warns(Notice, match="row-stochastic"):
        assert read("0.9 0.1\n0.5 0.5\n").exact()[1, 0] == Fraction(1, 10)
    assert read("to,b,a\na,0.1,0.9\nb,0.5,0.5\n").exact()[0, 1] == Fraction(1, 10)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "old.npy"
    path.write_text("precious")
    with pytest.raises(InputError):
        srwsym.save(srwsym.symbolic_tensor(), path)

    def full_disk(descriptor):
        raise OSError(28, "full")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="no space"):
        srwsym.save(P, path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("old.npy", "precious")]


def test_leading_symbols_are_not_taken_for_labels():
    Q = read("a b 1 0\n1-a 1-b 0 1\n")
    assert (Q.order, Q.labels, len(Q.free_symbols)) == (3, None, 2)
