"""For which parameters a family has how many fixed points, and how many stable ones."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from srwsym._base import (
    Deadline,
    InputError,
    Number,
    OutOfReach,
    Progress,
    TimeLimit,
    interruptible,
    long_integers,
    no_progress,
)
from srwsym.algebra import to_fraction
from srwsym.enumeration import DEFAULT_TIME_LIMIT
from srwsym.families._cells import Regions
from srwsym.families._model_family import family_of
from srwsym.families._symbolic import SymbolicFamily, by_symbol, checked_span, symbols_of
from srwsym.families.boxes._sweep import can_sweep
from srwsym.families.boxes._tiles import subdivided_regions
from srwsym.families.exact._decomposition import Decomposition
from srwsym.families.exact._elimination import Elimination
from srwsym.families.exact._formulas import formulas
from srwsym.families.exact._layouts import exact_regions
from srwsym.models import PolynomialMap, Subject
from srwsym.tensor import require_subject, spell_faces


@interruptible
@long_integers()
def regions(
    P: Subject,
    bounds: Mapping[Any, Sequence[Number]] | None = None,
    *,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    progress: Progress = no_progress,
) -> Regions:
    """Cut the range of P's symbols into cells, and prove each cell's numbers of fixed and of stable points.

    Args:
        P: A tensor or a model with symbols.
        bounds: Each symbol's (low, high); an end may be infinite. The default is (0, 1). The range is cut to where the
            tensor is stochastic, or the model keeps the simplex.
        time_limit: After so many seconds, or Ctrl-C, the result says what is left undecided.
        progress: Called with a stage's name and the fraction done.

    Returns:
        The `Regions`.

    >>> found = srwsym.regions(srwsym.example("sirs"), {"beta": (0, "inf")})
    >>> found.boundaries[0].values, found.at({"beta": 3})
    ([1], <Cell: 2 fixed, 1 stable>)
    """
    require_subject(P)
    deadline = Deadline.after(time_limit)
    if not (symbols := symbols_of(P)):
        raise InputError("there are no symbols to vary; for the surfer's α, teleport a tensor with one (--alpha alpha)")
    spans = zip(symbols, by_symbol(bounds or {}, symbols, "bounds"))
    box = [checked_span((0, 1) if span is None else span, f"the range of {s}") for s, span in spans]
    of_the_map = None
    if isinstance(P, PolynomialMap) and P._as_model:
        of_the_map = _regions_of(family_of(P._as_model, box, (), deadline), deadline.share(1 / 2), progress)
    return replace(_regions_of(family_of(P, box, (), deadline), deadline, progress), _of_the_map=of_the_map)


def _regions_of(family: SymbolicFamily, deadline: Deadline, progress: Progress) -> Regions:
    elimination = None
    try:
        progress("eliminating", 0.0)
        elimination = Elimination(family, deadline.share(1 / 2 if can_sweep(family) else 1))
        found = exact_regions(Decomposition(elimination, family.dynamics, progress=progress), deadline)
    except OutOfReach as obstacle:
        found = subdivided_regions(family, obstacle, deadline, progress)
        with contextlib.suppress(OutOfReach):
            samples = [tuple(map(to_fraction, cell.sample.values())) for cell in found.cells]
            found = replace(found, formulas=formulas(elimination, samples)) if elimination else found
    if elimination and elimination.fixed_faces:
        faces = spell_faces(family.subject.names, elimination.fixed_faces)
        note = f"A continuum persists: every point of {faces} is fixed for all values of the symbols."
        found = replace(found, notes=[note, *found.notes])
    return found
