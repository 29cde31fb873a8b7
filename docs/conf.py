"""Sphinx's settings. The site needs no network, to build or to read."""

import shutil
from pathlib import Path
from typing import Any

from pygments.lexers.special import TextLexer

import srwsym

_ROOT = Path(__file__).parent.parent

project, version = "srwsym", srwsym.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click", "sphinxcontrib.katex"]
html_theme, html_title, html_show_copyright = "furo", "srwsym", False
html_static_path, html_css_files = ["style"], ["site.css"]
myst_enable_extensions, nb_execution_mode = ["dollarmath"], "off"
# Browsers typeset MathML themselves, so KaTeX's style sheet and fonts need not be fetched.
katex_options, katex_css_path = "output: 'mathml'", "site.css"
default_role, add_module_names = "code", False
autodoc_default_options = {"members": True, "undoc-members": True}
autodoc_member_order, autodoc_typehints, autodoc_preserve_defaults = "bysource", "none", True


def _without_type(app: Any, what: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    """Napoleon takes all before a colon for an attribute's type, so use a dash there."""
    if what in ("attribute", "property") and lines:
        lines[0] = lines[0].replace(": ", " – ")


def setup(app: Any) -> None:
    """Sphinx reads only what lies in its own folder, so the notebooks are copied there while it runs."""
    for language in ("tensor", "sequences", "model"):  # these mark the examples that the tests read
        app.add_lexer(language, TextLexer)
    copies = Path(app.srcdir) / "notebooks"
    shutil.copytree(_ROOT / "notebooks", copies, ignore=shutil.ignore_patterns(".*"), dirs_exist_ok=True)
    app.connect("autodoc-process-docstring", _without_type, priority=400)
    app.connect("build-finished", lambda *_: shutil.rmtree(copies))
