"""Ideals of ℤ[x₁ … x_N] by their reduced Gröbner bases, in graded reverse lexicographic order.

FLINT does the arithmetic. The Buchberger loop is here because FLINT's own cannot be interrupted.
"""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from flint import fmpq_mpoly_ctx, fmpz_mpoly_ctx, fmpz_mpoly_vec

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra._kinds import Polynomial, Ring

Monomial = tuple[int, ...]


def polynomial_ring(states: int) -> Ring:
    """The states' variables and two spare ones, used by normal forms and saturation."""
    return fmpz_mpoly_ctx.get((*(f"x{i + 1}" for i in range(states)), "h", "y"), "degrevlex")


def with_integers(polynomials: Sequence[Polynomial], ring: Ring) -> list[Polynomial]:
    """Rational ones times one common denominator, in an integer ring that starts with their variables."""
    scale = math.lcm(*(int(c.denominator) for p in polynomials for c in p.coeffs()))
    padded = (0,) * ring.nvars()
    return [ring.from_dict({(*m, *padded[len(m) :]): (c * scale).numerator for m, c in p.terms()}) for p in polynomials]


def leading_monomial(polynomial: Polynomial) -> Monomial:
    return tuple(map(int, polynomial.monomial(0)))


def divides(a: Monomial, b: Monomial) -> bool:
    return all(map(int.__le__, a, b))


def factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """The irreducible factors and their powers.

    Over ℚ, because python-flint 0.9 overflows when it sorts integer factors with long coefficients.
    """
    ring = polynomial.context()
    rational = fmpq_mpoly_ctx.get(ring.names(), ring.ordering()).from_dict(polynomial.to_dict())
    return [(ring.from_dict({m: c.p for m, c in f.terms()}), int(power)) for f, power in rational.factor()[1]]


def monomial_lcm(a: Monomial, b: Monomial) -> Monomial:
    return tuple(map(max, a, b))


def grevlex_rank(monomial: Monomial) -> tuple[int, Monomial]:
    return sum(monomial), tuple(-e for e in reversed(monomial))


def _reduce(polynomial: Polynomial, basis: Sequence[Polynomial]) -> Polynomial:
    if not basis or polynomial.is_zero():
        return polynomial.primitive()[1]
    return polynomial.reduction_primitive_part(fmpz_mpoly_vec(list(basis), polynomial.context()))


class Buchberger:
    """Buchberger's algorithm with Gebauer and Möller's criteria and the normal selection strategy."""

    def __init__(self, reduce: Callable[[Polynomial, Sequence[Polynomial]], Polynomial]) -> None:
        self.reduce = reduce
        self.polynomials: list[Polynomial] = []
        self.leads: list[Monomial] = []
        self.live: list[int] = []
        self.pairs: dict[tuple[int, int], Monomial] = {}

    def run(self, generators: Iterable[Polynomial], deadline: Deadline) -> list[Polynomial]:
        waiting = sorted((g for g in generators if g), key=lambda g: grevlex_rank(leading_monomial(g)), reverse=True)
        while waiting or self.pairs:
            deadline.check()
            if waiting:
                candidate = waiting.pop()
            else:
                i, j = min(self.pairs, key=lambda pair: grevlex_rank(self.pairs[pair]))
                del self.pairs[i, j]
                candidate = self.polynomials[i].spoly(self.polynomials[j])
            if new := self.reduce(candidate, [self.polynomials[k] for k in self.live]):
                self.add(new)
                self.reduce_tails(deadline)
        return sorted((self.polynomials[k] for k in self.live), key=lambda p: grevlex_rank(leading_monomial(p)))

    def add(self, polynomial: Polynomial) -> None:
        lead, new = leading_monomial(polynomial), len(self.polynomials)
        self.pairs = {
            pair: lcm
            for pair, lcm in self.pairs.items()
            if not divides(lead, lcm) or any(monomial_lcm(self.leads[k], lead) == lcm for k in pair)
        }
        partners: dict[Monomial, list[int]] = {}
        for k in self.live:
            partners.setdefault(monomial_lcm(self.leads[k], lead), []).append(k)
        for lcm, group in partners.items():
            coprime = any(sum(lcm) == sum(lead) + sum(self.leads[k]) for k in group)
            if not coprime and not any(other != lcm and divides(other, lcm) for other in partners):
                self.pairs[group[0], new] = lcm
        self.live = [k for k in self.live if not divides(lead, self.leads[k])] + [new]
        self.polynomials.append(polynomial)
        self.leads.append(lead)

    def reduce_tails(self, deadline: Deadline) -> None:
        """Keeping the basis reduced throughout is what keeps its coefficients small."""
        newest = grevlex_rank(self.leads[-1])
        for k in sorted(self.live, key=lambda k: grevlex_rank(self.leads[k])):
            if grevlex_rank(self.leads[k]) > newest:
                deadline.check()
                others = [self.polynomials[other] for other in self.live if other != k]
                self.polynomials[k] = self.reduce(self.polynomials[k], others)


