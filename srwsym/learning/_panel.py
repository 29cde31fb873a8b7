"""The likelihood problem for one last state, by a primal-dual interior-point method unless its moves are few.

The unknown is panel[i, k] = P[i, last, k], whose columns are distributions. The objective L is concave,
so with its gradient g, no panel beats L + Σ_k (max_i g[i, k] − Σ_i panel[i, k]·g[i, k]). That is the gap.
Smoothing adds Σ prior_i·log panel[i, k] to L, which stays concave.

The states that no move had visited are alike, so they share one column, which sums to their number.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from srwsym.learning._exchange import by_exchanges
from srwsym.learning._moves import CHUNK, MANY_STATES, Moves, evaluate
from srwsym.learning._newton import apply_inverses, invert_blocks
from srwsym.tensor import UNIT_ROUNDOFF

GRID = 10**15
"""Fitted entries are multiples of 1/GRID, so the tensor is exact and short. A coarser grid spoils the gap."""
_MAX_STEPS = 200
_THIN = 20  # distinct moves for each state
_MOST_FOR_A_SECOND_TRY = 500  # visited states


class PanelFit(NamedTuple):
    targets: np.ndarray
    """None at all if the last state was never left."""
    visited: np.ndarray
    """The states after a visit to which the last state was ever left."""
    weights: np.ndarray
    """A row for each target. A column for each visited state, then one for all the others if there are any."""
    log_likelihood: float
    gap: float


def _gap(panel: np.ndarray, gradient: np.ndarray, masses: np.ndarray) -> float:
    best = float(gradient.max(axis=0) @ masses)
    rounding = 2 * (CHUNK + 4 * panel.shape[1] + 28) * UNIT_ROUNDOFF * best
    gap = max(0.0, best - float((panel * gradient).sum(axis=0).sum())) + rounding
    return gap if np.isfinite(best) else np.inf


def _on_grid(panel: np.ndarray, moves: Moves, prior: np.ndarray) -> PanelFit:
    weights = np.maximum(np.rint(panel / panel.sum(axis=0) * GRID).astype(np.int64), prior > 0)
    weights[weights.argmax(axis=0), np.arange(panel.shape[1])] += GRID - weights.sum(axis=0)
    value, gradient = evaluate(moves, panel := weights / GRID * moves.masses, np.empty(0))
    with np.errstate(invalid="ignore"):
        gap = _gap(panel, gradient + prior / panel if prior.any() else gradient, moves.masses)
    visited = moves.histories[(moves.column_of < moves.widths[:, None] - 1).any(axis=0)]
    return PanelFit(moves.targets, visited, weights, value, gap)


def fit_panel(
    moves: Moves, counts: np.ndarray, smoothing: float, tolerance: float, stop: Callable[[], bool]
) -> PanelFit:
    """`counts` are the moves to each state. States never moved to keep probability zero."""
    if not len(moves.targets):
        return PanelFit(moves.targets, moves.targets, np.ones((0, 1), dtype=np.int64), 0.0, 0.0)
    chain = (counts[moves.targets] / counts.sum())[:, None]
    prior, n, tries = smoothing * chain * moves.masses, len(counts), []
    # Few moves leave the problem nearly linear, which stalls Newton's method and suits exchanges.
    thin = not smoothing and n >= MANY_STATES and moves.rows.sum() <= _THIN * n
    if thin:
        tries.append(_on_grid(by_exchanges(moves, chain[:, 0], tolerance, stop), moves, prior))
    if not tries or (tries[0].gap >= tolerance and len(moves.masses) <= _MOST_FOR_A_SECOND_TRY):
        tries.append(_by_interior_points(moves, chain, prior, counts.sum() / n, tolerance, stop))
    return min(tries, key=lambda found: found.gap)


def _by_interior_points(
    moves: Moves, chain: np.ndarray, prior: np.ndarray, scale: float, tolerance: float, stop: Callable[[], bool]
) -> PanelFit:
    panel = (0.8 * chain + 0.2 / len(chain)) * moves.masses
    slack, hessians = scale / len(chain) * moves.masses / panel, np.empty((moves.widths**2).sum())
    for _ in range(_MAX_STEPS):
        if stop():
            break
        gradient = evaluate(moves, panel, hessians)[1] + prior / panel
        if (gap := _gap(panel, gradient, moves.masses)) < tolerance:
            # Entries that the barrier alone keeps positive are zero at the optimum.
            cleaned = panel * ((slack * moves.masses < panel * gradient.max(axis=0)) | (prior > 0))
            if cleaned.any(axis=0).all() and (result := _on_grid(cleaned, moves, prior)).gap < tolerance:
                return result
            if gap < tolerance / 1000 or (panel * slack).sum() < tolerance / 1e4:
                break
        try:
            step = _newton_step(moves, hessians, panel, slack, gradient, prior, gap)
        except np.linalg.LinAlgError:
            break
        if not (np.isfinite(step[1]).all() and (step[0] > 0).all()):
            break
        panel, slack = step
    return _on_grid(panel, moves, prior)


def _newton_step(
    moves: Moves,
    hessians: np.ndarray,
    p: np.ndarray,
    z: np.ndarray,
    gradient: np.ndarray,
    prior: np.ndarray,
    gap: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Mehrotra's predictor and corrector for g + z = λ, p·z = μ·mass, Σ_i p = mass."""
    softness = p / (z + prior / p)
    shares, coupling = invert_blocks(moves, hessians, softness)
    factors, pivots, _ = lapack.dgetrf(coupling)
    centred = gradient - (p * gradient).sum(axis=0) / moves.masses  # λ absorbs this shift, and less cancels

    def direction(target: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        right = centred + target / p
        free = apply_inverses(moves, hessians, softness, shares, right)
        multipliers = lapack.dgetrs(factors, pivots, free.sum(axis=0))[0]
        dp = apply_inverses(moves, hessians, softness, shares, right - multipliers)
        return dp, (target - z * dp) / p - z

    def room(values: np.ndarray, change: np.ndarray) -> float:
        return 1 / max(1.0, -float((change / values).min()) / 0.99)

    size = len(p) * moves.masses.sum()
    mean = float((p * z).sum() / size)
    dp, dz = direction(0.0)
    dp, dz = room(p, dp) * dp, room(z, dz) * dz
    reachable = float(((p + dp) * (z + dz)).sum() / size)
    # μ must not run ahead of the true gap, or the iterate sticks to the boundary.
    target = max(mean * (reachable / mean) ** 3, min(mean, 1e-3 * gap / size))
    dp, dz = direction(target * moves.masses - dp * dz)
    p = p + room(p, dp) * dp
    return p / p.sum(axis=0) * moves.masses, z + room(z, dz) * dz
