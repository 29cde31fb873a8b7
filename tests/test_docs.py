"""The examples in the README and the manual are run, and their links are followed."""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import srwsym

pytestmark = pytest.mark.filterwarnings("ignore::srwsym.Notice")

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", PAGES[page].read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.fixture(autouse=True)
def closing_figures():
    yield
    plt.close("all")


@pytest.mark.filterwarnings("ignore:More than 20 figures")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console") or blocks(page, "pycon")])
def test_examples(page, run):
    """As a reader would: save the files, type the commands, and go on in Python."""
    for name, content in re.findall(r"`([\w.]+)`[^`]*```text\n(.*?)```", PAGES[page].read_text(encoding="utf-8"), re.S):
        Path(name).write_text(content)
    for example in "".join(blocks(page, "console")).split("$ srwsym ")[1:]:
        command, expected = example.split("\n", 1)
        printed = run(*shlex.split(command)).stdout
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), f"{command}\n{printed}"
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page, page, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0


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


PUBLIC = [getattr(module, name) for module in (srwsym, srwsym.plots, srwsym.claims) for name in module.__all__]


@pytest.mark.parametrize("public", list(filter(callable, PUBLIC)), ids=lambda public: public.__qualname__)
def test_each_function_documents_its_arguments_its_result_and_an_example(public, run):
    examples = doctest.DocTestFinder().find(public, module=False, globs={"srwsym": srwsym})
    assert sum(doctest.DocTestRunner().run(example).failed for example in examples) == 0
    if inspect.isfunction(public):
        assert "Returns:" in public.__doc__ and ">>>" in public.__doc__
        assert [
            name for name in inspect.signature(public).parameters if not re.search(rf"\b{name}[:,]", public.__doc__)
        ] == []


def test_the_example_in_the_claims_docstring():
    assert doctest.testmod(srwsym.claims) == (0, 4)