def groebner_basis(generators: Iterable[Polynomial], deadline: Deadline) -> list[Polynomial]:
    """In the order of the generators' ring. It is the reduced basis if that order is this module's."""
    return [p if p.leading_coefficient() > 0 else -p for p in Buchberger(_reduce).run(generators, deadline)]


class Ideal:
    def __init__(self, ring: Ring, generators: Iterable[Polynomial], deadline: Deadline) -> None:
        self.ring, self.deadline = ring, deadline
        self.variables = ring.gens()[:-2]
        self.basis = groebner_basis(generators, deadline)
        self.leads = [leading_monomial(p) for p in self.basis]

    def within(self, deadline: Deadline) -> "Ideal":
        other = copy.copy(self)
        other.deadline = deadline
        return other

    def plus(self, *generators: Polynomial) -> "Ideal":
        return Ideal(self.ring, [*self.basis, *generators], self.deadline)

    def __contains__(self, polynomial: Polynomial) -> bool:
        return not _reduce(polynomial, self.basis)

    @property
    def is_unit(self) -> bool:
        return any(not any(lead) for lead in self.leads)

    @property
    def is_finite(self) -> bool:
        """Whether there are finitely many complex solutions, or none."""
        return bounds_every_variable(self.leads, len(self.variables))

    @property
    def is_linear(self) -> bool:
        return all(sum(lead) <= 1 for lead in self.leads)

    def normal_form(self, polynomial: Polynomial) -> tuple[Any, Any]:
        """The normal form as a numerator and an integer denominator."""
        # FLINT drops the scale of a remainder; a spare variable that nothing reduces records it.
        marker = self.ring.gens()[-1]
        remainder = _reduce(polynomial + marker, self.basis)
        scale = remainder[leading_monomial(marker)]
        return remainder - scale * marker, scale

    def saturated(self, polynomial: Polynomial) -> "Ideal":
        """The closure of the solutions at which `polynomial` is not zero.

        Bayer's method: in a homogeneous ideal, dividing the basis by the last variable saturates by it.
        """
        ideal = self
        *_, h, y = self.ring.gens()
        for factor, _ in factors(polynomial):
            if ideal.is_unit:
                break
            named = self._homogeneous(factor) - y * h ** (factor.total_degree() - 1)
            basis = groebner_basis([*map(self._homogeneous, ideal.basis), named], self.deadline)
            divided = (p / y ** p.term_content().degrees()[-1] for p in basis)
            back = (*self.variables, self.ring.constant(1), factor)
            ideal = Ideal(self.ring, [p.compose(*back) for p in divided], self.deadline)
        return ideal

    def _homogeneous(self, polynomial: Polynomial) -> Polynomial:
        degree = polynomial.total_degree()
        return self.ring.from_dict({(*m[:-2], degree - sum(m), 0): c for m, c in polynomial.terms()})


def evaluate(polynomial: Polynomial, point: Iterable[Any]) -> Any:
    """The value at a point whose coordinates are any scalars."""
    total: Any = 0
    for monomial, coefficient in polynomial.terms():
        term = int(coefficient)
        for coordinate, exponent in zip(point, monomial):
            if exponent:
                term = term * coordinate ** int(exponent)
        total = total + term
    return total


def times(monomial: Monomial, variable: int, power: int = 1) -> Monomial:
    return (*monomial[:variable], monomial[variable] + power, *monomial[variable + 1 :])


def bounds_every_variable(leads: Sequence[Monomial], variables: int) -> bool:
    """Whether a basis with these leading terms has finitely many solutions."""
    return all(any(sum(lead) == lead[i] for lead in leads) for i in range(variables))


def standard_monomials(leads: Sequence[Monomial], variables: int, most: int) -> dict[Monomial, int]:
    """The monomials that no leading term divides, numbered so that divisors come first."""
    queue = [(0,) * len(leads[0])]
    found = {queue[0]: 0}
    for monomial in queue:
        for variable in range(variables):
            product = times(monomial, variable)
            if product not in found and not any(divides(lead, product) for lead in leads):
                found[product] = len(found)
                queue.append(product)
        if len(found) > most:
            raise OutOfReach(f"there are over {most} complex solutions, too many for exact algebra")
    return found
