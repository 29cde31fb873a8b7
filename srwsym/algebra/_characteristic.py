"""Characteristic polynomials, as coefficients from the constant term up, and determinants without division."""

import functools
import itertools
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from srwsym._base import NO_DEADLINE, Deadline
from srwsym.algebra._field import Scalar, is_rational
from srwsym.algebra._kinds import Polynomial


def characteristic_and_adjugate(
    A: np.ndarray, deadline: Deadline, reduce: Callable[[np.ndarray], np.ndarray] = np.asarray
) -> tuple[list[Any], np.ndarray]:
    """det(λ − A) and the adjugate of A, by Faddeev and LeVerrier's recurrence. `reduce` simplifies each product."""
    coefficients = [A[0, 0] ** 0 * fmpq(1)] if len(A) else [fmpq(1)]
    power = adjugate = np.zeros_like(A)
    for k in range(1, len(A) + 1):
        deadline.check()
        adjugate = power.copy()
        for i in range(len(A)):
            adjugate[i, i] += coefficients[-1]
        power = np.stack([reduce(row @ adjugate) for row in A])
        coefficients.append(-power.trace() / fmpq(k))
    return coefficients[::-1], adjugate * (-1) ** (len(A) - 1)


def characteristic_polynomial(A: np.ndarray, deadline: Deadline) -> list[Scalar]:
    """For exact numbers."""
    if is_rational(A):
        return list(fmpq_mat(*A.shape, list(A.flat)).charpoly().coeffs())
    return characteristic_and_adjugate(A, deadline)[0]


def pencil_polynomial(C: Any, E: Any) -> list[Any]:
    """det(w·E − C), by + − × alone. Its cost doubles with each row, but it serves for polynomials and enclosures."""

    def multiply(linear: list[Any], minor: list[Any], positive: bool) -> list[Any]:
        low, high = ([part * c for c in minor] for part in (linear if positive else map(operator.neg, linear)))
        return [low[0], *map(operator.add, low[1:], high), high[-1]]

    rows = [[[-c, e] for c, e in zip(*pair)] for pair in zip(C, E)]
    return list(determinant_by_minors(rows, multiply, lambda p, q: list(map(operator.add, p, q))))


def hurwitz(coefficients: Sequence[Any]) -> Any:
    """For a degree of at least 2: the product of the sums of two roots, times a power of the leading coefficient."""
    size = len(coefficients) - 2
    a = dict(enumerate(reversed(coefficients)))
    rows = [[a.get(2 * column - row + 1) for column in range(size)] for row in range(size)]
    return determinant_by_minors(rows)


def _signed_product(entry: Polynomial, minor: Polynomial, positive: bool) -> Polynomial:
    return (entry if positive else -entry) * minor


def determinant_by_minors(
    rows: Sequence[Sequence[Any]],
    multiply: Callable[..., Any] = _signed_product,
    add: Callable[..., Any] = operator.add,
    deadline: Deadline = NO_DEADLINE,
) -> Any:
    """`multiply` takes a sign too, and an entry that is None is zero."""
    minors: dict[tuple[int, ...], Any] = {(column,): entry for column, entry in enumerate(rows[0]) if entry is not None}
    for size, row in enumerate(rows[1:], 2):
        smaller, minors = minors, {}
        for columns in itertools.combinations(range(len(rows)), size):
            deadline.check()
            terms = []
            for place, column in enumerate(columns):
                rest = columns[:place] + columns[place + 1 :]
                if row[column] is not None and rest in smaller:
                    terms.append(multiply(row[column], smaller[rest], (size + place) % 2))
            if terms:
                minors[columns] = functools.reduce(add, terms)
    return next(iter(minors.values()))


def tree_weights(rates: np.ndarray, deadline: Deadline = NO_DEADLINE) -> list[Polynomial]:
    """In proportion to the stationary vector of these rates from column to row, by the Markov chain tree theorem."""
    laplacian = np.diag(rates.sum(axis=0)) - rates
    minors = (np.delete(np.delete(laplacian, state, 0), state, 1) for state in range(len(rates)))
    return [determinant_by_minors(minor.tolist(), deadline=deadline) for minor in minors]
