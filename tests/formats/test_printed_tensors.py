import gzip
import io
import re
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from test_tensor_files import NAMES, PAIRS, ROWS, TEXTS, TRIPLES, P, assert_is_p, column, entry, read, table

import srwsym
from srwsym import InputError, Notice
from srwsym.formats.tensors._save import WRITERS, encode

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")


def panel(k):
    return [row[3 * k : 3 * k + 3] for row in ROWS]


def literal(k):
    return "[" + "; ".join(map(" ".join, panel(k))) + "]"


def r_rows(rows, names=("[1,]", "[2,]", "[3,]")):
    return table([[name, *row] for name, row in zip(names, rows)], " ")


BY_COLUMNS = ", ".join(entry(i, j, k) for k, j, i in TRIPLES)
COUNTS = pd.DataFrame(
    [(NAMES[k], NAMES[j], NAMES[i]) for i, j, k in TRIPLES for _ in range(int(40 * Fraction(entry(i, j, k))))],
    columns=["prev", "last", "next"],
)
PRINTED = {
    "matlab display": ">> P\n\n" + "".join(f"P(:,:,{k + 1}) =\n\n" + table(panel(k), "   ") + "\n" for k in range(3)),
    "matlab slices": "P = zeros(3,3,3);\n" + "".join(f"P(:, :, {k + 1}) = {literal(k)};\n" for k in (2, 0, 1)),
    "matlab cat": f"P = cat(3, {literal(0)}, ...\n  {literal(1)}, {literal(2)});\n",
    "matlab reshape": f"P = reshape([{BY_COLUMNS}], [3 3 3]);\n",
    "matlab bands": "R =\n\n  Columns 1 through 7\n\n"
    + table([row[:7] for row in ROWS], "  ")
    + "\n  Columns 8 through 9\n\n"
    + table([row[7:] for row in ROWS], "  "),
    "octave display": "P =\n\n" + "".join(f"ans(:,:,{k + 1}) =\n\n" + table(panel(k), "  ") for k in range(3)),
    "octave file": "# Created by Octave\n# name: a\n# type: scalar\n0.9\n\n# name: R\n# type: matrix\n# rows: 3\n"
    "# columns: 9\n" + table(ROWS, " "),
    "r array": "".join(f", , {k + 1}\n\n     [,1] [,2] [,3]\n" + r_rows(panel(k)) + "\n" for k in range(3)),
    "r bands": "     [,1] [,2] [,3] [,4] [,5]\n"
    + r_rows(row[:5] for row in ROWS)
    + "     [,6] [,7] [,8] [,9]\n"
    + r_rows(row[5:] for row in ROWS),
    "r call": f"P <- array(c({BY_COLUMNS}), dim = c(3, 3, 3))\n",
    "r table": "".join(
        f", , next = {'abc'[i]}\n\n    last\nprev a b c\n"
        + r_rows([[entry(i, j, k) for j in range(3)] for k in range(3)], ["   a", "   b", "   c"])
        for i in range(3)
    ),
    "mathematica": "Out[1]= "
    + str(P.to_numpy().tolist()).replace("[", "{").replace("]", "}").replace("0.125", "1.25`*^-1"),
    "tns with sizes": "3 27\n3 3 3\n" + table([[*(s + 1 for s in t), entry(*t)] for t in TRIPLES], " "),
    "tns with sizes only": "3 3 3\n" + TEXTS["authors"],
    "notes anywhere": table(
        [["source note", "last", *NAMES, "previous", "n"]]
        + [["ok", NAMES[j], *column(j, k), NAMES[k], 40] for j, k in PAIRS[::-1]]
    ),
    "a notes column beside a flattening": table([[*"ABCDEFGHI", "note"]] + [[*row, "checked"] for row in ROWS]),
}


@pytest.mark.parametrize("name", PRINTED)
def test_printouts(name):
    assert_is_p(read(PRINTED[name]))
    assert_is_p(read(gzip.compress(PRINTED[name].replace("\n", "\r\n").encode())))


@pytest.mark.parametrize("name", ["matlab display", "matlab cat", "r array", "octave display", "tns with sizes"])
def test_a_printout_that_is_cut_short_is_refused(name):
    with pytest.raises(InputError):
        read(PRINTED[name].rstrip()[:-22])


