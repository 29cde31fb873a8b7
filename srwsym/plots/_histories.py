"""Curves over a parameter, over time and over iterations."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from srwsym._base import InputError
from srwsym.families import Bifurcations
from srwsym.models import Subject
from srwsym.numerics import Simulation, Solution, flow
from srwsym.plots._style import SERIES, SHAPES, add_notes, axes_or_new, finish, label, line
from srwsym.tensor import TransitionTensor

_EVENT_SHAPES = {"fold": "v", "hopf": "*", "branch": "D", "flip": "s", "neimark-sacker": "*"}


def _without_gaps(classes: Sequence[str]) -> list[str]:
    """Events and ends are marginal by nature, so an undecided node is drawn like its neighbour."""
    filled = [next((verdict for verdict in classes if verdict != "undecided"), "undecided")]
    for verdict in classes:
        filled.append(filled[-1] if verdict == "undecided" else verdict)
    return filled[1:]


def bifurcation_diagram(diagram: Bifurcations, state: int | None = None, ax: Axes | None = None) -> Axes:
    """One state's share along every branch of fixed points.

    Args:
        diagram: What `bifurcations` returned.
        state: The default is the one whose share varies most.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    >>> ax = srwsym.plots.bifurcation_diagram(srwsym.bifurcations(srwsym.example("selection-mutation")))
    """
    ax, typed = axes_or_new(ax), diagram._wording.typed
    if state is None:
        shares = np.vstack([np.zeros((0, len(diagram.names))), *(branch.x for branch in diagram.branches)])
        state = int(np.ptp(shares, axis=0).round(6).argmax()) if len(shares) else 0
    for branch in diagram.branches:
        classes = _without_gaps(getattr(branch, diagram.dynamics))
        for verdict, run in itertools.groupby(range(len(classes)), classes.__getitem__):
            nodes = list(run)
            part = slice(max(nodes[0] - 1, 0), nodes[-1] + 1)
            ax.plot(
                branch.alpha[part],
                branch.x[part, state],
                **line(verdict),
                label=verdict if typed else f"flow {verdict}",
            )
    for event in diagram.events:
        heights = [x[state] for x in event.points]
        style: dict[str, Any] = {
            "marker": _EVENT_SHAPES[event.kind],
            "markersize": 11 if event.kind == "hopf" else 6,
            "color": "black",
        }
        ax.plot([event.alpha] * len(heights), heights, linestyle="", zorder=5, label=event.kind, **style)
    if np.ptp(ax.get_ylim()) < 0.05:  # a constant branch would show only rounding noise
        ax.set_ylim(np.mean(ax.get_ylim()) + np.array([-0.1, 0.1]))
    ax.ticklabel_format(useOffset=False)
    title = "Branches, traced numerically" + ("" if diagram.consistent else " (INCOMPLETE)")
    (low, high), marks = map(float, diagram.span), [0.0, 1.0, *(event.alpha for event in diagram.events)]
    if math.isinf(high - low):  # far out there is nothing more to see
        ax.set_xlim(max(low, min(marks) - 2 * np.ptp(marks)), min(high, max(*marks, low) + 2 * np.ptp(marks)))
    name = label(diagram.names[state])
    return add_notes(
        finish(ax, title, label(diagram.parameter), name if typed else f"share of state {name}"), diagram._wording
    )


def occupation(simulation: Simulation, P: Subject, walker: int = 0, ax: Axes | None = None) -> Axes:
    """One walker's occupation at its checkpoints, against the flow in the time log n.

    Args:
        simulation: What `simulate` returned.
        P: Its tensor.
        walker: Which one, from 0.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    >>> P = srwsym.example("R2")
    >>> ax = srwsym.plots.occupation(srwsym.simulate(P, 10_000, rng=0, checkpoints=[100, 1000]), P)
    """
    kept = simulation.checkpoints > 0
    steps, shares = simulation.checkpoints[kept], simulation.occupation_at[walker, kept]
    if len(steps) < 2:
        raise InputError("this picture needs checkpoints; simulate with checkpoints=[10, 100, 1000, …]")
    ax = axes_or_new(ax)
    shown = np.sort(np.argsort(-shares[-1], kind="stable")[: len(SERIES)])
    for state, colour, shape in zip(shown, SERIES, SHAPES):
        style: dict[str, Any] = {"color": colour, "marker": shape, "markersize": 5, "linewidth": 1, "markevery": 0.1}
        ax.plot(steps, shares[:, state], **style, label=f"state {label(P.names[state])}")
    if not isinstance(P, TransitionTensor) or P.has_property_b:
        first = min(int(np.searchsorted(steps, 100)), len(steps) // 2)
        origin = steps[first] + P.n_states
        path = flow(P, shares[first], float(np.log((steps[-1] + P.n_states) / origin)))
        ax.plot(
            origin * np.exp(path.times) - P.n_states,
            path.x[:, shown],
            color="black",
            linestyle=":",
            label="flow",
        )
    ax.set_xscale("log")
    title = "Simulated occupation" + (f" of the {len(shown)} most visited states" if len(shown) < P.n_states else "")
    return finish(ax, title, "steps", "occupation")


def residuals(solutions: Solution | Sequence[Solution], ax: Axes | None = None) -> Axes:
    """Residual histories, with the paper's bounds where they apply.

    Those bound the error. F contracts there, so twice the bound also bounds the residual.

    Args:
        solutions: What `solve` returned.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes.

    >>> ax = srwsym.plots.residuals([srwsym.solve(srwsym.example("R1").teleport("0.4"), "power")])
    """
    ax = axes_or_new(ax)
    solutions = [solutions] if isinstance(solutions, Solution) else solutions
    for solution, colour, shape in zip(solutions, itertools.cycle(SERIES), itertools.cycle(SHAPES)):
        name = solution.method + ("" if solution.converged else " (no convergence)")
        every = max(1, len(solution.residuals) // 12)
        ax.plot(
            np.maximum(solution.residuals, 1e-17),
            color=colour,
            marker=shape,
            markersize=5,
            markevery=every,
            label=name,
        )
        if solution.error_bounds is not None:
            bound = np.maximum(2 * solution.error_bounds, 1e-17)
            ax.plot(
                bound,
                color=colour,
                linestyle=":",
                marker=shape,
                fillstyle="none",
                markevery=every,
                label=f"{solution.method}: proved bound",
            )
    ax.set_yscale("log")
    return finish(ax, "Residuals", "iteration", "1-norm of F(x) − x")
