"""Claims about a family's fixed points, for all values of its symbols in a region.

A claim is about the values in the region at which the tensor is stochastic, or the model keeps the simplex.
A symbol that the region does not mention lies in [0, 1], unless it was declared with a sign:
SymPy turns `s > 0` into True for a positive s.
"""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from srwsym._base import Condition, Deadline, InputError, TimeLimit, interruptible, long_integers, shorten, whole_number
from srwsym.algebra import Polynomials
from srwsym.claims._family_search import Judge, Search, is_empty
from srwsym.claims._prove import checked_condition, prove, unit_box
from srwsym.claims._result import Result
from srwsym.claims._substitution import Substitution
from srwsym.claims._terms import constant, declared_signs
from srwsym.families import Tally, spell_numbers, symbols_of
from srwsym.models import Model, Subject
from srwsym.tensor import chosen_dynamics, exact_flattening, require_subject

_MAX_CONTRACTION_ENTRIES = 5_000


@interruptible
@long_integers()
def has_fixed_points(
    P: Subject, count: int, region: Condition = True, *, stable: str | None = None, time_limit: TimeLimit = 60.0
) -> Result:
    """Whether there are exactly so many fixed points throughout a region.

    Args:
        P: A tensor or a model with symbols.
        count: How many.
        region: A SymPy condition on the symbols. One that it does not mention lies in [0, 1].
        stable: `flow` or `power`, to count only the points that are stable under it.
        time_limit: Then the claim is undecided.

    Returns:
        A `Result`, which is true only for a proof.

    >>> srwsym.claims.has_fixed_points(srwsym.example("sirs"), 1).verdict
    'proved'
    """
    count, deadline = whole_number(count, "count", 0, 10**6), Deadline.after(time_limit)
    stable = stable and chosen_dynamics(P, stable)
    region = _scope(P, region, deadline)

    def judge(tally: Tally) -> bool | None:
        if stable is None:
            return tally.count == count and not tally.continua
        proved, undecided = getattr(tally, f"{stable}_stable"), getattr(tally, f"{stable}_undecided")
        return proved == count if not undecided else None if proved <= count <= proved + undecided else False

    if count == 1 and stable != "flow" and _contracts(P, region, deadline.at_most(min(3.0, deadline.remaining / 4))):
        return Result("proved", "the map is a contraction throughout the region (Z3)", scope=region)
    return _decided(P, region, Judge(judge, (stable,) if stable else (), deadline))


@interruptible
@long_integers()
def is_stable(
    P: Subject, region: Condition = True, dynamics: str | None = None, *, time_limit: TimeLimit = 60.0
) -> Result:
    """Whether the fixed points are isolated and all stable throughout a region.

    Args:
        P: A tensor or a model with symbols.
        region: A SymPy condition on the symbols. One that it does not mention lies in [0, 1].
        dynamics: `flow` or `power`.
        time_limit: Then the claim is undecided.

    Returns:
        A `Result`, which is true only for a proof.

    >>> srwsym.claims.is_stable(srwsym.example("rock-paper-scissors")).verdict
    'refuted'
    """
    dynamics, deadline = chosen_dynamics(P, dynamics), Deadline.after(time_limit)

    def judge(tally: Tally) -> bool | None:
        proved, undecided = getattr(tally, f"{dynamics}_stable"), getattr(tally, f"{dynamics}_undecided")
        return False if tally.continua or proved + undecided < tally.count else None if undecided else True

    region = _scope(P, region, deadline)
    if dynamics == "power" and _contracts(P, region, deadline.at_most(min(3.0, deadline.remaining / 4))):
        return Result("proved", "the map is a contraction throughout the region (Z3)", scope=region)
    return _decided(P, region, Judge(judge, (dynamics,), deadline))


