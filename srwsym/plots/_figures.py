"""Whole figures for files and reports. They bypass pyplot, so no window or global state is involved."""

import io
from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from srwsym._base import InputError, PathLike
from srwsym.enumeration import FixedPoints
from srwsym.families import Regions
from srwsym.plots._phases import phase_diagram
from srwsym.plots._points import eigenvalues, heat_map
from srwsym.plots._portraits import phase_line, simplex

_FORMATS = ("png", "pdf", "svg")


def picture_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in _FORMATS:
        raise InputError(f"cannot tell a picture format from the name {path}; end it in .png, .pdf or .svg")
    return suffix


def single(draw: Callable[[Axes], object], width: float = 7.5) -> Figure:
    figure = Figure(figsize=(width, 4.5), layout="constrained")
    draw(figure.add_subplot())
    return figure


def overview(found: FixedPoints) -> Figure:
    P = found.tensor
    if P.n_states == 2 and P.has_property_b:
        return single(lambda ax: phase_line(P, ax).set_title(found.verdict, fontsize=11))
    if P.n_states == 3:
        return single(lambda ax: simplex(found, ax))
    if not found.points:
        return single(lambda ax: heat_map(found, ax))
    height = min(6.0, 2.2 + 0.25 * len(found.points))
    figure = Figure(figsize=(10, height + 3.2), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=(height, 3.2))
    above, below = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    heat_map(found, above.add_subplot())
    for ax, dynamics in zip(below.subplots(1, 2), ("flow", "power")):
        eigenvalues(found, dynamics, ax)
    return figure


def rendered(figure: Figure, format: str) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=format, dpi=110, bbox_inches="tight", pad_inches=0.15)
    return stream.getvalue()


def phases(found: Regions) -> Figure:
    return single(lambda ax: phase_diagram(found, ax), 9.0)
