"""A flow or a map on the simplex, as its author wrote it."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

from srwsym._base import (
    Expression,
    InputError,
    Number,
    Symbol,
    Vector,
    collected_notices,
    for_console,
    long_integers,
    notify,
    shorten,
)
from srwsym.algebra import MonomialSystem, System, terms_of
from srwsym.display import Displayable, Document, Formula, Wording
from srwsym.models._cleared import checked, clear, last_share
from srwsym.models._formulas import Formulas, Line, equation_lines, exact_formula, lines_of_mapping, read_formulas
from srwsym.tensor import TransitionTensor, needs_numbers, substitution

MAX_STATES = 40


class Model(Displayable):
    """Equations for shares that sum to 1. Make one with `load`, `from_equations`, `replicator` or `reinforced_walk`.

    A model without parameters is proved to keep the simplex when it is made. It goes wherever a tensor does, and the
    results are about its own equations: `point.flow` for a flow, and `point.power` for a map.

    >>> model = srwsym.from_equations("dx/dt = x(1 - x)(V - C x)/2")
    >>> model, model.subs({"V": 4, "C": 10}).free_symbols
    (<Model: a flow of x, 1 − x, with the parameters C, V>, set())
    """

    dynamics: str
    """`flow`, or `power` for a map."""
    shares: tuple[Symbol, ...]
    n_states: int
    names: tuple[str, ...]
    labels: tuple[str, ...]

    def __init__(self, formulas: Formulas, labels: Sequence[str] | None = None, wording: Wording | None = None) -> None:
        if len(formulas.right_sides) > MAX_STATES:
            raise InputError(
                f"{len(formulas.right_sides):,} states are over a model's limit of {MAX_STATES}; use a tensor"
            )
        self._formulas, self.dynamics = formulas, formulas.dynamics
        self._wording = wording or Wording(formulas.dynamics)
        self._parameters = tuple(sorted(formulas.parameters, key=str))
        last = last_share(formulas, self._parameters)
        self.shares = (*formulas.right_sides, *([] if last is None else [last]))
        self.n_states = len(self.shares)
        self.names = self.labels = tuple(labels or map(str, self.shares))
        cleared = clear(formulas, self.shares, self._parameters)
        self._cleared = cleared if self._parameters else checked(cleared, self.shares)

    @property
    def free_symbols(self) -> set[Symbol]:
        """The parameters."""
        return set(self._parameters)

    @property
    def is_rational(self) -> bool:
        """Whether it has no parameters left."""
        return not self._parameters

    @property
    def equations(self) -> dict[Symbol, Expression]:
        """Each typed share's right side, with the short names written out."""
        meanings: dict[Symbol, Expression] = {}
        for name, meaning in self._formulas.definitions.items():
            meanings[name] = meaning.xreplace(meanings)
        return {share: side.xreplace(meanings) for share, side in self._formulas.right_sides.items()}

    def subs(self, values: Mapping[Any, Number]) -> "Model":
        """The model with parameters, given as symbols or by name, replaced by values."""
        rule = substitution(self._parameters, values, "the model")
        taken = {*self.shares, *self._formulas.definitions}
        rule = {symbol: exact_formula(value)[0] for symbol, value in rule.items()}
        if clash := taken & set().union(*(value.free_symbols for value in rule.values())):
            raise InputError(f"a parameter's value cannot use {shorten(min(map(str, clash)))}; give a number")
        return Model(self._formulas.replaced(rule), self.labels, self._wording) if rule else self

    def teleport(self, alpha: Number, v: Vector | None = None) -> NoReturn:
        """It has no meaning for a model, and raises an error that says so."""
        raise InputError("teleporting has no meaning for a model; write a term for mutation into its equations")

    @functools.cached_property
    def _system(self) -> System:
        if self._parameters:
            raise needs_numbers(self.free_symbols, "the model")
        drift, degree, denominator, poles, _ = self._cleared
        terms = functools.partial(terms_of, states=self.n_states)
        rows, real_poles = list(map(terms, drift)), [terms(pole) for pole in poles]
        return MonomialSystem(self.names, degree, rows, terms(denominator), self._wording.dynamics, real_poles)

    def _lines(self) -> list[tuple[object, Expression]]:
        formulas = self._formulas
        return [
            *formulas.definitions.items(),
            *((formulas.left_side(x), side) for x, side in formulas.right_sides.items()),
        ]

    def _document(self) -> Document:
        return [*(Formula([f"{left} = ", right]) for left, right in self._lines()), *self._wording.blocks()]

    @long_integers()
    def _as_text(self) -> str:
        return "".join(f"{left} = {right}\n".replace("**", "^") for left, right in self._lines())

    def _standing_for(self, system: System) -> "Model":
        """For the provers alone: a face, an iterate or a rounding of this model. Its formulas do not follow."""
        other = object.__new__(Model)
        shares = tuple(self.shares[self.names.index(name)] for name in system.names)
        vars(other).update(vars(self), _system=system, shares=shares, n_states=system.states)
        other.names = other.labels = system.names
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._formulas, self.labels, self._wording)

    def __repr__(self) -> str:
        kind = "a reinforced walk" if self._formulas.weights else "a flow" if self.dynamics == "flow" else "a map"
        parameters = ", ".join(map(str, self._parameters))
        noun = "parameters" if len(self._parameters) > 1 else "parameter"
        return for_console(
            f"<Model: {kind} of {', '.join(self.names)}{f', with the {noun} {parameters}' if parameters else ''}>"
        )


Subject = TransitionTensor | Model
"""What the jobs take."""


def from_equations(equations: str | Mapping[Any, Any], dynamics: str | None = None) -> Model:
    """A model from text, or from a mapping of left sides to formulas.

    Args:
        equations: Lines `dx/dt = …` for a flow or `x' = …` for a map, and `name = …` for short names. Other names
            are parameters. A mapping has the same left sides as its keys, and SymPy expressions or text as its values.
        dynamics: `"flow"` or `"map"`, if the keys of a mapping are just the shares.

    Returns:
        The `Model`. An `InputError` names an exact point at which it leaves the simplex.

    >>> srwsym.from_equations("p' = 3p^2 - 2p^3")
    <Model: a map of p, 1 − p>
    """
    if isinstance(equations, str):
        return model_of_lines(equation_lines(enumerate(equations.splitlines(), 1)))
    if not isinstance(equations, Mapping):
        raise InputError(f"expected equations as text or as a dictionary, not {type(equations).__name__}")
    return model_of_lines(lines_of_mapping(equations, dynamics))


def model_of_lines(lines: list[Line]) -> Model:
    with collected_notices() as notes:
        formulas = read_formulas(lines)
    try:
        model = Model(formulas, wording=Wording(formulas.dynamics, tuple(notes)))
    except InputError as error:  # a misread name is often the cause
        raise InputError(". Note that ".join([str(error), *notes[:1]])) from None
    for note in notes:
        notify(note)
    return model
