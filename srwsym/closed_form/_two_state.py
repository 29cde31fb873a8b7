"""The flow of a two-state walk, dx/dt = f(x) for the share x of the first state.

With p = M₁₂(x) and q = M₂₁(x), the stationary share is p/(p + q), so f = p/(p + q) − x.
Source: Benson, Gleich and Lim, "Dynamics with two states", with the corrections in docs/corrections.md.
"""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np
import sympy

from srwsym._base import (
    MAX_OUTPUT_DIGITS,
    Expression,
    InputError,
    Json,
    Number,
    Symbol,
    counted,
    for_console,
    long_integers,
    shorten,
    whole_number,
)
from srwsym.algebra import Polynomial, sympy_float, sympy_sign, system_of, to_fraction
from srwsym.closed_form._cases import Case, case_split
from srwsym.closed_form._equilibria import Equilibrium, find_equilibria
from srwsym.closed_form._integrals import integrate_quotient
from srwsym.closed_form._trajectory import explicit_trajectory, invert_time
from srwsym.display import Displayable, Document, Formula, Heading, Table, Verdict, expression_text, joined
from srwsym.tensor import TransitionTensor, exact_value, probability, require_subject

if TYPE_CHECKING:
    from srwsym.models import Model, Subject

_READABLE_FIELD = 250  # characters


