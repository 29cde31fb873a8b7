"""The search for a counterexample to a claim, and for a point at which it says something."""

import functools
from collections.abc import Iterator

import numpy as np
import sympy

from srwsym._base import Condition, Deadline, Expression, InputError, OutOfReach, Seed, Symbol, shorten
from srwsym.claims._result import Result
from srwsym.claims._solver import Solver
from srwsym.claims._substitution import Substitution, samples
from srwsym.claims._terms import announce_floats, constant, declared_signs, variables

# SymPy simplifies these by numerical guesses about signs.
_BRANCHING = (sympy.Piecewise, sympy.sign, sympy.Heaviside, sympy.floor, sympy.ceiling, sympy.Max, sympy.Min)


def is_polynomial(term: Expression) -> bool:
    """Then it is defined everywhere."""
    if term.is_Pow:
        whole_power = term.exp.is_Integer and term.exp >= 0
        return (
            is_polynomial(term.base)
            if whole_power
            else bool(term.base.is_Rational and term.base > 0 and term.exp.is_Rational)
        )
    if term.is_Add or term.is_Mul:
        return all(map(is_polynomial, term.args))
    return bool(term.is_Symbol or term.is_Rational or term.is_Float or term.is_NumberSymbol)


class Claim:
    """Statements on one region. Whatever cannot be decided raises OutOfReach, with the reason."""

    def __init__(self, statements: list[Condition], region: Condition, deadline: Deadline, rng: Seed) -> None:
        announce_floats([*statements, region])
        self.variables = variables([*statements, region])
        self.region, self.deadline, self.generator = region, deadline, np.random.default_rng(rng)

    @property
    def scope(self) -> Condition:
        return sympy.And(self.region, *declared_signs(symbol for group in self.variables for symbol in group))

    @functools.cached_property
    def solver(self) -> Solver:
        return Solver(self.variables, self.deadline)

    def find(self, condition: Condition) -> dict[Symbol, Expression] | None:
        try:
            return self.solver.find(self.solver.truth(self.region).holds, condition)
        except OutOfReach as obstacle:
            raise OutOfReach(f"{obstacle}, and sampling found no counterexample") from None

    def _samples(self) -> Iterator[Substitution]:
        return samples(self.variables, self.deadline.at_most(min(1.0, self.deadline.remaining / 4)), self.generator)

    def vanishes(self, equation: Condition) -> bool:
        same = {symbol: group[0] for group in self.variables for symbol in group[1:]}
        same |= {number: constant(number) for number in equation.atoms(sympy.Float)}
        difference = equation.lhs.xreplace(same) - equation.rhs.xreplace(same)
        if difference.has(*_BRANCHING):
            return bool(difference == 0)
        if sympy.cancel(sympy.together(difference)) == 0:
            return True
        return not difference.is_rational_function() and sympy.simplify(difference) == 0

    def refutation(self, statement: Condition) -> Result | None:
        """None is a proof that the statement is false nowhere in the region."""
        for at in self._samples():
            if at.truth(self.region).holds and at.truth(statement).fails:
                return Result("refuted", "a sampled point, checked by exact substitution", at.point)
        if (point := self.find(self.solver.truth(statement).fails)) is None:
            return None
        at = Substitution(point, self.deadline.extended(1.0))
        if at.is_allowed and at.truth(self.region).holds and at.truth(statement).fails:
            return Result("refuted", "a point from Z3, checked by exact substitution", point)
        if self.solver.unknown:
            outside = f"{shorten(self.solver.unknown[0])} is outside polynomial arithmetic"
            raise OutOfReach(f"{outside}, and sampling found no counterexample")
        raise OutOfReach(f"Z3 proposed {point}, which substitution did not confirm")

    def require_defined_somewhere(self, statement: Condition, reduces_to_zero: bool) -> None:
        """A claim about no points at all is a mistake, not a theorem."""
        if self.region == sympy.true and all(map(is_polynomial, statement.args)):
            return
        sides = sympy.And(*(sympy.Eq(side, side, evaluate=False) for side in statement.args))
        for at in self._samples():
            # A term that cannot be evaluated at all, such as f(x), is taken at its word.
            if at.truth(self.region).holds and (at.truth(sides).holds or (at.in_doubt and reduces_to_zero)):
                return
        if self.find(self.solver.every([])) is None:
            raise InputError("the region is empty, so any claim would hold in it; check its conditions")
        if (point := self.find(self.solver.truth(sides).holds)) is None:
            raise InputError("the two sides are defined at no common point of the region; check their roots and poles")
        at = Substitution(point, self.deadline.extended(1.0))
        if self.solver.unknown and not (at.truth(self.region).holds and at.truth(sides).holds):
            raise OutOfReach("there is no counterexample, but no point was found at which the claim says anything")
