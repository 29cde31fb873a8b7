"""Where starts end up: basins and cycles for three states, and a projection for any other number."""

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.tri import Triangulation

from srwsym._base import Deadline
from srwsym.dynamics import LongRun, destinations
from srwsym.numerics import FloatMap, float_map, follow, spread_starts, stepped
from srwsym.plots._portraits import CORNERS, triangle
from srwsym.plots._style import GREY, SERIES, add_notes, axes_or_new, class_name, finish, has_motion, line, marker

_GRID = 70
_STEPS = 600
_SECONDS = 4.0
_HATCHES = ("", "//", "..", "\\\\", "xx")


def fates(run: LongRun, ax: Axes | None = None) -> Axes:
    """Where starts end up. The basins are sampled, and left white where a start did not reach a fixed point.

    Args:
        run: What `long_run` returned.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    >>> ax = srwsym.plots.fates(srwsym.long_run(srwsym.example("R1"), "power"))
    """
    ax, P = axes_or_new(ax, (7.0, 4.8)), run.fixed_points.tensor
    moves = has_motion(P, run.dynamics)
    if P.n_states == 3:
        plane = CORNERS
        triangle(ax, P)
        if moves:
            _basins(run, float_map(P, run.dynamics), ax)
        if moves and run.converges is False:
            path = _one_path(run, float_map(P, run.dynamics)) @ plane
            ax.plot(
                *path.T, color=GREY, linewidth=0.6, marker="." if run.dynamics == "power" else "", label="one orbit"
            )
    else:
        path = _one_path(run, float_map(P, run.dynamics)) if moves else np.eye(P.n_states)
        shown = np.vstack([cycle.points for cycle in run.cycles] or [path])
        spread = np.vstack([shown - shown.mean(axis=0), 1e-6 * (path - path[-1])])  # the path only breaks ties
        plane = np.linalg.svd(spread, full_matrices=False).Vh[:2].T
        if moves:
            ax.plot(*(path @ plane).T, color=GREY, linewidth=0.6, label="from one start")
    for cycle in run.cycles:
        name = cycle.label
        dots: dict[str, Any] = {"marker": "D", "markersize": 5} if run.dynamics == "power" else {}
        ax.plot(*(np.vstack([cycle.points, cycle.x]) @ plane).T, **line(cycle.verdict), **dots, zorder=4, label=name)
    for point in run.fixed_points.points:
        stability = getattr(point, run.dynamics)
        ax.plot(*point.x @ plane, **marker(stability.verdict), label=class_name(stability))
    wording = P._wording.about(run.dynamics)
    title = f"Where starts end up under {wording.name(run.dynamics)}"
    return add_notes(finish(ax, title, "first principal direction", "second principal direction"), wording)


def _one_path(run: LongRun, F: FloatMap) -> np.ndarray:
    path, deadline = [spread_starts(F.states, 3, np.random.default_rng(0))[:1]], Deadline.after(_SECONDS)
    while len(path) < (_STEPS if run.dynamics == "flow" else 60) and not deadline.passed:
        path.append(stepped(F, path[-1], run.dynamics))
    return np.vstack(path)


def _basins(run: LongRun, F: FloatMap, ax: Axes) -> None:
    grid = np.array([(_GRID - a - b, a, b) for a in range(_GRID + 1) for b in range(_GRID + 1 - a)]) / _GRID
    found, mesh = run.fixed_points, Triangulation(*(grid @ CORNERS).T)
    if run.converges and len(found.points) == 1 and found.complete and not found.continua:
        reached = np.zeros(len(grid), dtype=int)
    else:  # the nudge keeps starts off the lines of symmetry
        starts = 0.999 * grid + np.array([2e-4, 3e-4, 5e-4])
        deadline = Deadline.after(_SECONDS)
        reached = destinations(found, follow(F, starts, run.dynamics, _STEPS, deadline)[0], run.dynamics)
        if deadline.passed and (reached < 0).any():
            ax.fill([], [], facecolor="white", edgecolor=GREY, label="not followed to the end")
    for index, colour, hatch in zip(
        sorted(set(reached) - {-1}), itertools.cycle(SERIES[::2]), itertools.cycle(_HATCHES)
    ):
        ax.tricontourf(
            mesh, (reached == index).astype(float), [0.5, 1.5], colors=[to_rgba(colour, 0.25)], hatches=[hatch]
        )
        ax.fill([], [], facecolor=to_rgba(colour, 0.25), hatch=hatch, label=f"basin of point {index + 1}")
