import os
import signal

# Otherwise the clock would choose. tests/base/test_kernels.py compares the two ways, and tests the choice.
os.environ.setdefault("SRWSYM_KERNELS", "compiled")

import matplotlib
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from srwsym.cli import main

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command line in an empty folder. Any traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments, **options: CliRunner().invoke(
        main, list(map(str, arguments)), catch_exceptions=False, **options
    )


@pytest.fixture
def hears_ctrl_c():
    """A shell's background job starts with Ctrl-C ignored, and its children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