def test_matlab_version_4():
    scipy.io.savemat(stream := io.BytesIO(), {"R": np.array(ROWS, dtype=float)}, format="4")
    assert_is_p(read(stream.getvalue()))


def test_pandas_counts():
    crossed = [COUNTS.prev, COUNTS["last"]], COUNTS["next"]
    for frame in (
        pd.crosstab(*crossed),
        pd.crosstab(*crossed, margins=True),
        COUNTS.groupby(list(COUNTS)).size(),
        COUNTS.value_counts(),
    ):
        assert_is_p(read(frame.to_csv(), normalize=True))
    assert_is_p(read(pd.crosstab(*crossed, margins=True, normalize="index").to_csv()))


def test_states_and_histories_without_counts():
    text = ",a,b,c\na,8,1,1\nb,3,5,2\nc,0,0,0\n"
    with pytest.raises(InputError, match="--layout"):
        read(text, normalize=True)
    with pytest.warns(Notice, match="absorbing: 'c'"):
        assert read("from" + text, normalize=True).exact()[:, 1:].T.tolist() == [
            [Fraction(3, 10), 0.5, Fraction(1, 5)],
            [0, 0, 1],
        ]
    with pytest.warns(Notice, match="1 history with no counts"):
        assert read("prev,last,a,b\na,a,3,1\na,b,1,1\nb,b,1,3\n", normalize=True).exact()[0, 0, 1] == 0.75


def workbook(formulas, stored):
    """openpyxl stores no results, so they are put in as a spreadsheet would."""
    book = openpyxl.Workbook()
    for row in ([1, 0.7, "=1/3", 0], formulas):
        book.active.append(row)
    book.save(stream := io.BytesIO())
    results, source = iter([1 / 3, *stored]), zipfile.ZipFile(stream)
    with zipfile.ZipFile(result := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(
                name, re.sub(r"<v ?/>|<v></v>", lambda _: f"<v>{next(results, '')}</v>", source.read(name).decode())
            )
    return result.getvalue()


def test_formulas_are_exact():
    formulas = ["=1-A1", "=1-SUM($B$1:B1)", "=1-C1", "=MAX(1-D1,0)"]
    assert read(workbook(formulas, [0, 1 - 0.7, 1 - 1 / 3, 1])).flattening()[1, :].tolist() == [
        [0, Fraction(3, 10), Fraction(2, 3), 1]
    ]
    with pytest.raises(InputError, match=r"row 2, column 1 .*never calculated"):
        read(workbook(formulas, []))


def test_a_computed_float_in_text_keeps_a_continuum():
    assert srwsym.fixed_points(read(f"1 0.7 {1 - 0.7} 0\n0 {1 - 0.7} 0.7 1\n")).continua


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize(
    "Q", [srwsym.random_tensor(2, 2, "dense", rng=132), srwsym.TransitionTensor(np.roll(np.eye(3), 1, 0))]
)
def test_chains_that_are_nearly_or_wholly_stochastic_both_ways(Q, format):
    assert read(encode(Q, format)) == Q


@pytest.mark.parametrize("format", ["tns", "coordinates", "long", "txt"])
def test_large_files_are_as_exact_as_small_ones(format):
    Q = srwsym.random_tensor(30, 3, "dense", rng=0).teleport("0.9")
    text = encode(Q, format).decode()
    assert read(text) == Q
    with pytest.raises(InputError, match=r"lines \d+ and|table of 31 rows|column|number"):
        read(text + text.splitlines()[-1])


def test_numbers_that_may_be_labels_are_refused_with_a_cure_that_works():
    with pytest.raises(InputError, match="labels or entries; name the states with words"):
        read("1 1 5 3\n2 2 7 1\n", normalize=True, layout="columns")
    expected = srwsym.TransitionTensor.from_flattening([["1/3", "1/3", "5/12", "3/4"], ["2/3", "2/3", "7/12", "1/4"]])
    assert (read("a 1 1 5 3\nb 2 2 7 1\n", normalize=True, layout="columns").exact() == expected.exact()).all()