class TwoState(Displayable):
    """Closed forms for the flow of a two-state tensor or model, with numbers or symbols.

    `field` is dx/dt, in the share `x` of the first state. Formulas work with `subs`, `evalf` and `sympy.lambdify`.

    >>> model = srwsym.TwoState(srwsym.urn(["1/4", "1/2"]))
    >>> model.trajectory(1), model.travel_time(1, "2/3")
    (1/3 + 2*exp(-3*t/4)/3, 4*log(2)/3)
    """

    def __init__(self, P: "Subject") -> None:
        require_subject(P)
        if P.n_states != 2:
            raise InputError(f"closed forms need two states, and this has {P.n_states}; use analyze")
        self.tensor, self._wording = P, P._wording.about("flow")
        self.x, self.t = self._new_symbol("x" if not self._wording.typed else str(P.shares[0])), self._new_symbol("t")  # type: ignore[union-attr]
        if isinstance(P, TransitionTensor):
            self._from_tensor(P)
        else:
            self._from_model(P)
        top = self._top.as_expr()
        self.field = (sympy.factor(top) if P.is_rational else top) / self._bottom.as_expr()

    def _from_model(self, model: "Model") -> None:
        if model.dynamics != "flow":
            raise InputError("these closed forms are those of a flow, and the model is a map; use analyze or long-run")
        cleared, at = model._cleared, [self.x, 1 - self.x, *model._parameters]

        def in_x(form: Polynomial) -> sympy.Poly:
            terms = (
                sympy.Rational(to_fraction(c)) * sympy.Mul(*map(sympy.Pow, at, map(int, m))) for m, c in form.terms()
            )
            return sympy.Poly(sympy.Add(*terms), self.x)

        if model.is_rational and any(in_x(pole).count_roots(0, 1) for pole in cleared.poles):
            raise InputError("closed forms need equations that are defined on all of [0, 1]; use analyze")
        self._top, self._bottom = in_x(cleared.drift[0]).cancel(in_x(cleared.denominator), include=True)
        self.property_b = sympy.true

    def _from_tensor(self, P: TransitionTensor) -> None:
        entries = P.exact()
        inflow = _average_over_history(entries[0, 1], self.x)
        mixing = inflow + _average_over_history(entries[1, 0], self.x)
        if sympy.expand(mixing) == 0:
            raise InputError("neither state is ever left, so Property B fails and there is no flow to describe")
        self._drift = sympy.Poly(inflow - self.x * mixing, self.x)
        self._top, self._bottom = self._drift.cancel(sympy.Poly(mixing, self.x), include=True)
        if sympy.cancel(self._bottom.as_expr() / mixing).subs(self.x, sympy.S.Half).is_negative:
            self._top, self._bottom = -self._top, -self._bottom
        # The mixing rate is a sum of entries times powers of x and 1 − x, so one interior point decides.
        self.property_b = sympy.expand(mixing.subs(self.x, sympy.S.Half) * 2 ** (P.order - 2)) > 0

    def _new_symbol(self, name: str) -> Symbol:
        taken = {str(symbol) for symbol in self.tensor.free_symbols}
        while name in taken:
            name += "_"
        return sympy.Symbol(name, real=True)

    @cached_property
    def equilibria(self) -> list[Equilibrium]:
        """The zeros of the field in [0, 1], ascending. For symbolic entries see `cases`."""
        system_of(self.tensor)  # refuses symbolic entries, with the cure
        return find_equilibria(self._top.to_field(), self._bottom.to_field())

    @cached_property
    def cases(self) -> list[Case]:
        """For order 3: the conditions on the entries, and the equilibria under each."""
        if not isinstance(self.tensor, TransitionTensor) or self.tensor.order != 3:
            raise InputError("the case split is for 2×2×2 tensors; give the symbols values with .subs()")
        a, b, c, d = self.tensor.flattening()[0, :]
        return case_split(a, b, c, d, self._drift)

    @cached_property
    def potential(self) -> Expression:
        """V with V′ = −f and V(1/2) = 0. It falls along every trajectory."""
        return integrate_quotient(-self._top, self._bottom, sympy.S.Half, self.x)

    def travel_time(self, x0: Number, x1: Number) -> Expression:
        """The time from x0 to x1: infinite towards an equilibrium, an InputError if x1 is never approached.

        With symbols, in the tensor or as ends, the formula holds while no equilibrium lies between the ends.
        So `travel_time(x0, self.x)` is the integral t(x).
        """
        x0, x1 = sympy.S.One * probability(x0, "x0"), sympy.S.One * probability(x1, "x1")
        if x0 == x1 or ((x1 - x0).is_number and not sympy_sign(x1 - x0)):
            return sympy.S.Zero
        if self._top.is_zero:
            raise InputError("the field vanishes everywhere, so no point moves and x1 cannot be reached")
        if x0.is_number and not self.tensor.free_symbols:
            limit = self.limit(x0)
            heading = sympy_sign(limit - x0)
            if not heading:
                raise InputError(f"x0 = {x0} is an equilibrium, so x1 cannot be reached from it")
            if x1.is_number and sympy_sign(limit - x1) == 0:
                return sympy.oo
            if x1.is_number and not sympy_sign(x1 - x0) == heading == sympy_sign(limit - x1):
                raise InputError(
                    f"x1 = {x1} cannot be reached: from x0 = {x0} the flow runs to {sympy_float(limit):.6g}"
                )
        return integrate_quotient(self._bottom, self._top, x0, x1, as_time=True)

    def limit(self, x0: Number) -> Expression:
        """The equilibrium that the flow from x0 converges to."""
        x0 = _number(probability(x0, "x0"), "x0")
        sides = [(e.x, sympy_sign(e.x - x0)) for e in self.equilibria if e.multiplicity]
        if not all(side for _, side in sides) or not sides:
            return x0
        if sympy_sign(self.field.subs(self.x, x0)) > 0:
            return next(root for root, side in sides if side > 0)
        return next(root for root, side in reversed(sides) if side < 0)

    def trajectory(self, x0: Number) -> Expression | None:
        """x as an expression in `self.t`, or None if it has no closed form; then use `position`."""
        x0 = sympy.S.One * probability(x0, "x0")
        if self._top.is_zero or (x0.is_number and self.limit(x0) == x0):
            return x0
        system_of(self.tensor)
        return explicit_trajectory(self._top, self._bottom, x0, self.t)

    def position(self, x0: Number, t: Number, digits: int = 15) -> mpmath.mpf:
        """x(t) as an mpmath number with `digits` correct digits."""
        x0, t = _number(probability(x0, "x0"), "x0"), _number(exact_value(t), "t")
        digits = whole_number(digits, "digits", 1, MAX_OUTPUT_DIGITS)
        if t < 0:
            raise InputError(f"t is {t}; it must be zero or more")
        limit = self.limit(x0)
        if limit == x0 or t == 0:
            return mpmath.mp.make_mpf(sympy.Float(x0.evalf(digits + 5), digits + 5)._mpf_)
        return invert_time(self.travel_time(x0, self.x), self.field, self.x, (x0, limit), t, digits)

    @cached_property
    def _integral(self) -> Expression:
        return None if self._top.is_zero else self.travel_time(self._new_symbol("x0"), self.x)

    def _has_cases(self) -> bool:
        return isinstance(self.tensor, TransitionTensor) and not self.tensor.is_rational and self.tensor.order == 3

    @long_integers()
    def to_dict(self) -> Json:
        integral = self._integral
        result: Json = {
            "field": str(self.field),
            "property_b": str(self.property_b),
            "time_integral": None if integral is None else str(integral),
            "potential": str(self.potential),
        }
        if self.tensor.is_rational:
            result["equilibria"] = [
                {
                    "x": sympy_float(e.x) if e.multiplicity else None,
                    "exact": _spell(e.x),
                    "multiplicity": e.multiplicity,
                    "slope": str(e.slope),
                    "class": e.verdict,
                    "basin": _spell(e.basin),
                }
                for e in self.equilibria
            ]
        if self._has_cases():
            result["cases"] = [
                {
                    "condition": str(case.condition),
                    "equilibria": [[_spell(x), kind] for x, kind in case.equilibria],
                }
                for case in self.cases
            ]
        return result

    @long_integers()
    def _document(self) -> Document:
        unreadable = self.tensor.is_rational and len(str(self.field)) > _READABLE_FIELD
        shown = ["= ", self.field]
        if unreadable:
            top, bottom = ((p.as_expr() / self._bottom.eval(0)).expand().evalf(8) for p in (self._top, self._bottom))
            shown = ["≈ ", top / bottom]
        x, meaning = self.x, "" if self._wording.typed else f", for the share {self.x} of state {self.tensor.names[0]}"
        document: Document = [Formula([f"d{x}/dt = f({x}) ", *shown, meaning]), *self._wording.blocks()]
        if self._top.is_zero:
            document.insert(0, Verdict("every point of [0, 1] is a neutral equilibrium"))
        elif self.tensor.is_rational:
            document.insert(0, Verdict(f"{counted(len(self.equilibria), 'equilibrium', 'equilibria')}, found exactly"))
            rows = [
                [
                    _brief(e.x),
                    f"{sympy_float(e.x):.6g}",
                    str(e.multiplicity),
                    _brief(e.slope),
                    e.verdict,
                    _spell(e.basin, True),
                ]
                for e in self.equilibria
            ]
            document.append(Table([str(x), "≈", "multiplicity", f"f′({x})", "class", "basin"], rows))
        if self.property_b != sympy.true:
            document.append(Formula(["Property B holds exactly when ", self.property_b]))
        if self._has_cases() and not self._top.is_zero:
            document.append(Heading("Cases"))
            for case in self.cases:
                points = [
                    (_spell(at) if isinstance(at, sympy.Interval) else at, f" is {kind}")
                    for at, kind in case.equilibria
                ]
                document.append(Formula(["If ", case.condition, ": ", *joined(points, "; ")]))
        if unreadable:
            document.append("The exact integrals are too long to read; the JSON form has them.")
        elif (integral := self._integral) is not None:
            document.append(Heading("Integrals"))
            document.append(
                f"t({x}) is the time from x0, while no equilibrium lies between; V is a potential, V′ = −f."
            )
            document += _by_cases(f"t({x}) = ", integral) + _by_cases(f"V({x}) = ", self.potential)
        return document

    @long_integers()
    def __repr__(self) -> str:
        return for_console(f"<TwoState: f(x) = {shorten(self.field, 100)[1:-1]}>")


