"""How much the fixed points of a fit owe to chance: statistical evidence, by resampling its sequences."""

import itertools
from collections import Counter
from dataclasses import dataclass

import numpy as np

from srwsym._base import (
    Deadline,
    InputError,
    Json,
    Number,
    Progress,
    Seed,
    TimeLimit,
    Vector,
    counted,
    interruptible,
    no_progress,
    whole_number,
)
from srwsym.display import Displayable, Document, Table, Verdict
from srwsym.enumeration import FixedPoints, fixed_points
from srwsym.learning._fit import Fit, refitting
from srwsym.learning._model import as_tensor
from srwsym.tensor import TransitionTensor, leading_states

_SEARCH_SECONDS = 10.0


@dataclass(frozen=True, eq=False)
class Spread:
    """A flow-stable point of the fit, and where the nearest such point of each resample lies."""

    x: np.ndarray
    low: np.ndarray
    high: np.ndarray
    """The 2.5th and 97.5th percentiles of each coordinate; NaN if no resample has a stable point."""


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Displayable):
    requested: int
    outcomes: dict[str, int]
    """How many resamples have each number of fixed points."""
    changed: float | None
    """Of the resamples that were searched to the end, the share whose number differs from the fit's."""
    stable: list[Spread]
    without_stable: int
    names: tuple[str, ...]

    @property
    def samples(self) -> int:
        return sum(self.outcomes.values())

    def to_dict(self) -> Json:
        def listed(values: np.ndarray) -> list[float] | None:
            return values.tolist() if np.isfinite(values).all() else None

        return {
            "status": "statistical evidence",
            "requested": self.requested,
            "samples": self.samples,
            "outcomes": self.outcomes,
            "changed": self.changed,
            "without_stable": self.without_stable,
            "stable": [{"x": s.x.tolist(), "low": listed(s.low), "high": listed(s.high)} for s in self.stable],
        }

    def _summary(self) -> str:
        stopped = f" of the {self.requested:,} asked for" if self.samples < self.requested else ""
        return f"Statistical evidence, not proof, from {counted(self.samples, 'resample')}{stopped}"

    def _document(self) -> Document:
        document: Document = [Verdict(self._summary(), self.samples == self.requested)]
        change = "" if self.changed is None else f" The number differs from the fit's in {self.changed:.0%}."
        document.append("; ".join(f"{what} in {count}" for what, count in self.outcomes.items()) + f".{change}")
        if self.without_stable:
            document.append(f"{counted(self.without_stable, 'resample')} had no point proved flow-stable.")
        for spread in self.stable:
            shown = leading_states(np.fmax(spread.x, spread.high))
            rows = [
                [self.names[k], f"{spread.x[k]:.4f}", f"{spread.low[k]:.4f} to {spread.high[k]:.4f}"] for k in shown
            ]
            document.append(Table(["state", "stable point", "95% interval"], rows))
        return document

    def __repr__(self) -> str:
        return f"<Bootstrap: {self._summary()}>"


def _outcome(found: FixedPoints) -> str:
    if not found.complete:
        return "an incomplete search"
    return "a continuum" if found.continua else counted(len(found.points), "fixed point")


def _stable(found: FixedPoints) -> list[np.ndarray]:
    return [point.x for point in found.points if point.flow.verdict == "stable"]


@interruptible
def bootstrap(
    result: Fit,
    samples: int = 200,
    *,
    alpha: Number | None = None,
    v: Vector | None = None,
    rng: Seed = None,
    time_limit: TimeLimit = None,
    progress: Progress = no_progress,
) -> Bootstrap:
    """Fit resamples of the sequences, and compare their fixed points. This is statistical evidence.

    Args:
        result: What `fit` returned.
        samples: How many resamples.
        alpha, v: To compare the surfers with this α and teleportation vector.
        rng: Seeds the resampling.
        time_limit: After so many seconds, or Ctrl-C, the result has what was done.
        progress: Called with a stage's name and the fraction done.

    Returns:
        A `Bootstrap`, with an interval for each stable point.

    >>> fitted = srwsym.fit([list("aabab"), list("abbba"), list("bbaab")])
    >>> srwsym.bootstrap(fitted, 5, alpha="0.9", rng=0).samples
    5
    """
    samples, deadline = whole_number(samples, "the number of resamples", 1, 10**6), Deadline.after(time_limit)
    estimator, data = refitting(result, deadline)
    generator, copies = np.random.default_rng(rng), data.copies
    if copies.sum() < 2:
        raise InputError("the bootstrap resamples whole sequences, and there is only one; give several")

    def search(P: TransitionTensor) -> FixedPoints:
        return fixed_points(P if alpha is None else P.teleport(alpha, v), time_limit=deadline.at_most(_SEARCH_SECONDS))

    original = search(result.tensor)
    outcomes: Counter[str] = Counter()
    stable: list[list[np.ndarray]] = []
    for done in itertools.takewhile(lambda _: not deadline.passed, range(samples)):
        progress("resampling", done / samples)
        drawn = generator.multinomial(copies.sum(), copies / copies.sum())
        estimate = estimator.estimate(data._replace(weights=data.weights * drawn / copies), result.smoothing)
        found = search(as_tensor(estimate.panels))
        if not deadline.passed:
            outcomes[_outcome(found)] += 1
            stable.append(_stable(found))
    spreads = []
    for x in _stable(original):
        nearest = [points[int(np.abs(np.array(points) - x).sum(axis=1).argmin())] for points in stable if points]
        spreads.append(Spread(x, *np.quantile(nearest or [x * np.nan], [0.025, 0.975], axis=0)))
    searched = outcomes.total() - outcomes["an incomplete search"]
    changed = 1 - outcomes[_outcome(original)] / searched if searched and original.complete else None
    return Bootstrap(
        samples,
        dict(outcomes.most_common()),
        changed,
        spreads,
        sum(not points for points in stable),
        result.tensor.names,
    )
