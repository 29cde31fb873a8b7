"""Every stochastic solution of x = P·x…x, with a proof that none is missing or a list of what is left."""

import contextlib
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from srwsym._base import (
    INTERRUPTED,
    ONE_BLAS_THREAD,
    Deadline,
    OutOfReach,
    PathLike,
    Progress,
    Symbol,
    TimeLimit,
    interruptible,
    no_progress,
    notify,
    one_of,
    worker_count,
)
from srwsym.algebra import System, for_searching, is_stochastic, system_of, to_float
from srwsym.enumeration._algebraic import ExactSolution, bezout_bound, solve_exactly
from srwsym.enumeration._checkpoint import load_boxes
from srwsym.enumeration._faces import Engines, Findings, search_faces, search_whole
from srwsym.enumeration._point import describe, in_order
from srwsym.enumeration._regions import Discarded, Region
from srwsym.enumeration._results import FixedPoints
from srwsym.enumeration._roots import AlgebraicRoot, CertifiedRoot, StationaryRoot, vertex
from srwsym.enumeration._subdivision import Subdivision
from srwsym.enumeration._topology import topological_fault
from srwsym.enumeration._undefined import Poles
from srwsym.subdivision import Search, certify, float_system, whole_box
from srwsym.tensor import TransitionTensor, entries_of, large_entries, require_subject, stationary_vector

if TYPE_CHECKING:
    from srwsym.models import Subject

ENGINES = ("auto", "subdivision", "exact")
DEFAULT_TIME_LIMIT = 120.0
_CLASSIFYING_SECONDS = 10.0
_SHARP = 1e-6  # a certificate with a larger error would be refined too slowly
_THREADED_BLAS_STATES = 32  # from here BLAS would start threads, which cost more than they save
_QUICKER_BY_ALGEBRA = 9  # complex solutions of a model


@interruptible
def fixed_points(
    P: "Subject",
    *,
    engine: str = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    executor: Executor | None = None,
    resume: PathLike | None = None,
    progress: Progress = no_progress,
) -> FixedPoints:
    """Find and classify every fixed point of a tensor or a model.

    Args:
        P: A tensor or a model without symbols.
        engine: `auto` subdivides, and calls on exact algebra where that is needed. Or `subdivision` or `exact` alone.
        time_limit: After so many seconds, or Ctrl-C, the result holds what was found and the regions left.
        workers: Threads for a long search. The default is every core.
        executor: To search on instead. It is kept busy with twice `workers` tasks.
        resume: A file from `FixedPoints.save`.
        progress: Called with a stage's name and the fraction done.

    Returns:
        The `FixedPoints`.

    >>> srwsym.fixed_points(srwsym.example("R1"))
    <FixedPoints: 4 fixed points, proved complete>
    """
    one_of(engine, "engine", ENGINES)
    deadline = Deadline.after(time_limit)
    if isinstance(P, TransitionTensor) and (large := large_entries(P)) and engine == "auto" and resume is None:
        from srwsym.enumeration._large import large_fixed_points

        return large_fixed_points(P, large, deadline)
    require_subject(P)
    system = system_of(P)
    start = whole_box(P.n_states)[None] if resume is None else load_boxes(resume, P)
    threads = worker_count(workers)

    def engines(part: System, boxes: np.ndarray) -> Subdivision:
        floats = float_system(part)
        search = Search(floats, threads, executor, progress)
        search.add(boxes, 1.0)
        return Subdivision(floats, search, deadline, None if engine == "auto" else "exact algebra was not asked for")

    job = _Job(P, system, deadline)
    try:
        with ONE_BLAS_THREAD if P.n_states >= _THREADED_BLAS_STATES else nullcontext():
            if engine == "auto" and isinstance(P, TransitionTensor) and P.order == 2:
                return _checked(job.first_order(P))
            if engine == "exact":
                solution = solve_exactly(for_searching(system), deadline)
                found = job.described(Findings(algebra=solution), "exact")
                return _checked(replace(found, discarded=_discarded(solution, deadline)))
            return _checked(job.searched(start, engines, may_solve=engine == "auto"))
    except OutOfReach as error:
        return job.described(Findings(unresolved=[Region.of(whole_box(P.n_states), str(error))]), "exact")


