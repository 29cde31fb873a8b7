import gzip
import io

import openpyxl
import pandas as pd
import pytest
from test_tensor_files import RESAVED, table

import srwsym
from srwsym import InputError
from srwsym.formats.sequences._load import parse_trajectories
from srwsym.formats.sequences._options import SequenceOptions

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")


def frame_of(walks):
    return pd.DataFrame([dict(enumerate(walk)) for walk in walks])


WORDS = ["Zürich", "Bern", "café"]
CODES = [[0, 1, 1, 2, 0, 0, 1, 2], [2, 2, 0, 1, 0], [1, 0, 2, 2, 1, 1, 0]]
WALKS = [[WORDS[state] for state in walk] for walk in CODES]
VISITS = sorted((t, f"s{n}", state) for n, walk in enumerate(WALKS) for t, state in enumerate(walk))
TEXTS = {
    "commas": table(WALKS),
    "spaces": table(WALKS, " "),
    "semicolons": table(WALKS, ";"),
    "long": table([["id", "state"]] + [[name, state] for _, name, state in VISITS]),
    "long with times": table(
        [["state", "time", "subject"]] + [[state, t, name] for t, name, state in VISITS[:3] + VISITS[:2:-1]],
        "\t",
    ),
    "wide": table(
        [["id", *(f"t{k}" for k in range(1, 9))]]
        + [[n, *walk, *[""] * (8 - len(walk))] for n, walk in enumerate(WALKS)]
    ),
    "wide with a covariate": table(
        [["name", "age", *(f"day {k}" for k in range(8))]]
        + [[f"p{n}", 30, *walk, *["NA"] * (8 - len(walk))] for n, walk in enumerate(WALKS)]
    ),
    "pandas": frame_of(WALKS).to_csv(),
}


def read(content, layout=None, header=None, **options):
    data = parse_trajectories(
        content.encode() if isinstance(content, str) else content, SequenceOptions(layout, header, **options)
    )
    return [[data.labels[state] for state in walk] for walk in data]


@pytest.mark.parametrize("way", [way for way in RESAVED if way != "other scripts"])
@pytest.mark.parametrize("sample", TEXTS)
def test_every_sample_resaved_in_every_way(sample, way):
    assert read(RESAVED[way](TEXTS[sample])) == WALKS


def test_a_single_column_is_one_sequence():
    assert read("1\n2\n2\n1\n") == read("song\n1\n2\n2.0\n1\n") == [["1", "2", "2", "1"]]
    assert read("state\na\nb\na\n") == [["a", "b", "a"]]


def test_integers_sort_as_numbers_and_survive_pandas():
    assert srwsym.Trajectories([[10, 9, 2]]).labels == ("2", "9", "10")
    assert read(frame_of(CODES).to_csv()) == [list(map(str, walk)) for walk in CODES]


def test_spreadsheets_and_dataframes():
    book = openpyxl.Workbook()
    for line in TEXTS["wide"].splitlines():
        book.active.append(line.split(","))
    book.save(stream := io.BytesIO())
    assert read(stream.getvalue()) == WALKS
    for frame in (pd.read_csv(io.StringIO(TEXTS["long"])), frame_of(WALKS)):
        data = srwsym.load_trajectories(frame)
        assert [[data.labels[state] for state in walk] for walk in data] == WALKS


