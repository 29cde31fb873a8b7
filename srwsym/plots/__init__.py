"""Matplotlib pictures. Each function draws on `ax`, or on a new figure, and returns the axes.

A class is told by shape and fill as well as colour, so pictures survive greyscale: filled is stable,
hollow is unstable, half filled is semistable, a square is neutral and a cross is undecided.
"""

from srwsym.plots._histories import bifurcation_diagram, occupation, residuals
from srwsym.plots._points import eigenvalues, heat_map
from srwsym.plots._portraits import phase_line, simplex

__all__ = [
    "bifurcation_diagram",
    "eigenvalues",
    "heat_map",
    "occupation",
    "phase_line",
    "residuals",
    "simplex",
]
