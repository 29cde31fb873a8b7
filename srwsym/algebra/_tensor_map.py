"""The map F(x) = P·x…x in exact arithmetic: at a point, along a power series, and as polynomials."""

from typing import Any

import numpy as np
from flint import fmpq

from srwsym.algebra._ideals import polynomial_ring
from srwsym.tensor import TransitionTensor, entries_of, history_of


def rational_flattening(P: TransitionTensor) -> np.ndarray:
    return np.frompyfunc(fmpq, 2, 1)(*entries_of(P).weights())


def kronecker_powers(x: np.ndarray, highest: int) -> list[np.ndarray]:
    powers = [np.ones(1, dtype=x.dtype)]
    for _ in range(highest):
        powers.append(np.multiply.outer(powers[-1], x).ravel())
    return powers


def apply_to_series(R: np.ndarray, degree: int, series: np.ndarray, terms: int) -> np.ndarray:
    """The first `terms` coefficients of F(x(t)), where column k of `series` multiplies t^k."""
    power = np.ones((1, 1), dtype=object)
    for _ in range(degree):
        product = np.zeros((len(power) * len(series), terms), dtype=object)
        for a in range(power.shape[1]):
            for b in range(min(series.shape[1], terms - a)):
                product[:, a + b] += np.multiply.outer(power[:, a], series[:, b]).ravel()
        power = product
    return R @ power


def polynomial_map(P: TransitionTensor) -> tuple[Any, list[Any], list[int]]:
    """The ring, and each F_i as an integer polynomial over an integer denominator."""
    ring = polynomial_ring(P.n_states)
    R = rational_flattening(P)
    monomials = [
        tuple(np.bincount(history_of(column, P.n_states, P.order), minlength=ring.nvars()).tolist())
        for column in range(R.shape[1])
    ]
    numerators, denominators = [], []
    for row in R:
        coefficients: dict[tuple[int, ...], Any] = {}
        for monomial, entry in zip(monomials, row):
            if entry:
                coefficients[monomial] = coefficients.get(monomial, 0) + entry
        denominator = int(np.lcm.reduce(np.array([1, *(int(c.q) for c in coefficients.values())], dtype=object)))
        numerators.append(ring.from_dict({m: (c * denominator).p for m, c in coefficients.items()}))
        denominators.append(denominator)
    return ring, numerators, denominators


def is_affine(P: TransitionTensor) -> bool:
    """Whether F agrees on the simplex with the stochastic matrix whose columns are F(e_j)."""
    ring, numerators, _ = polynomial_map(P)
    variables = ring.gens()[: P.n_states]
    on_plane = (*variables[:-1], 1 - sum(variables[:-1]), *ring.gens()[-2:])
    return all(numerator.compose(*on_plane).total_degree() <= 1 for numerator in numerators)
