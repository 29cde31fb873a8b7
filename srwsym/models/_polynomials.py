"""A stochastic operator as papers print it: one polynomial in the shares for each state."""

import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from srwsym._base import MAX_TERMS, Expression, InputError, Number, Symbol, counted, notify, shorten
from srwsym.display import Wording
from srwsym.models._rules import checked_shape
from srwsym.tensor import SymmetricTensor, TransitionTensor, exact_value, substitution

if TYPE_CHECKING:
    from srwsym.models._model import Model


class PolynomialMap(SymmetricTensor):
    """The symmetric tensor of a map that was typed. Its reports show only that map."""

    def __init__(self, columns: np.ndarray, sides: dict[Symbol, Expression], wording: Wording) -> None:
        super().__init__(columns, list(map(str, sides)))
        self._sides, self._wording = sides, wording

    @functools.cached_property
    def _as_model(self) -> "Model | None":
        """None if its coefficients are irrational."""
        from srwsym.models._formulas import Formulas
        from srwsym.models._model import Model

        try:
            return Model(Formulas("power", self._sides, {}), wording=self._wording)
        except InputError:
            return None

    def subs(self, values: Mapping[Any, Number]) -> Any:
        """If a coefficient turns negative, the result is a `Model`, which may still keep the simplex."""
        import sympy

        rule = substitution(self.free_symbols, values, "the tensor")
        columns = np.frompyfunc(lambda entry: exact_value((sympy.S.One * entry).xreplace(rule)), 1, 1)(self._columns)
        sides = {share: side.xreplace(rule) for share, side in self._sides.items()}
        if not any((sympy.S.One * entry).is_negative for entry in columns.flat):
            return PolynomialMap(columns, sides, self._wording)
        from srwsym.models._formulas import Formulas
        from srwsym.models._model import Model

        return Model(Formulas("power", sides, {}), wording=self._wording)


def from_polynomials(polynomials: Sequence[Any], variables: str | Sequence[Any]) -> TransitionTensor:
    """The symmetric tensor of a map such as a quadratic stochastic operator. `from_equations` takes any map.

    Args:
        polynomials: One for each share, as text or in SymPy. Terms of lower degree are multiplied by the sum of the
            shares, and no coefficient may then be negative. Other names are parameters.
        variables: The shares, as in `"x y"`.

    Returns:
        A `TransitionTensor` whose power method is the map. Other tensors with the same map have other flows.

    >>> srwsym.from_polynomials(["x^2 + 2*x*y", "y^2"], "x y")
    <TransitionTensor: 2 states, order 3>
    """
    import sympy

    names = variables.replace(",", " ").split() if isinstance(variables, str) else list(map(str, variables))
    if isinstance(polynomials, str) or len(polynomials) != len(names) or len(set(names)) != len(names):
        raise InputError(f"give one polynomial for each of the {counted(len(names), 'variable')}, each named once")
    x = [sympy.Symbol(name) for name in names]
    forms = [_polynomial(text, name, x) for text, name in zip(polynomials, names)]
    sides = {share: form.as_expr() for share, form in zip(x, forms)}
    degree = max(1, *(form.total_degree() for form in forms))
    checked_shape(len(x), degree + 1)
    if math.comb(len(x) + degree - 1, degree) > MAX_TERMS:
        raise InputError(f"made homogeneous, the polynomials pass the limit of {MAX_TERMS:,} terms")
    total = sympy.Poly(sum(x), *x)
    forms = [
        sum((sympy.Poly({m: c}, *x) * total ** (degree - sum(m)) for m, c in form.terms()), total * 0) for form in forms
    ]
    histories = itertools.combinations_with_replacement(range(len(x)), degree)
    columns = [_column(forms, tuple(map(history.count, range(len(x)))), names) for history in histories]
    if degree > 1:
        notify(
            "this is read as a map; a flow in JSON or Python is that of its symmetric tensor, unless you write dx/dt"
        )
    return PolynomialMap(np.frompyfunc(exact_value, 1, 1)(np.array(columns, dtype=object).T), sides, Wording("power"))


def _polynomial(text: Any, name: str, x: list[Symbol]) -> Any:
    import sympy

    try:
        expression = sympy.S.One * exact_value(text)
        same = {symbol: own for symbol in expression.free_symbols for own in x if str(symbol) == str(own)}
        return sympy.Poly(expression.xreplace(same), *x)
    except InputError as error:
        raise InputError(f"the polynomial for {name}: {error}; write each product with *") from None
    except sympy.BasePolynomialError:
        raise InputError(f"{shorten(text)}, for {name}, is not a polynomial in {', '.join(map(str, x))}") from None


def _column(forms: list[Any], monomial: tuple[int, ...], names: list[str]) -> list[Expression]:
    import sympy

    orderings = math.factorial(sum(monomial)) // math.prod(map(math.factorial, monomial))
    column = [form.coeff_monomial(monomial) / orderings for form in forms]
    term = "*".join(name + (f"^{power}" if power > 1 else "") for name, power in zip(names, monomial) if power)
    if (total := sympy.cancel(sum(column))) != 1:
        raise InputError(
            f"the polynomials do not sum to 1 on the simplex: made homogeneous, their coefficients of {term} sum to "
            f"{shorten(total * orderings)[1:-1]}, not {orderings}; correct them, and write each product with *"
        )
    for name, entry in zip(names, column):
        if entry.is_negative:
            raise InputError(
                f"made homogeneous, the polynomial for {name} has the term {entry * orderings}*{term}, "
                "so no stochastic tensor of this order has this map"
            )
    return column
