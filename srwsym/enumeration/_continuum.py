"""A continuum of fixed points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import sympy

from srwsym._base import Deadline, Expression, InputError, Json, Number, OutOfReach, Symbol, long_integers
from srwsym.algebra import (
    Piece,
    System,
    conserved_forms,
    parametrise,
    polynomial_to_sympy,
    scalar_to_sympy,
    sympy_float,
    sympy_sign,
)
from srwsym.stability import Stability, both_classes, classify_continuum
from srwsym.tensor import exact_value

_LAST_SECONDS = 1.0


def _point_to_dict(x: tuple[Expression, ...]) -> Json:
    return {"x": list(map(sympy_float, x)), "exact": list(map(str, x))}


@dataclass(frozen=True, eq=False)
class Arc:
    """A part of a curve with one proved class and one number of unstable directions."""

    ends: tuple[tuple[Expression, ...], ...]
    """Two exact points that do not belong to it, or none for a closed loop."""
    x: tuple[float, ...]
    """A point on it."""
    stability: Stability

    def to_dict(self) -> Json:
        return {
            "ends": list(map(_point_to_dict, self.ends)),
            "x": list(self.x),
            "class": self.stability.verdict,
            "unstable_directions": self.stability.unstable_directions,
        }


@dataclass(frozen=True, eq=False, repr=False)
class Continuum:
    """The stochastic solutions of `equations`, less any that are listed as isolated points or as undefined."""

    dimension: int
    """The real dimension inside the simplex."""
    symbols: tuple[Symbol, ...]
    equations: tuple[Expression, ...]
    samples: tuple[tuple[Expression, ...], ...]
    parameters: dict[Symbol, Expression]
    """Each parameter of `parametrisation` as a linear form in x."""
    parametrisation: tuple[Expression, ...] | None
    """x in the parameters, valid where it is defined and non-negative; None if none was found."""
    flow: Stability
    """The class across the continuum, proved everywhere off its boundary."""
    power: Stability
    flow_arcs: tuple[Arc, ...]
    """For a curve, cut exactly where the class changes. Empty where that is undefined or out of reach."""
    power_arcs: tuple[Arc, ...]
    _isolated: tuple[tuple[Expression, ...], ...]
    _poles: Sequence[Expression] = ()

    def contains(self, x: Sequence[Number]) -> bool:
        """An exact test. A float stands for the simplest fraction that rounds to it."""
        if len(x) != len(self.symbols):
            raise InputError(f"x has {len(x)} entries; give one for each of the {len(self.symbols)} states")
        point = tuple(sympy.S.One * exact_value(value) for value in x)
        if any(value.free_symbols for value in point):
            raise InputError("x must hold numbers; substitute for its symbols first")
        if point in self._isolated or any(sympy_sign(value) < 0 for value in point):
            return False
        at = dict(zip(self.symbols, point))
        if any(sympy_sign(equation.xreplace(at)) for equation in self.equations):
            return False
        return all(sympy_sign(pole.xreplace(at)) for pole in self._poles)

    __contains__ = contains

    @long_integers()
    def to_dict(self) -> Json:
        return {
            "dimension": self.dimension,
            "equations": [str(equation) for equation in self.equations],
            "samples": list(map(_point_to_dict, self.samples)),
            "parameters": {str(name): str(form) for name, form in self.parameters.items()},
            "parametrisation": self.parametrisation and [str(value) for value in self.parametrisation],
            **self.flow.to_dict("flow"),
            **self.power.to_dict("power"),
            "flow_arcs": [arc.to_dict() for arc in self.flow_arcs],
            "power_arcs": [arc.to_dict() for arc in self.power_arcs],
        }

    def __repr__(self) -> str:
        return f"<Continuum of dimension {self.dimension}: across it, {both_classes(self.flow, self.power)}>"


def describe_continua(
    system: System, symbols: tuple[Symbol, ...], pieces: list[Piece], isolated: list[np.ndarray], deadline: Deadline
) -> list[Continuum]:
    conserved = conserved_forms(system)
    pieces = sorted(pieces, key=lambda piece: (-piece.dimension, piece.support))
    # A hard one may take most of the time that is left, but not all.
    return [
        _describe(system, symbols, piece, conserved, isolated, deadline.share(0.7 if later else 1))
        for later, piece in zip(reversed(range(len(pieces))), pieces)
    ]


def _describe(
    system: System,
    symbols: tuple[Symbol, ...],
    piece: Piece,
    conserved: np.ndarray,
    isolated: list[np.ndarray],
    deadline: Deadline,
) -> Continuum:
    equations = tuple(polynomial_to_sympy(p, symbols) for p in piece.ideal.basis)

    def in_sympy(x: np.ndarray) -> tuple[Expression, ...]:
        return tuple(scalar_to_sympy(value, deadline.extended(_LAST_SECONDS)) for value in x)

    def classified(dynamics: str, within: Deadline) -> tuple[Stability, tuple[Arc, ...]]:
        stability, arcs = classify_continuum(system, replace(piece, ideal=piece.ideal.within(within)), dynamics, within)
        try:
            return stability, tuple(
                Arc(tuple(map(in_sympy, a.ends)), tuple(map(float, a.sample)), a.stability) for a in arcs
            )
        except OutOfReach:
            return stability, ()

    samples = tuple(map(in_sympy, piece.samples))
    power, power_arcs = classified("power", deadline.share(1 / 2))
    flow, flow_arcs = classified("flow", deadline)
    parameters, parametrisation = parametrise(conserved, piece, symbols, deadline.at_most(1.0)) or ({}, None)
    return Continuum(
        piece.dimension,
        symbols,
        equations,
        samples,
        parameters,
        parametrisation,
        flow,
        power,
        flow_arcs,
        power_arcs,
        tuple(in_sympy(x) for x in isolated if piece.holds(x)),
    )
