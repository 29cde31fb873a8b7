"""`fit`, and what it returns."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srwsym._base import (
    MAX_ENTRIES,
    Deadline,
    InputError,
    Json,
    Progress,
    Seed,
    TimeLimit,
    counted,
    interruptible,
    no_progress,
    notify,
    shorten,
    worker_count,
)
from srwsym.display import Displayable, Document, Heading, Table, Verdict
from srwsym.formats import Packed, Trajectories, load_trajectories, packed
from srwsym.learning._estimate import Estimator, held_out, prediction_errors
from srwsym.learning._model import Unvisited, as_tensor, lookup
from srwsym.learning._panel import PanelFit
from srwsym.tensor import TransitionTensor, require_small

Data = Trajectories | Iterable[Sequence[Any]]
_LOOSE_TOLERANCE = 1e-2  # for fits that are only compared
_MOST_LISTED = 100_000  # all the histories of a dense tensor


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Displayable):
    tensor: TransitionTensor
    log_likelihood: float
    gap: float
    """A proved bound on how far the log-likelihood, plus any smoothing term, is below the optimum."""
    converged: bool
    transitions: int
    unvisited: Sequence[tuple[str, str]]
    """Each (last, history) where the last state was never left after a visit to the history state."""
    baselines: dict[str, Any]
    """The Markov models' probabilities, indexed [next, last, second last] as far as they look back."""
    rmse: dict[str, float] | None
    """Errors on the test data if given, else on the training data; None without a third state to predict."""
    rmse_on: str
    data: Trajectories | None = None
    smoothing: float = 0.0
    left_out: int = 0
    """Test transitions that were not scored, because they involve a state that training never saw."""
    _panels: Sequence[PanelFit] = ()
    stopped: str | None = None
    """Set if the tolerance is missed because of the time limit or Ctrl-C."""

    def score(self, data: Data) -> dict[str, float]:
        """Each model's root mean square of 1 − p(the state that came), from each third state on."""
        errors = prediction_errors(lookup(self._panels), self.baselines, _for_scoring(data, self.tensor.names)[0])
        if errors is None:
            raise InputError("no test sequence has three known states in a row, so there is nothing to score")
        return errors

    def to_dict(self) -> Json:
        return {
            "log_likelihood": self.log_likelihood,
            "gap": self.gap if math.isfinite(self.gap) else None,
            "converged": self.converged,
            "stopped": self.stopped,
            "smoothing": self.smoothing,
            "rmse": self.rmse,
            "rmse_on": self.rmse_on,
            "left_out": self.left_out,
            "states": list(self.tensor.names),
            "transitions": self.transitions,
            "unvisited": [list(history) for history in itertools.islice(self.unvisited, _MOST_LISTED)],
            "unvisited_count": len(self.unvisited),
            "data": None if self.data is None else self.data.to_dict(),
        }

    def _summary(self) -> str:
        optimum = f"the optimum with smoothing {self.smoothing:g}" if self.smoothing else "the optimum"
        return f"log-likelihood {self.log_likelihood:.4f}, proved within {self.gap * 1.05:.1e} of {optimum}"

    def _document(self) -> Document:
        document: Document = [
            Verdict(self._summary() + ("" if self.converged else ", which MISSES the tolerance"), self.converged),
            f"{counted(self.tensor.n_states, 'state')}, {counted(self.transitions, 'transition')}.",
        ]
        if self.stopped:
            document.append(f"It stopped early: {self.stopped}.")
        if self.rmse:
            rows = [[model.replace("_", " "), f"{error:.6f}"] for model, error in self.rmse.items()]
            document.append(Table(["model", f"RMSE on the {self.rmse_on} data"], rows))
        if self.left_out:
            document.append(
                f"Not scored: {counted(self.left_out, 'test transition')} with a state that training never saw."
            )
        if self.unvisited:
            listed = ", ".join(f"({last}, {drawn})" for last, drawn in self.unvisited[:8])
            document.append(
                f"The data never visit {counted(len(self.unvisited), 'history', 'histories')}, so say little or "
                f"nothing about those columns. As (last, history): {listed}{', …' if len(self.unvisited) > 8 else ''}"
            )
        if self.data is not None:
            summary, *account = self.data._document()
            document += [Heading(f"What was read: {summary.text}"), *account]  # type: ignore[union-attr]
        return document

    def __repr__(self) -> str:
        return f"<Fit: {self._summary()}>"


