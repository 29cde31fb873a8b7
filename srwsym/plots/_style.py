"""The one visual language of the plots. Colours are Okabe and Ito's, chosen for colour-blind readers."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes

from srwsym._base import printable
from srwsym.algebra import system_of
from srwsym.display import Wording
from srwsym.enumeration import FixedPoints, fixed_points
from srwsym.stability import Stability

if TYPE_CHECKING:
    from srwsym.models import Subject

BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, GREY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#555555",
)
SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, "black")
SHAPES = ("o", "s", "^", "D", "v", "P", "*")

_MARKERS: dict[str, dict[str, Any]] = {
    "stable": {"marker": "o", "color": BLUE},
    "unstable": {"marker": "o", "color": VERMILION, "markerfacecolor": "white"},
    "semistable": {"marker": "o", "color": GREEN, "fillstyle": "left", "markerfacecoloralt": "white"},
    "neutral": {"marker": "s", "color": PURPLE},
    "undecided": {"marker": "X", "color": GREY, "markeredgewidth": 0.0},
}
_DASHES = {"stable": "-", "unstable": "--", "semistable": "-.", "neutral": "-", "undecided": ":"}


def marker(verdict: str, size: float = 10) -> dict[str, Any]:
    return {
        "linestyle": "",
        "markersize": size,
        "markeredgewidth": size / 5,
        "zorder": 5,
        "clip_on": False,
    } | _MARKERS[verdict]


def line(verdict: str, width: float = 2) -> dict[str, Any]:
    return {"color": _MARKERS[verdict]["color"], "linestyle": _DASHES[verdict], "linewidth": width}


def class_name(stability: Stability) -> str:
    return stability.verdict if stability.defined else "flow undefined"


def label(text: str) -> str:
    """User text that Matplotlib will not typeset, cut to a length that fits."""
    text = printable(text)
    return (text if len(text) <= 18 else text[:17] + "…").replace("$", r"\$")


def state_labels(names: Sequence[str]) -> list[str]:
    return [label(name) for name in names]


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (7.0, 4.2)) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(figsize=size, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def finish(ax: Axes, title: str, xlabel: str = "", ylabel: str = "") -> Axes:
    """Title, axis labels, and a legend outside the data with each entry once."""
    ax.set_title(textwrap.fill(printable(title), 52).replace("$", r"\$"), fontsize=11)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    handles, names = ax.get_legend_handles_labels()
    if entries := dict(zip(names, handles)):
        ax.legend(entries.values(), entries, loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False, fontsize=9)
    return ax


def shown_class(found: FixedPoints, point: Any) -> Stability:
    """Of a point or a continuum: under the dynamics that was typed, or else the flow."""
    return getattr(point, found.tensor._wording.dynamics[0])


def has_motion(P: "Subject", dynamics: str) -> bool:
    return dynamics == "power" or len(system_of(P).flow_classes(range(P.n_states))) == 1


def add_notes(ax: Axes, wording: Wording) -> Axes:
    """Beneath the picture, once for each figure."""
    if wording.notes:
        text = "\n".join(textwrap.fill(f"Note: {printable(note)}.", 100) for note in wording.notes)
        figure: Any = ax.figure
        figure.figure.supxlabel(text.replace("$", r"\$"), fontsize=8, color=GREY)
    return ax


def as_found(subject: Any) -> FixedPoints:
    """The fixed points of a tensor, or those that a result already holds."""
    subject = getattr(subject, "fixed_points", subject)
    return subject if isinstance(subject, FixedPoints) else fixed_points(subject)
