"""What the provers know of a tensor or a model: its polynomials exactly and in floats, and its zero pattern."""

import functools
import itertools
import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from srwsym._base import Deadline, OutOfReach
from srwsym.algebra._balls import to_fmpq
from srwsym.algebra._kinds import Polynomial
from srwsym.algebra._polynomials import Forms, Linear, Polynomials, as_vector
from srwsym.tensor import (
    UNIT_ROUNDOFF,
    Face,
    Pattern,
    SymmetricTensor,
    TransitionTensor,
    all_histories,
    entries_of,
    needs_numbers,
    pattern_of,
    possible_supports,
    restricted,
)

if TYPE_CHECKING:
    from srwsym.models import Subject

_MOST_WRITTEN_OUT, _MOST_FOR_MANY_STATES, _FEW_STATES = 20_000, 2_000_000, 5
BOTH_DYNAMICS = ("flow", "power")
Terms = dict[tuple[int, ...], Fraction]
"""A form's coefficients, by the ascending states whose shares multiply to each monomial."""


class System(ABC):
    states: int
    degree: int
    size: int
    """How many coefficients are stored. The cost of most steps follows it."""
    names: tuple[str, ...]
    dynamics: tuple[str, ...] = BOTH_DYNAMICS
    relative_error: float
    """Of each term in floats."""
    norm: float = 1.0
    """A bound on the 1-norm of the columns of M(x) and of the tensor behind it."""
    is_stochastic: bool = True
    """Whether M(x) is a stochastic matrix with no negative coefficient."""
    poles: Sequence[Terms] = ()
    """Irreducible forms on whose zeros a model's equations are undefined."""
    from_floats: bool = False
    """Whether the exact coefficients are costly."""

    @property
    @abstractmethod
    def pattern(self) -> Pattern: ...

    @property
    @abstractmethod
    def exact(self) -> Polynomials:
        """With FLINT's rationals."""

    @property
    @abstractmethod
    def floats(self) -> Polynomials: ...

    @abstractmethod
    def linearised_around(self, x: np.ndarray, radius: float) -> tuple[Linear, float]:
        """On the tangent space, with a 2-norm bound on each pencil's error within `radius` of x in the 1-norm."""

    @abstractmethod
    def integer_terms(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """M(x)·x as Σ_t weights[:, t]·(the product of x[factors[t]])/totals[t]: weights, totals and factors."""

    @abstractmethod
    def restricted(self, face: Face) -> "System":
        """On an invariant face."""

    @property
    def is_chain(self) -> bool:
        """Whether M does not depend on x."""
        return self.degree == 1

    @property
    def has_denominator(self) -> bool:
        return False

    def possible_supports(self, deadline: Deadline) -> list[Face]:
        return [tuple(range(self.states))]

    def flow_classes(self, support: Sequence[int]) -> list[Face]:
        """The flow is defined at points with this support if there is just one."""
        return [tuple(range(self.states))] if self.has_denominator else self.pattern.recurrent_classes(support)

    @property
    def has_flow_everywhere(self) -> bool:
        """It is enough to look at the vertices, where M(x) has the fewest moves."""
        return all(len(self.flow_classes([state])) == 1 for state in range(self.states))

    @functools.cached_property
    def shares(self) -> np.ndarray:
        """The variables of `drift` and of the other rational polynomials."""
        return as_vector(fmpq_mpoly_ctx.get(("x", self.states), "lex").gens())

    @functools.cached_property
    def image(self) -> list[Polynomial]:
        """M(x)·x."""
        ring, (factors, coefficients) = self.shares[0].context(), self.exact.matrix
        rows: list[dict[tuple[int, ...], fmpq]] = [{} for _ in range(self.states)]
        powers = [np.bincount(draw, minlength=self.states).tolist() for draw in factors]
        for i, draw, j in np.argwhere(coefficients != 0).tolist():
            monomial = tuple(power + (k == j) for k, power in enumerate(powers[draw]))
            rows[i][monomial] = rows[i].get(monomial, 0) + coefficients[i, draw, j]
        return [ring.from_dict(row) for row in rows]

    @functools.cached_property
    def drift(self) -> list[Polynomial]:
        """Homogeneous, and equal to the drift on the simplex."""
        mass = self.exact.one * sum(self.shares) ** (self.degree - 1)
        return [image - share * mass for image, share in zip(self.image, self.shares)]

    @property
    def scale(self) -> Polynomial:
        return self.shares[0] ** 0 * self.exact.scale(self.shares)

    def steps_affinely(self) -> bool:
        """Whether a step of the map agrees on the simplex with a matrix, which is then stochastic."""
        *free, _ = self.shares
        on_plane = (*free, 1 - sum(free))
        scale, *drift = (p.compose(*on_plane) for p in (self.scale, *self.drift))
        return scale.is_constant() and all(p.total_degree() <= 1 for p in drift)

    def __getstate__(self) -> dict[str, object]:
        """FLINT's objects do not pickle, and are made again."""
        cached = ("exact", "shares", "image", "drift")
        return {name: value for name, value in vars(self).items() if name not in cached}


class TensorSystem(System):
    def __init__(self, P: TransitionTensor) -> None:
        self.tensor, self.entries = P, entries_of(P)
        self.states, self.degree, self.names = P.n_states, P.order - 1, P.names
        self.size, self.from_floats = self.entries.size, self.entries.from_floats
        self.relative_error = self.entries.relative_error

    @functools.cached_property
    def pattern(self) -> Pattern:
        return pattern_of(self.tensor)

    @functools.cached_property
    def exact(self) -> Polynomials:
        return Polynomials.of_flattening(np.frompyfunc(fmpq, 2, 1)(*self.entries.weights()), self.degree + 1, fmpq(1))

    @functools.cached_property
    def floats(self) -> Polynomials:
        return Polynomials.of_flattening(self.entries.floats(), self.degree + 1, 1.0)

    def linearised_around(self, x: np.ndarray, radius: float) -> tuple[Linear, float]:
        n, d = self.states, self.degree
        # Columns of M and of each slot of F′ are distributions, each moved by at most this in the 1-norm.
        column_error = 2 * d * radius + self.entries.relative_error + (n ** (d - 1) + 4 * d + 8) * UNIT_ROUNDOFF
        # A pencil has at most d + 1 such matrices. The tangent space doubles an error, and √n turns it into a 2-norm.
        return self.floats.linearise(x).tangent(), 4 * (d + 1) * math.sqrt(n) * column_error

    def integer_terms(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return *self.entries.weights(), all_histories(self.states, self.degree)

    def restricted(self, face: Face) -> System:
        return TensorSystem(restricted(self.tensor, face))

    @functools.cached_property
    def _has_no_zero(self) -> bool:
        return np.count_nonzero(self.entries.pattern()) == self.size

    def flow_classes(self, support: Sequence[int]) -> list[Face]:
        return [tuple(range(self.states))] if self._has_no_zero else super().flow_classes(support)

    def possible_supports(self, deadline: Deadline) -> list[Face]:
        if self._has_no_zero:
            return [tuple(range(self.states))]
        return possible_supports(self.entries.pattern(), self.degree + 1, deadline)


def orderings(factors: Sequence[int]) -> int:
    """How many histories have this monomial."""
    return math.factorial(len(factors)) // math.prod(map(math.factorial, Counter(factors).values()))


def terms_of(form: Polynomial, states: int) -> Terms:
    return {
        tuple(state for state in range(states) for _ in range(powers[state])): Fraction(int(c.p), int(c.q))
        for powers, c in form.terms()
    }


def form_of(terms: Terms, states: int) -> Polynomial:
    ring = fmpq_mpoly_ctx.get(("x", states), "lex")
    return ring.from_dict({tuple(map(term.count, range(states))): to_fmpq(c) for term, c in terms.items()})


def symmetric_matrix(rows: Sequence[Mapping[tuple[int, ...], object]], degree: int, zero: object) -> Forms:
    """The derivative of these forms. Divided by their degree, it is the M(x) of their symmetric tensor."""
    draws = sorted({term[:k] + term[k + 1 :] for row in rows for term in row for k in range(degree)}) or [
        (0,) * (degree - 1)
    ]
    places = {draw: place for place, draw in enumerate(draws)}
    coefficients = np.empty((len(rows), len(draws), len(rows)), dtype=object)
    coefficients[...] = as_vector([zero])
    for i, row in enumerate(rows):
        for term, coefficient in row.items():
            for j, power in Counter(term).items():
                k = term.index(j)
                coefficients[i, places[term[:k] + term[k + 1 :]], j] = coefficient * power  # type: ignore[operator]
    return Forms(np.array(draws, dtype=int).reshape(len(draws), degree - 1), coefficients)


@dataclass(eq=False)
class MonomialSystem(System):
    """Its cost follows its monomials. With a denominator, `rows` is a model's drift, and otherwise a map F."""

    names: tuple[str, ...]
    degree: int
    rows: list[Terms]
    denominator: Terms | None = None
    dynamics: tuple[str, ...] = BOTH_DYNAMICS
    poles: Sequence[Terms] = ()
    is_rounded: bool = False
    """If the true coefficients are irrational, and within 2^−60 of these. Only floats can then prove anything."""

    def __post_init__(self) -> None:
        self.states = len(self.names)
        self._matrix = symmetric_matrix(self.rows, self.degree, Fraction(0)).converted(lambda c: c / self.degree)
        self.size = self._matrix.coefficients.size
        # A term is rounded in its coefficient, in its product, and in the sums that it takes part in.
        monomials = len(self._matrix.factors) + len(self.denominator or ())
        self.relative_error = 2 * (monomials + self.states + 2 * self.degree + 8) * UNIT_ROUNDOFF
        self.is_stochastic = self.denominator is None and all(c >= 0 for row in self.rows for c in row.values())

    @property
    def is_chain(self) -> bool:
        return self.degree == 1 and self.is_stochastic

    @property
    def has_denominator(self) -> bool:
        return self.denominator is not None

    @functools.cached_property
    def norm(self) -> float:  # type: ignore[override]
        counts = np.array([orderings(draw) for draw in self._matrix.factors.tolist()], dtype=object)
        largest = (np.abs(self._matrix.coefficients).sum(axis=0) / counts[:, None]).max()
        return 1.0 if largest <= 1 else math.nextafter(float(min(largest, 10**200)), math.inf)

    @functools.cached_property
    def pattern(self) -> Pattern:
        return Pattern(self._matrix.coefficients != 0, self._matrix.factors)

    @functools.cached_property
    def _in_fractions(self) -> Polynomials:
        if self.denominator is None:
            return Polynomials(self._matrix, Fraction(1))
        factors = np.array(list(self.denominator), dtype=int).reshape(len(self.denominator), -1)
        return Polynomials(self._matrix, Fraction(0), Forms(factors, as_vector(self.denominator.values())))

    @functools.cached_property
    def exact(self) -> Polynomials:
        if self.is_rounded:
            raise OutOfReach("the coefficients are irrational")
        return self._in_fractions.converted(np.frompyfunc(to_fmpq, 1, 1))

    @functools.cached_property
    def floats(self) -> Polynomials:
        """A drift and its denominator are scaled alike, so that neither overflows."""
        largest = max(abs(c) for terms in (*self.rows, self.denominator or {}) for c in (*terms.values(), Fraction(0)))
        unit = largest if self.denominator else 1
        return self._in_fractions.converted(lambda c: np.clip(c / unit, -(10**250), 10**250).astype(float))

    def linearised_around(self, x: np.ndarray, radius: float) -> tuple[Linear, float]:
        # With the coefficients' sizes in their place, every entry grows by at least as much as the true one can move.
        sizes = self.floats.converted(np.abs)._replace(one=0.0)
        far, near = (sizes.linearise(np.abs(x) + reach) for reach in (radius + 2 * UNIT_ROUNDOFF, 0.0))
        error = 1e-290 + 4 * self.states * UNIT_ROUNDOFF * self.floats.one
        for grown, plain in zip(far, near):
            change = np.abs(grown) * (1 + 2 * self.relative_error) - np.abs(plain)
            error += float(np.sum(change))  # at least the 2-norm, also on the tangent space once it is multiplied by √n
        return self.floats.linearise(x).tangent(), 4 * math.sqrt(self.states) * error

    def integer_terms(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        if self.is_rounded:
            raise OutOfReach("the coefficients are irrational")
        terms = sorted(set().union(*self.rows))
        common = math.lcm(*(c.denominator for row in self.rows for c in row.values()))
        weights = np.array([[int(row.get(term, 0) * common) for term in terms] for row in self.rows], dtype=object)
        return weights, np.full(len(terms), common, dtype=object), np.array(terms)

    def restricted(self, face: Face) -> System:
        place = {state: number for number, state in enumerate(face)}

        def on_face(terms: Terms) -> Terms:
            return {tuple(map(place.__getitem__, term)): c for term, c in terms.items() if place.keys() >= set(term)}

        rows, denominator = (
            [on_face(self.rows[state]) for state in face],
            self.denominator and on_face(self.denominator),
        )
        return replace(
            self,
            names=tuple(self.names[state] for state in face),
            rows=rows,
            denominator=denominator,
            poles=list(map(on_face, self.poles)),
        )

    def as_map(self) -> "MonomialSystem":
        """x + h·drift, which has the same fixed points. Only an inflow can then have a negative coefficient."""
        if self.denominator is None:
            return self
        mass = sum(self.shares) ** (self.degree - 1)
        staying = [terms_of(share * mass, self.states) for share in self.shares]
        limits = [
            own[term] / -c for own, row in zip(staying, self.rows) for term, c in row.items() if c < 0 and term in own
        ]
        limits += [
            orderings(term) / abs(c) for row in self.rows for term, c in row.items()
        ]  # these keep the norm small
        h = min(limits, default=1)
        rows = [
            {term: c for term in own.keys() | row.keys() if (c := h * row.get(term, 0) + Fraction(own.get(term, 0)))}
            for own, row in zip(staying, self.rows)
        ]
        return MonomialSystem(self.names, self.degree, rows, is_rounded=self.is_rounded)


def system_of(subject: "Subject") -> System:
    """Of a tensor or a model. It refuses symbols, with the cure."""
    if not isinstance(subject, TransitionTensor):
        return subject._system
    if isinstance(subject, SymmetricTensor) and subject.n_states**subject.order > _MOST_WRITTEN_OUT:
        if not subject.is_rational:
            raise needs_numbers(subject.free_symbols, "the tensor")
        return MonomialSystem(subject.names, subject.order - 1, symmetric_rows(subject, subject._columns))
    return TensorSystem(subject)


def symmetric_rows(P: SymmetricTensor, columns: np.ndarray) -> list[Terms]:
    """The terms of each F_i, for these values in place of P's columns."""
    return [{term: entry * orderings(term) for term, entry in zip(P._histories, row) if entry} for row in columns]


def for_searching(system: System) -> System:
    """A map with the same fixed points. It is a tensor if the compiled search can take that, and will be quicker."""
    if not isinstance(system, MonomialSystem):
        return system
    mapped, size = system.as_map(), system.states ** (system.degree + 1)
    worth_writing = size <= _MOST_WRITTEN_OUT or (system.states > _FEW_STATES and size <= _MOST_FOR_MANY_STATES)
    if not (mapped.is_stochastic and worth_writing) or mapped.is_rounded:
        return mapped
    histories = list(itertools.combinations_with_replacement(range(system.states), system.degree))
    columns = [[row.get(term, Fraction(0)) / orderings(term) for term in histories] for row in mapped.rows]
    return TensorSystem(SymmetricTensor(np.array(columns, dtype=object), system.names))
