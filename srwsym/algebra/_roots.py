"""The roots of an irreducible polynomial, in steps that can be interrupted.

FLINT's own root finder cannot be stopped, and takes hours on a tight cluster. Here Descartes' rule of signs
isolates the real roots, and Abbott's quadratic interval refinement narrows them. Neither looks at complex roots.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator
from typing import Any

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpz_poly

from srwsym._base import NO_DEADLINE, Deadline
from srwsym.algebra._balls import working_precision
from srwsym.algebra._kinds import Ball, Univariate

_SHIFT = fmpz_poly([1, 1])


def _in_unit_interval(coefficients: list[Any], deadline: Deadline) -> Iterator[tuple[Any, Any]]:
    """Intervals away from 0 that hold one root each. No root is rational, so none lies on a cut."""
    stack = [(coefficients, 0, 0)]
    while stack:
        deadline.check()
        scaled, start, depth = stack.pop()
        signs = [c > 0 for c in fmpz_poly(scaled[::-1])(_SHIFT).coeffs() if c]
        changes = sum(a != b for a, b in itertools.pairwise(signs))
        if changes == 1 and start:
            yield fmpq(start, 1 << depth), fmpq(start + 1, 1 << depth)
        elif changes:
            left = [c << (len(scaled) - 1 - power) for power, c in enumerate(scaled)]
            stack += [(fmpz_poly(left)(_SHIFT).coeffs(), 2 * start + 1, depth + 1), (left, 2 * start, depth + 1)]


def _isolate(coefficients: list[Any], deadline: Deadline) -> list[tuple[Any, Any]]:
    if len(coefficients) == 2:
        return [(fmpq(-coefficients[0], coefficients[1]),) * 2]
    intervals = []
    for side in (1, -1):
        mirrored = [c * side**power for power, c in enumerate(coefficients)]
        intervals += [(side * a, side * b) for a, b in _in_unit_interval(mirrored, deadline)]
        intervals += [(side / a, side / b) for a, b in _in_unit_interval(mirrored[::-1], deadline)]
    return sorted((min(ends), max(ends)) for ends in intervals)


class RootSet:
    """Real roots are numbered in ascending order."""

    def __init__(self, polynomial: Univariate, deadline: Deadline = NO_DEADLINE) -> None:
        self.polynomial, self._integral = polynomial, polynomial.numer()
        self._intervals = _isolate(self._integral.coeffs(), deadline)
        self.real_count = len(self._intervals)
        self._complex: dict[int, list[Any]] = {}

    def real_root(self, index: int, bits: int) -> Ball:
        """A ball with about `bits` correct bits."""
        low, high = self._intervals[index]
        grid = 2
        while (excess := ((high - low) * 2**bits / (abs(low) or 1)).floor().bit_length()) > 0:
            grid = min(grid, excess + 2)
            low, high, hit = self._narrowed(low, high, grid)
            grid = 2 * grid if hit else max(2, grid // 2)
        self._intervals[index] = low, high
        with working_precision(bits + 8):
            return arb(low).union(arb(high))

    def _narrowed(self, low: fmpq, high: fmpq, grid: int) -> tuple[Any, Any, bool]:
        """Try the cells, of 2^grid, either side of the secant's guess."""
        at_low, at_high = self._value(low, grid + 4), self._value(high, grid + 4)
        with working_precision(grid + 16):
            guess = (at_low / (at_low - at_high) * 2**grid + 0.5).mid().floor().unique_fmpz()
        cell = (high - low) / 2**grid
        for cut in (low + guess * cell, low + (guess - 1) * cell, low + (guess + 1) * cell):
            if low < cut < high:
                low, high = (cut, high) if (self._value(cut, 2) > 0) == (at_low > 0) else (low, cut)
        return low, high, high - low <= cell

    def _value(self, at: fmpq, accuracy: int) -> Ball:
        precision = at.height_bits() + accuracy + 64
        while True:  # ends, because no root is rational
            with working_precision(precision):
                value = arb_poly(self._integral)(arb(at))
            if value.rel_accuracy_bits() >= accuracy:
                return value
            precision *= 2

    def evaluate(self, element: Univariate, index: int, bits: int) -> Ball:
        """A ball around the polynomial `element` at one real root. Its radius shrinks as `bits` grows."""
        root = self.real_root(index, bits)
        with working_precision(bits):
            return arb_poly(element.numer())(root) / element.denom()

    def complex_roots(self, bits: int, deadline: Deadline = NO_DEADLINE) -> list[acb]:
        """Balls of radius under 2^−bits around the roots that are not real."""
        wanted = self.polynomial.degree() - self.real_count
        for balls in self._enclosures(bits, deadline) if wanted and bits not in self._complex else ():
            found = [z for z in balls if not z.imag.contains(0) and z.rad() < arb(fmpq(1, 2**bits))]
            if len(found) == wanted:
                self._complex[bits] = sorted(found, key=lambda z: (float(z.real.mid()), float(z.imag.mid())))
                break
        return self._complex.get(bits, [])

    def _enclosures(self, bits: int, deadline: Deadline) -> Iterator[list[Any]]:
        """Ever smaller sets of disjoint balls with one root each."""
        degree, precision = self.polynomial.degree(), 2 * bits + self._integral.height_bits()
        deadline.check()
        if degree**2 * precision < 3e8:  # few enough of FLINT's iterations, which settle most polynomials
            balls = []
            with working_precision(precision), contextlib.suppress(ValueError):
                balls = acb_poly(self._integral).roots(arb(2) ** -(bits + 2), 2 * precision)
            yield balls
        # Weierstrass's iteration. Disjoint discs of N times its steps hold one root each.
        z = [acb(0.4, 0.9) ** k for k in range(degree)]
        while True:
            with working_precision(precision):
                p, z, steps = acb_poly(self._integral), [value.mid() for value in z], []
                for i in range(degree):
                    deadline.check()
                    steps.append(p(z[i]) / math.prod((z[i] - z[j] for j in range(degree) if j != i), start=p[degree]))
                radii = [arb(0, (degree * abs(step)).upper()) for step in steps]
                balls = [centre + acb(radius, radius) for centre, radius in zip(z, radii)]
                z = [centre - step for centre, step in zip(z, steps)]
            if not any(a.overlaps(b) for a, b in itertools.combinations(balls, 2)):
                yield balls
            if all(step.rel_accuracy_bits() < 4 for step in steps):
                precision *= 2
