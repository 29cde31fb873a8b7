"""A model as it was typed: its formulas in SymPy, and how they are read from text."""

import graphlib
import itertools
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import sympy

from srwsym._base import Expression, InputError, Number, Symbol, in_ascii, notify, one_of, shorten
from srwsym.tensor import exact_value, parse_right_side, plain_spelling

_NAME = r"[^\W\d_]\w*"
_LEFT_SIDES = {
    "flow": re.compile(rf"d\s*({_NAME})\s*(?:\(t\))?\s*/\s*d\s*[tτ]|({_NAME}?)\u0307(\w*)"),
    "power": re.compile(rf"({_NAME})\s*['′’]|({_NAME})\s*\(\s*[tn]\s*\+\s*1\s*\)"),
    "name": re.compile(rf"({_NAME})"),
}
_GREEK_NAMES = {in_ascii(chr(code)) for code in range(ord("α"), ord("ω") + 1)}
_MAX_LINES = 2_000


class Formulas(NamedTuple):
    dynamics: str
    """`flow`, or `power` for a map."""
    right_sides: dict[Symbol, Expression]
    """For each share that has a line."""
    definitions: dict[Symbol, Expression]
    """Short names. Each uses only those before it."""
    divisors: tuple[Expression, ...] = ()
    """What was divided by as typed, although SymPy may have cancelled it."""
    weights: tuple[tuple[Expression, ...], ...] | None = None
    """Of a reinforced walk: weights[i][j] is that of the move from j to i."""

    @property
    def parameters(self) -> set[Symbol]:
        parts = [*self.right_sides.values(), *self.definitions.values(), *self.divisors, *sum(self.weights or (), ())]
        return set().union(*(part.free_symbols for part in parts)) - {*self.right_sides, *self.definitions}

    def replaced(self, rule: Mapping[Symbol, Expression]) -> "Formulas":
        return Formulas(
            self.dynamics,
            {share: side.xreplace(rule) for share, side in self.right_sides.items()},
            {name: meaning.xreplace(rule) for name, meaning in self.definitions.items()},
            tuple(divisor.xreplace(rule) for divisor in self.divisors),
            self.weights and tuple(tuple(weight.xreplace(rule) for weight in row) for row in self.weights),
        )

    def left_side(self, share: object) -> str:
        return f"d{share}/dt" if self.dynamics == "flow" else f"{share}'"


class Line(NamedTuple):
    place: str
    left: str
    right: Any


def _left_side(text: str) -> tuple[str, str] | None:
    """The kind of line, and the name that it is about."""
    text = unicodedata.normalize("NFKD", text).strip()
    for kind, pattern in _LEFT_SIDES.items():
        if match := pattern.fullmatch(text if kind == "flow" and "\u0307" in text else plain_spelling(text)):
            return kind, "".join(filter(None, match.groups()))
    return None


def looks_like_equations(lines: Iterable[tuple[int, str]]) -> bool:
    """Whether numbered lines start with an equation, and one of them gives a share's change."""
    for count, (_, line) in enumerate(itertools.islice(lines, _MAX_LINES)):
        left, equals, right = line.partition("=")
        kind = _left_side(left) if equals and len(left) < 200 else None
        if kind and kind[0] != "name":
            return not right.lstrip().startswith("[") or ("]" in right and not re.search(r"\d[ ,;]+\d", right))
        if not count and not equals:
            return False
    return False


def equation_lines(lines: Iterable[tuple[int, str]]) -> list[Line]:
    """A line without `=` continues the one before, if an operator or an open bracket joins them."""
    found: list[Line] = []
    for number, line in lines:
        for text in filter(None, (part.strip().rstrip(",.") for part in line.split("#")[0].split(";"))):
            left, equals, right = text.partition("=")
            before = found[-1].right.rstrip() if found else ""
            is_open = before.endswith(tuple("+-−*/")) or before.count("(") > before.count(")")
            if equals:
                found.append(Line(f"line {number}", left.removesuffix(":"), right))
            elif found and (is_open or text.startswith(tuple("+-−*/"))):
                found[-1] = found[-1]._replace(right=f"{before} {text}")
            else:
                raise InputError(f"line {number}, {shorten(text)}, is no equation; write dx/dt = …, x' = … or name = …")
        if len(found) > _MAX_LINES:
            raise InputError(f"there are more equations than the limit of {_MAX_LINES:,}")
    return found


