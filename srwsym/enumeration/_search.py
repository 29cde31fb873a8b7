"""Running the subdivision kernel in short slices, here or on an executor.

Boxes stay in `open` until the slice that took them has reported back, and children are added before
their parent is removed. So neither Ctrl-C nor a lost worker can drop a box.
"""

import itertools
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from srwsym._base.runtime import Deadline, Progress
from srwsym.enumeration._boxes import search
from srwsym.enumeration._system import SearchForm

_SLICE_SECONDS = 0.02
_REMOTE_SLICE_SECONDS = 0.1
_SPARE_STACK = 256


class Slice(NamedTuple):
    remaining: np.ndarray
    leaves: np.ndarray
    rounds: int
    stalled: bool


def run_slice(form: SearchForm, boxes: np.ndarray, balls: np.ndarray, rounds: int) -> Slice:
    n = len(form.offset)
    stack, leaves = np.zeros((len(boxes) + _SPARE_STACK, 3, n)), np.empty((64, 2, n))
    stack[: len(boxes)] = boxes
    # Arrays that crossed a process boundary may be read-only, which would compile a second kernel.
    W, ranking, offset, balls = (
        a if a.flags.writeable else a.copy() for a in (form.W, form.ranking, form.offset, balls)
    )
    count, found, used, stalled = search(W, ranking, offset, form.allowance, balls, stack, len(boxes), rounds, leaves)
    return Slice(stack[:count].copy(), leaves[:found].copy(), used, stalled)


class Search:
    def __init__(self, form: SearchForm, workers: int, executor: Executor | None, progress: Progress) -> None:
        self.form, self.workers, self.executor, self.progress = form, workers, executor, progress
        self.open: dict[int, np.ndarray] = {}
        self.leaves: list[np.ndarray] = []
        self.balls = np.empty((0, len(form.offset) + 1))
        self.rounds = 0
        self._keys = itertools.count()

    def add(self, boxes: np.ndarray, share: float) -> None:
        """Queue an array of 2 × N boxes, which together are this share of the search."""
        if len(boxes):
            shares = np.full_like(boxes[:, :1], share / len(boxes))
            self.open[next(self._keys)] = np.concatenate([boxes, shares], axis=1)

    def ignore(self, centre: np.ndarray, radius: float) -> None:
        self.balls = np.vstack([self.balls, [*centre, radius]])

    def unfinished(self) -> list[np.ndarray]:
        return [box[:2] for boxes in self.open.values() for box in boxes] + self.leaves

    def advance(self, deadline: Deadline, until_round: float) -> None:
        """Search until nothing is open, a box stalls, time is up, or `until_round` is passed."""
        if self.executor is not None:
            self._share_out(self.executor, self._rounds_in(_REMOTE_SLICE_SECONDS), deadline, until_round)
            return
        rounds = self._rounds_in(_SLICE_SECONDS)
        while self.open and not deadline.passed and self.rounds < until_round:
            if self.workers > 1 and len(self.open) > 1:  # most tensors finish before threads would pay
                with ThreadPoolExecutor(self.workers) as threads:
                    self._share_out(threads, rounds, deadline, until_round)
                return
            key = next(reversed(self.open))
            if self._merge(key, run_slice(self.form, self.open[key], self.balls, rounds)):
                return

    def _rounds_in(self, seconds: float) -> int:
        """From a rough cost model, not a clock, so that the slices are reproducible."""
        cost = 3e-6 + 3e-9 * (self.form.W.size + len(self.form.offset) ** 4)
        return max(1, int(seconds / cost))

    def _merge(self, key: int, result: Slice) -> bool:
        self.leaves.extend(result.leaves)
        hungry = len(self.open) < 4 * self.workers
        for part in (result.remaining[::2], result.remaining[1::2]) if hungry else (result.remaining,):
            if len(part):
                self.open[next(self._keys)] = part
        del self.open[key]
        self.rounds += result.rounds
        if self.open:
            self.progress("searching", 1 - sum(float(boxes[:, 2, 0].sum()) for boxes in self.open.values()))
        return result.stalled

    def _share_out(self, executor: Executor, rounds: int, deadline: Deadline, until_round: float) -> None:
        running: dict[Future[Slice], int] = {}
        try:
            while self.open and not deadline.passed and self.rounds < until_round:
                idle = [key for key in reversed(self.open) if key not in running.values()]
                for key in idle[: 2 * self.workers - len(running)]:
                    try:
                        running[executor.submit(run_slice, self.form, self.open[key], self.balls, rounds)] = key
                    except Exception:  # a broken executor: the rest is done here
                        self.executor = None
                        return
                done, _ = wait(running, min(deadline.remaining, 0.5), FIRST_COMPLETED)
                for future in done:
                    key = running.pop(future)
                    lost = future.cancelled() or future.exception() is not None
                    result = run_slice(self.form, self.open[key], self.balls, rounds) if lost else future.result()
                    if self._merge(key, result):
                        return
        finally:
            for future in running:
                future.cancel()
