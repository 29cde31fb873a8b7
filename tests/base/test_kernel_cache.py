import os
import subprocess
import sys

import pytest

OUTER = """
from inner import inner
from srwsym._base import kernel

@kernel
def outer(x):
    return inner(x) + 1
"""
INNER = """
from srwsym._base import kernel

@kernel
def inner(x):
    return x * {}
"""


@pytest.fixture
def call(tmp_path):
    """outer(1) in a new process, and whether its code came from the cache."""
    (tmp_path / "outer.py").write_text(OUTER)
    (tmp_path / "inner.py").write_text(INNER.format(2))

    def call(meanwhile="pass"):
        program = f"from outer import outer; {meanwhile}; print(outer(1), len(outer.compiled.stats.cache_hits))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run([sys.executable, "-Bc", program], cwd=tmp_path, env=environment, capture_output=True)
        assert not done.stderr
        return tuple(map(int, done.stdout.split()))

    return call


@pytest.mark.slow
def test_editing_a_called_kernel_recompiles_its_caller(call, tmp_path):
    assert [call(), call()] == [(3, 0), (3, 1)]
    (tmp_path / "inner.py").write_text(INNER.format(50))
    assert call() == (51, 0)


@pytest.mark.slow
def test_a_file_that_changes_after_its_import_does_not_poison_the_cache(call):
    assert call(f"open('inner.py', 'w').write({INNER.format(50)!r})") == (3, 0)
    assert call() == (51, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "cut"), [("nbi", True), ("nbc", True), ("nbc", False)])
def test_a_damaged_cache_is_compiled_again_and_mended(call, tmp_path, suffix, cut):
    call()
    for path in tmp_path.rglob(f"*.{suffix}"):
        data = path.read_bytes()
        path.write_bytes(data[:40] if cut else data[:400] + bytes(300) + data[700:])
    assert [call(), call()] == [(3, 0), (3, 1)]


def test_a_cache_that_cannot_be_written_costs_only_time(call, tmp_path):
    call()
    for path in list(tmp_path.rglob("*.nbi")):
        path.unlink()
        path.mkdir()
    assert call() == (3, 0)
