"""A model with parameters, and the values across which it may stop keeping the simplex.

It is valid while some forms are nowhere negative. A negative minimum of one lies at a critical point on some face. As
the parameters approach valid values that critical value tends to 0, so the norm of the critical values vanishes.
"""

import contextlib
import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from srwsym._base import NO_DEADLINE, Deadline, InputError, OutOfReach, Symbol
from srwsym.algebra import (
    Bounds,
    Forms,
    GenericSolutions,
    MonomialSystem,
    Polynomial,
    Polynomials,
    Scalar,
    Terms,
    as_vector,
    enclose,
    evaluate,
    irreducible_factors,
    sign_on,
    symmetric_matrix,
    value_at,
)
from srwsym.families._face_system import face_ring, in_ring
from srwsym.families._symbolic import ROUNDING_BITS, Point, SymbolicFamily, TensorFamily
from srwsym.models import Model, Subject
from srwsym.tensor import Face

_MAX_VALIDITY_STATES = 6
Coefficients = dict[tuple[int, ...], Polynomial]
"""A form's coefficients as polynomials in the parameters, by the states of each monomial."""


class ModelFamily(SymbolicFamily):
    subject: Model

    def __init__(self, model: Model, bounds: Bounds, symbols: Sequence[Symbol], deadline: Deadline) -> None:
        super().__init__(model, bounds, symbols)
        cleared, self.dynamics = model._cleared, model._wording.dynamics
        denominator, *self._rows = self._by_monomial([cleared.denominator, *cleared.drift])
        self._denominator, self._poles = denominator, [self._by_monomial([pole])[0] for pole in cleared.poles]
        matrix = symmetric_matrix(self._rows, cleared.degree, self.ring.constant(0))
        scale = _as_forms(denominator).converted(lambda coefficients: coefficients * cleared.degree)
        self.polynomials = Polynomials(matrix, self.ring.constant(0), scale)
        self.poles = list(map(_as_forms, self._poles))
        self.forms = [denominator, *(self._by_monomial([condition.form])[0] for condition in cleared.conditions)]
        """The model is valid where the denominator and these have one sign. No coefficient of another sign suffices."""
        self.inflows = [
            {term: c for term, c in row.items() if state not in term} for state, row in enumerate(self._rows)
        ]
        self._deadline = deadline
        self._at = functools.lru_cache(maxsize=8)(self._substituted)

    def _by_monomial(self, forms: list[Polynomial]) -> list[Coefficients]:
        """Times one common denominator."""
        n, scale = self.states, math.lcm(*(int(c.q) for form in forms for c in form.coeffs()))
        place = {symbol: n + k for k, symbol in enumerate(self.subject._parameters)}
        found = []
        for form in forms:
            groups: dict[tuple[int, ...], dict[tuple[int, ...], int]] = defaultdict(dict)
            for powers, c in form.terms():
                term = tuple(state for state in range(n) for _ in range(powers[state]))
                groups[term][tuple(powers[place[s]] if s in place else 0 for s in self.symbols)] = (c * scale).p
            found.append({term: self.ring.from_dict(group) for term, group in groups.items()})
        return found

    @functools.cached_property
    def edges(self) -> list[Polynomial]:  # type: ignore[override]
        cuts: list[Polynomial] = []
        try:
            for form in filter(None, self.forms):
                cuts += self._sign_changes(form)
        except OutOfReach as obstacle:
            self.doubt = str(obstacle)
        cuts += [functools.reduce(lambda a, b: a.gcd(b), pole.values()) for pole in self._poles]
        return irreducible_factors(cuts, self.bounds, NO_DEADLINE)

    def _sign_changes(self, form: Coefficients) -> Iterator[Polynomial]:
        content = functools.reduce(lambda a, b: a.gcd(b), form.values())
        yield content
        form = {term: c / content for term, c in form.items()}
        signs = {term: sign_on(c, self.bounds, self._deadline) for term, c in form.items()}
        if set(signs.values()) in ({1}, {-1}):
            return
        states = sorted(set().union(*form))
        if len(states) > _MAX_VALIDITY_STATES:
            raise OutOfReach(f"its signs depend on over {_MAX_VALIDITY_STATES} states")
        for size in range(1, len(states) + 1):
            for face in itertools.combinations(states, size):
                inside = {term: c for term, c in form.items() if set(term) <= set(face)}
                if inside and {signs[term] for term in inside} not in ({1}, {-1}):
                    yield from inside.values() if len(inside) == 1 else self._critical_values(inside, face)

    def _critical_values(self, form: Coefficients, face: Face) -> Iterator[Polynomial]:
        ring, x = face_ring(self, face)
        value = _as_forms(form).converted(in_ring(ring))(x)
        free, z = ring.gens()[: len(face) - 1], ring.gens()[len(face) - 1]
        slopes = [value.derivative(k) for k in range(len(free))]
        for last in (z, z * value * math.prod(x[list(face)]) - 1):
            solutions = GenericSolutions([*slopes, last], len(face), self._deadline)
            if solutions.is_finite:
                found = list(solutions.exceptional)
                for part in solutions.components():
                    if not any(map(part.vanishes, [value, *x[list(face)]])):
                        found += [part.norm(value), *part.poles(free)]
                yield from (p.project_to_context(self.ring) for p in found)
                return
        raise OutOfReach("a right side is least along a whole curve")

    def positive_if_valid(self) -> list[Polynomial]:
        """Where these are all positive, the model is valid and defined throughout the simplex."""
        centre = [(low + high) / 2 for low, high in self.bounds]
        found = []
        for pole in self.poles:
            if pole.factors.size and (pole.factors == pole.factors[:, :1]).all(axis=1).sum() < self.states:
                raise OutOfReach("subdivision over the symbols needs denominators that do not vanish")
            found += list(pole.coefficients * (1 if value_at(pole.coefficients.sum(), centre) > 0 else -1))
        side = 1 if value_at(sum(self._denominator.values()), centre) > 0 else -1
        flips = [True, *(condition.is_over_denominator for condition in self.subject._cleared.conditions)]
        found += [c * (side if flipped else 1) for form, flipped in zip(self.forms, flips) for c in form.values()]
        return list({str(p): p for p in found}.values())

    def _substituted(self, point: tuple[Fraction, ...]) -> Model:
        values = {s: value for s, value in zip(self.symbols, point) if s in self.subject.free_symbols}
        try:
            return self.subject.subs(values)
        except InputError as error:
            raise InputError(f"at {self.spelled(point)}, {error}") from None

    def at(self, point: Point) -> Model:
        return self._at(tuple(point))

    def is_inside(self, point: Point) -> bool:
        with contextlib.suppress(InputError):
            return bool(self.at(point))
        return False

    def rounded_at(self, root: Scalar) -> Model:
        def near(form: Coefficients) -> Terms:
            return {
                term: value for term, c in form.items() if (value := enclose(evaluate(c, [root]), ROUNDING_BITS)[0])
            }

        side = 1 if sum(near(self._denominator).values()) > 0 else -1
        denominator, *rows = (
            {term: side * c for term, c in near(form).items()} for form in (self._denominator, *self._rows)
        )
        names, degree = self.subject.names, self.polynomials.degree
        return self.subject._standing_for(
            MonomialSystem(names, degree, rows, denominator, self.dynamics, is_rounded=True)
        )


def _as_forms(form: Coefficients) -> Forms:
    return Forms(np.array(list(form), dtype=int).reshape(len(form), -1), as_vector(form.values()))


def family_of(
    P: Subject, bounds: Bounds, symbols: Sequence[Symbol] = (), deadline: Deadline = NO_DEADLINE
) -> SymbolicFamily:
    return ModelFamily(P, bounds, symbols, deadline) if isinstance(P, Model) else TensorFamily(P, bounds, symbols)
