"""The paper's maximum-likelihood problem, Σ log Σ_k w_k·P[next, last, k], and how well its answer predicts."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Event
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from srwsym._base import MAX_ENTRIES, ONE_BLAS_THREAD, Deadline, Progress, no_progress
from srwsym.formats import Packed
from srwsym.learning._model import Lookup, lookup
from srwsym.learning._moves import moves_out_of, sequences_through
from srwsym.learning._panel import PanelFit, fit_panel
from srwsym.learning._passes import Triples, counts_of, prediction_pass

_THREADED_VISITS = 100_000
_HELD_OUT = 0.2
_SMOOTHINGS = (0.0, 0.1, 1.0, 10.0, 100.0, 1000.0)


class Estimate(NamedTuple):
    panels: list[PanelFit]
    log_likelihood: float
    gap: float
    baselines: dict[str, Any]


class SparseShares:
    """The second-order chain of many states. Index it by [next, last, second last], with numbers or arrays."""

    ndim = 3

    def __init__(self, triples: Triples, states: int) -> None:
        (following, *history), self.shape = triples.places, (states,) * 3
        self._counts = csr_array(
            (triples.counts, (np.ravel_multi_index(history, self.shape[1:]), following)), (states**2, states)
        )
        self._totals = self._counts.sum(axis=1)

    def __getitem__(self, places: tuple[Any, ...]) -> Any:
        following, *history = np.broadcast_arrays(*places)
        rows = np.ravel(np.ravel_multi_index(history, self.shape[1:]))
        counts, totals = np.ravel(self._counts[rows, following.ravel()]), self._totals[rows]
        return ((counts + (totals == 0)) / (totals + self.shape[0] * (totals == 0))).reshape(following.shape)[()]


@dataclass(frozen=True)
class Estimator:
    states: int
    tolerance: float
    workers: int
    deadline: Deadline

    def estimate(self, data: Packed, smoothing: float, progress: Progress = no_progress) -> Estimate:
        n, stop = self.states, Event()
        (pairs, triples), through = counts_of(data, n), sequences_through(data, n)
        # Half the tolerance follows the data, since rounding does.
        tolerances = self.tolerance * (1 / n + pairs.sum(axis=0) / max(pairs.sum(), 1e-300)) / 2

        def solve(last: int) -> PanelFit:
            moves = moves_out_of(data, last, through[last], pairs[:, last] > 0)
            return fit_panel(
                moves, pairs[:, last], smoothing, tolerances[last], lambda: stop.is_set() or self.deadline.passed
            )

        panels: list[PanelFit] = []
        with ONE_BLAS_THREAD, ThreadPoolExecutor(self.workers if len(data.states) > _THREADED_VISITS else 1) as pool:
            try:
                for future in [pool.submit(solve, last) for last in range(n)]:
                    progress("fitting", len(panels) / n)
                    panels.append(future.result())
            finally:  # after an error the threads must not finish the whole job first
                stop.set()
                pool.shutdown(cancel_futures=True)
        baselines: dict[str, Any] = {"zeroth_order": _shares(data.visit_counts(n)), "first_order": _shares(pairs)}
        if n**3 <= MAX_ENTRIES:
            (dense := np.zeros((n,) * 3))[triples.places] = triples.counts
        baselines["second_order"] = _shares(dense) if n**3 <= MAX_ENTRIES else SparseShares(triples, n)
        log_likelihood, gap = math.fsum(p.log_likelihood for p in panels), math.fsum(p.gap for p in panels)
        return Estimate(panels, log_likelihood, gap, baselines)

    def best_smoothing(self, data: Packed, generator: np.random.Generator, progress: Progress) -> float:
        """The one that gives held-out data the greatest likelihood."""
        (train, test, first), scores = held_out(data, generator), {}
        for done, smoothing in enumerate(_SMOOTHINGS):
            progress("choosing the smoothing", done / len(_SMOOTHINGS))
            model = lookup(self.estimate(train, smoothing).panels)
            if self.deadline.passed:
                break
            scores[smoothing] = prediction_pass(test, model, first)[1]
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
    model: Lookup, baselines: dict[str, Any], data: Packed, first: int = 0
) -> dict[str, float] | None:
    """Each model's root mean square of 1 − p, from each third state and from move `first` on."""
    late = (
        data._replace(states=np.where(data.positions < first - 1, -1, data.states).astype(np.int32))
        if first > 1
        else data
    )
    places, counts = counts_of(late, len(model.totals))[1]
    if not len(counts):
        return None
    totals = {name: float(counts @ (1 - shares[places[: shares.ndim]]) ** 2) for name, shares in baselines.items()}
    totals["spacey"] = prediction_pass(data, model, first)[0]
    return {name: math.sqrt(total / counts.sum()) for name, total in totals.items()}