def _average_over_history(chances: Any, x: Symbol) -> Expression:
    """One entry of M(x). Like terms are gathered first, since expanding 2^(m−2) products is slow."""
    draws, totals = np.ndim(chances), [0] * (np.ndim(chances) + 1)
    for history, chance in np.ndenumerate(chances):
        totals[sum(history)] += chance
    return sympy.Add(*(total * x ** (draws - second) * (1 - x) ** second for second, total in enumerate(totals)))


def _number(value: Expression, name: str) -> Expression:
    value = sympy.S.One * value
    if not value.is_number:
        raise InputError(f"{name} must be a number here, not {shorten(value)}")
    return value


def _by_cases(name: str, expression: Expression) -> Document:
    if isinstance(expression, sympy.Piecewise):
        return [
            Formula(
                [
                    *(["Otherwise"] if condition == sympy.true else ["Else if " if place else "If ", condition]),
                    f": {name}",
                    value,
                ]
            )
            for place, (value, condition) in enumerate(expression.args)
        ]
    return [Formula([name, expression])]


def _brief(number: Expression) -> str:
    text = expression_text(number)
    return text if len(text) <= 28 else f"≈ {sympy_float(number):.10g}"


def _spell(value: sympy.Basic, rounded: bool = False) -> str:
    """A number or set in interval notation."""

    def end(number: Expression) -> str:
        return f"{sympy_float(number):.6g}" if rounded else str(number)

    if isinstance(value, sympy.Interval):
        return (
            f"{'(' if value.left_open else '['}{end(value.start)}, {end(value.end)}{')' if value.right_open else ']'}"
        )
    return "{" + end(value.args[0]) + "}" if isinstance(value, sympy.FiniteSet) else end(value)
