from ._fates import fates
from ._figures import overview, phases, picture_format, rendered, single
from ._histories import bifurcation_diagram, occupation, residuals
from ._phases import phase_diagram
from ._points import eigenvalues, heat_map
from ._portraits import phase_line, simplex

__all__ = [
    "bifurcation_diagram",
    "eigenvalues",
    "fates",
    "heat_map",
    "occupation",
    "overview",
    "phase_diagram",
    "phase_line",
    "phases",
    "picture_format",
    "rendered",
    "residuals",
    "simplex",
    "single",
]
