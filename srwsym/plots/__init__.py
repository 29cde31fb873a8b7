"""Matplotlib pictures. Each function draws on `ax`, or on a new figure, and returns the axes.

A class is told by shape and fill as well as colour, so pictures survive greyscale: filled is stable,
hollow is unstable, half filled is semistable, a square is neutral and a cross is undecided.
"""

import lazy_loader

__getattr__, _, _ = lazy_loader.attach_stub(__name__, __file__)

# The stub also names what reports and commands use, which is not public.
__all__ = [
    "bifurcation_diagram",
    "eigenvalues",
    "fates",
    "heat_map",
    "occupation",
    "phase_diagram",
    "phase_line",
    "residuals",
    "simplex",
]


def __dir__() -> list[str]:
    return list(__all__)
