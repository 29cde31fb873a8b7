"""The examples in the README and the manual are run, and their links are followed."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import srwsym
from srwsym.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", PAGES[page].read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")])
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page, page, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_command_examples(page, run):
    for example in "".join(blocks(page, "console")).split("$ srwsym ")[1:]:
        command, expected = example.split("\n", 1)
        assert doctest.OutputChecker().check_output(expected, run(*shlex.split(command)).stdout, doctest.ELLIPSIS), (
            command
        )


def test_format_examples(tmp_path):
    path, expected = tmp_path / "example", srwsym.TransitionTensor([[0.9, 0.4, 0.7, 0.1], [0.1, 0.6, 0.3, 0.9]])
    assert len(blocks("formats.md", "tensor")) > 5 and blocks("formats.md", "sequences")
    for text in blocks("formats.md", "tensor"):
        path.write_text(text)
        assert (srwsym.load(path).exact() == expected.exact()).all(), text
    for text in blocks("formats.md", "sequences"):
        path.write_text(text)
        assert [walk.tolist() for walk in srwsym.load_trajectories(path)] == [[1, 1, 0, 1], [0, 0, 1]], text


def test_model_examples():
    models = [srwsym.from_equations(text) for page in PAGES for text in blocks(page, "model")]
    assert {model.dynamics for model in models} == {"flow", "power"}


def test_links_lead_somewhere():
    for page in PAGES.values():
        for target in re.findall(r"\]\(([\w./-]+)\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_public_name_and_command_is_in_the_manual():
    reference, commands = (PAGES[page].read_text(encoding="utf-8") for page in ("python.md", "commands.md"))
    assert [
        name for name in (*srwsym.__all__, *srwsym.plots.__all__, *srwsym.claims.__all__) if name not in reference
    ] == []
    assert [name for name in main.commands if f"`{name} " not in commands] == []


@pytest.mark.parametrize("name", srwsym.__all__)
def test_the_examples_in_docstrings(name):
    examples = doctest.DocTestFinder().find(getattr(srwsym, name), name, module=False, globs={"srwsym": srwsym})
    assert sum(doctest.DocTestRunner().run(example).failed for example in examples) == 0


def test_the_example_in_the_claims_docstring():
    assert doctest.testmod(srwsym.claims) == (0, 4)
