"""The paper's maximum-likelihood problem: maximise Σ log Σ_k w_k·P[next, last, k] over tensors P."""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Any

import numpy as np

from srwsym._base import InputError, Progress, counted, no_progress, worker_count
from srwsym.display import Displayable, Document, Table, Verdict
from srwsym.formats import Packed, Trajectories, packed
from srwsym.learning._panel import PanelFit, fit_panel
from srwsym.learning._passes import count_pass, likelihood_pass, squared_error
from srwsym.tensor import TransitionTensor, check_size

Data = Trajectories | Iterable[Sequence[Any]]
_THREADED_TRANSITIONS = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Displayable):
    tensor: TransitionTensor
    log_likelihood: float
    gap: float
    """A proved bound on how far `log_likelihood` is below the optimum."""
    converged: bool
    transitions: int
    unvisited: list[tuple[str, str]]
    """Each (last, history) where the last state was never left after a visit to the history state."""
    baselines: dict[str, np.ndarray]
    """The Markov models' probabilities, indexed [next, last, second last] as far as they look back."""
    rmse: dict[str, float] | None
    """Errors on the test data if given, else on the training data; None without a third state to predict."""
    rmse_on: str

    def score(self, data: Data) -> dict[str, float]:
        """Each model's root mean square of 1 − p(the state that came), from each third state on."""
        errors = _errors(self.tensor, self.baselines, packed(_as_trajectories(data), self.tensor.names))
        if errors is None:
            raise InputError("no test sequence has three states, so there is nothing to score")
        return errors

    def to_dict(self) -> dict[str, Any]:
        return {
            "log_likelihood": self.log_likelihood,
            "gap": self.gap,
            "converged": self.converged,
            "rmse": self.rmse,
            "rmse_on": self.rmse_on,
            "states": list(self.tensor.names),
            "transitions": self.transitions,
            "unvisited": [list(history) for history in self.unvisited],
        }

    def _summary(self) -> str:
        return f"log-likelihood {self.log_likelihood:.4f}, proved within {self.gap * 1.05:.1e} of the optimum"

    def _document(self) -> Document:
        document: Document = [
            Verdict(self._summary() + ("" if self.converged else ", which MISSES the tolerance"), self.converged),
            f"{counted(self.tensor.n_states, 'state')}, {counted(self.transitions, 'transition')}.",
        ]
        if self.rmse:
            rows = [[model.replace("_", " "), f"{error:.6f}"] for model, error in self.rmse.items()]
            document.append(Table(["model", f"RMSE on the {self.rmse_on} data"], rows))
        if self.unvisited:
            listed = ", ".join(f"({last}, {drawn})" for last, drawn in self.unvisited[:8])
            document.append(
                f"The data never visit {counted(len(self.unvisited), 'history', 'histories')}, so say little or "
                f"nothing about those columns. As (last, history): {listed}{', …' if len(self.unvisited) > 8 else ''}"
            )
        return document

    def __repr__(self) -> str:
        return f"<Fit: {self._summary()}>"


def fit(
    data: Data,
    test: Data | None = None,
    *,
    tolerance: float = 1e-4,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Fit:
    """The third-order tensor of greatest likelihood, to within `tolerance` in log-likelihood."""
    if not 0 < tolerance < math.inf:
        raise InputError(f"the tolerance must be a positive number, not {tolerance}")
    data = _as_trajectories(data)
    n, labels, train = len(data.labels), data.labels, packed(data, data.labels)
    check_size(n, 3)
    scored = train if test is None else packed(_as_trajectories(test), labels)
    pairs, triples, met = count_pass(train.states, train.bounds, n)
    if n < 2 or not pairs.any():
        raise InputError("fitting needs at least two different states, and a sequence of at least two states")
    stop = Event()
    panels: list[PanelFit] = []
    threads = worker_count(workers) if pairs.sum() > _THREADED_TRANSITIONS else 1
    with ThreadPoolExecutor(threads) as pool:
        passes = (partial(likelihood_pass, train.states, train.bounds, last) for last in range(n))
        futures = [
            pool.submit(fit_panel, each, pairs[:, last], tolerance / n, stop) for last, each in enumerate(passes)
        ]
        try:
            for future in futures:
                progress("fitting", len(panels) / n)
                panels.append(future.result())
        finally:  # on Ctrl-C the threads must not finish the whole job first
            stop.set()
            pool.shutdown(cancel_futures=True)
    tensor = TransitionTensor(np.stack([panel.weights for panel in panels], axis=1), labels, normalize=True)
    visits = np.bincount(train.states, minlength=n)
    baselines = {
        "zeroth_order": _shares(visits),
        "first_order": _shares(pairs),
        "second_order": _shares(triples),
    }
    gap = math.fsum(panel.gap for panel in panels)
    return Fit(
        tensor,
        math.fsum(panel.log_likelihood for panel in panels),
        gap,
        gap < tolerance,
        int(pairs.sum()),
        [(labels[last], labels[drawn]) for last, drawn in np.argwhere(~met)],
        baselines,
        _errors(tensor, baselines, scored),
        "training" if test is None else "test",
    )


def _as_trajectories(data: Data) -> Trajectories:
    return data if isinstance(data, Trajectories) else Trajectories(data)


def _shares(counts: np.ndarray) -> np.ndarray:
    """An unseen history predicts uniformly."""
    counts = counts + (counts.sum(axis=0) == 0)
    return counts / counts.sum(axis=0)


def _errors(P: TransitionTensor, baselines: dict[str, np.ndarray], data: Packed) -> dict[str, float] | None:
    _, triples, _ = count_pass(data.states, data.bounds, P.n_states)
    if not triples.any():
        return None
    totals = {name: float((triples.T * (1 - model.T) ** 2).sum()) for name, model in baselines.items()}
    totals["spacey"] = squared_error(data.states, data.bounds, np.ascontiguousarray(P.to_numpy()))
    return {name: math.sqrt(total / triples.sum()) for name, total in totals.items()}
