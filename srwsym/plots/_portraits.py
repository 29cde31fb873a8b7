"""Phase portraits of the flow for two and three states."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.tri import Triangulation

from srwsym._base import InputError
from srwsym.algebra import sympy_float
from srwsym.closed_form import TwoState
from srwsym.numerics import Field, FloatMap
from srwsym.plots._style import GREY, as_found, axes_or_new, class_name, finish, label, line, marker, state_labels

CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.5, math.sqrt(3) / 2]])
_HATCHES = ("//", "\\\\", "..", "xx")


def phase_line(subject: Any, ax: Axes | None = None) -> Axes:
    """The field of a two-state tensor or a TwoState, with its equilibria and their basins."""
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
    return finish(
        ax,
        "Phase line, with exact equilibria",
        f"x, the share of state {label(model.tensor.names[0])}",
        "dx/dt",
    )


def simplex(subject: Any, ax: Axes | None = None) -> Axes:
    """Streamlines, fixed points and continua of a three-state tensor, or of a result for one."""
    found = as_found(subject)
    P = found.tensor
    if P.n_states != 3:
        raise InputError(f"the simplex picture needs three states, not {P.n_states}; use heat_map or phase_line")
    ax = axes_or_new(ax, (6.6, 4.8))
    outline = triangle(ax, P.names)
    if P.has_property_b and not any(continuum.dimension == 2 for continuum in found.continua):
        _streamlines(ax, FloatMap(P), outline)
    for continuum in found.continua:
        _draw_continuum(ax, continuum)
    for point in found.points:
        ax.plot(*point.x @ CORNERS, **marker(point.flow.verdict), label=class_name(point.flow))
    return finish(ax, f"The flow: {found.verdict}")


def triangle(ax: Axes, names: Sequence[str]) -> Any:
    """Draws the simplex of three states, and returns its outline."""
    for name, corner, offset in zip(state_labels(names), CORNERS, ((0, -22), (0, -22), (0, 13))):
        ax.annotate(f"state {name}", corner, offset, textcoords="offset points", ha="center")
    ax.set(aspect="equal", xlim=(-0.12, 1.12), ylim=(-0.1, 1.0))
    ax.set_axis_off()
    return ax.add_patch(Polygon(CORNERS, fill=False, edgecolor="black", linewidth=1))


def _streamlines(ax: Axes, F: FloatMap, outline: Any) -> None:
    field = Field(F, np.full(3, 1 / 3))
    across, up = np.meshgrid(np.linspace(0, 1, 61), np.linspace(0, CORNERS[2, 1], 53))
    third = up / CORNERS[2, 1]
    points = np.stack([1 - across - third / 2, across - third / 2, third], axis=-1)
    velocity = np.full((*across.shape, 2), np.nan)
    for place in zip(*np.nonzero(points.min(axis=-1) > 1e-9)):
        velocity[place] = field(0, points[place]) @ CORNERS
    u, v = np.ma.masked_invalid(velocity.transpose(2, 0, 1))
    streams = ax.streamplot(across, up, u, v, color="#999999", linewidth=0.7, density=1.1, arrowsize=0.9)
    streams.lines.set_clip_path(outline)


def _draw_continuum(ax: Axes, continuum: Any) -> None:
    style = line(continuum.flow.verdict, 4)
    name = f"continuum, {continuum.flow.verdict}"
    if continuum.dimension == 2:
        ax.add_patch(Polygon(CORNERS, facecolor="white", edgecolor=style["color"], hatch="++", label=name))
        return
    if continuum.flow_arcs and all(e.as_poly(*continuum.symbols).is_linear for e in continuum.equations):
        for arc in continuum.flow_arcs:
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
