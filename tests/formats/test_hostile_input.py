import contextlib
import io
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_sequence_files import TEXTS as SEQUENCES
from test_tensor_files import TEXTS, P

import srwsym
from srwsym import InputError
from srwsym.formats.sequences._load import parse_trajectories
from srwsym.formats.sequences._options import SequenceOptions
from srwsym.formats.tensors._load import parse_tensor
from srwsym.formats.tensors._options import Options
from srwsym.formats.tensors._save import encode

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")

SAMPLES = [text.encode() for text in (*TEXTS.values(), *SEQUENCES.values())]
SAMPLES += [encode(P, format) for format in ("npy", "npz", "xlsx", "json")] + [
    encode(srwsym.symbolic_tensor(), f) for f in ("json", "txt")
]
PIECES = [
    *"01 ,;\t\n|[]{}&\"'/.-#%ae^()",
    "\\\\",
    "0.5",
    "tensor\n",
    "sptensor\n",
    "id",
    "state",
    "next",
    "last",
    "p",
    "sep=",
    "9" * 30,
]


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        insert = draw(st.binary(max_size=2) | st.sampled_from(PIECES).map(str.encode))
        data = data[:start] + insert + data[start + draw(st.sampled_from([0, 1, 2, 9, 10**6])) :]
    return data


@settings(max_examples=1500)
@given(
    st.binary(max_size=200)
    | damaged()
    | st.lists(st.sampled_from(PIECES), max_size=30).map(lambda p: "".join(p).encode()),
    st.booleans(),
)
def test_arbitrary_bytes_raise_only_our_own_error(data, normalize):
    with contextlib.suppress(InputError):
        Q = parse_tensor(data, Options(normalize=normalize))
        assert not Q.is_rational or (Q.exact().sum(axis=0) == 1).all()
    with contextlib.suppress(InputError):
        assert len(parse_trajectories(data, SequenceOptions())) > 0


@pytest.mark.parametrize(
    "entry",
    ["__import__('os').mkdir('made')", "open('made','w')", "a.b", "lambda:1", "a if b else c", "exp(1)"],
)
def test_text_is_never_evaluated(entry, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError):
        srwsym.TransitionTensor([[entry, 1], [f"1-({entry})", 0]])
    with pytest.raises(InputError):
        P.teleport(entry)
    assert not list(tmp_path.iterdir())


def test_pickles_are_never_loaded():
    np.save(stream := io.BytesIO(), P.exact(), allow_pickle=True)
    with pytest.raises(InputError, match="pickled"):
        parse_tensor(stream.getvalue(), Options())


@pytest.mark.parametrize(("place", "byte"), [(184, 127), (185, 255)])
def test_a_damaged_matlab_file_cannot_crash_the_interpreter(place, byte):
    data = bytearray(encode(P, "mat"))
    data[place] = byte
    with pytest.raises(InputError):
        parse_tensor(bytes(data), Options())


def huge_npy():
    np.lib.format.write_array_header_1_0(
        stream := io.BytesIO(), {"descr": "<f8", "fortran_order": False, "shape": (10**4,) * 3}
    )
    return stream.getvalue()


def huge_npz():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("P.npy", huge_npy())
    return stream.getvalue()


OVER_LIMIT = {
    "exponent": "1e999999999 1\n0 0\n",
    "negative exponent": "1e-999999999 1\n1 0\n",
    "tower": "2**2**99 1\n0 0\n",
    "nested powers": "((9^999)^999)^999 1\n0 0\n",
    "expansion": "(a+b+c+d+e+f)^60 1\n0 0\n",
    "denominators": "+".join(f"1/(a{k}+b{k})" for k in range(40)) + " 1\n0 0\n",
    "digits": "0." + "3" * 10**5 + " 1\n0 0\n",
    "index": "0 0 0 1\n1 1 1 1\n1000000000 0 0 1\n",
    "declared size": "sptensor\n3\n99999 99999 99999\n1\n1 1 1 1\n",
    "order": "tensor\n40\n" + "2 " * 40 + "\n1\n",
    "lists": "[" * 10**5 + "]" * 10**5,
    "brackets": "(" * 1000 + "a" + ")" * 1000 + " 1\n0 0\n",
    "json": '{"flattening":' + "[" * 10**5 + "]" * 10**5 + "}",
    "npy": huge_npy(),
    "npz": huge_npz(),
}


@pytest.mark.parametrize("name", OVER_LIMIT)
def test_input_over_a_limit_is_refused_under_a_memory_cap(name):
    pytest.importorskip("resource")
    program = (
        "import resource; resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30)); from srwsym.cli import main; main()"
    )
    content = OVER_LIMIT[name]
    data = content.encode() if isinstance(content, str) else content
    done = subprocess.run([sys.executable, "-c", program, "analyze", "-"], input=data, capture_output=True, timeout=120)
    assert done.returncode == 2
    assert any(word in done.stderr for word in (b"limit", b"more than")) and len(done.stderr) < 400
