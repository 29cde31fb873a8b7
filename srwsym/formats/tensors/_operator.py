"""An operator in a text file: one line `x' = polynomial` for each state."""

import re

from srwsym._base import InputError, shorten
from srwsym.formats._decoding import content_lines
from srwsym.models import from_polynomials
from srwsym.tensor import TransitionTensor

_EQUATION = re.compile(r"\s*([^\W\d_]\w*)\s*['′’]\s*=(.*?)[,;.]?\s*")


def read_operator(text: str) -> TransitionTensor | None:
    """None if the text does not start like one. A line that starts with + or − continues the one before."""
    equations: dict[str, str] = {}
    for number, line in content_lines(text):
        match = _EQUATION.fullmatch(line := line.split("#")[0])
        if not equations and (not match or "[" in line):
            return None
        if match and match[1] not in equations:
            equations[name := match[1]] = match[2]
        elif line.lstrip().startswith(("+", "-", "−")) or equations[name].rstrip().endswith(("+", "-", "−")):
            equations[name] += line.rstrip().rstrip(",;.")
        elif line.strip():
            raise InputError(f"line {number}, {shorten(line)}, should be the only line x' = … for its variable")
    return from_polynomials(list(equations.values()), list(equations)) if equations else None