def not_started(P: "Subject") -> FixedPoints:
    return FixedPoints(P, [], [], [Region.of(whole_box(P.n_states), INTERRUPTED)], "subdivision", interrupted=True)


def _checked(found: FixedPoints) -> FixedPoints:
    """A last guard on every engine: a list that topology rules out is never called complete."""
    if not found.complete or found.continua or found.undefined or not (fault := topological_fault(found.points)):
        return found
    reason = f"the search finished, but {fault}, so the install, a worker or a saved search is faulty"
    return replace(found, unresolved=[Region.of(whole_box(found.tensor.n_states), reason)])


class _Job(NamedTuple):
    subject: "Subject"
    system: System
    deadline: Deadline

    def first_order(self, P: TransitionTensor) -> FixedPoints:
        """A chain with one recurrent class has one stationary vector, so there is nothing to search for."""
        _, system, deadline = self
        if not P.has_property_b or deadline.passed:
            return self.described(Findings(algebra=solve_exactly(system, deadline)), "exact")
        [members] = P.recurrent_classes()
        guess = np.zeros(P.n_states)
        guess[list(members)] = stationary_vector(entries_of(P).floats()[np.ix_(members, members)])
        certificate = certify(float_system(system), guess) if np.isfinite(guess).all() else None
        sharp = certificate is not None and certificate.face == members and certificate.error < _SHARP
        root = CertifiedRoot(certificate) if certificate and sharp else StationaryRoot(P, members)
        return FixedPoints(P, in_order([describe(system, root, 1, deadline)], deadline), [], [], "chain")

    def searched(self, start: np.ndarray, engines: Engines, may_solve: bool) -> FixedPoints:
        searched, deadline = for_searching(self.system), self.deadline
        is_small_model = self.system.has_denominator and (
            searched.states == 2 or bezout_bound(searched) <= _QUICKER_BY_ALGEBRA
        )
        if may_solve and is_small_model:
            with contextlib.suppress(OutOfReach):
                return self.described(Findings(algebra=solve_exactly(searched, deadline.share(1 / 2))), "exact")
        faces = searched.possible_supports(deadline.share(1 / 4))
        if len(faces[0]) < searched.states:
            return self.described(search_faces(searched, faces, start, engines, deadline), "faces")
        findings = search_whole(engines(searched, start))
        return self.described(findings, "exact" if findings.algebra else "subdivision")

    def described(self, findings: Findings, engine: str) -> FixedPoints:
        P, system, classifying = self.subject, self.system, self.deadline.at_most(_CLASSIFYING_SECONDS)
        solution, unresolved = findings.algebra or ExactSolution([]), list(findings.unresolved)
        poles = Poles(system, classifying) if system.poles else None
        points = []
        for root, multiplicity in findings.with_exact_roots():
            try:
                points.append(describe(system, root, multiplicity, classifying, poles))
            except OutOfReach as error:
                unresolved.append(Region.of(root.box(), str(error)))
        for state in system.pattern.fixed_vertices() if unresolved else ():  # these need no search
            x, is_listed = vertex(state, P.n_states), any(point and point.support == (state,) for point in points)
            if not is_listed and not any(piece.holds(x) for piece in solution.continua):
                points.append(describe(system, AlgebraicRoot(x), None, classifying, poles))
        continua = []
        if pieces := [piece for piece in solution.continua if not (poles and poles.cover(piece))]:
            from srwsym.enumeration._continuum import describe_continua

            continua = describe_continua(
                system, share_symbols(P), pieces, [root.x for root in solution.roots], classifying
            )
            if poles:
                continua = [replace(each, _poles=poles.expressions(each.symbols)) for each in continua]
        undefined = poles.described(share_symbols(P), classifying) if poles else []
        ordered, interrupted = in_order(points, classifying), self.deadline.interrupted
        return FixedPoints(P, ordered, continua, unresolved, engine, None, findings.rounds, interrupted, undefined)


def share_symbols(P: "Subject") -> tuple[Symbol, ...]:
    """The user's own names for the shares, or x1, x2, …"""
    import sympy

    from srwsym.algebra import state_symbols

    if not isinstance(P, TransitionTensor):
        return P.shares
    return tuple(map(sympy.Symbol, P.names)) if P._wording.typed else state_symbols(P.n_states)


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
