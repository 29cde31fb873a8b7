"""SymPy statements in Z3's nonlinear real arithmetic, which decides them given enough time."""

import functools
import operator
from typing import Any

import sympy

from srwsym._base import Deadline, OutOfReach, import_extra
from srwsym.claims._substitution import COMPARISONS


class Solver:
    def __init__(self, symbols: list[Any], deadline: Deadline) -> None:
        self.z3, self.deadline = import_extra("z3", "proofs"), deadline
        self.context = self.z3.Context()
        self.variables = {symbol: self.z3.Real(f"v{k}", self.context) for k, symbol in enumerate(symbols)}
        self.definitions: list[Any] = []
        self.needs: list[Any] = []
        """What must hold for the expressions translated so far to be defined."""
        self._roots: dict[Any, Any] = {}

    def statement(self, statement: Any) -> Any:
        z3 = self.z3
        if isinstance(statement, sympy.Rel):
            return COMPARISONS[statement.rel_op](*map(self._term, statement.args))
        if statement in (sympy.true, sympy.false):
            return z3.BoolVal(bool(statement), self.context)
        parts = [self.statement(part) for part in statement.args]
        if isinstance(statement, sympy.Equivalent):
            return z3.And([parts[0] == part for part in parts[1:]])
        connectives = {sympy.And: z3.And, sympy.Or: z3.Or, sympy.Not: z3.Not, sympy.Implies: z3.Implies}
        if statement.func not in connectives:
            raise OutOfReach(f"{statement.func.__name__} is outside polynomial arithmetic")
        return connectives[statement.func](*parts)

    def _term(self, term: Any) -> Any:
        z3 = self.z3
        if term.is_Symbol:
            return self.variables[term]
        if term.is_Rational:
            return z3.RealVal(str(term), self.context)
        if term.is_Pow and term.exp.is_Rational and term.exp.q <= 2:
            base = self._term(term.base) if term.exp.q == 1 else self._square_root(term.base)
            power = functools.reduce(operator.mul, [base] * abs(term.exp.p))
            if term.exp < 0:
                self.needs.append(base != 0)
            return power if term.exp > 0 else 1 / power
        combine = {
            sympy.Add: operator.add,
            sympy.Mul: operator.mul,
            sympy.Max: lambda a, b: z3.If(a > b, a, b),
            sympy.Min: lambda a, b: z3.If(a < b, a, b),
        }
        if term.func in combine:
            return functools.reduce(combine[term.func], map(self._term, term.args))
        if term.func is sympy.Abs:
            return z3.Abs(self._term(term.args[0]))
        raise OutOfReach(f"{term} is outside polynomial arithmetic")

    def _square_root(self, radicand: Any) -> Any:
        inside = self._term(radicand)
        if radicand not in self._roots:
            root = self._roots[radicand] = self.z3.Real(f"r{len(self._roots)}", self.context)
            self.definitions += [root >= 0, self.z3.Implies(inside >= 0, root * root == inside)]
        self.needs.append(inside >= 0)
        return self._roots[radicand]

    def find(self, *conditions: Any) -> dict[Any, Any] | None:
        """A point where all the conditions hold, or None as a proof that there is none."""
        solver = self.z3.SolverFor("QF_NRA", ctx=self.context)
        solver.set("timeout", max(1, int(min(self.deadline.remaining, 1e6) * 1000)))
        solver.add(*self.definitions, *conditions)
        outcome = solver.check()
        if outcome == self.z3.unknown:
            raise OutOfReach("Z3 gave no answer within the time limit")
        if outcome == self.z3.unsat:
            return None
        model = solver.model()
        return {symbol: self._number(model.eval(variable, True)) for symbol, variable in self.variables.items()}

    def _number(self, value: Any) -> Any:
        if self.z3.is_rational_value(value):
            return sympy.Rational(value.as_fraction())
        coefficients = [sympy.Rational(c.as_fraction()) for c in reversed(value.poly())]
        near = sympy.Rational(value.approx(40).as_fraction())
        return min(
            sympy.Poly(coefficients, sympy.Symbol("t")).real_roots(),
            key=lambda root: abs(root.evalf(50) - near),
        )
