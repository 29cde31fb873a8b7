"""The likelihood problem for one last state, by a primal-dual interior-point method.

The unknown is panel[i, k] = P[i, last, k], whose columns are distributions. The objective L is concave,
so with its gradient g, no panel beats L + Σ_k (max_i g[i, k] − Σ_i panel[i, k]·g[i, k]). That is the gap.
The Hessian has one N × N block per i, so a Newton step costs N⁴ whatever the amount of data.
"""

from collections.abc import Callable
from threading import Event
from typing import NamedTuple

import numpy as np

from srwsym.learning._passes import BLOCK
from srwsym.tensor import UNIT_ROUNDOFF

GRID = 10**15
"""Fitted entries are multiples of 1/GRID, so the tensor is exact and short. A coarser grid spoils the gap."""
_MAX_STEPS = 200

Evaluate = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]


class PanelFit(NamedTuple):
    weights: np.ndarray
    log_likelihood: float
    gap: float


def _gap(panel: np.ndarray, gradient: np.ndarray) -> float:
    best = float(gradient.max(axis=0).sum())
    rounding = 2 * (BLOCK + 3 * len(panel) + 16) * UNIT_ROUNDOFF * best
    gap = max(0.0, best - float((panel * gradient).sum(axis=0).sum())) + rounding
    return gap if np.isfinite(best) else np.inf


def _on_grid(panel: np.ndarray, evaluate: Evaluate) -> PanelFit:
    weights = np.rint(panel / panel.sum(axis=0) * GRID).astype(np.int64)
    weights[weights.argmax(axis=0), np.arange(len(panel))] += GRID - weights.sum(axis=0)
    value, gradient, _ = evaluate(weights / GRID)
    with np.errstate(invalid="ignore"):
        return PanelFit(weights, value, _gap(weights / GRID, gradient))


def fit_panel(evaluate: Evaluate, moves: np.ndarray, tolerance: float, stop: Event) -> PanelFit:
    """`moves` counts the moves to each state. States never moved to keep probability zero."""
    n, reached = len(moves), moves > 0
    if not reached.any():
        return PanelFit(np.ones((n, n), dtype=np.int64), 0.0, 0.0)
    panel = np.zeros((n, n))
    panel[reached] = (0.8 * moves[reached] / moves.sum() + 0.2 / reached.sum())[:, None]
    slack = moves.sum() / (n * reached.sum()) / panel[reached]
    for _ in range(_MAX_STEPS):
        _, gradient, hessian = evaluate(panel)
        if stop.is_set():
            break
        if (gap := _gap(panel, gradient)) < tolerance:
            # Entries that the barrier alone keeps positive are zero at the optimum.
            cleaned = panel.copy()
            cleaned[reached] *= slack < panel[reached] * gradient.max(axis=0)
            if cleaned.any(axis=0).all() and (result := _on_grid(cleaned, evaluate)).gap < tolerance:
                return result
            if gap < tolerance / 1000 or (panel[reached] * slack).sum() < tolerance / 1e4:
                break
        panel[reached], slack = _newton_step(panel[reached], slack, gradient[reached], hessian[reached], gap)
    return _on_grid(panel, evaluate)


def _newton_step(
    p: np.ndarray, z: np.ndarray, gradient: np.ndarray, hessian: np.ndarray, gap: float
) -> tuple[np.ndarray, np.ndarray]:
    """Mehrotra's predictor and corrector for g + z = λ, p·z = μ, Σ_i p = 1."""
    n = p.shape[1]
    hessian[:, range(n), range(n)] *= 1 + 1e-13  # few data make a block singular
    hessian[:, range(n), range(n)] += z / p
    inverses = np.linalg.inv(hessian)
    coupling = inverses.sum(axis=0)
    centred = gradient - (p * gradient).sum(axis=0)  # λ absorbs this shift, and less cancels

    def direction(target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        free = np.einsum("ikl,il->ik", inverses, centred + target / p)
        dp = free - inverses @ np.linalg.solve(coupling, free.sum(axis=0))
        return dp, (target - z * dp) / p - z

    def room(values: np.ndarray, change: np.ndarray) -> float:
        return 1 / max(1.0, float((-change / values).max()) / 0.99)

    mean = float((p * z).mean())
    dp, dz = direction(np.zeros_like(p))
    reachable = float(((p + room(p, dp) * dp) * (z + room(z, dz) * dz)).mean())
    # μ must not run ahead of the true gap, or the iterate sticks to the boundary.
    target = max(mean * (reachable / mean) ** 3, min(mean, 1e-3 * gap / p.size))
    dp, dz = direction(target - dp * dz * room(p, dp) * room(z, dz))
    p = p + room(p, dp) * dp
    return p / p.sum(axis=0), z + room(z, dz) * dz
