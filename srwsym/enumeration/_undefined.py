"""Where a model's denominators vanish. Clearing them can make such points roots, but they are never fixed points."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb

from srwsym._base import Deadline, Expression, Json, OutOfReach, Symbol
from srwsym.algebra import (
    Piece,
    Polynomial,
    System,
    evaluate,
    form_of,
    never_vanishes,
    on_face,
    plain_sign,
    polynomial_ring,
    to_fmpq,
    with_integers,
    working_precision,
    zeros_on_simplex,
)
from srwsym.enumeration._algebraic import maximal_pieces
from srwsym.enumeration._roots import Root

_BITS = 200


@dataclass(frozen=True)
class Undefined:
    """A point of the simplex, or a part of it, at which a model's equations have no value."""

    equations: tuple[Expression, ...]
    x: tuple[Expression, ...] | None = None
    """If it is a single point."""

    def to_dict(self) -> Json:
        return {"equations": list(map(str, self.equations)), "exact": self.x and list(map(str, self.x))}


class Poles:
    """Those of a system's denominators that may vanish on the simplex."""

    def __init__(self, system: System, deadline: Deadline) -> None:
        self.states = system.states
        forms = (form_of(terms, system.states) for terms in system.poles)
        self.forms = [form for form in forms if not never_vanishes(form, deadline)]

    def hold(self, root: Root, support: Sequence[int], deadline: Deadline) -> bool:
        """Whether one vanishes at a root in the simplex. Raises OutOfReach if that cannot be told."""
        for form in self.forms:
            if not (there := on_face(form, support)):
                return True
            if not plain_sign(there) and self._may_vanish(form, root, deadline):
                [integral] = with_integers([form], polynomial_ring(self.states))
                if evaluate(integral, root.exact(deadline)) == 0:
                    return True
        return False

    def _may_vanish(self, form: Polynomial, root: Root, deadline: Deadline) -> bool:
        centre, radius = root.enclose(_BITS, deadline)
        [integral] = with_integers([form], polynomial_ring(self.states))
        with working_precision(2 * _BITS):
            spread = arb(0, arb(to_fmpq(radius)).upper())
            return bool(arb(evaluate(integral, [arb(to_fmpq(value)) + spread for value in centre])).contains(0))

    def cover(self, piece: Piece) -> bool:
        return any(with_integers([form], piece.ideal.ring)[0] in piece.ideal for form in self.forms)

    def expressions(self, symbols: Sequence[Symbol]) -> list[Expression]:
        from srwsym.algebra import polynomial_to_sympy

        ring = polynomial_ring(self.states)
        return [polynomial_to_sympy(with_integers([form], ring)[0], symbols) for form in self.forms]

    def described(self, symbols: Sequence[Symbol], deadline: Deadline) -> list[Undefined]:
        from srwsym.algebra import polynomial_to_sympy, scalar_to_sympy, sympy_float

        found: list[Undefined] = []
        for form, expression in zip(self.forms, self.expressions(symbols)):
            try:
                zeros = zeros_on_simplex(form, deadline)
                pieces = maximal_pieces(zeros.pieces)
                for piece in pieces:
                    found.append(Undefined(tuple(polynomial_to_sympy(p, symbols) for p in piece.ideal.basis)))
                for x in zeros.points:
                    if not any(piece.holds(x) for piece in pieces):
                        exact = tuple(scalar_to_sympy(value, deadline) for value in x)
                        found.append(Undefined(tuple(share - value for share, value in zip(symbols, exact)), exact))
            except OutOfReach:
                found.append(Undefined((expression,)))
        return sorted(dict.fromkeys(found), key=lambda part: [sympy_float(value) for value in part.x or ()])
