"""SymPy forms of exact scalars and polynomials."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy
from flint import fmpq

from srwsym._base import OutOfReach
from srwsym.algebra._field import Algebraic, RootSet, identify, to_fraction
from srwsym.algebra._tensor_map import kronecker_powers
from srwsym.tensor import TransitionTensor, exact_flattening, require_tensor

_SHORT_RADICAL_OPERATIONS = 20
_SHORT_COEFFICIENT_BITS = 200


def state_symbols(states: int) -> tuple[Any, ...]:
    return tuple(sympy.symbols(f"x1:{states + 1}"))


def polynomial_system(P: TransitionTensor) -> tuple[list[Any], tuple[Any, ...]]:
    """SymPy expressions that vanish at the fixed points, F_i(x) − x_i and Σx − 1; and their symbols."""
    require_tensor(P)
    x = state_symbols(P.n_states)
    rows = exact_flattening(P) * kronecker_powers(np.array(x, dtype=object), P.order - 1)[-1]
    return [*(sympy.Add(*row) - own for row, own in zip(rows, x)), sum(x) - 1], x


def sympy_sign(number: Any) -> int:
    """The sign of a real SymPy number. Zero is never concluded from digits alone."""
    if number.is_Rational:
        return int(sympy.sign(number))
    digits = 100
    while digits < 100_000:
        try:
            return int(sympy.sign(number.evalf(5, maxn=digits, strict=True)))
        except sympy.PrecisionExhausted:
            if digits == 100 and _is_algebraic_zero(number):
                return 0
            digits *= 10
    raise OutOfReach(f"could not decide the sign of {number}")


def _is_algebraic_zero(number: Any) -> bool:
    try:
        return sympy.expand(number) == 0 or bool(sympy.minimal_polynomial(number, polys=True).TC() == 0)
    except (sympy.polys.polyerrors.NotAlgebraic, NotImplementedError):
        return False


def polynomial_to_sympy(polynomial: Any, symbols: Sequence[Any]) -> Any:
    terms = {tuple(map(int, m[: len(symbols)])): int(c) for m, c in polynomial.terms()}
    return sympy.Poly.from_dict(terms, *symbols).as_expr()


def scalar_to_sympy(scalar: Any) -> Any:
    """A rational, radicals where they are short and real, or else a root of the minimal polynomial."""
    if not isinstance(scalar, Algebraic):
        return sympy.Rational(to_fraction(fmpq(scalar)))
    return real_root(*identify(scalar))


def real_root(irreducible: Any, index: int) -> Any:
    """The real root with this index, counted from the least."""
    coefficients = [int(c) for c in reversed(irreducible.numer().coeffs())]
    polynomial = sympy.Poly(coefficients, sympy.Symbol("t"))
    if polynomial.degree() == 1:
        return sympy.Rational(-coefficients[1], coefficients[0])
    if polynomial.degree() == 2:
        a, b, c = coefficients
        return sympy.Rational(-b, 2 * a) + (2 * index - 1) * sympy.sqrt(b * b - 4 * a * c) / (2 * abs(a))
    if polynomial.degree() <= 4 and max(map(abs, coefficients)).bit_length() < _SHORT_COEFFICIENT_BITS:
        roots = RootSet(irreducible)
        radicals = sympy.roots(polynomial, cubics=False, quartics=False)
        real = [root for root in radicals if root.is_real and not root.has(sympy.I)]
        if len(real) == roots.real_count:
            root = sorted(real)[index]
            if sympy.count_ops(root) <= _SHORT_RADICAL_OPERATIONS:
                return root
    return sympy.CRootOf(polynomial, index, radicals=False)
