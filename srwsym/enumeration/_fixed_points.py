"""Every stochastic solution of x = P·x…x, with a proof that none is missing or a list of what is left."""

import contextlib
import itertools
from collections.abc import Iterable
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import partial

import numpy as np

from srwsym._base import Deadline, OutOfReach, PathLike, Progress, no_progress, one_of, worker_count
from srwsym.algebra import is_stochastic
from srwsym.enumeration._algebraic import ExactSolution, solve_exactly
from srwsym.enumeration._checkpoint import load_boxes
from srwsym.enumeration._point import FixedPoint, describe
from srwsym.enumeration._regions import Discarded, Region
from srwsym.enumeration._results import FixedPoints
from srwsym.enumeration._roots import Root
from srwsym.enumeration._subdivision import Subdivision, box_around
from srwsym.subdivision import FloatSystem, Search, certify
from srwsym.tensor import TransitionTensor, entries_of, require_tensor, stationary_vector

ENGINES = ("auto", "subdivision", "exact")
DEFAULT_TIME_LIMIT = 120.0
_CLASSIFYING_SECONDS = 10.0
_INTERRUPTED = "interrupted"


def fixed_points(
    P: TransitionTensor,
    *,
    engine: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    executor: Executor | None = None,
    resume: PathLike | None = None,
    progress: Progress = no_progress,
) -> FixedPoints:
    """Find and classify every fixed point.

    `auto` subdivides, and calls on exact algebra where that is needed. After `time_limit` seconds or
    Ctrl-C the result holds what was found and the regions left. A long search runs on `workers` threads
    (default: every core), or on `executor`, which is then kept busy with twice `workers` tasks.
    """
    require_tensor(P)
    one_of(engine, "engine", ENGINES)
    deadline = Deadline.after(time_limit)
    whole = np.array([np.zeros(entries_of(P).shape[0]), np.ones(P.n_states)])
    start = whole[None] if resume is None else load_boxes(resume, P)
    try:
        if engine == "auto" and P.order == 2:
            return _first_order(P, deadline)
        if engine == "exact":
            solution = solve_exactly(P, deadline)
            return replace(_from_algebra(P, solution, deadline), discarded=_discarded(solution))
        system = FloatSystem(P)
        search = Search(system.search_form(), worker_count(workers), executor, progress)
        search.add(start, 1.0)
        obstacle = None if engine == "auto" else "exact algebra was not asked for"
        return _subdivide(Subdivision(system, search, deadline, obstacle))
    except OutOfReach as error:
        return FixedPoints(P, [], [], [Region.of(whole, str(error))], "exact")
    except KeyboardInterrupt:
        unresolved = [Region.of(box, _INTERRUPTED) for box in start]
        return FixedPoints(P, [], [], unresolved, "exact" if engine == "exact" else "subdivision", interrupted=True)


def fixed_points_batch(
    tensors: Iterable[TransitionTensor],
    *,
    executor: Executor | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> list[FixedPoints]:
    """`fixed_points` of each tensor, in order, one task each. A task that is lost is redone here."""
    tensors = list(tensors)
    if executor is None:
        results: list[FixedPoints] = []
        stopped = False
        for P in tensors:  # after Ctrl-C the rest come back at once, unresolved
            results.append(fixed_points(P, time_limit=0 if stopped else time_limit))
            stopped = stopped or results[-1].interrupted
        return results
    task = partial(fixed_points, time_limit=time_limit, workers=1)
    futures: list[Future[FixedPoints]] = []
    try:
        with contextlib.suppress(Exception):  # a broken executor: the rest is done here
            futures.extend(executor.submit(task, P) for P in tensors)
        return [
            task(P) if future is None or future.cancelled() or future.exception() else future.result()
            for P, future in itertools.zip_longest(tensors, futures)
        ]
    finally:
        for future in futures:
            future.cancel()


def _first_order(P: TransitionTensor, deadline: Deadline) -> FixedPoints:
    """A chain with one recurrent class has one stationary vector, so there is nothing to search for."""
    if P.has_property_b and not deadline.passed:
        [members] = map(list, P.recurrent_classes())
        guess = np.zeros(P.n_states)
        guess[members] = stationary_vector(entries_of(P).floats()[np.ix_(members, members)])
        certificate = certify(FloatSystem(P), guess)
        if certificate and (point := describe(P, Root(certificate), 1, deadline.at_most(_CLASSIFYING_SECONDS))):
            return FixedPoints(P, [point], [], [], "chain")
    return _from_algebra(P, solve_exactly(P, deadline), deadline)


def _subdivide(engine: Subdivision) -> FixedPoints:
    try:
        if solution := engine.run():
            found = _from_algebra(engine.system.tensor, solution, engine.deadline)
            return replace(found, rounds=engine.search.rounds)
        return _from_subdivision(engine, "the time limit was reached", engine.deadline)
    except KeyboardInterrupt:
        return replace(_from_subdivision(engine, _INTERRUPTED, Deadline.after(0)), interrupted=True)


def _from_subdivision(engine: Subdivision, why_unfinished: str, deadline: Deadline) -> FixedPoints:
    P, classifying = engine.system.tensor, deadline.at_most(_CLASSIFYING_SECONDS)
    unresolved = engine.abandoned + [Region.of(box, why_unfinished) for box in engine.search.unfinished()]
    points = [describe(P, Root(root.x), root.multiplicity, classifying) for root in engine.singular]
    for certificate in engine.certificates:
        try:
            points.append(describe(P, Root(certificate), 1, classifying))
        except OutOfReach as error:
            unresolved.append(Region.of(box_around(certificate.centre, certificate.error), str(error)))
    return FixedPoints(P, _in_order(points), [], unresolved, "subdivision", rounds=engine.search.rounds)


def _from_algebra(P: TransitionTensor, solution: ExactSolution, deadline: Deadline) -> FixedPoints:
    classifying = deadline.at_most(_CLASSIFYING_SECONDS)
    points = [describe(P, Root(root.x), root.multiplicity, classifying) for root in solution.roots]
    continua = []
    if solution.continua:
        from srwsym.enumeration._continuum import describe_continua

        continua = describe_continua(P, solution.continua, [root.x for root in solution.roots], classifying)
    return FixedPoints(P, _in_order(points), continua, [], "exact")


def _in_order(points: list[FixedPoint | None]) -> list[FixedPoint]:
    return sorted(filter(None, points), key=lambda point: point.x.tolist())


def _discarded(solution: ExactSolution) -> list[Discarded] | None:
    if solution.orbits is None:
        return None
    others = []
    for orbit in solution.orbits:
        real = [tuple(complex(float(v)) for v in x) for x in orbit.real_points() if not is_stochastic(x)]
        others += [Discarded(x, True, orbit.multiplicity) for x in real]
        others += [Discarded(x, False, orbit.multiplicity) for x in orbit.complex_points()]
    return others
