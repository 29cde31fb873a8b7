"""Running the subdivision kernel in short slices, here or on an executor.

Boxes stay in `open` until the slice that took them has reported back, and children are added before
their parent is removed. So a lost worker cannot drop a box.
"""

import functools
import itertools
import threading
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

import numpy as np

from srwsym._base import Deadline, Progress, Tasks
from srwsym.subdivision._affine_search import AffineForm, affine_slice
from srwsym.subdivision._boxes import Boxes, Slice, Workspace, inside_a_ball, search
from srwsym.subdivision._conservation import Flows, slow_flows
from srwsym.subdivision._float_system import DenseSystem, FloatSystem, SearchForm

_SLICE_SECONDS = 0.02
_REMOTE_SLICE_SECONDS = 0.1
_PATIENCE_SECONDS = 40.0  # a new worker first compiles the kernels
_SPARE_STACK = 256
_FIRST_ROUNDS = 64
_MOST_KEPT = 100_000  # entries


class _Scratch(threading.local):
    """Making a workspace takes longer than a small search, so each thread keeps its last small one."""

    key: tuple[object, ...] = ()

    def workspace(self, form: SearchForm, conserving: bool) -> Workspace:
        if form.W.size > _MOST_KEPT:
            return Workspace.empty(form, conserving)
        if (key := (form.W.shape, conserving)) != self.key:
            self._kept, self.key = Workspace.empty(form, conserving), key
        return self._kept


_SCRATCH = _Scratch()


def run_slice(form: SearchForm, flows: Flows | None, boxes: Boxes, balls: np.ndarray, rounds: int) -> Slice:
    count = len(boxes.shares)
    stack = Boxes(np.empty((count + _SPARE_STACK, 2, len(form.offset))), np.empty(count + _SPARE_STACK))
    stack.corners[:count], stack.shares[:count] = boxes
    work = _SCRATCH.workspace(form, flows is not None)
    count, found, used, stalled = search(form, flows, balls, stack, count, rounds, work)
    return Slice(stack.part(slice(count)), [work.settled[leaf].copy() for leaf in range(found)], used, stalled)


def _run_elsewhere(run: Callable[..., Slice], *arguments: Any) -> Slice:
    return run(*map(_writable, arguments))


def _writable(value: Any) -> Any:
    """Arrays that crossed a process boundary may be read-only, which would compile a second kernel."""
    if isinstance(value, SearchForm | Flows):
        return type(value)(*map(_writable, value))
    return value.copy() if isinstance(value, np.ndarray) and not value.flags.writeable else value


class Search:
    def __init__(self, system: FloatSystem, workers: int, executor: Executor | None, progress: Progress) -> None:
        self.run: functools.partial[Slice]
        if isinstance(system, DenseSystem):
            form = system.search_form()
            self.run = functools.partial(run_slice, form, slow_flows(system.source.tensor))
            self.round_seconds = 3e-6 + 1.5e-9 * (form.W.size + system.states**4)
        else:
            polynomials, times = affine = AffineForm.of(system)
            self.run = functools.partial(affine_slice, affine)
            self.round_seconds = 1e-8 * len(polynomials.steps) * (times or 1) * system.states
        self.workers, self.executor, self.progress = workers, executor, progress
        self.open: dict[int, Boxes] = {}
        self.leaves: list[np.ndarray] = []
        self.balls = np.empty((0, system.states + 1))
        self.rounds = 0
        self._keys = itertools.count()

    def add(self, boxes: np.ndarray, share: float) -> None:
        """Queue an array of 2 × N boxes, which together are this share of the search."""
        if len(boxes):
            self.open[next(self._keys)] = Boxes(boxes, np.array([share / len(boxes)] * len(boxes)))

    def ignore(self, centre: np.ndarray, radius: float) -> None:
        self.balls = np.vstack([self.balls, [*centre, radius]])

    def ignores(self, box: np.ndarray) -> bool:
        return len(self.balls) > 0 and inside_a_ball(box[0], box[1], self.balls)

    def unfinished(self) -> list[np.ndarray]:
        return [box for boxes in self.open.values() for box in boxes.corners] + self.leaves

    def advance(self, deadline: Deadline, until_round: float) -> None:
        """Search until nothing is open, a box stalls, time is up, or `until_round` is passed."""
        if self.executor is not None:
            self._share_out(self.executor, self._rounds_in(_REMOTE_SLICE_SECONDS), deadline, until_round)
            return
        rounds = self._rounds_in(_SLICE_SECONDS)
        while self.open and not deadline.passed and self.rounds < until_round:
            if (
                self.workers > 1 and len(self.open) > 1 and self.rounds >= rounds
            ):  # most tensors finish before threads would pay
                with ThreadPoolExecutor(self.workers) as threads:
                    self._share_out(threads, rounds, deadline, until_round)
                return
            key = next(reversed(self.open))
            # Slices start short, so that a search that ends soon is not taken for one that is worth compiling.
            if self._merge(key, self.run(self.open[key], self.balls, min(rounds, max(_FIRST_ROUNDS, self.rounds)))):
                return

    def _rounds_in(self, seconds: float) -> int:
        """From a rough cost model, not a clock, so that the slices are reproducible."""
        return max(1, int(seconds / self.round_seconds))

    def _merge(self, key: int, result: Slice) -> bool:
        self.leaves.extend(result.leaves)
        parts = 2 if len(self.open) < 4 * self.workers else 1  # so that idle workers find something to take
        for first in range(min(parts, len(result.remaining.shares))):
            self.open[next(self._keys)] = result.remaining.part(slice(first, None, parts))
        del self.open[key]
        self.rounds += result.rounds
        if self.open:
            self.progress("searching", 1 - sum(float(boxes.shares.sum()) for boxes in self.open.values()))
        return result.stalled

    def _share_out(self, executor: Executor, rounds: int, deadline: Deadline, until_round: float) -> None:
        run = functools.partial(_run_elsewhere, self.run.func, *self.run.args)
        with Tasks(executor, run, min(_PATIENCE_SECONDS, deadline.remaining / 2)) as tasks:
            while self.open and not deadline.passed and self.rounds < until_round:
                idle = [key for key in reversed(self.open) if key not in tasks.pending]
                for key in idle[: 2 * self.workers - len(tasks.pending)]:
                    tasks.submit(key, self.open[key], self.balls, rounds)
                stalled = [self._merge(key, result) for key, result in tasks.finished(deadline)]
                if not tasks.trusted:
                    self.executor = None
                if any(stalled) or not tasks.trusted:
                    return