def lines_of_mapping(equations: Mapping[Any, Any], dynamics: str | None) -> list[Line]:
    """Keys are left sides. If none is more than a name, they are the shares of this dynamics."""
    one_of(dynamics, "dynamics", (None, "flow", "map", "power"))
    lefts = [str(key) for key in equations]
    if all((_left_side(left) or ("name",))[0] == "name" for left in lefts):
        dynamics = dynamics or _by_their_sum(lefts, list(equations.values()))
        lefts = [f"d{left}/dt" if dynamics == "flow" else f"{left}'" for left in lefts]
    return [Line(f"the entry for {shorten(key)}", left, side) for left, (key, side) in zip(lefts, equations.items())]


def _by_their_sum(shares: list[str], sides: list[Any]) -> str:
    *free, last = map(sympy.Symbol, shares or ["x"])
    total = sympy.cancel(sympy.Add(*(exact_formula(side)[0] for side in sides)).xreplace({last: 1 - sympy.Add(*free)}))
    if not free or total not in (0, 1):
        raise InputError("say whether these are a flow or a map, with dynamics='flow' or dynamics='map'")
    return "map" if total else "flow"


def exact_formula(value: Number, shares: Iterable[str] = ()) -> tuple[Expression, list[Expression]]:
    """From text, a number or SymPy, with plain symbols; and what it divides by."""
    if isinstance(value, str):
        for share in shares:  # x(t) is x
            value = re.sub(rf"(?<![^\W\d]){re.escape(share)}\(\s*[tn]\s*\)", f"{share} ", value)
        return parse_right_side(value)
    formula = sympy.S.One * exact_value(value)
    return formula.xreplace({symbol: sympy.Symbol(symbol.name) for symbol in formula.free_symbols}), []


def read_formulas(lines: list[Line]) -> Formulas:
    kinds: dict[str, str] = {}
    for line in lines:
        if not (left := _left_side(line.left)):
            raise InputError(
                f"{line.place}: cannot read {shorten(line.left.strip())}; write dx/dt = …, x' = … or name = …"
            )
        if left[1] in kinds:
            raise InputError(f"{line.place}: {shorten(left[1])} has a line already; give each name only one")
        kinds[left[1]] = left[0]
    dynamics = set(kinds.values()) - {"name"}
    if len(dynamics) != 1:
        fault = "there are lines of both kinds" if dynamics else "no line gives a share's change"
        raise InputError(f"{fault}; write dx/dt = … for each share of a flow, or x' = … for each share of a map")
    shares = [name for name, kind in kinds.items() if kind != "name"]
    sides, divisors = {}, []
    for line, name in zip(lines, kinds):
        try:
            sides[sympy.Symbol(name)], below = exact_formula(
                line.right, kinds if any("(" in each.left for each in lines) else ()
            )
        except InputError as error:
            raise InputError(f"{line.place}: {error}") from None
        divisors += below
    right_sides = {share: sides.pop(share) for share in map(sympy.Symbol, shares)}
    formulas = Formulas(dynamics.pop(), right_sides, _in_order(sides), tuple(dict.fromkeys(divisors)))
    _check_parameters(formulas)
    return formulas


def _in_order(definitions: dict[Symbol, Expression]) -> dict[Symbol, Expression]:
    needs = {name: sorted(meaning.free_symbols & definitions.keys(), key=str) for name, meaning in definitions.items()}
    try:
        return {name: definitions[name] for name in graphlib.TopologicalSorter(needs).static_order()}
    except graphlib.CycleError as circle:
        raise InputError(f"{shorten(circle.args[1][0])} is defined by itself; for a map write x' = …") from None


def _check_parameters(formulas: Formulas) -> None:
    shares, parameters = set(map(str, formulas.right_sides)), set(map(str, formulas.parameters))
    if formulas.dynamics == "flow" and "t" in parameters:
        raise InputError("a right side has the time t; leave out (t), and give a parameter t another name")
    for name in sorted(parameters - _GREEK_NAMES):
        if pieces := _as_product(name, shares, (parameters | set(map(str, formulas.definitions))) - {name}):
            notify(f"{shorten(name)} is one name, and so a parameter; for a product write {'*'.join(pieces)}")


def _as_product(name: str, shares: set[str], others: set[str]) -> list[str]:
    """If it is shares run together, perhaps after one letter or another name."""
    pieces: list[str] = []
    by_length = sorted(shares, key=len, reverse=True)
    while last := next((share for share in by_length if name.endswith(share)), None):
        pieces.insert(0, last)
        name = name.removesuffix(last)
    if not pieces or not (len(name) <= 1 or name in others | _GREEK_NAMES):
        return []
    return [name, *pieces] if name else pieces
