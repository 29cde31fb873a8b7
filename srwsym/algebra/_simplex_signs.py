"""Exact answers on the sign and the zeros of a homogeneous polynomial on the simplex."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from srwsym._base import Deadline
from srwsym.algebra._balls import to_fmpq, to_fraction
from srwsym.algebra._field import enclose
from srwsym.algebra._ideals import Ideal, polynomial_ring, with_integers
from srwsym.algebra._kinds import Polynomial
from srwsym.algebra._positivity import failures
from srwsym.algebra._strata import Stratification

_SIMPLE_POINTS = 300
_BERNSTEIN_WORK = 2e6
_MAX_BERNSTEIN_COEFFICIENTS = 20_000

Point = tuple[Fraction, ...]


def plain_sign(form: Polynomial) -> int:
    """1 or −1 if all its coefficients have that sign, so that it has it inside the simplex; and otherwise 0."""
    signs = {1 if c > 0 else -1 for c in form.coeffs()}
    return signs.pop() if len(signs) == 1 else 0


def on_face(form: Polynomial, face: Sequence[int]) -> Polynomial:
    """In the face's own shares."""
    ring = fmpq_mpoly_ctx.get(("x", len(face)), "lex")
    return ring.from_dict({tuple(m[k] for k in face): c for m, c in form.terms() if sum(m[k] for k in face) == sum(m)})


def simple_points(states: int) -> Iterator[Point]:
    """Ever finer grids on the simplex, without end."""
    for denominator in itertools.count(1):
        for drawn in itertools.combinations_with_replacement(range(states), denominator):
            yield tuple(Fraction(drawn.count(state), denominator) for state in range(states))


def value_on_simplex(form: Polynomial, point: Point) -> Fraction:
    return to_fraction(form(*map(to_fmpq, point)))


def negative_points(form: Polynomial, deadline: Deadline) -> Iterator[Point]:
    """Rational points at which it is negative, the simplest first. That there are none is a proof."""
    states = len(form.degrees())
    if not form or plain_sign(form) > 0:
        return
    candidates = itertools.islice(simple_points(states), _SIMPLE_POINTS)
    yield from (x for x in candidates if value_on_simplex(form, x) < 0)
    for factor, power in form.factor()[1]:
        if power % 2 and (crossing := _crossing(factor, deadline)) is not None:
            yield next(x for x in _points_around(crossing, deadline) if value_on_simplex(form, x) < 0)
    # It has one sign, which any point that is not a zero shows.
    centre = [fmpq(1, states)] * states
    x = next(x for x in _points_around(np.array(centre), deadline) if value_on_simplex(form, x))
    if value_on_simplex(form, x) < 0:
        yield x


def _points_around(centre: np.ndarray, deadline: Deadline) -> Iterator[Point]:
    """Inside the simplex, ever nearer to an exact point inside it, and in all directions."""
    generator = np.random.default_rng(0)
    for bits in itertools.count(3):
        near = [enclose(value, bits + 8)[0] for value in centre[:-1]]
        for _ in range(8):
            deadline.check()
            free = [Fraction(round(value * 2**bits) + int(generator.integers(-3, 4)), 2**bits) for value in near]
            if min(x := (*free, 1 - sum(free))) > 0:
                yield x  # type: ignore[misc]


def never_vanishes(form: Polynomial, deadline: Deadline) -> bool:
    """True if its Bernstein coefficients prove that on the closed simplex."""
    states, degree = len(form.degrees()), int(form.total_degree())
    corners = [form[tuple(degree * (k == state) for k in range(states))] for state in range(states)]
    if not (min(corners) > 0 or max(corners) < 0):
        return False
    if plain_sign(form):
        return True
    if math.comb(states + degree - 1, degree) > _MAX_BERNSTEIN_COEFFICIENTS:
        return False
    largest = max(map(abs, form.coeffs()))
    positive = form / (largest if corners[0] > 0 else -largest)
    failed = failures(positive, 0.0, lambda pieces: np.zeros(len(pieces), dtype=bool), _BERNSTEIN_WORK, deadline)
    return failed is not None and not len(failed)


def zeros_on_simplex(form: Polynomial, deadline: Deadline) -> Stratification:
    states = len(form.degrees())
    ring = polynomial_ring(states)
    zeros = Stratification([ring.constant(0)] * states)
    if not never_vanishes(form, deadline):
        zeros.split(Ideal(ring, [*with_integers([form], ring), sum(ring.gens()[:states]) - 1], deadline))
    return zeros


def _crossing(irreducible: Polynomial, deadline: Deadline) -> np.ndarray | None:
    """A point around which it changes sign. That needs zeros of full dimension inside the simplex."""
    states = len(irreducible.degrees())
    if plain_sign(irreducible):
        return None
    zeros = zeros_on_simplex(irreducible, deadline)
    samples = zeros.points if states == 2 else [p.samples[0] for p in zeros.pieces if p.dimension == states - 2]
    return next((x for x in samples if (x != 0).all()), None)
