"""What `regions` returns."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from srwsym._base import (
    Condition,
    Deadline,
    Expression,
    InputError,
    Json,
    Number,
    Symbol,
    TimeLimit,
    counted,
    long_integers,
    spell_share,
)
from srwsym.algebra import BOTH_DYNAMICS, scalar_to_sympy, sympy_float
from srwsym.display import Displayable, Document, Formula, Heading, Table, Verdict, expression_text, joined
from srwsym.enumeration import DEFAULT_TIME_LIMIT
from srwsym.families._symbolic import SymbolicFamily, by_symbol
from srwsym.families._tally import Tally, spell_numbers, tally_of
from srwsym.families.exact._conditions import RootsBetween
from srwsym.tensor import exact_value

Box = Sequence[tuple[Any, Any]]

_SHORT_POLYNOMIAL = 14  # characters; a longer boundary goes by its name
_LONGEST_FORMULA = 500  # characters; the JSON form has longer ones
_NUMBERS = ("count", "continua", "flow_stable", "power_stable", "flow_undecided", "power_undecided")


class Cell:
    """Parameters that share their numbers of points. At a value that is out of reach the numbers are None."""

    count: int | None
    continua: int | None
    flow_stable: int | None
    power_stable: int | None
    flow_undecided: int | None
    power_undecided: int | None

    stable_formulas: dict[str, list[int]]
    """For each dynamics, the indices of the `formulas` that are stable throughout the cell."""
    partly_stable_formulas: dict[str, list[int]]
    """Those that are so in some of its pieces."""

    def __init__(
        self,
        family: SymbolicFamily,
        tally: Tally | None,
        sample: dict[Symbol, Expression],
        condition: Callable[[], Condition],
        boxes: Sequence[Box] = (),
    ) -> None:
        self._tally, self.sample, self._condition = tally, sample, functools.cache(condition)
        self._wording, self.stable_formulas, self.partly_stable_formulas = family.wording, {}, {}
        self.boxes = boxes
        """If the cell was found by subdivision: the closed boxes that it consists of."""
        lacking = tuple(set(BOTH_DYNAMICS) - set(family.dynamics))
        for name in _NUMBERS:
            setattr(self, name, None if name.startswith(lacking) else getattr(tally, name, None))

    @classmethod
    def at_one_value(cls, family: SymbolicFamily, tally: Tally | None, sample: dict[Symbol, Expression]) -> "Cell":
        return cls(
            family, tally, sample, lambda: sympy.And(*(sympy.Eq(*item, evaluate=False) for item in sample.items()))
        )

    @property
    def condition(self) -> Condition:
        return self._condition()

    def _numbers(self) -> list[str]:
        dynamics = self._wording.dynamics
        return self._tally.cells(dynamics) if self._tally else ["undecided"] * (1 + len(dynamics))

    @long_integers()
    def to_dict(self) -> Json:
        return {name: getattr(self, name) for name in _NUMBERS} | {
            "sample": {str(symbol): str(value) for symbol, value in self.sample.items()},
            "condition": None if self.boxes else str(self.condition),
            "stable_formulas": self.stable_formulas,
            "boxes": [[list(map(str, side)) for side in box] for box in self.boxes],
        }

    def __repr__(self) -> str:
        return f"<Cell: {spell_numbers(self._numbers(), self._wording)}>"


@dataclass(frozen=True)
class Boundary:
    polynomial: Expression
    kind: str
    cells: tuple[Cell, ...] = ()
    """With one symbol: a cell for each of its roots at which something happens."""

    @property
    def values(self) -> list[Expression]:
        return [value for cell in self.cells for value in cell.sample.values()]


class Layout(NamedTuple):
    """Where the cells lie, by their index."""

    locate: Callable[[tuple[Fraction, ...]], int | None]
    rectangles: Callable[[], Iterable[tuple[int, Box]]]
    window: Box
    """For a picture: the range, with an infinite end drawn in to a little beyond the samples."""


@dataclass(frozen=True, eq=False, repr=False)
class Regions(Displayable):
    """The answer of `regions`: the range of the symbols, cut into cells that share their numbers of points."""

    _family: SymbolicFamily
    _layout: Layout
    domain: Condition
    """The open set of parameters that is meant: within the bounds, where the entries are positive."""
    cells: list[Cell]
    boundaries: list[Boundary] = field(default_factory=list)
    hidden: list[Expression] = field(default_factory=list)
    """With several symbols: polynomials across which nothing changes. The cells make no claim on their zeros."""
    formulas: list[tuple[Expression, ...]] = field(default_factory=list)
    """Each is a fixed point wherever it is real and non-negative."""
    undecided: float = 0.0
    """The share of the domain that no cell covers."""
    obstacle: str | None = None
    notes: Sequence[str] = ()
    _of_the_map: "Regions | None" = None
    """For a typed map that has a tensor: the regions without that tensor's flow. Reports show these."""

    @property
    def _shown(self) -> "Regions":
        return self._of_the_map or self

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return self._family.symbols

    @property
    def complete(self) -> bool:
        return self.obstacle is None

    @property
    def verdict(self) -> str:
        found = f"{counted(len(self.cells), 'region')} of {', '.join(map(str, self.symbols))}"
        if self.complete:
            return f"{found}, proved complete" + (" off the boundaries" if len(self.symbols) > 1 else "")
        return f"{found}, INCOMPLETE: " + (
            f"{spell_share(self.undecided)} undecided" if self.undecided else "a value is undecided"
        )

    def at(self, values: Mapping[Any, Number], *, time_limit: TimeLimit = DEFAULT_TIME_LIMIT) -> Cell:
        """The cell that holds these values. Where none decides everything, they are solved as a cell of their own."""
        given = by_symbol(values, self.symbols, "the values")
        if missing := [str(symbol) for symbol, value in zip(self.symbols, given) if value is None]:
            raise InputError(f"give every symbol a value; there is none for {', '.join(missing)}")
        point = tuple(map(exact_value, given))
        sample = {symbol: sympy.S.One * value for symbol, value in zip(self.symbols, point)}
        if known := [cell for boundary in self.boundaries for cell in boundary.cells if cell.sample == sample]:
            return known[0]
        if not all(isinstance(value, Fraction) for value in point):
            raise InputError("give rational values, or with one symbol one of a boundary's values")
        for symbol, value, (low, high) in zip(self.symbols, point, self._family.bounds):
            if not low <= value <= high:
                raise InputError(f"{symbol} = {value} is outside [{low}, {high}]; call regions with wider bounds")
        inside = self._family.is_inside(point) and not any(v in ends for v, ends in zip(point, self._family.bounds))
        index = self._layout.locate(point) if inside else None
        if index is not None and not (self.cells[index].flow_undecided or self.cells[index].power_undecided):
            return self.cells[index]
        return Cell.at_one_value(self._family, tally_of(self._family.at(point), Deadline.after(time_limit)), sample)

    @long_integers()
    def to_dict(self) -> Json:
        return {
            "complete": self.complete,
            "verdict": self.verdict,
            "reason": self.obstacle,
            "symbols": list(map(str, self.symbols)),
            "domain": str(self.domain),
            "undecided": self.undecided,
            "cells": [cell.to_dict() for cell in self.cells],
            "boundaries": [
                {"polynomial": str(b.polynomial), "kind": b.kind, "cells": [cell.to_dict() for cell in b.cells]}
                for b in self.boundaries
            ],
            "hidden": list(map(str, self.hidden)),
            "formulas": [list(map(str, x)) for x in self.formulas],
            "notes": list(self.notes),
        }

    def _short(self, condition: Condition) -> Condition:
        """Without what the domain says, with boundaries by name and long numbers as decimals."""
        names, rule = {}, {}
        if len(self.symbols) > 1:
            condition = sympy.And(*(set(sympy.And.make_args(condition)) - set(sympy.And.make_args(self.domain))))
            names = {b.polynomial: sympy.Symbol(f"B{k}") for k, b in enumerate(self.boundaries, 1)}
        long = [p for p in names if len(str(p)) > _SHORT_POLYNOMIAL]
        for relation in condition.atoms(sympy.Rel):
            for p in long if (relation.lhs - relation.rhs).is_polynomial(*self.symbols) else ():
                if (ratio := sympy.cancel((relation.lhs - relation.rhs) / p)).is_number:
                    rule[relation] = (relation if ratio > 0 else relation.reversed).func(names[p], 0)
            if relation.rhs.is_number and len(str(relation.rhs)) > 40:
                rule[relation] = relation.func(relation.lhs, sympy.Symbol(f"{sympy_float(relation.rhs):.12g}…"))
        for roots in condition.atoms(RootsBetween):
            if name := names.get(roots.polynomial()):
                rule[roots] = sympy.Symbol(f"roots of {name} in ({roots.args[1]}, {roots.args[-1]}]")
        return condition.xreplace(rule)

    def _where(self, cell: Cell) -> list[Any]:
        if cell.boxes:
            return [f"{counted(len(cell.boxes), 'box', 'boxes')}, listed in the JSON form"]
        short = self._short(cell.condition)
        return ["everywhere"] if short == sympy.true else _within_reason([short], "a long condition")

    def _boundaries(self) -> Document:
        document: Document = [Heading("Boundaries")] if self.boundaries else []
        for number, boundary in enumerate(self.boundaries, 1):
            degree = sympy.total_degree(boundary.polynomial)
            equation = _within_reason([boundary.polynomial, " = 0"], f"a polynomial of degree {degree}")
            document.append(Formula([f"B{number} ({boundary.kind}): ", *equation]))
        rows = [
            [f"{sympy_float(value):.12g}", _exactly(value, number), boundary.kind, *cell._numbers()]
            for number, boundary in enumerate(self.boundaries, 1)
            for value, cell in zip(boundary.values, boundary.cells)
        ]
        rows.sort(key=lambda row: float(row[0]))
        return [*document, Table([str(self.symbols[0]), "exactly", "kind", *self._header], rows)] if rows else document

    @property
    def _header(self) -> list[str]:
        wording = self._family.wording
        return ["fixed points", *map(wording.stable, wording.dynamics)]

    def _stable_ones(self, cell: Cell) -> str:
        parts = []
        for dynamics in self._family.wording.dynamics:
            whole, partly = (kind.get(dynamics, []) for kind in (cell.stable_formulas, cell.partly_stable_formulas))
            listed = [f"F{index + 1}" for index in whole] + [f"F{index + 1} in parts" for index in partly]
            parts += [f"{self._family.wording.stable(dynamics)}: {', '.join(listed)}"] if listed else []
        return "".join(f"; {part}" for part in parts)

    @long_integers()
    def _document(self) -> Document:
        if self._of_the_map:
            return self._of_the_map._document()
        document: Document = [Verdict(self.verdict, self.complete)]
        if not self.complete:
            document.append(f"Why: {self.obstacle}.")
        document.append(Formula(["Domain: ", "all real values" if self.domain == sympy.true else self.domain]))
        rows = [
            [str(number), *cell._numbers(), ", ".join(f"{symbol} = {value}" for symbol, value in cell.sample.items())]
            for number, cell in enumerate(self.cells, 1)
        ]
        if rows:
            document.append(Table(["region", *self._header, "proved at"], rows))
        for number, cell in enumerate(self.cells, 1):
            document.append(Formula([f"Region {number}: ", *self._where(cell), self._stable_ones(cell)]))
        document += [*self.notes, *self._family.wording.blocks(), *self._boundaries()]
        if len(self.symbols) > 1 and self.complete:
            hidden = f", nor on the zeros of {counted(len(self.hidden), 'hidden polynomial')}" if self.hidden else ""
            document.append(f"Nothing is claimed on a boundary itself or on the domain's edge{hidden}.")
        if self.formulas:
            document.append(Heading("Formulas, each a fixed point wherever it is real and non-negative"))
            shares = f"({', '.join(self._family.subject.names)}) = " if self._family.wording.typed else ""
            for number, x in enumerate(self.formulas, 1):
                document.append(Formula([f"F{number}: {shares}(", *joined([share] for share in x), ")"]))
        return document

    def __repr__(self) -> str:
        return f"<Regions: {self.verdict}>"


