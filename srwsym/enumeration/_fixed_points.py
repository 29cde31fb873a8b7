"""Every stochastic solution of x = P·x…x, with a proof that none is missing or a list of what is left."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from srwsym._base import Deadline, OutOfReach, PathLike, Progress, no_progress, notify, one_of, worker_count
from srwsym.algebra import is_stochastic, to_float
from srwsym.enumeration._algebraic import ExactSolution, solve_exactly
from srwsym.enumeration._checkpoint import load_boxes
from srwsym.enumeration._point import describe, in_order
from srwsym.enumeration._regions import Discarded, Region
from srwsym.enumeration._results import FixedPoints
from srwsym.enumeration._roots import AlgebraicRoot, CertifiedRoot, StationaryRoot
from srwsym.enumeration._subdivision import Subdivision, box_around
from srwsym.enumeration._topology import topological_fault
from srwsym.subdivision import FloatSystem, Search, certify
from srwsym.tensor import TransitionTensor, entries_of, require_tensor, stationary_vector

ENGINES = ("auto", "subdivision", "exact")
DEFAULT_TIME_LIMIT = 120.0
_CLASSIFYING_SECONDS = 10.0
_SHARP = 1e-6  # a certificate with a larger error would be refined too slowly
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
    entries_of(P)  # refuses symbols, with the cure
    start = _whole(P)[None] if resume is None else load_boxes(resume, P)
    try:
        if engine == "auto" and P.order == 2:
            return _checked(_first_order(P, deadline))
        if engine == "exact":
            solution = solve_exactly(P, deadline)
            return _checked(replace(_from_algebra(P, solution, deadline), discarded=_discarded(solution, deadline)))
        system = FloatSystem(P)
        search = Search(system.search_form(), worker_count(workers), executor, progress)
        search.add(start, 1.0)
        obstacle = None if engine == "auto" else "exact algebra was not asked for"
        return _checked(_subdivide(Subdivision(system, search, deadline, obstacle)))
    except OutOfReach as error:
        return FixedPoints(P, [], [], [Region.of(_whole(P), str(error))], "exact")
    except KeyboardInterrupt:
        return interrupted(P, start, "exact" if engine == "exact" else "subdivision")


def interrupted(P: TransitionTensor, boxes: np.ndarray | None = None, engine: str = "subdivision") -> FixedPoints:
    unresolved = [Region.of(box, _INTERRUPTED) for box in ([_whole(P)] if boxes is None else boxes)]
    return FixedPoints(P, [], [], unresolved, engine, interrupted=True)


def _whole(P: TransitionTensor) -> np.ndarray:
    return np.array([np.zeros(P.n_states), np.ones(P.n_states)])


def _checked(found: FixedPoints) -> FixedPoints:
    """A last guard on every engine: a list that topology rules out is never called complete."""
    if not found.complete or found.continua or not (fault := topological_fault(found.points)):
        return found
    reason = f"the search finished, but {fault}, so the install, a worker or a saved search is faulty"
    return replace(found, unresolved=[Region.of(_whole(found.tensor), reason)])


def _first_order(P: TransitionTensor, deadline: Deadline) -> FixedPoints:
    """A chain with one recurrent class has one stationary vector, so there is nothing to search for."""
    if P.has_property_b and not deadline.passed:
        [members] = P.recurrent_classes()
        guess = np.zeros(P.n_states)
        guess[list(members)] = stationary_vector(entries_of(P).floats()[np.ix_(members, members)])
        certificate = certify(FloatSystem(P), guess) if np.isfinite(guess).all() else None
        sharp = certificate is not None and certificate.face == members and certificate.error < _SHARP
        root = CertifiedRoot(certificate) if certificate and sharp else StationaryRoot(P, members)
        return FixedPoints(P, in_order([describe(P, root, 1, deadline)], deadline), [], [], "chain")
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
    points = [describe(P, AlgebraicRoot(root.x), root.multiplicity, classifying) for root in engine.singular]
    for certificate in engine.certificates:
        try:
            points.append(describe(P, CertifiedRoot(certificate), 1, classifying))
        except OutOfReach as error:
            unresolved.append(Region.of(box_around(certificate.centre, certificate.error), str(error)))
    return FixedPoints(P, in_order(points, classifying), [], unresolved, "subdivision", rounds=engine.search.rounds)


def _from_algebra(P: TransitionTensor, solution: ExactSolution, deadline: Deadline) -> FixedPoints:
    classifying = deadline.at_most(_CLASSIFYING_SECONDS)
    points = [describe(P, AlgebraicRoot(root.x), root.multiplicity, classifying) for root in solution.roots]
    continua = []
    if solution.continua:
        from srwsym.enumeration._continuum import describe_continua

        continua = describe_continua(P, solution.continua, [root.x for root in solution.roots], classifying)
    return FixedPoints(P, in_order(points, classifying), continua, [], "exact")


def _discarded(solution: ExactSolution, deadline: Deadline) -> list[Discarded] | None:
    if solution.orbits is None:
        return None
    others = []
    try:
        for orbit in solution.orbits:
            deadline.check()
            real = [tuple(complex(to_float(v)) for v in x) for x in orbit.real_points() if not is_stochastic(x)]
            others += [Discarded(x, True, orbit.multiplicity) for x in real]
            others += [Discarded(x, False, orbit.multiplicity) for x in orbit.complex_points(deadline)]
    except OutOfReach:
        notify("there was no time to list the solutions that are not stochastic; raise the time limit to see them")
        return None
    return others
