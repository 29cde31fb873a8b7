"""Draws the manual's pictures from its examples: python docs/pictures.py

A picture that follows an example is what that example drew last.
"""

import doctest
import re
from pathlib import Path

import matplotlib.pyplot as plt

for page in sorted(Path(__file__).parent.glob("*.md")):
    names: dict[str, object] = {}
    blocks = re.findall(
        r"```pycon\n(.*?)```\s*(?:!\[[^\]]*\]\(([^)]+)\))?", page.read_text(encoding="utf-8"), re.DOTALL
    )
    for text, picture in blocks if any(picture for _, picture in blocks) else ():
        for example in doctest.DocTestParser().get_examples(text):
            exec(example.source, names)  # noqa: S102
        if picture:
            plt.savefig(page.parent / picture, dpi=80, bbox_inches="tight")
        plt.close("all")
