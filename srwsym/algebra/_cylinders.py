"""An open cylindrical decomposition: connected open cells that fill a box, on none of which a polynomial vanishes.

Over a region where the discriminants, the resultants and the values at the last variable's ends have no zero, the
roots in that variable neither meet nor leave its range. So they cut the cylinder into a fixed number of bands.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from srwsym._base import Deadline, Exact, OutOfReach
from srwsym.algebra._balls import to_fmpq, to_fraction
from srwsym.algebra._bernstein import Bounds, sign_on
from srwsym.algebra._field import compare, enclose, real_roots
from srwsym.algebra._ideals import factors
from srwsym.algebra._kinds import Polynomial, Univariate
from srwsym.tensor import simplest_between

_MAX_CELLS = 20_000
_MAX_RESULTANT_WORK = 3e9  # a second or a few, and FLINT calls cannot be interrupted

Point = tuple[Fraction, ...]


class Cut(NamedTuple):
    value: Any
    """A real algebraic number."""
    polynomial: int
    """Its place in the level."""


def irreducible_factors(polynomials: Iterable[Polynomial], bounds: Bounds, deadline: Deadline) -> list[Polynomial]:
    """The distinct ones that may vanish in the open box."""
    found: dict[str, Polynomial] = {}
    for polynomial in {str(p): p for p in polynomials if not p.is_constant()}.values():
        deadline.check()
        found |= {str(factor): factor for factor, _ in factors(polynomial)}
    return sorted((p for p in found.values() if not sign_on(p, bounds, deadline)), key=lambda p: (len(p), str(p)))


def specialised(polynomial: Polynomial, point: Sequence[Fraction]) -> Univariate:
    """With values for the first variables, as a polynomial in the next. It must have no later ones."""
    terms = {m[len(point)]: c for m, c in fmpq_mpoly(polynomial).subs(dict(enumerate(map(to_fmpq, point)))).terms()}
    return fmpq_poly([terms.get(power, 0) for power in range(max(terms, default=0) + 1)])


def value_at(polynomial: Polynomial, point: Sequence[Fraction]) -> fmpq:
    """It must have none of the variables beyond these."""
    return fmpq_mpoly(polynomial)(*map(to_fmpq, point), *[fmpq(0)] * (len(polynomial.degrees()) - len(point)))


def _at_an_end(polynomial: Polynomial, variable: int, end: "Fraction | float") -> Polynomial:
    """At an infinite end, that is the leading coefficient."""
    top, bottom = (1, 0) if math.isinf(end) else end.as_integer_ratio()
    degree = int(polynomial.degrees()[variable])
    terms: dict[Any, Any] = {}
    for monomial, c in polynomial.terms():
        power, rest = int(monomial[variable]), (*monomial[:variable], 0, *monomial[variable + 1 :])
        terms[rest] = terms.get(rest, 0) + c * top**power * bottom ** (degree - power)
    return polynomial.context().from_dict(terms)


def _check_resultant(p: Polynomial, q: Polynomial, variable: int) -> None:
    m, n = int(p.degrees()[variable]), int(q.degrees()[variable])
    terms = math.prod(int(n * a + m * b) + 1 for a, b in zip(p.degrees()[:variable], q.degrees()))
    bits = sum(power * max(c.bit_length() for c in f.coeffs()) for power, f in ((n, p), (m, q)))
    if variable and terms * bits * (m + 1) * (n + 1) * 10 ** (variable - 1) > _MAX_RESULTANT_WORK:
        raise OutOfReach("the boundaries have too high a degree to decompose exactly")


def check_decomposable(polynomials: Iterable[Polynomial]) -> None:
    """Fails early where the first projection would."""
    for p in polynomials:
        _check_resultant(p, p, len(p.degrees()) - 1)


def _resultant(p: Polynomial, q: Polynomial, variable: int, deadline: Deadline) -> Polynomial:
    deadline.check()
    _check_resultant(p, q, variable)
    return p.resultant(q, variable)


def own_projection(
    p: Polynomial, variable: int, ends: Sequence[Fraction | float], deadline: Deadline
) -> list[Polynomial]:
    """Off their zeros, p's roots in this variable neither meet nor leave the range."""
    found = [_at_an_end(p, variable, end) for end in ends]
    if p.degrees()[variable] > 1:
        found.append(_resultant(p, p.derivative(variable), variable, deadline) / _at_an_end(p, variable, math.inf))
    return found


def just_beside(point: Point, polynomial: Polynomial) -> Point:
    """A point such that the polynomial has no zero between it and point + (ε, ε′, …), for any ε ≫ ε′ ≫ … > 0."""
    ring = fmpq_mpoly(polynomial).context()
    moved = fmpq_mpoly(polynomial).compose(*(v + to_fmpq(value) for v, value in zip(ring.gens(), point)))
    steps = []
    for variable in range(len(point)):
        # The later steps are far smaller, so the terms with their lowest powers dominate.
        lowest = min(monomial[:variable:-1] for monomial in moved.monoms())
        sizes = {m[variable]: abs(c) for m, c in moved.terms() if m[:variable:-1] == lowest}
        first = sizes[min(sizes)]
        steps.append(first / (first + max(sizes.values())) / 2)  # half of Cauchy's bound on the least root
        moved = moved.subs({variable: steps[-1]})
    return tuple(value + to_fraction(step) for value, step in zip(point, steps))


