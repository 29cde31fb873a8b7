"""Every stochastic solution of x = P·x…x, with a proof that none is missing or a list of what is left."""

from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from srwsym._base import (
    INTERRUPTED,
    ONE_BLAS_THREAD,
    Deadline,
    OutOfReach,
    PathLike,
    Progress,
    TimeLimit,
    interruptible,
    no_progress,
    notify,
    one_of,
    worker_count,
)
from srwsym.algebra import is_stochastic, to_float
from srwsym.enumeration._algebraic import ExactSolution, solve_exactly
from srwsym.enumeration._checkpoint import load_boxes
from srwsym.enumeration._faces import Engines, Findings, search_faces, search_whole
from srwsym.enumeration._point import describe, in_order
from srwsym.enumeration._regions import Discarded, Region, whole_box
from srwsym.enumeration._results import FixedPoints
from srwsym.enumeration._roots import AlgebraicRoot, CertifiedRoot, StationaryRoot, vertex
from srwsym.enumeration._subdivision import Subdivision
from srwsym.enumeration._topology import topological_fault
from srwsym.subdivision import FloatSystem, Search, certify
from srwsym.tensor import (
    TransitionTensor,
    entries_of,
    fixed_vertices,
    large_entries,
    possible_supports,
    require_small,
    require_tensor,
    stationary_vector,
)

ENGINES = ("auto", "subdivision", "exact")
DEFAULT_TIME_LIMIT = 120.0
_CLASSIFYING_SECONDS = 10.0
_SHARP = 1e-6  # a certificate with a larger error would be refined too slowly
_THREADED_BLAS_STATES = 32  # from here BLAS would start threads, which cost more than they save


@interruptible
def fixed_points(
    P: TransitionTensor,
    *,
    engine: str = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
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
    if (large := large_entries(P)) and engine == "auto" and resume is None:
        from srwsym.enumeration._large import large_fixed_points

        return large_fixed_points(P, large, deadline)
    require_small(P)
    start = whole_box(P.n_states)[None] if resume is None else load_boxes(resume, P)
    threads = worker_count(workers)

    def engines(part: TransitionTensor, boxes: np.ndarray) -> Subdivision:
        system = FloatSystem(part)
        search = Search(system, threads, executor, progress)
        search.add(boxes, 1.0)
        return Subdivision(system, search, deadline, None if engine == "auto" else "exact algebra was not asked for")

    try:
        with ONE_BLAS_THREAD if P.n_states >= _THREADED_BLAS_STATES else nullcontext():
            if engine == "auto" and P.order == 2:
                return _checked(_first_order(P, deadline))
            if engine == "exact":
                solution = solve_exactly(P, deadline)
                found = _described(P, Findings(algebra=solution), "exact", deadline)
                return _checked(replace(found, discarded=_discarded(solution, deadline)))
            return _checked(_searched(P, start, engines, deadline))
    except OutOfReach as error:
        return _described(P, Findings(unresolved=[Region.of(whole_box(P.n_states), str(error))]), "exact", deadline)


def not_started(P: TransitionTensor) -> FixedPoints:
    return FixedPoints(P, [], [], [Region.of(whole_box(P.n_states), INTERRUPTED)], "subdivision", interrupted=True)


def _checked(found: FixedPoints) -> FixedPoints:
    """A last guard on every engine: a list that topology rules out is never called complete."""
    if not found.complete or found.continua or not (fault := topological_fault(found.points)):
        return found
    reason = f"the search finished, but {fault}, so the install, a worker or a saved search is faulty"
    return replace(found, unresolved=[Region.of(whole_box(found.tensor.n_states), reason)])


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
    return _described(P, Findings(algebra=solve_exactly(P, deadline)), "exact", deadline)


def _searched(P: TransitionTensor, start: np.ndarray, engines: Engines, deadline: Deadline) -> FixedPoints:
    faces = possible_supports(entries_of(P).pattern(), P.order, deadline.share(1 / 4))
    if len(faces[0]) < P.n_states:
        return _described(P, search_faces(P, faces, start, engines, deadline), "faces", deadline)
    findings = search_whole(engines(P, start))
    return _described(P, findings, "exact" if findings.algebra else "subdivision", deadline)


def _described(P: TransitionTensor, findings: Findings, engine: str, deadline: Deadline) -> FixedPoints:
    classifying = deadline.at_most(_CLASSIFYING_SECONDS)
    solution, unresolved = findings.algebra or ExactSolution([]), list(findings.unresolved)
    points = []
    for root, multiplicity, box in findings.with_exact_roots(P.n_states):
        try:
            points.append(describe(P, root, multiplicity, classifying))
        except OutOfReach as error:
            unresolved.append(Region.of(box, str(error)))
    listed = {point.support for point in points if point}
    for state in fixed_vertices(P) if unresolved else ():  # these need no search
        x = vertex(state, P.n_states)
        if (state,) not in listed and not any(piece.holds(x) for piece in solution.continua):
            points.append(describe(P, AlgebraicRoot(x), None, classifying))
    continua = []
    if solution.continua:
        from srwsym.enumeration._continuum import describe_continua

        continua = describe_continua(P, solution.continua, [root.x for root in solution.roots], classifying)
    ordered = in_order(points, classifying)
    return FixedPoints(P, ordered, continua, unresolved, engine, None, findings.rounds, deadline.interrupted)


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
