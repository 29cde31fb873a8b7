"""A stochastic operator as papers print it: one polynomial in the shares for each state."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from srwsym._base import MAX_TERMS, InputError, counted, notify, shorten
from srwsym.models._rules import checked_shape
from srwsym.tensor import TransitionTensor, exact_value


def from_polynomials(polynomials: Sequence[Any], variables: str | Sequence[Any]) -> TransitionTensor:
    """The symmetric tensor whose map takes the shares `variables` to these polynomials. Other names are parameters.

    Terms of lower degree are multiplied by the sum of the shares. The map fixes the fixed points and the power
    method, but other tensors with the same map have other flows.
    """
    import sympy

    names = variables.replace(",", " ").split() if isinstance(variables, str) else list(map(str, variables))
    if isinstance(polynomials, str) or len(polynomials) != len(names) or len(set(names)) != len(names):
        raise InputError(f"give one polynomial for each of the {counted(len(names), 'variable')}, each named once")
    x = [sympy.Symbol(name) for name in names]
    forms = [_polynomial(text, name, x) for text, name in zip(polynomials, names)]
    degree = max(1, *(form.total_degree() for form in forms))
    shape = checked_shape(len(x), degree + 1)
    if math.comb(len(x) + degree - 1, degree) > MAX_TERMS:
        raise InputError(f"made homogeneous, the polynomials pass the limit of {MAX_TERMS:,} terms")
    total = sympy.Poly(sum(x), *x)
    forms = [
        sum((sympy.Poly({m: c}, *x) * total ** (degree - sum(m)) for m, c in form.terms()), total * 0) for form in forms
    ]
    histories = np.indices(shape[1:]).reshape(degree, -1).T
    monomials, place = np.unique([np.bincount(h, minlength=len(x)) for h in histories], axis=0, return_inverse=True)
    columns = [_column(forms, tuple(monomial), names) for monomial in monomials.tolist()]
    if degree > 1:
        notify("polynomials fix the power method but not the flow; its classes are those of the symmetric tensor")
    return TransitionTensor(np.array(columns, dtype=object)[place.ravel()].T, names)


def _polynomial(text: Any, name: str, x: list[Any]) -> Any:
    import sympy

    try:
        expression = sympy.S.One * exact_value(text)
        same = {symbol: own for symbol in expression.free_symbols for own in x if str(symbol) == str(own)}
        return sympy.Poly(expression.xreplace(same), *x)
    except InputError as error:
        raise InputError(f"the polynomial for {name}: {error}; write each product with *") from None
    except sympy.BasePolynomialError:
        raise InputError(f"{shorten(text)}, for {name}, is not a polynomial in {', '.join(map(str, x))}") from None


def _column(forms: list[Any], monomial: tuple[int, ...], names: list[str]) -> list[Any]:
    import sympy

    orderings = math.factorial(sum(monomial)) // math.prod(map(math.factorial, monomial))
    column = [form.coeff_monomial(monomial) / orderings for form in forms]
    term = "*".join(name + f"^{power}" * (power > 1) for name, power in zip(names, monomial) if power)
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
