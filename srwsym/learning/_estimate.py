"""The paper's maximum-likelihood problem, Σ log Σ_k w_k·P[next, last, k], and how well its answer predicts."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Event
from typing import NamedTuple

import numpy as np

from srwsym._base import ONE_BLAS_THREAD, Deadline, Progress, no_progress
from srwsym.formats import Packed
from srwsym.learning._moves import moves_out_of
from srwsym.learning._panel import PanelFit, fit_panel
from srwsym.learning._passes import count_pass, prediction_pass

_THREADED_VISITS = 100_000
_HELD_OUT = 0.2
_SMOOTHINGS = (0.0, 0.1, 1.0, 10.0, 100.0, 1000.0)


class Estimate(NamedTuple):
    weights: np.ndarray
    log_likelihood: float
    gap: float
    visited: np.ndarray
    baselines: dict[str, np.ndarray]


@dataclass(frozen=True)
class Estimator:
    states: int
    tolerance: float
    workers: int
    deadline: Deadline

    def estimate(self, data: Packed, smoothing: float, progress: Progress = no_progress) -> Estimate:
        n, stop = self.states, Event()
        pairs, triples = count_pass(data, n)
        # Half the tolerance follows the data, since rounding does.
        tolerances = self.tolerance * (1 / n + pairs.sum(axis=0) / max(pairs.sum(), 1e-300)) / 2

        def solve(last: int) -> PanelFit:
            moves = moves_out_of(data, last, n)
            return fit_panel(
                moves, pairs[:, last], smoothing, tolerances[last], lambda: stop.is_set() or self.deadline.passed
            )

        panels: list[PanelFit] = []
        with ONE_BLAS_THREAD, ThreadPoolExecutor(self.workers if len(data.states) > _THREADED_VISITS else 1) as pool:
            try:
                for future in [pool.submit(solve, last) for last in range(n)]:
                    progress("fitting", len(panels) / n)
                    panels.append(future.result())
            finally:  # on Ctrl-C the threads must not finish the whole job first
                stop.set()
                pool.shutdown(cancel_futures=True)
        counts = {"zeroth_order": data.visit_counts(n), "first_order": pairs, "second_order": triples}
        return Estimate(
            np.stack([panel.weights for panel in panels], axis=1),
            math.fsum(panel.log_likelihood for panel in panels),
            math.fsum(panel.gap for panel in panels),
            np.array([panel.visited for panel in panels]),
            {name: _shares(values) for name, values in counts.items()},
        )

    def best_smoothing(self, data: Packed, generator: np.random.Generator, progress: Progress) -> float:
        """The one that gives held-out data the greatest likelihood."""
        (train, test, first), scores = held_out(data, generator), {}
        for done, smoothing in enumerate(_SMOOTHINGS):
            progress("choosing the smoothing", done / len(_SMOOTHINGS))
            array = _shares(self.estimate(train, smoothing).weights)
            if self.deadline.passed:
                break
            scores[smoothing] = prediction_pass(test, array, array.sum(axis=2), first)[1]
        return max(scores, key=scores.__getitem__, default=0.0)


def _shares(counts: np.ndarray) -> np.ndarray:
    """An unseen history predicts uniformly."""
    counts = counts + (counts.sum(axis=0) == 0)
    return counts / counts.sum(axis=0)


def held_out(data: Packed, generator: np.random.Generator) -> tuple[Packed, Packed, int]:
    """Data to train on and to test on, and the first move of each test sequence that counts.

    A fifth of the sequences is held out or, if there are under five, the end of each.
    """
    copies, lengths = data.copies, np.diff(data.bounds)
    if copies.sum() >= 5:
        owners = generator.choice(copies.sum(), min(round(_HELD_OUT * copies.sum()), 10**6), replace=False)
        tested = np.bincount(np.searchsorted(np.cumsum(copies), owners, side="right"), minlength=len(copies)) / copies
        return data._replace(weights=data.weights * (1 - tested)), data._replace(weights=data.weights * tested), 0
    cut = max(2, round((1 - _HELD_OUT) * lengths.max()))
    early = data.positions < cut
    return (
        Packed(data.states[early], np.concatenate([[0], np.cumsum(np.minimum(lengths, cut))]), data.weights),
        data,
        cut - 1,
    )


def prediction_errors(
    array: np.ndarray, baselines: dict[str, np.ndarray], data: Packed, first: int = 0
) -> dict[str, float] | None:
    """Each model's root mean square of 1 − p, from each third state and from move `first` on."""
    early = data.positions < first - 1 if first > 1 else None
    _, triples = count_pass(
        data if early is None else data._replace(states=np.where(early, -1, data.states).astype(np.int32)), len(array)
    )
    if not triples.any():
        return None
    places = np.nonzero(triples)
    totals = {
        name: float(triples[places] @ (1 - model[places[: model.ndim]]) ** 2) for name, model in baselines.items()
    }
    totals["spacey"] = prediction_pass(data, np.ascontiguousarray(array), array.sum(axis=2), first)[0]
    return {name: math.sqrt(total / triples.sum()) for name, total in totals.items()}
