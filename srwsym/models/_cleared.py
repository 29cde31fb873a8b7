"""A model with its denominators cleared, and the proof that it keeps the simplex."""

import functools
import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy

from srwsym._base import Deadline, InputError, OutOfReach, Symbol
from srwsym.algebra import Polynomial, negative_points, on_face, simple_points, value_on_simplex
from srwsym.models._formulas import Formulas
from srwsym.models._quotients import Quotient, Quotients
from srwsym.tensor import Face

_CHECKING_SECONDS = 30.0


class MustNotBeNegative(NamedTuple):
    """On this face, once the denominator is positive."""

    form: Polynomial
    face: Face
    what: str
    is_over_denominator: bool = True


class Cleared(NamedTuple):
    """Forms in the shares, whose ring ends with the parameters. The velocity, or a step, is drift/denominator."""

    drift: list[Polynomial]
    degree: int
    denominator: Polynomial
    poles: list[Polynomial]
    conditions: list[MustNotBeNegative]


def last_share(formulas: Formulas, parameters: Sequence[Symbol]) -> "Symbol | None":
    """The state that has no line of its own, if there is one."""
    shares = list(formulas.right_sides)
    quotients = Quotients(shares, len(shares) + 1, parameters)
    for name, meaning in formulas.definitions.items():
        quotients.define({name: meaning})
        if (found := quotients.of(name)).top == found.bottom * quotients.shares[-1]:
            return name
    return sympy.Symbol(f"1 − {shares[0]}") if len(shares) == 1 else None


def clear(formulas: Formulas, shares: Sequence[Symbol], parameters: Sequence[Symbol]) -> Cleared:
    n, quotients = len(shares), Quotients(list(formulas.right_sides), len(shares), parameters)
    quotients.define(formulas.definitions)
    for divisor in formulas.divisors:
        quotients.inverse(divisor)
    moves = [quotients.of(side) for side in formulas.right_sides.values()]
    if formulas.dynamics == "power":
        moves = [quotients.sum(move, Quotient(-share, quotients.one)) for move, share in zip(moves, quotients.shares)]
    total = functools.reduce(quotients.sum, moves)
    if len(moves) < n:
        moves.append(Quotient(-total.top, total.bottom))
    elif total.top:
        raise _wrong_sum(formulas, total, [*shares, *parameters], quotients)
    denominator = functools.reduce(lambda a, b: quotients.times(a, b / a.gcd(b)), (move.bottom for move in moves))
    drift = [quotients.times(move.top, denominator / move.bottom) for move in moves]
    degree = max(2, *map(quotients.degree, drift))  # the provers take degree 1 for a Markov chain
    forms = [quotients.homogeneous(p, degree) for p in drift]
    conditions, everything = [], tuple(range(n))
    for state, name in enumerate(shares):
        if formulas.dynamics == "flow":
            wall = everything[:state] + everything[state + 1 :]
            conditions.append(
                MustNotBeNegative(forms[state].subs({state: 0}), wall, formulas.left_side(_grouped(name)))
            )
        else:
            image = quotients.homogeneous(drift[state] + quotients.shares[state] * denominator)
            conditions.append(MustNotBeNegative(image, everything, formulas.left_side(_grouped(name))))
    for i, j in np.ndindex(n, n) if formulas.weights else ():
        top, bottom = quotients.of(formulas.weights[i][j])  # type: ignore[index]
        weight = quotients.homogeneous(top * bottom)
        conditions.append(MustNotBeNegative(weight, everything, f"the weight from {shares[j]} to {shares[i]}", False))
    poles = {str(f): f for divisor in quotients.divisors for f, _ in divisor.factor()[1]}
    return Cleared(
        forms, degree, quotients.homogeneous(denominator), list(map(quotients.homogeneous, poles.values())), conditions
    )


def _grouped(name: Symbol) -> str:
    return str(name) if str(name).isidentifier() else f"({name})"


def _spelled(names: Sequence[Symbol], point: Sequence[Fraction]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in zip(names, point))


def _wrong_sum(formulas: Formulas, excess: Quotient, names: Sequence[Symbol], quotients: Quotients) -> InputError:
    n, wanted = quotients.states, int(formulas.dynamics == "power")
    for attempt, x in enumerate(simple_points(n), 2):
        point = (*x, *(Fraction(1, attempt**power) for power in range(1, len(names) - n + 1)))
        top, bottom = (value_on_simplex(part, point) for part in excess)
        if top and bottom:
            break
    cure = "correct them, or name a further state with a line such as z = 1 - x - y"
    if excess.top == excess.bottom * (1 - 2 * wanted):
        cure = "for a flow write dx/dt = …" if wanted else "for a map write x' = …"
    return InputError(
        f"the right sides must sum to {wanted} on the simplex, but at {_spelled(names, point)} they sum to "
        f"{wanted + top / bottom}; {cure}"
    )


def checked(cleared: Cleared, shares: Sequence[Symbol]) -> Cleared:
    """For a model without parameters: with a denominator that is nowhere negative, or an error with an exact point."""
    deadline, D = Deadline(Deadline.after(_CHECKING_SECONDS).end), cleared.denominator
    try:
        if below := next(negative_points(D, deadline), None):
            if above := next(negative_points(-D, deadline), None):
                raise InputError(
                    f"a denominator changes sign between {_spelled(shares, above)} and {_spelled(shares, below)}, so "
                    "the "
                    "model has a pole inside the simplex; correct it"
                )
            negated = [c._replace(form=-c.form) if c.is_over_denominator else c for c in cleared.conditions]
            cleared = cleared._replace(drift=[-p for p in cleared.drift], denominator=-D, conditions=negated)
        for form, face, what, is_over_denominator in sorted(cleared.conditions, key=lambda c: c.is_over_denominator):
            if x := _best_witness(form, face, cleared.denominator, len(shares), deadline):
                if not is_over_denominator:
                    raise InputError(f"at {_spelled(shares, x)}, {what} is negative; correct it")
                scale = value_on_simplex(cleared.denominator, x)
                value = f"is {value_on_simplex(form, x) / scale}" if scale else "falls without bound"
                raise InputError(
                    f"the model leaves the simplex: at {_spelled(shares, x)}, {what} {value}; correct the equations, "
                    "or the values of their parameters"
                )
    except OutOfReach as obstacle:
        raise InputError(f"it could not be proved that the model keeps the simplex ({obstacle}); simplify it") from None
    return cleared


def _best_witness(
    form: Polynomial, face: Face, denominator: Polynomial, states: int, deadline: Deadline
) -> tuple[Fraction, ...] | None:
    """A point of the face at which the form is negative, and if possible the denominator is not zero."""
    found = None
    for x in itertools.islice(negative_points(on_face(form, face), deadline), 20):
        found = tuple(x[face.index(state)] if state in face else Fraction(0) for state in range(states))
        if value_on_simplex(denominator, found):
            break
    return found
