"""Fixed points of any number of states: their coordinates, and their eigenvalues."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from srwsym.plots._style import (
    GREY,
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


def heat_map(subject: Any, ax: Axes | None = None) -> Axes:
    """One row per isolated point and per continuum's first sample, marked with its class under the flow."""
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
        every = -(-n // _MAX_TICKS)
        names = state_labels(found.tensor.names)[::every]
        ax.set_xticks(range(0, n, every), names, rotation=90 if sum(map(len, names)) > 32 else 0)
    return add_notes(finish(ax, found.verdict, "state"), found.tensor._wording)


def eigenvalues(subject: Any, dynamics: str | None = None, ax: Axes | None = None) -> Axes:
    """The eigenvalues at every isolated point under `flow` or `power`, marked with that point's class."""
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
    title = f"Eigenvalues of {wording.name(dynamics)}" + ("" if found.complete else " (INCOMPLETE list)")
    return add_notes(finish(ax, title, "real part", "imaginary part"), wording)
