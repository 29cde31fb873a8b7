"""Phase portraits of the flow for two and three states."""

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.tri import Triangulation

from srwsym._base import InputError
from srwsym.algebra import sympy_float
from srwsym.closed_form import TwoState
from srwsym.display import Wording
from srwsym.enumeration import Continuum, FixedPoints
from srwsym.numerics import FloatMap, float_map, stepped
from srwsym.plots._style import (
    GREY,
    ORANGE,
    add_notes,
    as_found,
    axes_or_new,
    class_name,
    finish,
    has_motion,
    label,
    line,
    marker,
    shown_class,
    state_labels,
)

if TYPE_CHECKING:
    from srwsym.models import Subject

CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.5, math.sqrt(3) / 2]])
_HATCHES = ("//", "\\\\", "..", "xx")


def phase_line(subject: Any, ax: Axes | None = None) -> Axes:
    """For two states: a flow with its equilibria and their basins, or a map with one orbit.

    Args:
        subject: A tensor, a model or a `TwoState`.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    >>> ax = srwsym.plots.phase_line(srwsym.example("three-equilibria"))
    """
    if not isinstance(subject, TwoState) and getattr(subject, "_wording", Wording()).typed == "power":
        return graph(as_found(subject), ax)
    model = subject if isinstance(subject, TwoState) else TwoState(subject)
    equilibria, ax = model.equilibria, axes_or_new(ax)
    x = np.linspace(0, 1, 401)
    exact = [part.as_poly(model.x) for part in model.field.as_numer_denom()]
    top, bottom = (np.array([c / exact[1].eval(0) for c in p.all_coeffs()], dtype=float) for p in exact)
    f = np.polyval(top, x) / np.polyval(bottom, x)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.plot(x, f, color="black", label="f(x)")
    hatches = itertools.cycle(_HATCHES)
    for equilibrium in equilibria:
        if equilibrium.multiplicity is None:
            ax.plot([0, 1], [0, 0], **line("neutral", 5), label="neutral")
            continue
        ax.plot(sympy_float(equilibrium.x), 0, **marker(equilibrium.verdict), label=equilibrium.verdict)
        if equilibrium.basin.measure:
            ends = sympy_float(equilibrium.basin.start), sympy_float(equilibrium.basin.end)
            style = {
                "facecolor": "white",
                "edgecolor": line(equilibrium.verdict)["color"],
                "hatch": next(hatches),
            }
            ax.axvspan(*ends, 0, 0.06, **style, label=f"basin of {sympy_float(equilibrium.x):.3g}")
    fences = [0.0, *(sympy_float(e.x) for e in equilibria if e.multiplicity), 1.0]
    for low, high in itertools.pairwise(fences):
        if high - low > 0.08 and (speed := np.interp((low + high) / 2, x, f)):
            ax.plot((low + high) / 2, 0, marker=">" if speed > 0 else "<", color=GREY, markersize=7)
    ax.set_xlim(0, 1)
    ax.margins(y=0.18)
    name, typed = label(model.tensor.names[0]), model._wording.typed
    across, up = (name, f"d{name}/dt") if typed else (f"x, the share of state {name}", "dx/dt")
    return add_notes(finish(ax, "Phase line, with exact equilibria", across, up), model._wording)


def graph(found: FixedPoints, ax: Axes | None = None, dynamics: str | None = None) -> Axes:
    """Two states in floats: a map with one orbit as a cobweb, or a flow's velocity."""
    P, ax = found.tensor, axes_or_new(ax)
    if P.n_states != 2:
        raise InputError(f"this picture needs two states, not {P.n_states}; use simplex or heat_map")
    dynamics, name, x = dynamics or P._wording.dynamics[0], label(P.names[0]), np.linspace(1e-9, 1 - 1e-9, 601)
    F = float_map(P, dynamics)
    ahead = F.targets(np.column_stack([x, 1 - x]), dynamics)[:, 0]
    if dynamics == "power":
        orbit = [np.array([[0.137, 0.863]])]
        for _ in range(40):
            orbit.append(stepped(F, orbit[-1], dynamics))
        corners = np.repeat(np.vstack(orbit)[:, 0], 2)
        ax.plot([0, 1], [0, 1], color=GREY, linewidth=0.8)
        ax.plot(corners[:-1], corners[1:], color=ORANGE, linewidth=0.7, label="one orbit")
        ax.plot(x, ahead, color="black", label="the map")
    else:
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.plot(x, (ahead - x) / F.time_unit, color="black")
    for point in found.points:
        stability, height = getattr(point, dynamics), point.x[0] if dynamics == "power" else 0.0
        ax.plot(point.x[0], height, **marker(stability.verdict), label=class_name(stability))
    name = name if P._wording.typed else "x"
    up = f"{name}'" if dynamics == "power" else f"d{name}/dt"
    return add_notes(finish(ax, P._wording.name(dynamics).capitalize(), name, up), P._wording)


