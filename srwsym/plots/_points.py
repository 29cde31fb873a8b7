"""Fixed points of any number of states: their coordinates, and their eigenvalues."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from srwsym.enumeration import FixedPoints
from srwsym.plots._style import (
    GREY,
    SERIES,
    add_notes,
    as_found,
    axes_or_new,
    class_name,
    finish,
    marker,
    shown_class,
    state_labels,
)
from srwsym.tensor import chosen_dynamics

_MAX_TICKS = 20
_LETTERS_ACROSS = 85


def heat_map(subject: Any, ax: Axes | None = None) -> Axes:
    """A row for each isolated point and each continuum's first sample, marked with its class.

    Args:
        subject: A tensor, a model, or a result that holds its fixed points.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    >>> ax = srwsym.plots.heat_map(srwsym.example("R1"))
    """
    found = as_found(subject)
    n = found.tensor.n_states
    rows = [(f"point {k}", p.x, shown_class(found, p)) for k, p in enumerate(found.points, 1)]
    rows += [
        (f"on continuum {k}", np.array(c.samples[0], dtype=float), shown_class(found, c))
        for k, c in enumerate(found.continua, 1)
    ]
    ax = axes_or_new(ax, (7.0, min(9.0, 2.4 + 0.3 * len(rows))))
    if rows:
        values = np.array([x for _, x, _ in rows])
        image = ax.imshow(values, cmap="cividis_r", aspect="auto", vmin=0, interpolation="nearest")
        ax.figure.colorbar(image, ax=ax, label="share of the state", location="bottom", aspect=40)
        margin = max(0.25, n / 24)
        for place, (_, _, stability) in enumerate(rows):
            ax.plot(-0.5 - margin, place, **marker(stability.verdict), label=class_name(stability))
        ax.set_xlim(-0.5 - 2 * margin, n - 0.5)
        every = -(-len(rows) // _MAX_TICKS)
        ax.set_yticks(range(0, len(rows), every), [name for name, _, _ in rows[::every]])
        _name_the_states(ax, found)
    return add_notes(finish(ax, _title("The fixed points", found), "state"), found.tensor._wording)


def _title(text: str, found: FixedPoints) -> str:
    return text if found.complete else f"{text} (INCOMPLETE list)"


def _name_the_states(ax: Axes, found: FixedPoints) -> None:
    n = found.tensor.n_states
    every = -(-n // _MAX_TICKS)
    names = state_labels(found.tensor.names)[::every]
    fit = len(names) * (1 + max(map(len, names))) <= _LETTERS_ACROSS
    ax.set_xticks(range(0, n, every), names, rotation=0 if fit else 90, fontsize=9)


def bars(found: FixedPoints, observed: np.ndarray | None, ax: Axes) -> Axes:
    """For one fixed point."""
    [point], places = found.points, np.arange(found.tensor.n_states)
    width = 0.8 if observed is None else 0.4
    name = f"the fixed point, {class_name(shown_class(found, point))}"
    axes_or_new(ax).bar(places - 0.4, point.x, width, align="edge", color=SERIES[0], label=name)
    if observed is not None:
        ax.bar(places, observed, width, align="edge", color="white", edgecolor=GREY, hatch="///", label="observed")
    _name_the_states(ax, found)
    finish(ax, _title("The share of each state", found), "", "share")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 1.1), ncols=2, frameon=False, fontsize=9)
    ax.set_title(ax.get_title(), fontsize=11, pad=24)
    return add_notes(ax, found.tensor._wording)


def eigenvalues(subject: Any, dynamics: str | None = None, ax: Axes | None = None) -> Axes:
    """The eigenvalues at every isolated point, marked with that point's class.

    Args:
        subject: A tensor, a model, or a result that holds its fixed points.
        dynamics: `flow` or `power`.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    >>> ax = srwsym.plots.eigenvalues(srwsym.example("R1"), "power")
    """
    found = as_found(subject)
    dynamics, ax = chosen_dynamics(found.tensor, dynamics), axes_or_new(ax)
    wording = found.tensor._wording.about(dynamics)
    if dynamics == "flow":
        ax.axvline(0, color=GREY, linewidth=1, label="stability boundary")
    else:
        angle = np.linspace(0, 2 * np.pi, 200)
        ax.plot(np.cos(angle), np.sin(angle), color=GREY, linewidth=1, label="stability boundary")
    for point in found.points:
        stability = getattr(point, dynamics)
        if values := stability.eigenvalues:
            style = marker(stability.verdict, 7)
            ax.plot(np.real(values), np.imag(values), **style, label=f"{stability.verdict} point")
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    ax.locator_params(nbins=5)
    title = _title(f"Eigenvalues of {wording.name(dynamics)}", found)
    return add_notes(finish(ax, title, "real part", "imaginary part"), wording)
