"""The map and the flow near a rational fixed point, as polynomials in the displacement u.

The largest state is eliminated by Σx = 1. Coordinates off the support are non-negative; the others have either sign.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx

from srwsym._base import Deadline
from srwsym.algebra._ideals import Monomial
from srwsym.algebra._kinds import Polynomial
from srwsym.algebra._linear import identity_matrix, row_reduce, solve_linear
from srwsym.algebra._polynomials import Polynomials, as_vector

_MAX_MACAULAY_COLUMNS = 170
_MAX_MACAULAY_DEGREE = 12


def monomials(variables: int, degrees: range, fast: Sequence[int] = ()) -> list[Monomial]:
    """Those that `truncated` keeps."""
    slow = [k for k in range(variables) if k not in fast]
    pools = ((range(variables) if degree == 1 else slow, degree) for degree in degrees)
    choices = (choice for pool in pools for choice in itertools.combinations_with_replacement(*pool))
    return [tuple(map(choice.count, range(variables))) for choice in choices]


def truncated(polynomial: Polynomial, degree: int, fast: Sequence[int] = ()) -> Polynomial:
    """Without the terms above this degree, nor those in which a `fast` variable has another factor."""
    if polynomial.total_degree() <= (1 if fast else degree):
        return polynomial
    terms = zip(polynomial.monoms(), polynomial.coeffs())
    kept = {m: c for m, c in terms if (size := sum(m)) <= degree and (size == 1 or not any(m[k] for k in fast))}
    return polynomial.context().from_dict(kept)


def coefficient_rows(polynomials: Sequence[Polynomial], columns: Sequence[Monomial]) -> np.ndarray:
    place = {monomial: column for column, monomial in enumerate(columns)}
    rows = np.full((len(polynomials), len(columns)), fmpq(0))
    for row, polynomial in zip(rows, polynomials):
        for monomial, coefficient in polynomial.terms():
            if (column := place.get(monomial)) is not None:
                row[column] = coefficient
    return rows


class Germ:
    def __init__(self, polynomials: Polynomials, x: np.ndarray, deadline: Deadline) -> None:
        n, self.deadline = len(x), deadline
        self.pivot = int(np.argmax(x))
        self.states = [state for state in range(n) if state != self.pivot]
        self.signed = [bool(x[state] != 0) for state in self.states]
        self.ring = fmpq_mpoly_ctx.get(("u", n - 1), "degrevlex")
        self.u = as_vector(self.ring.gens())
        self._polynomials = polynomials
        self._moved = x + as_vector([*self.u[: self.pivot], -self.u.sum(), *self.u[self.pivot :]])
        self.drift = polynomials.drift(self._moved)[self.states]

    @cached_property
    def _mixing(self) -> tuple[np.ndarray, np.ndarray]:
        """On the tangent space: the inverse of the mixing at x, and by how much it is less at x + u."""
        mixing = self._polynomials.mixing(self._moved) * as_vector([self.ring.constant(1)])
        mixing = mixing[np.ix_(self.states, self.states)] - mixing[self.states, self.pivot][:, None]
        constant = coefficient_rows(list(mixing.flat), [(0,) * len(mixing)]).reshape(mixing.shape)
        return solve_linear(constant, identity_matrix(len(mixing)), self.deadline), constant - mixing

    def move(self, dynamics: str, degree: int, fast: Sequence[int] = ()) -> np.ndarray:
        """The flow's velocity, or what a step of the map adds, up to this degree."""
        if dynamics == "flow" or self._polynomials.denominator is not None:
            return self.flow(degree, fast)
        return as_vector(truncated(p, degree, fast) for p in self.drift)

    def flow(self, degree: int, fast: Sequence[int] = ()) -> np.ndarray:
        """It solves mixing·f = drift, and each pass gains one degree."""
        (inverse, change), field = self._mixing, self.u * 0
        for reached in range(1, degree + 1):
            self.deadline.check()
            field = inverse @ as_vector(truncated(p, reached, fast) for p in self.drift + change @ field)
        return field

    def multiplicity(self) -> int | None:
        """Of a singular root: the dimension of its local algebra. None if that is infinite, or too deep to tell.

        The regular variables are solved for. Modulo terms of degree k the dimension then grows with k, and by
        Nakayama's lemma it is final once it repeats.
        """
        size = len(self.u)
        linear = coefficient_rows(list(self.drift), monomials(size, range(1, 2)))
        reduced, pivots = row_reduce(np.hstack([linear, identity_matrix(size)]), self.deadline)
        regular = [column for column in pivots if column < size]
        equations = reduced[:, size:] @ self.drift
        corank = size - len(regular)
        ring = fmpq_mpoly_ctx.get(("t", corank), "degrevlex")
        free = iter(ring.gens())
        curve, previous = [ring.constant(0) if k in regular else next(free) for k in range(size)], 1
        for degree in range(1, _MAX_MACAULAY_DEGREE):
            if math.comb(corank + degree, degree) > _MAX_MACAULAY_COLUMNS:
                break
            self.deadline.check()
            errors = [truncated(p.compose(*curve, ctx=ring), degree) for p in equations]
            for k, error in zip(regular, errors):
                curve[k] -= error
            columns = monomials(corank, range(degree + 1))
            multiples = [ring.term(1, m) * p for p in errors[len(regular) :] for m in columns if sum(m) < degree]
            dimension = len(columns) - fmpq_mat(coefficient_rows(multiples, columns).tolist()).rank()
            if dimension == previous:
                return dimension
            previous = dimension
        return None
