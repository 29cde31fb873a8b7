"""Every solution of an ideal that has finitely many, through a univariate representation.

A linear form t that separates the solutions generates the reduced quotient ring. So each coordinate
is a polynomial in t, and the factors of t's characteristic polynomial give the number fields.
"""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb_poly, fmpq, fmpq_mat, fmpq_poly

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra._balls import working_precision
from srwsym.algebra._field import NumberField
from srwsym.algebra._ideals import Ideal, Monomial, standard_monomials, times
from srwsym.algebra._kinds import Ball
from srwsym.algebra._roots import RootSet

MAX_SOLUTIONS = 256
# FLINT calls cannot be interrupted, so their time is forecast as rate × solutions³ × bits^1.7.
# The rates are fitted to timings with 16 to 128 solutions, and are good to a factor of about three.
_CHARACTERISTIC_RATE, _SOLVING_RATE = 3e-11, 8e-10
_LONGEST_CALL_SECONDS = 60.0


@dataclass(frozen=True, eq=False)
class Orbit:
    """Solutions that are conjugate over ℚ: the coordinates at each root of one irreducible polynomial."""

    roots: RootSet
    coordinates: list[Any]
    multiplicity: int
    multipliers: list[Any]

    def real_points(self) -> list[np.ndarray]:
        fields = (NumberField(self.roots, index) for index in range(self.roots.real_count))
        return [
            np.array(list(map(field.element, self.coordinates, self.multipliers)), dtype=object) for field in fields
        ]

    def complex_points(self, deadline: Deadline) -> list[tuple[complex, ...]]:
        """The solutions that are not real, each coordinate to within 2^−64."""
        bits = 128
        while True:
            roots = self.roots.complex_roots(bits, deadline)
            with working_precision(2 * bits):
                balls = [[acb_poly(c.numer())(root) / c.denom() for c in self.coordinates] for root in roots]
            if all(ball.rad() < 2.0**-64 for point in balls for ball in point):
                return [tuple(complex(*map(_rounded, (z.real, z.imag))) for z in point) for point in balls]
            bits *= 2


def _rounded(ball: Ball) -> float:
    return 0.0 if ball.contains(0) else float(ball)


def solve_finite(ideal: Ideal) -> list[Orbit]:
    if ideal.is_unit:
        return []
    monomials = standard_monomials(ideal.leads, len(ideal.variables), MAX_SOLUTIONS)
    bits = max(abs(c).bit_length() for p in ideal.basis for c in p.coeffs())
    _check_affordable(ideal, _CHARACTERISTIC_RATE, len(monomials), bits)
    multipliers = _multiplication_matrices(ideal, monomials)
    size = len(monomials)
    one = fmpq_mat(size, 1, [1] + [0] * (size - 1))
    trace_form, distinct = None, size
    for base in itertools.count(2):  # all but finitely many of these forms separate the solutions
        ideal.deadline.check()
        form = sum((m * base**k for k, m in enumerate(multipliers[1:])), multipliers[0] * 0)
        factors = form.charpoly().factor()[1]
        degree = sum(factor.degree() for factor, _ in factors)
        if degree < size and trace_form is None:
            trace_form = _trace_form(ideal, monomials, multipliers)
            distinct = trace_form.rank()
        if degree == distinct:
            break
    _check_affordable(ideal, _SOLVING_RATE, distinct, sum(factor.numer().height_bits() for factor, _ in factors))
    powers = _columns(list(itertools.accumulate(range(distinct - 1), lambda v, _: form * v, initial=one)))
    targets = _columns([multiplier * one for multiplier in multipliers])
    if trace_form is not None:  # its kernel is the nilradical, so this solves in the reduced ring
        projection = powers.transpose() * trace_form
        powers, targets = projection * powers, projection * targets
    coordinates = [fmpq_poly(row) for row in powers.solve(targets).transpose().tolist()]
    return [
        Orbit(RootSet(f, ideal.deadline), [c % f for c in coordinates], multiplicity, multipliers)
        for f, multiplicity in factors
    ]


def _check_affordable(ideal: Ideal, rate: float, solutions: int, bits: int) -> None:
    ideal.deadline.check()
    if rate * solutions**3 * bits**1.7 > min(ideal.deadline.remaining, _LONGEST_CALL_SECONDS):
        raise OutOfReach(f"exact algebra has no time for {solutions} solutions with {bits:,}-bit coefficients")


def _columns(vectors: list[fmpq_mat]) -> fmpq_mat:
    return fmpq_mat([vector.entries() for vector in vectors]).transpose()


def _multiplication_matrices(ideal: Ideal, monomials: dict[Monomial, int]) -> list[fmpq_mat]:
    matrices = []
    for variable in range(len(ideal.variables)):
        matrix = fmpq_mat(len(monomials), len(monomials))
        for monomial, column in monomials.items():
            ideal.deadline.check()
            numerator, denominator = ideal.normal_form(ideal.ring.term(1, times(monomial, variable)))
            for term, coefficient in numerator.terms():
                matrix[monomials[tuple(map(int, term))], column] = fmpq(coefficient, denominator)
        matrices.append(matrix)
    return matrices


def _trace_form(ideal: Ideal, monomials: dict[Monomial, int], multipliers: list[fmpq_mat]) -> fmpq_mat:
    """Hermite's matrix trace(a·b) over the standard monomials. Its rank counts distinct solutions."""
    size = len(monomials)
    products = [multipliers[0] ** 0]
    for monomial in list(monomials)[1:]:
        ideal.deadline.check()
        variable = next(v for v, exponent in enumerate(monomial) if exponent)
        products.append(multipliers[variable] * products[monomials[times(monomial, variable, -1)]])
    traces = fmpq_mat(1, size, [sum(product[i, i] for i in range(size)) for product in products])
    return fmpq_mat([(traces * product).entries() for product in products])
