"""The main job."""

import contextlib
import math
from concurrent.futures import Executor
from typing import TYPE_CHECKING

import numpy as np

from srwsym._base import (
    MAX_ORDER,
    Deadline,
    InputError,
    PathLike,
    Progress,
    Seed,
    TimeLimit,
    interruptible,
    no_progress,
)
from srwsym.algebra import TensorSystem, system_of
from srwsym.closed_form import TwoState
from srwsym.dynamics import BRIEF, Inquiry
from srwsym.enumeration import DEFAULT_TIME_LIMIT, fixed_points, uniqueness_tests
from srwsym.report._analysis import Analysis
from srwsym.report._cross_checks import SKIPPED, CrossCheck, Witness
from srwsym.report._two_state_check import check_two_state
from srwsym.tensor import chain_distributions, require_subject

if TYPE_CHECKING:
    from srwsym.learning import Fit
    from srwsym.models import Subject
    from srwsym.report._family_analysis import FamilyAnalysis

_HOLD_OUT_SECONDS = 1.0
_LONG_RUN_SECONDS = 15.0  # for each dynamics, and used only where starts fail to settle
_MAX_CHAIN_HISTORIES = 1600
_CLOSED_FORM_BITS = 6000
_MAX_FACES = 500
_SMALL_DENOMINATOR = 1 << 20
_EXACT_FORM_SOLUTIONS = 16


@interruptible
def analyze(
    P: "Subject",
    *,
    fit: "Fit | None" = None,
    rng: Seed = None,
    engine: str = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    executor: Executor | None = None,
    resume: PathLike | None = None,
    progress: Progress = no_progress,
) -> "Analysis | FamilyAnalysis":
    """Find and classify every fixed point, try the long run briefly, and cross-check the answer numerically.

    Args:
        P: A tensor or a model.
        fit: The result of fitting P, or the tensor that P teleports. The report then compares the answer with its data.
        rng: Seeds the cross-checks.
        engine, time_limit, workers, executor, resume, progress: As for `fixed_points`.

    Returns:
        An `Analysis`. If P has symbols, a `FamilyAnalysis`, which has `regions` in place of the fixed points.

    >>> srwsym.analyze(srwsym.example("R1"), rng=0)
    <Analysis: 4 fixed points, proved complete>
    """
    deadline, generator = Deadline.after(time_limit), np.random.default_rng(rng)
    require_subject(P)
    if P.free_symbols:
        from srwsym.report._family_analysis import analyze_family

        if (fit, engine, executor, resume) != (None, "auto", None, None):
            raise InputError("a fit, an engine, an executor or a saved search needs numbers; give the symbols values")
        return analyze_family(P, generator, deadline, progress)
    if fit is not None and (fit.data is None or fit.tensor.names != P.names):
        raise InputError("the fit is about other states than this tensor; analyse fit.tensor")
    found = fixed_points(
        P,
        engine=engine,
        time_limit=deadline,
        workers=workers,
        executor=executor,
        resume=resume,
        progress=progress,
    )
    analysis = Analysis(found)
    if not deadline.interrupted:
        progress("cross-checking", 0.0)
        if fit is not None and fit.data is not None:
            from srwsym.learning import unseen_errors
            from srwsym.report._observed import Observed

            # It is brief, and its warning matters most when the search has used up the time.
            errors = unseen_errors(fit, generator, Deadline.after(max(deadline.remaining / 2, _HOLD_OUT_SECONDS)))
            analysis.observed = Observed(fit, found, fit.data.shares, errors)
        _gather_evidence(analysis, Witness(found, generator, deadline), progress)
        _describe_structure(analysis, deadline)
        _look_ahead(analysis, generator, deadline)
    analysis.interrupted = deadline.interrupted
    return analysis


def _gather_evidence(analysis: Analysis, witness: Witness, progress: Progress) -> None:
    P = analysis.fixed_points.tensor
    for check in witness.checks():
        analysis.cross_checks.append(check)
        progress("cross-checking", len(analysis.cross_checks) / 7)
    system = witness.system
    if "flow" not in P._wording.dynamics or len(system.flow_classes(range(P.n_states))) > 1:
        return
    if P.n_states == 2 and (
        system.degree > MAX_ORDER or math.lcm(*set(system.integer_terms()[1])).bit_length() > _CLOSED_FORM_BITS
    ):
        analysis.cross_checks.append(CrossCheck("closed form", SKIPPED, "its coefficients would be enormous"))
    elif P.n_states == 2 and not witness.deadline.passed and not analysis.fixed_points.undefined:
        analysis.two_state = TwoState(P)
        analysis.cross_checks.append(check_two_state(analysis.two_state, analysis.fixed_points, witness.deadline))
    for index, point in enumerate(analysis.points):
        if not point.flow.defined:
            analysis.nearby[index] = witness.nearby_trajectories(point.x)


def _look_ahead(analysis: Analysis, generator: np.random.Generator, deadline: Deadline) -> None:
    found = analysis.fixed_points
    # Equations have one dynamics only, which leaves time to prove its limit cycle.
    effort = BRIEF._replace(proves_every_orbit=bool(found.tensor._wording.typed))
    for dynamics in found.tensor._wording.dynamics:
        budget = deadline.at_most(min(_LONG_RUN_SECONDS, deadline.remaining / 8))
        inquiry = Inquiry(found, dynamics, effort, generator, budget)
        analysis.long_run[dynamics] = run = inquiry.decide()
        if dynamics == "flow":
            if analysis.warning and not (run.converges or run.evidence):  # too large for following many starts
                inquiry.look_for_an_orbit(deadline)
            analysis.periodic_orbit = inquiry.evidence.orbit if inquiry.evidence else None


def _describe_structure(analysis: Analysis, deadline: Deadline) -> None:
    P = analysis.fixed_points.tensor
    if deadline.passed:
        return
    system, budget = system_of(P), deadline.at_most(3.0)
    with contextlib.suppress(InputError):  # too many to list
        analysis.invariant_faces = system.pattern.invariant_faces(_MAX_FACES)
    if isinstance(system, TensorSystem):
        analysis.uniqueness = uniqueness_tests(system.tensor)
        if P.n_states**system.degree <= _MAX_CHAIN_HISTORIES:
            analysis.chain = [d for d in chain_distributions(system.tensor) if np.isfinite(d.marginal).all()]
    for index, point in enumerate(analysis.points):
        small = system.degree ** (len(point.support) - 1) <= _EXACT_FORM_SOLUTIONS and P.n_states <= 12
        if small and system.integer_terms()[1].max() < _SMALL_DENOMINATOR and (form := point.exact(budget)):
            analysis.exact_forms[index] = form
