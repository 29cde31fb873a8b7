"""A continuum of fixed points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from srwsym._base import Deadline, InputError, OutOfReach, long_integers
from srwsym.algebra import (
    Piece,
    conserved_forms,
    parametrise,
    polynomial_to_sympy,
    scalar_to_sympy,
    state_symbols,
    sympy_sign,
)
from srwsym.enumeration._roots import Root
from srwsym.stability import Classifier, Stability
from srwsym.tensor import TransitionTensor, exact_value


@dataclass(frozen=True, eq=False, repr=False)
class Continuum:
    """The stochastic solutions of `equations`, less any that are listed as isolated points."""

    dimension: int
    """The real dimension inside the simplex."""
    symbols: tuple[Any, ...]
    equations: tuple[Any, ...]
    samples: tuple[tuple[Any, ...], ...]
    parameters: dict[Any, Any]
    """Each parameter of `parametrisation` as a linear form in x."""
    parametrisation: tuple[Any, ...] | None
    """x in the parameters, valid where it is defined and non-negative; None if none was found."""
    flow: Stability
    """The class across the continuum, proved at the samples."""
    power: Stability
    _isolated: tuple[tuple[Any, ...], ...]

    def contains(self, x: Sequence[Any]) -> bool:
        """An exact test. A float stands for the simplest fraction that rounds to it."""
        if len(x) != len(self.symbols):
            raise InputError(f"x has {len(x)} entries; give one for each of the {len(self.symbols)} states")
        point = tuple(sympy.S.One * exact_value(value) for value in x)
        if any(value.free_symbols for value in point):
            raise InputError("x must hold numbers; substitute for its symbols first")
        if point in self._isolated or any(sympy_sign(value) < 0 for value in point):
            return False
        return not any(sympy_sign(equation.xreplace(dict(zip(self.symbols, point)))) for equation in self.equations)

    __contains__ = contains

    @long_integers()
    def to_dict(self) -> dict[str, Any]:
        return {
            "dimension": self.dimension,
            "equations": [str(equation) for equation in self.equations],
            "samples": [{"x": [float(v) for v in x], "exact": [str(v) for v in x]} for x in self.samples],
            "parameters": {str(name): str(form) for name, form in self.parameters.items()},
            "parametrisation": self.parametrisation and [str(value) for value in self.parametrisation],
            **self.flow.to_dict("flow"),
            **self.power.to_dict("power"),
        }

    def __repr__(self) -> str:
        return f"<Continuum of dimension {self.dimension}: across it, flow {self.flow}, power {self.power}>"


def describe_continua(
    P: TransitionTensor, pieces: list[Piece], isolated: list[np.ndarray], deadline: Deadline
) -> list[Continuum]:
    conserved = conserved_forms(P)
    return [_describe(P, piece, conserved, isolated, deadline) for piece in pieces]


def _describe(
    P: TransitionTensor, piece: Piece, conserved: np.ndarray, isolated: list[np.ndarray], deadline: Deadline
) -> Continuum:
    symbols = state_symbols(P.n_states)
    equations = tuple(polynomial_to_sympy(p, symbols) for p in piece.ideal.basis)
    found = parametrise(conserved, piece, symbols, deadline.at_most(1.0))
    parameters, parametrisation = found or ({}, None)
    classifiers = [Classifier(P, x.astype(float), 1e-15, piece.support, Root(x), deadline) for x in piece.samples]
    return Continuum(
        piece.dimension,
        symbols,
        equations,
        tuple(tuple(map(scalar_to_sympy, x)) for x in piece.samples),
        parameters,
        parametrisation,
        _across(classifiers, "flow", piece.dimension),
        _across(classifiers, "power", piece.dimension),
        tuple(tuple(map(scalar_to_sympy, x)) for x in isolated if piece.holds(x)),
    )


def _across(classifiers: list[Classifier], dynamics: str, dimension: int) -> Stability:
    try:
        first, *others = (classifier.transverse(dynamics, dimension) for classifier in classifiers)
    except OutOfReach as obstacle:
        return Stability("undecided", str(obstacle))
    if any(other.verdict != first.verdict for other in others):
        classes = ", ".join(result.verdict for result in (first, *others))
        return Stability("undecided", f"it changes along the continuum; at the samples it is {classes}")
    if not first.defined:
        return first
    return Stability(
        first.verdict, f"at each sample point: {first.reason}", first.eigenvalues, first.unstable_directions
    )