def simplex(subject: Any, ax: Axes | None = None) -> Axes:
    """For three states: streamlines, fixed points and continua.

    Args:
        subject: A tensor, a model, or a result that holds its fixed points.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    >>> ax = srwsym.plots.simplex(srwsym.example("hardy-weinberg"))
    """
    found = as_found(subject)
    P = found.tensor
    if P.n_states != 3:
        raise InputError(f"the simplex picture needs three states, not {P.n_states}; use heat_map or phase_line")
    ax = axes_or_new(ax, (6.6, 4.8))
    outline, dynamics = triangle(ax, P), P._wording.dynamics[0]
    if has_motion(P, dynamics) and not any(continuum.dimension == 2 for continuum in found.continua):
        _arrows(ax, float_map(P, dynamics), dynamics, outline)
    for continuum in found.continua:
        _draw_continuum(ax, continuum, dynamics)
    for point in found.points:
        stability = shown_class(found, point)
        ax.plot(*point.x @ CORNERS, **marker(stability.verdict), label=class_name(stability))
    for part in (part for part in found.undefined if part.x):
        ax.plot(*np.array(part.x, dtype=float) @ CORNERS, **marker("undecided"), label="undefined")
    title = P._wording.name(dynamics).capitalize() + ("" if found.complete else " (INCOMPLETE list)")
    return add_notes(finish(ax, title), P._wording)


def triangle(ax: Axes, P: "Subject") -> Any:
    """Draws the simplex of three states, and returns its outline."""
    for name, corner, offset in zip(state_labels(P.names), CORNERS, ((0, -22), (0, -22), (0, 13))):
        ax.annotate(
            name if P._wording.typed else f"state {name}", corner, offset, textcoords="offset points", ha="center"
        )
    ax.set(aspect="equal", xlim=(-0.12, 1.12), ylim=(-0.1, 1.0))
    ax.set_axis_off()
    return ax.add_patch(Polygon(CORNERS, fill=False, edgecolor="black", linewidth=1))


def _arrows(ax: Axes, F: FloatMap, dynamics: str, outline: Any) -> None:
    """A flow's streamlines, or the direction of a map's steps."""
    across, up = np.meshgrid(np.linspace(0, 1, 61), np.linspace(0, CORNERS[2, 1], 53))
    third = up / CORNERS[2, 1]
    points = np.stack([1 - across - third / 2, across - third / 2, third], axis=-1)
    velocity = np.full((*across.shape, 2), np.nan)
    inside = points.min(axis=-1) > 1e-9
    velocity[inside] = (F.targets(points[inside], dynamics) - points[inside]) @ CORNERS
    u, v = np.ma.masked_invalid(velocity.transpose(2, 0, 1))
    if dynamics == "power":
        ax.quiver(*(array[2::4, 2::4] for array in (across, up, u, v)), color="#999999", angles="xy", width=0.003)
        return
    streams = ax.streamplot(across, up, u, v, color="#999999", linewidth=0.7, density=1.1, arrowsize=0.9)
    streams.lines.set_clip_path(outline)


def _draw_continuum(ax: Axes, continuum: Continuum, dynamics: str) -> None:
    across, arcs = getattr(continuum, dynamics).verdict, getattr(continuum, f"{dynamics}_arcs")
    style, name = line(across, 4), f"continuum, {across}"
    if continuum.dimension == 2:
        ax.add_patch(Polygon(CORNERS, facecolor="white", edgecolor=style["color"], hatch="++", label=name))
        return
    if arcs and all(e.as_poly(*continuum.symbols).is_linear for e in continuum.equations):
        for arc in arcs:
            ends, verdict = np.array(arc.ends, dtype=float), arc.stability.verdict
            ax.plot(*(ends @ CORNERS).T, zorder=4, **line(verdict, 4), label=f"continuum, {verdict}")
        return
    ax.plot([], [], **style, label=name)
    if edge := [i for i in range(3) if all(sample[i] == 0 for sample in continuum.samples)]:
        ax.plot(*np.delete(CORNERS, edge, axis=0).T, zorder=4, **style)
        return
    # In the plane a curve is the zero set of the greatest common divisor of its equations.
    import sympy

    x1, x2, x3 = continuum.symbols
    terms = sympy.Poly(sympy.gcd_list([e.subs(x1, 1 - x2 - x3).expand() for e in continuum.equations]), x2, x3).terms()
    size = max(abs(coefficient) for _, coefficient in terms)
    grid = np.array([(150 - a - b, a, b) for a in range(151) for b in range(151 - a)]) / 150
    values = sum(float(c / size) * grid[:, 1] ** p * grid[:, 2] ** q for (p, q), c in terms)
    mesh = Triangulation(*(grid @ CORNERS).T)
    ax.tricontour(mesh, values, [0], colors=style["color"], linewidths=4, linestyles=style["linestyle"], zorder=4)
