"""SymPy forms of exact scalars and polynomials."""

from collections.abc import Sequence

import numpy as np
import sympy
from flint import fmpq

from srwsym._base import NO_DEADLINE, Deadline, Expression, Symbol
from srwsym.algebra._balls import to_fraction
from srwsym.algebra._field import Algebraic, Scalar, identify
from srwsym.algebra._kinds import Polynomial, Univariate
from srwsym.algebra._roots import RootSet
from srwsym.tensor import TransitionTensor, all_histories, exact_flattening, require_tensor

_SHORT_RADICAL_OPERATIONS = 20
_SHORT_COEFFICIENT_BITS = 200
_RADICAL_BITS = 1000


def state_symbols(states: int) -> tuple[Symbol, ...]:
    return tuple(sympy.symbols(f"x1:{states + 1}"))


def polynomial_system(P: TransitionTensor) -> tuple[list[Expression], tuple[Symbol, ...]]:
    """The equations of the fixed points in SymPy, for use with another solver.

    Args:
        P: A tensor.

    Returns:
        The expressions F_i(x) − x_i and Σx − 1, and their symbols.

    >>> srwsym.polynomial_system(srwsym.example("polya"))[1]
    (x1, x2)
    """
    require_tensor(P)
    x = state_symbols(P.n_states)
    rows = exact_flattening(P) * np.array(x, dtype=object)[all_histories(P.n_states, P.order - 1)].prod(axis=1)
    return [*(sympy.Add(*row) - own for row, own in zip(rows, x)), sum(x) - 1], x


def polynomial_to_sympy(polynomial: Polynomial, symbols: Sequence[Symbol]) -> Expression:
    terms = {tuple(map(int, m[: len(symbols)])): int(c) for m, c in polynomial.terms()}
    return sympy.Poly.from_dict(terms, *symbols).as_expr()


def scalar_to_sympy(scalar: Scalar, deadline: Deadline = NO_DEADLINE) -> Expression:
    """A rational, radicals where they are short and real, or else a root of the minimal polynomial."""
    if not isinstance(scalar, Algebraic):
        return sympy.Rational(to_fraction(fmpq(scalar)))
    return real_root(*identify(scalar, deadline))


def square_root(value: Expression) -> Expression:
    """SymPy 1.14 raises when its search for square factors splits a large integer into two composites."""
    try:
        return sympy.sqrt(value)
    except ValueError:
        if not value.is_Rational:
            raise
        root = sympy.CRootOf._new(sympy.PurePoly([value.q, 0, -abs(value.p)], sympy.Symbol("t")), 1)
        return root if value > 0 else sympy.I * root


def real_root(irreducible: Univariate, index: int) -> Expression:
    """The real root with this index, counted from the least."""
    coefficients = [int(c) for c in reversed(irreducible.numer().coeffs())]
    polynomial = sympy.Poly(coefficients, sympy.Symbol("t"))
    if polynomial.degree() == 1:
        return sympy.Rational(-coefficients[1], coefficients[0])
    if max(map(abs, coefficients)).bit_length() > _RADICAL_BITS:
        # SymPy would look for square factors, or factor and rescale the polynomial, for minutes.
        return sympy.CRootOf._new(sympy.PurePoly(polynomial), index)
    if polynomial.degree() == 2:
        a, b, c = coefficients
        return sympy.Rational(-b, 2 * a) + (2 * index - 1) * square_root(sympy.Integer(b * b - 4 * a * c)) / (
            2 * abs(a)
        )
    if polynomial.degree() <= 4 and max(map(abs, coefficients)).bit_length() < _SHORT_COEFFICIENT_BITS:
        roots = RootSet(irreducible)
        radicals = sympy.roots(polynomial, cubics=False, quartics=False)
        real = [root for root in radicals if root.is_real and not root.has(sympy.I)]
        if len(real) == roots.real_count:
            root = sorted(real)[index]
            if sympy.count_ops(root) <= _SHORT_RADICAL_OPERATIONS:
                return root
    return sympy.CRootOf(polynomial, index, radicals=False)
