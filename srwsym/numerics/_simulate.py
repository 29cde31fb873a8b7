"""The spacey random walk itself.

From X(n) = j the walker draws k, l, … independently from its occupation w(n), and moves to i with
probability P[i, j, k, …]. The occupation starts with one visit to each state and does not count X(0).
Source: Benson, Gleich and Lim, "The spacey random walk".
"""

import functools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from srwsym._base import (
    Deadline,
    InputError,
    Json,
    Progress,
    Seed,
    TimeLimit,
    counted,
    interruptible,
    no_progress,
    whole_number,
    worker_count,
)
from srwsym.display import Displayable, Document, Table, Verdict
from srwsym.numerics._walk import walk
from srwsym.tensor import (
    TransitionTensor,
    entries_of,
    is_model,
    large_entries,
    listed_states,
    require_tensor,
    state_index,
)

if TYPE_CHECKING:
    from srwsym.models import Subject

_MAX_STORED_VALUES = 1 << 29
_STEPS_PER_SLICE = 4_000_000  # between slices Ctrl-C is heard and progress is shown


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Displayable):
    occupation: np.ndarray
    """The final occupation, one row per walker."""
    steps: int
    checkpoints: np.ndarray
    occupation_at: np.ndarray
    """Shape (walkers, checkpoints, N)."""
    trajectories: np.ndarray | None
    """If kept: shape (walkers, steps + 1), from X(0) on."""
    names: tuple[str, ...]
    stopped: str | None = None
    """Why there are fewer steps than were asked for."""

    def to_dict(self) -> Json:
        return {
            "steps": self.steps,
            "stopped": self.stopped,
            "states": list(self.names),
            "occupation": self.occupation.tolist(),
            "checkpoints": self.checkpoints.tolist(),
            "occupation_at": self.occupation_at.tolist(),
        }

    def _summary(self) -> str:
        early = f", STOPPED EARLY: {self.stopped}" if self.stopped else ""
        return f"{counted(len(self.occupation), 'walker')}, {counted(self.steps, 'step')}{early}"

    def _document(self) -> Document:
        columns = {"occupation": self.occupation[0]}
        if len(self.occupation) > 1:
            statistics = {"mean": np.mean, "least": np.min, "median": np.median, "most": np.max}
            columns = {name: statistic(self.occupation, axis=0) for name, statistic in statistics.items()}  # type: ignore[operator]
        shown = listed_states(self.occupation.mean(axis=0))
        rows = [[self.names[s], *(f"{column[s]:.6f}" for column in columns.values())] for s in shown]
        return [Verdict(f"Occupation of {self._summary()}", not self.stopped), Table(["state", *columns], rows)]

    def __repr__(self) -> str:
        return f"<Simulation: {self._summary()}>"


def _compiled_walk(P: "Subject") -> Callable[..., None]:
    if not isinstance(P, TransitionTensor):
        from srwsym.numerics._reinforced_walk import Weights, reinforced_walk

        return functools.partial(reinforced_walk, Weights.of(P))
    if large := large_entries(P):
        from srwsym.numerics._sparse_walk import Tables, sparse_walk

        return functools.partial(sparse_walk, Tables.of(large), P.order - 2)
    cumulative = np.cumsum(entries_of(P).floats().T, axis=1)
    cumulative = np.ascontiguousarray(cumulative / cumulative[:, -1:])  # so a state of probability 0 is never drawn
    return functools.partial(walk, cumulative, P.order - 2)


@interruptible
def simulate(
    P: "Subject",
    steps: int,
    walkers: int = 1,
    *,
    rng: Seed = None,
    start: int | str | None = None,
    checkpoints: Sequence[int] = (),
    keep_trajectories: bool = False,
    time_limit: TimeLimit = None,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Simulation:
    """Run the random walk itself.

    Args:
        P: A tensor, or a model from `reinforced_walk`.
        steps: For each walker.
        walkers: How many, each with its own random stream.
        rng: The seed.
        start: The first state, as an index or a label. The default is random.
        checkpoints: Further steps at which the occupation is kept.
        keep_trajectories: Whether every state is kept.
        time_limit: After so many seconds, or Ctrl-C, the result has what was done.
        workers: Threads. The default is every core.
        progress: Called with a stage's name and the fraction done.

    Returns:
        A `Simulation`.

    >>> srwsym.simulate(srwsym.example("R2"), 1000, walkers=3, rng=0).occupation.shape
    (3, 4)
    """
    if not is_model(P):
        require_tensor(P)
    deadline = Deadline.after(time_limit)
    steps = whole_number(steps, "steps", 0, 2**52)
    walkers = whole_number(walkers, "walkers", 1, _MAX_STORED_VALUES)
    marks = sorted({whole_number(mark, "a checkpoint", 0, steps) for mark in checkpoints})
    n, kept = P.n_states, (steps + 1) * keep_trajectories
    if walkers * (kept + 4 * n * (len(marks) + 2)) > _MAX_STORED_VALUES:
        raise InputError("that would store over 1 GiB; use fewer walkers or checkpoints, or do not keep trajectories")
    run = _compiled_walk(P)
    generator = np.random.default_rng(rng)
    streams = generator.integers(1, 2**64, (walkers, 4), dtype=np.uint64)
    current = (
        generator.integers(0, n, walkers) if start is None else np.full(walkers, state_index(P.names, start, "start"))
    )
    counts = np.ones((walkers, n), dtype=np.int64)
    paths = np.zeros((walkers, kept), dtype=np.int16 if n < 2**15 else np.int32)
    paths[:, :1] = current[:, None]
    threads = min(worker_count(workers), walkers)
    groups = [slice(walkers * k // threads, walkers * (k + 1) // threads) for k in range(threads)]
    snapshots, done = np.empty((walkers, len(marks), n)), 0

    def advance(group: slice, count: int, offset: int) -> None:
        mine = counts[group].copy()  # neighbouring rows share cache lines, which slows threads down
        run(streams[group], mine, current[group], count, paths[group], offset)
        counts[group] = mine

    with ThreadPoolExecutor(threads) as pool:
        for place, mark in enumerate([*marks, steps]):
            while done < mark and not deadline.passed:
                count = min(mark - done, max(64, _STEPS_PER_SLICE // (walkers * (50 if is_model(P) else 1))))
                for future in [pool.submit(advance, group, count, done + 1) for group in groups]:
                    future.result()
                done += count
                progress("simulating", done / steps)
            if place < len(marks):
                snapshots[:, place] = counts / (mark + n)
    reached = [mark for mark in marks if mark <= done]
    return Simulation(
        counts / (done + n),
        done,
        np.array(reached, dtype=int),
        snapshots[:, : len(reached)],
        paths[:, : done + 1] if keep_trajectories else None,
        P.names,
        deadline.reason if done < steps else None,
    )
