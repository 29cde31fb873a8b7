"""The regions of a family with one or two symbols."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

from srwsym._base import InputError
from srwsym.families import Regions, spell_numbers
from srwsym.plots._style import BLUE, GREEN, GREY, PURPLE, VERMILION, add_notes, axes_or_new, finish, label

_PIXELS = 800
_HATCHES = ("", "//", "..", "\\\\", "xx", "--", "oo", "||", "++")


def phase_diagram(found: Regions, ax: Axes | None = None) -> Axes:
    """The regions of one or two symbols.

    Blue has one stable point, green several and vermilion none. Purple has a continuum, and grey is undecided.

    Args:
        found: What `regions` returned.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    >>> ax = srwsym.plots.phase_diagram(srwsym.regions(srwsym.example("hawk-dove")))
    """
    found = found._shown
    wording = found._family.wording
    if len(found.symbols) > 2:
        raise InputError(f"a phase diagram takes two symbols, not {len(found.symbols)}; give the others values (--set)")
    ax = axes_or_new(ax, (8.0, 4.8))
    extent = np.array([*found._layout.window, (0, 1)][:2], dtype=float)
    across, up = (np.linspace(low, high, _PIXELS) for low, high in extent)
    picture = np.full((_PIXELS, _PIXELS), -1)
    for index, box in found._layout.rectangles():
        sides = zip((across, up), np.array([*box, (0, 1)][:2], dtype=float))
        columns, rows = (
            slice(np.searchsorted(axis, low), np.searchsorted(axis, high, "right")) for axis, (low, high) in sides
        )
        picture[rows, columns] = index
    ax.set_facecolor("white" if found.complete else to_rgba(GREY, 0.6))
    handles = []
    for index, (cell, hatch) in enumerate(zip(found.cells, itertools.cycle(_HATCHES))):
        colour = (
            PURPLE
            if cell.continua
            else (VERMILION, BLUE, GREEN)[min(getattr(cell, f"{wording.dynamics[0]}_stable") or 0, 2)]
        )
        tint = tuple(1 - 0.35 * (1 - np.array(to_rgba(colour))))
        seen = (mask := (picture == index).astype(float)).any()
        if seen:
            ax.contourf(across, up, mask, [0.5, 1.5], colors=[tint], hatches=[hatch])
        if seen and not mask.all():
            ax.contour(across, up, mask, [0.5], colors="black", linewidths=0.8)
        name = f"{index + 1}: {spell_numbers(cell._numbers(), wording)}"
        handles.append(
            Patch(facecolor=tint, edgecolor="black", hatch=hatch, label=name + ("" if seen else " (too thin to see)"))
        )
    if not found.complete:
        handles.append(Patch(facecolor=to_rgba(GREY, 0.6), label="undecided, or not stochastic"))
    ax.set(xlim=extent[0], ylim=extent[1])
    ax.yaxis.set_visible(len(found.symbols) == 2)
    finish(
        ax, "Regions" if found.complete else "Regions (INCOMPLETE)", *(label(str(symbol)) for symbol in found.symbols)
    )
    ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False, fontsize=9, handleheight=1.6)
    return add_notes(ax, wording)