def between(symbol: Symbol, low: Any, high: Any) -> list[Condition]:
    """For ends that are fractions, exact numbers or infinite."""
    sides = ((sympy.Gt, low), (sympy.Lt, high))
    return [
        relation(symbol, sympy.Rational(end) if isinstance(end, Fraction) else scalar_to_sympy(end), evaluate=False)
        for relation, end in sides
        if not isinstance(end, float)
    ]


def domain_of(family: SymbolicFamily) -> Condition:
    box = (bound for symbol, ends in zip(family.symbols, family.bounds) for bound in between(symbol, *ends))
    entries = (sympy.Gt(family.expression(p.primitive()[1]), 0, evaluate=False) for p in family.constraints)
    return sympy.And(*box, *entries)


def sample_at(family: SymbolicFamily, point: Sequence[Fraction]) -> dict[Symbol, Expression]:
    return dict(zip(family.symbols, map(sympy.Rational, point)))


def nowhere_valid(family: SymbolicFamily) -> InputError:
    ranges = ", ".join(f"{s} in ({low}, {high})" for s, (low, high) in zip(family.symbols, family.bounds))
    fault = "the model leaves the simplex" if family.is_model else "some entry is negative"
    return InputError(f"{fault} for almost all {ranges}; give other bounds (--range)")


def _within_reason(parts: list[Any], otherwise: str) -> list[Any]:
    return parts if len(str(parts)) <= _LONGEST_FORMULA else [f"{otherwise}, given in the JSON form"]


def _exactly(value: Expression, boundary: int) -> str:
    text = "" if value.has(sympy.CRootOf) else expression_text(value)
    return text if 0 < len(text) <= 40 else f"a root of B{boundary}"


def window_of(family: SymbolicFamily, samples: Iterable[Sequence[Fraction]]) -> Box:
    window = []
    for (low, high), values in zip(family.bounds, zip(*samples, (Fraction(0),) * len(family.bounds))):
        finite = [*values, *(end for end in (low, high) if not math.isinf(end))]
        margin = (max(finite) - min(finite)) / 3 or 1
        window.append(
            (min(finite) - margin if math.isinf(low) else low, max(finite) + margin if math.isinf(high) else high)
        )
    return window
