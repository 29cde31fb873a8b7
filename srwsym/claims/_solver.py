"""SymPy statements in Z3's nonlinear real arithmetic, which decides them given enough time.

A term outside that arithmetic becomes an unknown. So "no such point" is still a proof, and a point needs checking.
"""

import functools
import operator
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import sympy

from srwsym._base import INTERRUPTED, Condition, Deadline, Expression, OutOfReach, Symbol, import_extra
from srwsym.claims._logic import COMPARISONS, Logic, Truth
from srwsym.claims._terms import DOMAINS, SIGNS, constant

_LARGEST_POWER = 1000


class _Term(NamedTuple):
    value: Any
    defined: Any


class Solver(Logic):
    def __init__(self, variables: list[list[Symbol]], deadline: Deadline) -> None:
        self.z3, self.deadline = import_extra("z3", "proofs"), deadline
        self.context = self.z3.Context()
        self.variables = {s: self.z3.Real(f"v{k}", self.context) for k, group in enumerate(variables) for s in group}
        self.facts = [
            COMPARISONS[relation](variable, 0)
            for symbol, variable in self.variables.items()
            for name, relation in SIGNS.items()
            if symbol.assumptions0.get(name)
        ]
        self.unknown: list[Any] = []
        """The terms that were outside polynomial arithmetic."""
        self._term = functools.cache(self._translate)
        self._root = functools.cache(self._new_root)

    def every(self, parts: Iterable[Any]) -> Any:
        return self.z3.And([self.z3.BoolVal(True, self.context), *parts])

    def some(self, parts: Iterable[Any]) -> Any:
        return self.z3.Or([self.z3.BoolVal(False, self.context), *parts])

    def comparison(self, relation: Condition) -> Truth:
        left, right = map(self._term, relation.args)
        holds, defined = COMPARISONS[relation.rel_op](left.value, right.value), [left.defined, right.defined]
        return Truth(self.every([*defined, holds]), self.every([*defined, self.z3.Not(holds)]))

    def _translate(self, term: Expression) -> _Term:
        z3, term = self.z3, constant(term)
        if term in self.variables:
            return _Term(self.variables[term], self.every([]))
        if term.is_Rational:
            return _Term(z3.RealVal(str(term), self.context), self.every([]))
        if isinstance(term, sympy.Piecewise):
            return self._piecewise(term.args)
        if term.is_Pow and (power := constant(term.exp)).is_Rational and max(abs(power.p), power.q) <= _LARGEST_POWER:
            return self._power(term.base, power)
        combine: dict[Any, Any] = {
            sympy.Add: lambda *parts: functools.reduce(operator.add, parts),
            sympy.Mul: lambda *parts: functools.reduce(operator.mul, parts),
            sympy.Max: lambda *parts: functools.reduce(lambda a, b: z3.If(a > b, a, b), parts),
            sympy.Min: lambda *parts: functools.reduce(lambda a, b: z3.If(a < b, a, b), parts),
            sympy.Abs: lambda a: z3.If(a < 0, -a, a),
            sympy.sign: lambda a: z3.If(a > 0, a * 0 + 1, z3.If(a < 0, a * 0 - 1, a * 0)),
            sympy.Heaviside: lambda a, at_zero: z3.If(a > 0, a * 0 + 1, z3.If(a < 0, a * 0, at_zero)),
        }
        if term.func not in combine and term.func not in DOMAINS:
            self.unknown.append(term)
            return _Term(z3.FreshReal("u", self.context), z3.FreshBool("d", self.context))
        values, defined = zip(*map(self._term, term.args))
        if term.func in combine:
            return _Term(combine[term.func](*values), self.every(defined))
        self.unknown.append(term)
        domain = [COMPARISONS[relation](side, 0) for side, relation in DOMAINS[term.func](*values)]
        return _Term(z3.FreshReal("u", self.context), self.every([*defined, *domain]))

    def _piecewise(self, pieces: tuple[sympy.Basic, ...]) -> _Term:
        if not pieces:
            return _Term(self.z3.RealVal(0, self.context), self.some([]))
        then, chosen, rest = self._term(pieces[0].expr), self.truth(pieces[0].cond), self._piecewise(pieces[1:])
        defined = [self.every([chosen.holds, then.defined]), self.every([chosen.fails, rest.defined])]
        return _Term(self.z3.If(chosen.holds, then.value, rest.value), self.some(defined))

    def _power(self, base: Expression, exponent: Expression) -> _Term:
        value, defined = self._term(base) if exponent.q == 1 else self._root(base, exponent.q)
        power = functools.reduce(operator.mul, [value] * abs(exponent.p) or [self.z3.RealVal(1, self.context)])
        return _Term(power, defined) if exponent >= 0 else _Term(1 / power, self.every([defined, value != 0]))

    def _new_root(self, radicand: Expression, degree: int) -> _Term:
        inside, root = self._term(radicand), self.z3.FreshReal("r", self.context)
        power = functools.reduce(operator.mul, [root] * degree)
        self.facts += [root >= 0, self.z3.Implies(inside.value >= 0, power == inside.value)]
        return _Term(root, self.every([inside.defined, inside.value >= 0]))

    def find(self, *conditions: Any) -> dict[Symbol, Expression] | None:
        """A point where all the conditions hold, or None as a proof that there is none."""
        solver = self.z3.SolverFor("QF_NRA", ctx=self.context)
        solver.set("ctrl_c", False)
        solver.add(*self.facts, *conditions)
        # Z3 works in a thread, so that this one hears Ctrl-C.
        with ThreadPoolExecutor(1) as thread:
            outcome = thread.submit(solver.check)
            try:
                while not (wait([outcome], 0.05).done or self.deadline.passed):
                    pass
            finally:
                while not outcome.done():
                    self.context.interrupt()
                    wait([outcome], 0.05)
        if self.deadline.passed or outcome.result() == self.z3.unknown:
            raise OutOfReach(INTERRUPTED if self.deadline.interrupted else "Z3 gave no answer within the time limit")
        if outcome.result() == self.z3.unsat:
            return None
        model = solver.model()
        return {symbol: self._number(model.eval(variable, True)) for symbol, variable in self.variables.items()}

    def _number(self, value: Any) -> Expression:
        if self.z3.is_rational_value(value):
            return sympy.Rational(value.as_fraction())
        coefficients = [sympy.Rational(c.as_fraction()) for c in reversed(value.poly())]
        roots = sympy.Poly(coefficients, sympy.Symbol("t")).real_roots(multiple=False)
        return roots[value.index() - 1][0]