def _ball(value: Any, bits: int) -> tuple[Exact, Exact]:
    return (value, 0) if isinstance(value, Fraction | float) else enclose(value, bits)


def simple_fractions(low: Any, high: Any) -> Iterator[Fraction]:
    """Ever more of them, well inside the interval between two scalars, fractions or infinite ends."""
    for bits in (64 << doubling for doubling in itertools.count()):
        (a, doubt_a), (b, doubt_b) = _ball(low, bits), _ball(high, bits)
        if math.isinf(a):
            a = Fraction(-2) if math.isinf(b) else b - 4 - abs(b)
        b = a + 4 + abs(a) if math.isinf(b) else b
        if b - a > 8 * (doubt_a + doubt_b):
            break
    shift, quarter = math.ceil(abs(a)) + 1, (b - a) / 4
    left, right = a + quarter + shift, b - quarter + shift
    while True:
        left = simplest_between(left, right)
        yield left - shift


class Cylinders:
    """Samples also keep off the zeros of `avoided`. A cell is named by its place in each stack, from the first."""

    def __init__(
        self, polynomials: Iterable[Polynomial], bounds: Bounds, avoided: Sequence[Polynomial], deadline: Deadline
    ) -> None:
        self.bounds = bounds
        self.levels: list[list[Polynomial]] = [[] for _ in bounds]
        self._own: dict[tuple[int, int], list[Polynomial]] = {}
        waiting = list(polynomials)
        for variable in reversed(range(len(bounds))):
            level = self.levels[variable] = [p for p in waiting if p.degrees()[variable] > 0]
            waiting = [p for p in waiting if p.degrees()[variable] <= 0]
            if variable:
                projection = [_resultant(p, q, variable, deadline) for p, q in itertools.combinations(level, 2)]
                for place, p in enumerate(level):
                    self._own[variable, place] = own_projection(p, variable, bounds[variable], deadline)
                    projection += self._own[variable, place]
                below = irreducible_factors(projection, bounds, deadline)
                waiting += [p for p in below if p not in waiting]
        self.cuts: dict[tuple[int, ...], list[Cut]] = {}
        self.samples: dict[tuple[int, ...], Point] = {}
        self._lift((), (), avoided, deadline)

    def renumbers(self, cut: tuple[int, int], other: tuple[int, int]) -> bool:
        """Whether the other's roots may meet or leave the range across the cut. Each is a level and a place."""
        return any(p and not p % self.levels[cut[0]][cut[1]] for p in self._own[other])

    def cuts_over(self, point: Point, deadline: Deadline) -> list[Cut]:
        low, high = self.bounds[len(point)]
        cuts = [
            Cut(root, place)
            for place, p in enumerate(self.levels[len(point)])
            for root in real_roots(specialised(p, point), deadline)
            if (math.isinf(low) or compare(root, to_fmpq(low)) > 0)
            and (math.isinf(high) or compare(root, to_fmpq(high)) < 0)
        ]
        rank = functools.cmp_to_key(functools.partial(compare, deadline=deadline))
        return sorted(cuts, key=lambda cut: rank(cut.value))

    def _lift(self, name: tuple[int, ...], point: Point, avoided: Sequence[Polynomial], deadline: Deadline) -> None:
        if len(name) == len(self.bounds):
            self.samples[name] = point
            if len(self.samples) > _MAX_CELLS:
                raise OutOfReach(f"the decomposition has over {_MAX_CELLS:,} cells")
            return
        self.cuts[name] = cuts = self.cuts_over(point, deadline)
        low, high = self.bounds[len(name)]
        for place, ends in enumerate(itertools.pairwise([low, *(cut.value for cut in cuts), high])):
            for value in simple_fractions(*ends):
                deadline.check()
                if all(left := [_at_an_end(p, len(name), value) for p in avoided]):
                    break
            self._lift((*name, place), (*point, value), [p for p in left if not p.is_constant()], deadline)

    def cell_of(self, point: Point, deadline: Deadline) -> tuple[int, ...] | None:
        """For a point of the open box. None if it lies on a cut."""
        name: tuple[int, ...] = ()
        for level, value in enumerate(point):
            if not all(value_at(p, point[: level + 1]) for p in self.levels[level]):
                return None
            cuts = self.cuts_over(point[:level], deadline) if level else self.cuts[()]
            name += (sum(compare(cut.value, to_fmpq(value)) < 0 for cut in cuts),)
        return name
