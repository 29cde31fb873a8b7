import io

import openpyxl
import pandas as pd
import pytest
from test_tensor_files import RESAVED, table

import srwsym
from srwsym import InputError
from srwsym.formats.sequences._load import parse_trajectories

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


def read(content, layout=None, header=None):
    data = parse_trajectories(content.encode() if isinstance(content, str) else content, layout, header)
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
        srwsym.fit(read(text))


def test_a_title_that_mentions_a_state():
    with pytest.warns(srwsym.Notice, match="skipped line 1"):
        assert read("Trips from Bern last summer\n" + TEXTS["spaces"] * 3) == WALKS * 3


def test_a_long_table_with_an_unusual_name_for_the_state():
    assert read(table([["id", "time", "town"]] + [[name, t, state] for t, name, state in VISITS])) == WALKS
    with pytest.raises(InputError, match="--layout"):
        read(table([["id", "town", "mood", "cost"]] + [[name, state, "ok", 1] for _, name, state in VISITS]))
