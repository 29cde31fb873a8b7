"""Whole figures for files and reports. They bypass pyplot, so no window or global state is involved."""

import io
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from srwsym._base import InputError, PathLike
from srwsym.dynamics import LongRun
from srwsym.enumeration import FixedPoints
from srwsym.families import Regions
from srwsym.plots._fates import fates
from srwsym.plots._phases import phase_diagram
from srwsym.plots._points import bars, eigenvalues, heat_map
from srwsym.plots._portraits import graph, phase_line, simplex
from srwsym.plots._style import has_motion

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


def overview(found: FixedPoints, runs: Iterable[LongRun] = (), observed: np.ndarray | None = None) -> Figure:
    """Rows of pictures. A run is drawn if it has basins to show, or does not converge."""
    P, moving = (
        found.tensor,
        [run for run in runs if found.tensor.n_states == 3 or run.cycles or run.converges is False],
    )
    shown = [partial(fates, run) for run in moving if has_motion(P, run.dynamics) or P.n_states == 3]
    rows: list[tuple[float, list[Callable[..., object]]]] = [(4.5, [*shown])] if shown else []
    is_single = len(found.points) == 1 and not found.continua
    if P.n_states == 2 and (P._wording.typed == "power" or found.undefined):
        rows = [(4.5, [partial(graph, found)])]
    elif P.n_states == 2 and has_motion(P, "flow"):
        rows = [(4.5, [partial(phase_line, P)])]
        rows += [(4.5, [partial(graph, found, dynamics=run.dynamics)]) for run in moving]
    elif P.n_states == 3:
        rows.insert(0, (4.5, [partial(simplex, found)]))
    else:
        if not is_single:
            rows.insert(0, (min(6.0, 2.2 + 0.25 * len(found.points)), [partial(heat_map, found)]))
        if found.points:
            rows.append((3.2, [partial(eigenvalues, found, dynamics) for dynamics in P._wording.dynamics]))
    if is_single and (P.n_states > 3 or observed is not None):
        rows.insert(0, (3.4, [partial(bars, found, observed)]))
    heights = [height for height, _ in rows]
    figure = Figure(
        figsize=(11 if any(len(pictures) > 1 for _, pictures in rows) else 7.5, sum(heights)), layout="constrained"
    )
    for part, (_, pictures) in zip(figure.subfigures(len(rows), squeeze=False, height_ratios=heights).flat, rows):
        for ax, picture in zip(part.subplots(1, len(pictures), squeeze=False).flat, pictures):
            picture(ax=ax)
    return figure


def rendered(figure: Figure, format: str) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=format, dpi=110, bbox_inches="tight", pad_inches=0.15)
    return stream.getvalue()


def phases(found: Regions) -> Figure:
    return single(lambda ax: phase_diagram(found, ax), 9.0)