@interruptible
@long_integers()
def is_contraction(P: Subject, region: Condition = True, *, time_limit: TimeLimit = 60.0) -> Result:
    """Whether the map is a contraction of the simplex in the 1-norm, throughout a region.

    Args:
        P: A tensor, or a model that is a map.
        region: A SymPy condition on the symbols. One that it does not mention lies in [0, 1].
        time_limit: Then the claim is undecided.

    Returns:
        A `Result`, which is true only for a proof. Above order 3 a counterexample also has the shares `x_1`, `x_2`, …
        of a point at which it is not.

    >>> srwsym.claims.is_contraction(srwsym.example("R1").teleport("0.4")).verdict
    'proved'
    """
    deadline = Deadline.after(time_limit)
    chosen_dynamics(P, "power")
    region = _scope(P, region, deadline)
    x = [sympy.Dummy(f"x_{state + 1}") for state in range(P.n_states - 1)]
    if isinstance(P, Model):
        image = [side.xreplace(dict(zip(P.shares, [*x, 1 - sum(x)]))) for side in P.equations.values()][: len(x)]
        slopes = np.array([[sympy.cancel(side.diff(share)) for share in x] + [sympy.S.Zero] for side in image])
        J = np.vstack([slopes, -slopes.sum(axis=0)])
    else:
        bound = _contracts(P, region, deadline)
        if bound or P.order <= 3:
            return bound
        if deadline.passed:  # above order 3 that bound is only sufficient, so its counterexample refutes nothing
            return Result("undecided", deadline.reason)
        J = Polynomials.of_flattening(exact_flattening(P), P.order, 0).linearise(np.array([*x, 1 - sum(x)])).slope
    return replace(_never_expands([J], sympy.And(region, unit_box(*x, 1 - sum(x))), deadline), scope=region)


def _contracts(P: Subject, region: Condition, deadline: Deadline) -> Result:
    """F′ is a mixture of these matrices. Up to order 3 they are its values at the vertices."""
    if isinstance(P, Model):
        return Result("undecided", "this bound is for tensors")
    if P.n_states**P.order > _MAX_CONTRACTION_ENTRIES:
        return Result("undecided", f"the tensor has over {_MAX_CONTRACTION_ENTRIES:,} entries")
    array, n = P.exact(), P.n_states
    slots: Any = sum(np.moveaxis(array, axis, 1) for axis in range(1, array.ndim))
    return _never_expands(list(slots.reshape(n, n, -1).transpose(2, 0, 1)), region, deadline)


def _never_expands(matrices: list[np.ndarray], region: Condition, deadline: Deadline) -> Result:
    pairs = (pair for matrix in matrices for pair in itertools.combinations(matrix.T, 2))
    norms = {sum(sympy.Abs(sympy.factor(entry), evaluate=False) for entry in a - b): None for a, b in pairs}
    for norm in norms:
        if not (result := prove(sympy.Lt(norm, 2, evaluate=False), region, time_limit=deadline, rng=0)):
            return result
    return Result("proved", "the derivative has 1-norm under 1 throughout the region (Z3)", scope=region)


def _scope(P: Subject, region: Condition, deadline: Deadline) -> Condition:
    """The whole condition on the tensor's own symbols."""
    require_subject(P)
    was_given = region is not True
    region, own = checked_condition(region, "the region"), {str(symbol): symbol for symbol in symbols_of(P)}
    for symbol in region.free_symbols:
        if str(symbol) not in own:
            raise InputError(f"the region mentions {shorten(symbol)}, but the tensor's symbols are {sorted(own)}")
    declared = [
        sign.func(own[str(sign.lhs)], 0, evaluate=False)
        for sign in declared_signs({*own.values(), *region.free_symbols})
    ]
    region = region.xreplace(
        {f: constant(f) for f in region.atoms(sympy.Float)} | {s: own[str(s)] for s in region.free_symbols}
    )
    stored = () if isinstance(P, Model) else set(exact_flattening(P).flat)
    entries = [entry >= 0 for entry in stored if getattr(entry, "free_symbols", None)]
    mentioned = region.free_symbols | {sign.lhs for sign in declared if was_given}
    region = sympy.And(region, unit_box(*(set(own.values()) - mentioned)), *declared, *entries)
    if is_empty(region, deadline):
        raise InputError(
            "the tensor is stochastic nowhere in the region, so any claim would hold; check its conditions"
        )
    return region


def _decided(P: Subject, region: Condition, claim: Judge) -> Result:
    search = Search(claim)
    for point, tally in itertools.chain(search.sampled(P, region), search.everywhere(P, symbols_of(P), region)):
        if (at := Substitution(point, claim.deadline.extended(1.0))).is_allowed and at.truth(region).holds:
            wording = P._wording.about(claim.dynamics[0]) if claim.dynamics else P._wording
            numbers = spell_numbers(tally.cells(wording.dynamics), wording)
            return Result("refuted", f"all fixed points were found at exact values ({numbers})", point)
        search.obstacles.append(f"it fails at {point}, which is not proved to lie in the region")
    if search.is_vacuous and isinstance(P, Model) and not search.obstacles:
        raise InputError(
            "the model keeps the simplex nowhere in the region, so any claim would hold; check its conditions"
        )
    if search.obstacles:
        return Result("undecided", f"no counterexample was found, but {search.obstacles[0]}")
    return Result(
        "proved", "it holds at a sample of each cell of an exact decomposition, and of each boundary", scope=region
    )