@interruptible
def fit(
    data: Data,
    test: Data | None = None,
    *,
    tolerance: float = 1e-4,
    smoothing: float | str = 0.0,
    time_limit: TimeLimit = None,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Fit:
    """The third-order tensor that makes observed sequences most likely.

    Args:
        data: `Trajectories`, or lists of states.
        test: Other sequences, on which the models are scored.
        tolerance: The log-likelihood is proved to be within this of the best.
        smoothing: Adds that many imagined moves of the first-order chain to each column. `"auto"` chooses it on held-
            out sequences.
        time_limit: After so many seconds, or Ctrl-C, the result has the gap reached so far.
        rng: Draws the held-out sequences.
        workers: Threads. The default is every core.
        progress: Called with a stage's name and the fraction done.

    Returns:
        A `Fit`, with the `tensor` and Markov chains to compare it with.

    >>> srwsym.fit([["sun", "sun", "rain", "sun"], ["rain", "rain", "sun"]]).tensor.names
    ('rain', 'sun')
    """
    if not 0 < tolerance < math.inf:
        raise InputError(f"the tolerance must be a positive number, not {tolerance}")
    if smoothing != "auto" and (isinstance(smoothing, str) or not 0 <= smoothing <= 1e9):
        raise InputError(f"the smoothing must be a number from 0 to 1e9, or 'auto', not {shorten(smoothing)}")
    deadline, data = Deadline.after(time_limit), _as_trajectories(data)
    n, labels, train = len(data.labels), data.labels, packed(data, data.labels)
    if n * n > MAX_ENTRIES:
        raise InputError(
            f"{n:,} states is over the limit of {math.isqrt(MAX_ENTRIES):,} for fitting; merge rare states"
        )
    if n < 2 or np.diff(train.bounds).max() < 2:
        raise InputError("fitting needs at least two different states, and a sequence of at least two states")
    scored, left_out = (train, 0) if test is None else _for_scoring(test, labels)
    estimator = Estimator(n, tolerance, worker_count(workers), deadline)
    if isinstance(smoothing, str):
        trials = replace(estimator, tolerance=_LOOSE_TOLERANCE, deadline=deadline.share(0.7))
        smoothing = trials.best_smoothing(train, np.random.default_rng(rng), progress)
    found = estimator.estimate(train, smoothing, progress)
    unvisited = Unvisited(found.panels, labels)
    return Fit(
        as_tensor(found.panels, labels),
        found.log_likelihood,
        found.gap,
        found.gap < tolerance,
        int((np.diff(train.bounds) - 1) @ train.copies),
        list(unvisited) if len(unvisited) <= _MOST_LISTED else unvisited,
        found.baselines,
        prediction_errors(lookup(found.panels), found.baselines, scored),
        "training" if test is None else "test",
        data,
        float(smoothing),
        left_out,
        found.panels,
        deadline.reason if deadline.passed and not found.gap < tolerance else None,
    )


def refitting(result: Fit, deadline: Deadline) -> tuple[Estimator, Packed]:
    """For fitting parts or resamples of the same data."""
    if result.data is None:
        raise InputError("this fit does not hold its data; make it with srwsym.fit")
    require_small(result.tensor)
    labels = result.data.labels
    return Estimator(len(labels), _LOOSE_TOLERANCE, worker_count(None), deadline), packed(result.data, labels)


def unseen_errors(result: Fit, generator: np.random.Generator, deadline: Deadline) -> dict[str, float] | None:
    """Errors on data that the models were not fitted to: the test data, or else a part held out of a second fit."""
    if result.rmse_on == "test":
        return result.rmse
    estimator, data = refitting(result, deadline)
    train, test, first = held_out(data, generator)
    found = estimator.estimate(train, result.smoothing)
    return None if deadline.passed else prediction_errors(lookup(found.panels), found.baselines, test, first)


def _as_trajectories(data: Data) -> Trajectories:
    if hasattr(data, "columns"):
        return load_trajectories(data)
    return data if isinstance(data, Trajectories) else Trajectories(data)


def _for_scoring(data: Data, labels: tuple[str, ...]) -> tuple[Packed, int]:
    """The data, and how many of their transitions cannot be scored."""
    data = _as_trajectories(data)
    test, unseen = packed(data, labels), sorted(set(data.labels) - set(labels))
    if not unseen:
        return test, 0
    lengths, known = np.diff(test.bounds), test.states >= 0
    scorable = (test.positions >= 2)[2:]
    lost = scorable & ~(known[2:] & known[1:-1] & known[:-2])
    left_out = int(np.repeat(test.copies, lengths)[2:][lost].sum())
    notify(
        f"the test data have {counted(len(unseen), 'state')} that training never saw, such as {shorten(unseen[0])}; "
        f"left out {counted(left_out, 'transition')}"
    )
    return test, left_out