def test_ids_without_a_header_are_not_guessed_at():
    for sample, layout in (("wide", "wide"), ("long", "long")):
        text = table(
            [[f"p{n}", *walk] for n, walk in enumerate(WALKS)]
            if sample == "wide"
            else [[n, s] for n, walk in enumerate(WALKS) for s in walk]
        )
        with pytest.raises(InputError, match="--layout"):
            read(text)
        assert read(text, layout, False) == WALKS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,a\nb,,a,b\n", "line 2 has an empty"),
        ("id,state\n1,a\n1,\n1,a\n", "line 3"),
        ("ACGT\n", "two|twice"),
        ("# none\n", "no sequences"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        srwsym.fit(read(text, missing="error"))


def test_a_title_that_mentions_a_state():
    with pytest.warns(srwsym.Notice, match="skipped line 1"):
        assert read("Trips from Bern last summer\n" + TEXTS["spaces"] * 3) == WALKS * 3


def test_a_long_table_with_an_unusual_name_for_the_state():
    assert read(table([["id", "time", "town"]] + [[name, t, state] for t, name, state in VISITS])) == WALKS
    with pytest.raises(InputError, match="--state town"):
        read(table([["id", "town", "mood", "cost"]] + [[name, state, "ok", 1] for _, name, state in VISITS]))


def spelled(text, **options):
    return " ".join("".join(walk) for walk in read(text, **options))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (">one, with a title\nACG\nta\n>two\nGGA\n", "ACGTA GGA"),
        ("@CONVERTED_FROM_TEXT\n1 -1 2 -1 2 -1 -2\n2 -1 1 -1 -2\n", "122 21"),
        ("a,b,a,2\nb,a,1\n", "aba aba ba"),
        ('[["a", "b", null, "a"], [1, 1]]', "ab a 11"),
        (
            '[{"user": 1, "t": 2, "state": "b"}, {"user": 1, "t": 1, "state": "a"}, {"user": 1, "t": 3, "state": "a"}]',
            "aba",
        ),
        ('"","t1","t2","t3"\n"1","a","*","b"\n"2","a","b","%"\n', "a b ab"),
        ('"t1" "t2" "t3"\n"1" "a" "b" "b"\n"2" "b" "b" "a"\n', "abb bba"),
        ("a,b\n%C3x,a,b\n#a,b,b\n% a remark\nb,%C3x\n", "ab %C3xab b%C3x"),
        ("id,year,month,state\n1,2021,2,c\n1,2020,11,a\n1,2021,1,b\n1,2021,5,a\n", "abca"),
        ("id,when,state\n1,2024-01-01T10:00+05:00,a\n1,2024-01-01T07:00Z,b\n1,2024-01-01T06:00Z,a\n", "aab"),
        ("id,day,state\n1,3,c\n1,2,b\n1,2,a\n1,1,a\n", "aabc"),
        ("id,Nov,Dec,Jan,Feb\n1,a,a,b,c\n", "aabc"),
        ("id,t1,t10,t2,count\n1,a,c,b,2\n2,b,a,a,1\n", "abc abc baa"),
        ("path,count\na > b > a,2\nb > b > a,1\n", "aba aba bba"),
    ],
)
def test_forms_that_other_programs_write(text, expected):
    assert spelled(text) == spelled(gzip.compress(text.encode())) == expected


def test_gaps():
    text = "id,t1,t2,t3,t4\n1,a,NA,b,\n2,b,b,a,a\n"
    with pytest.warns(srwsym.Notice, match="1 missing state, first on line 2"):
        assert spelled(text) == "a b bbaa"
    assert spelled(text, missing="state") == "aNAb bbaa"


def test_ambiguous_dates_are_asked_about():
    text = "date,state\n03/01/2024,a\n01/02/2024,b\n02/03/2024,a\n02/01/2024,c\n"
    with pytest.raises(InputError, match="--dates day-first"):
        read(text)
    assert (spelled(text, dates="day-first"), spelled(text, dates="month-first")) == ("caba", "bcaa")


@pytest.mark.parametrize("columns", ["2001-2003", "2-4", "2001:2003", "2-", [2001, 2002, "@4"], range(2, 5)])
def test_columns_by_heading_number_or_range(columns):
    frame = pd.DataFrame([["x", "a", "b", "b"], ["y", "b", "a", "a"]], columns=["who", 2001, 2002, 2003])
    assert [walk.tolist() for walk in srwsym.load_trajectories(frame, columns=columns)] == [[0, 1, 1], [1, 0, 0]]


def test_dates_in_a_spreadsheet_and_a_dataframe():
    frame = pd.DataFrame({"on": pd.to_datetime(["2024-03-01", "2024-01-05", "2024-02-09"]), "town": list("bab")})
    frame.to_excel(stream := io.BytesIO(), index=False)
    assert spelled(stream.getvalue()) == "abb"
    assert srwsym.load_trajectories(frame.set_index("on"))[0].tolist() == [0, 1, 1]


def test_what_was_read_is_reported():
    with pytest.warns(srwsym.Notice, match="ignored age"):
        data = parse_trajectories(("# a survey\n" + TEXTS["wide with a covariate"]).encode(), SequenceOptions())
    assert data.to_dict()["shares"] == [7 / 20, 7 / 20, 6 / 20]
    for part in (
        "3 sequences, 3 states, 20 visits",
        "wide",
        "day 0, day 1",
        "ignored: age",
        "1 (a comment)",
        "Zürich, Bern",
    ):
        assert part in str(data)
