"""The eigenvalues along a whole continuum, as polynomials whose coefficients are functions on it.

An eigenvalue can become marginal only where it is 0 (for the power method ±1), or where it and its conjugate have the
sum 0 (the product 1). Take the polynomial whose roots are all those sums, less the roots that always vanish. Where its
constant term is not zero, no further sum vanishes, and the counts of stable, marginal and unstable eigenvalues stay.
"""

import functools
import math
import operator
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from srwsym._base import Deadline
from srwsym.algebra import (
    Linear,
    Piece,
    Polynomial,
    RootCount,
    System,
    as_vector,
    characteristic_and_adjugate,
    eigenvalue_count,
    evaluate,
    factors,
    with_integers,
)


class SpectralFactor(NamedTuple):
    coefficients: list[Polynomial]
    """Integer polynomials in x, from the constant term up. For a flow the roots are scaled by a positive function."""
    breaks: list[Polynomial]
    """Irreducible polynomials in x. The counts are constant along any path on which none vanishes."""

    def roots_at(self, x: np.ndarray, dynamics: str, deadline: Deadline) -> RootCount:
        values = [fmpq(1) * evaluate(c, x) for c in self.coefficients]
        return eigenvalue_count(values, dynamics, deadline)


def spectral_factors(system: System, piece: Piece, dynamics: str, deadline: Deadline) -> list[SpectralFactor]:
    """Factors of the characteristic polynomial on the tangent space. The flow must be defined on the piece."""
    on = _Functions(piece, deadline)
    slope, mixing, scale = system.exact.linearise(on.each_reduced(as_vector(on.ring.gens()[: system.states])))
    linear = Linear(on.each_reduced(slope), on.each_reduced(mixing), on.reduced(scale))
    *face, last = piece.support
    found = []
    for block in _blocks(face, piece.support, linear.slope != 0, system):
        A, B = linear.towards(block, last).quotient(dynamics)
        positive, radius = [], linear.scale if dynamics == "power" else None
        if dynamics == "flow" and not system.has_denominator:
            # det(I − M) is positive on each block, so the adjugate serves for the inverse.
            (determinant, *_), adjugate = on.characteristic(B)
            A, positive = on.each_reduced(adjugate @ A), on.irreducible(determinant)
        for factor in on.split(on.characteristic(A)[0]):
            tests = [*_tests(factor, radius, on), linear.scale]
            breaks = [p for test in tests for p in on.irreducible(test) if p not in positive]
            if radius is not None:  # A is the Jacobian times the scale
                factor = [on.reduced(c * radius**power) for power, c in enumerate(factor)]
            found.append(SpectralFactor(on.integral(factor), breaks))
    return found


def _blocks(face: list[int], support: list[int], pattern: np.ndarray, system: System) -> list[list[int]]:
    """Only an invariant support has a block of its own."""
    if len(system.pattern.closure(support)) > len(support):
        return [[state for state in range(system.states) if state != support[-1]]]
    return [face, *_blocks_off(support, pattern)]


def _blocks_off(support: list[int], pattern: np.ndarray) -> list[list[int]]:
    """F′ is block triangular, over the support and the communicating classes of the other states."""
    from scipy.sparse.csgraph import connected_components

    others = np.setdiff1d(np.arange(len(pattern)), support)
    count, component = connected_components(pattern[np.ix_(others, others)], connection="strong")
    return [others[component == c].tolist() for c in range(count)]


class _Functions:
    """Rational polynomials, reduced by the piece's equations. A polynomial in λ is a list of them, and monic."""

    def __init__(self, piece: Piece, deadline: Deadline) -> None:
        self.ideal, self.deadline = piece.ideal, deadline
        self.ring = fmpq_mpoly_ctx.get(self.ideal.ring.names(), "degrevlex")
        self.basis = [self.ring.from_dict(p.to_dict()) for p in self.ideal.basis]
        self.each_reduced = np.frompyfunc(self.reduced, 1, 1)

    def reduced(self, value: Any) -> Polynomial:
        before, value = None, self.ring.constant(1) * value
        while before is None or value != before:
            self.deadline.check()
            before, value = value, functools.reduce(operator.mod, self.basis, value)
        return value

    def characteristic(self, A: np.ndarray) -> tuple[list[Polynomial], np.ndarray]:
        return characteristic_and_adjugate(A, self.deadline, self.each_reduced)

    def integral(self, polynomials: list[Polynomial]) -> list[Polynomial]:
        return with_integers(polynomials, self.ideal.ring)

    def irreducible(self, polynomial: Polynomial) -> list[Polynomial]:
        self.deadline.check()
        return [factor for factor, _ in factors(*self.integral([polynomial]))]

    def split(self, polynomial: list[Polynomial]) -> list[list[Polynomial]]:
        """Its distinct factors. Only on a linear piece are these the same however the states are numbered."""
        if not self.ideal.is_linear:
            return [polynomial]
        root = self.ring.gens()[-1]
        whole: Polynomial = sum(c * root**power for power, c in enumerate(polynomial))
        parts = []
        for factor, _ in whole.factor()[1]:
            part = [self.ring.constant(0)] * (factor.degrees()[-1] + 1)
            for (*monomial, power), c in factor.terms():
                part[power] += self.ring.term(c, (*monomial, 0))
            parts.append([c / part[-1] for c in part])
        return parts


def _deflated(
    polynomial: list[Polynomial], root: "Polynomial | int", on: _Functions
) -> tuple[list[Polynomial], Polynomial]:
    """Without the roots that always equal `root`, and its value there."""
    while True:
        horner = list(polynomial[-1:])
        for c in polynomial[-2::-1]:
            horner.append(on.reduced(horner[-1] * root + c))
        if horner[-1] != 0:
            return polynomial, horner[-1]
        polynomial = horner[-2::-1]


def _tests(polynomial: list[Polynomial], radius: Polynomial | None, on: _Functions) -> Iterator[Polynomial]:
    """What vanishes where a root reaches the circle of this radius; or without one, the imaginary axis."""
    flow = radius is None
    for root in (0,) if radius is None else (radius, -radius):
        polynomial, value = _deflated(polynomial, root, on)
        yield value
    degree = len(polynomial) - 1
    if degree < 2 or all(c.is_constant() for c in polynomial):
        return
    pairs = math.comb(degree, 2)
    sums = [degree]  # of the roots' powers, by Newton's identities
    for k in range(1, (pairs if flow else 2 * pairs) + 1):
        lower = sum(polynomial[degree - j] * sums[k - j] for j in range(1, min(k - 1, degree) + 1))
        sums.append(on.reduced(-lower - (k * polynomial[degree - k] if k <= degree else 0)))
    pair_sums, of_pairs = [pairs], [on.ring.constant(1)]
    for k in range(1, pairs + 1):
        if flow:
            twice = sum(math.comb(k, j) * sums[j] * sums[k - j] for j in range(k + 1)) - 2**k * sums[k]
        else:
            twice = sums[k] ** 2 - sums[2 * k]
        pair_sums.append(on.reduced(twice) / 2)
        of_pairs.append(on.reduced(-sum(of_pairs[k - j] * pair_sums[j] for j in range(1, k + 1))) / k)
    yield _deflated(of_pairs[::-1], 0 if radius is None else radius**2, on)[1]
