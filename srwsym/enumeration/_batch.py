"""Many tensors, one task each."""

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING

from srwsym._base import Deadline, Tasks, interruptible
from srwsym.algebra import system_of
from srwsym.enumeration._fixed_points import DEFAULT_TIME_LIMIT, fixed_points, not_started
from srwsym.enumeration._results import FixedPoints
from srwsym.tensor import is_model, require_tensor

if TYPE_CHECKING:
    from srwsym.models import Subject

_GRACE_SECONDS = 2.0
_LAST_SECONDS = 0.5


@interruptible
def fixed_points_batch(
    tensors: Iterable["Subject"],
    *,
    executor: Executor | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> list[FixedPoints]:
    """`fixed_points` of many tensors. A task that is lost or overdue is redone here.

    Args:
        tensors: The tensors or models.
        executor: Any `concurrent.futures.Executor`. The default is to take them in turn.
        time_limit: For each one. After Ctrl-C the unfinished ones come back unresolved.

    Returns:
        The `FixedPoints` of each, in order.

    >>> [len(found.points) for found in srwsym.fixed_points_batch(map(srwsym.example, ["R1", "three-equilibria"]))]
    [4, 3]
    """
    tensors, patience = list(tensors), Deadline.after(time_limit).at_most(DEFAULT_TIME_LIMIT).remaining
    for P in tensors:
        if not is_model(P):
            require_tensor(P)
        system_of(P)  # refuses symbols, with the cure
    results: dict[int, FixedPoints] = {}

    whole = Deadline.after(None if time_limit is None else time_limit * max(1, len(tensors)))

    def redone(P: "Subject") -> FixedPoints:
        """Waiting in vain must not make the batch longer than its tensors in turn would be."""
        seconds = max(whole.remaining, _LAST_SECONDS)
        return fixed_points(P, time_limit=None if time_limit is None else min(time_limit, seconds))

    until_ctrl_c = Deadline.after(None)
    if executor is None:
        for place, P in enumerate(tensors):
            if not until_ctrl_c.passed:
                results[place] = fixed_points(P, time_limit=time_limit)
    else:
        task = partial(fixed_points, time_limit=time_limit, workers=1)
        with Tasks(executor, task, patience + _GRACE_SECONDS, redone) as tasks:
            for place, P in enumerate(tensors):
                tasks.submit(place, P)
            while tasks.pending and not until_ctrl_c.passed:
                results.update(tasks.finished(until_ctrl_c))
    return [results.get(place) or not_started(P) for place, P in enumerate(tensors)]
