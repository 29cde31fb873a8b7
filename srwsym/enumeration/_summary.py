"""The sections of the report on a set of fixed points."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from srwsym._base import Expression, long_integers, spell_vector
from srwsym.display import MAX_ROWS, Document, Formula, Heading, Table, Wording, joined
from srwsym.enumeration._point import FixedPoint
from srwsym.enumeration._regions import SAMPLES, Discarded, Region, ranges_left, share_left
from srwsym.enumeration._undefined import Undefined
from srwsym.stability import Stability
from srwsym.tensor import TransitionTensor, large_entries

if TYPE_CHECKING:
    from srwsym.enumeration._continuum import Continuum
    from srwsym.models import Subject

_MAX_STATES_ACROSS = 8
_MAX_LISTED = 5


def coordinates(point: FixedPoint, digits: int) -> list[str]:
    """Significant digits, all correct. An exact 0 or 1 is written as such."""
    if len(point.support) == 1:
        return [str(int(value)) for value in point.x]
    low, high = ([f"{value:#.{digits}g}" if value else "0" for value in ends] for ends in point.enclosure.T)
    if low == high:
        return low
    import mpmath

    return [mpmath.nstr(value, digits, strip_zeros=False) if value else "0" for value in point.digits(digits)]


def _measure(stability: Stability, flow: bool) -> str:
    if not stability.eigenvalues:
        return ""
    value = stability.eigenvalues[0].real if flow else abs(stability.eigenvalues[0])
    return f"{round(value, 14) + 0.0:.4g}"


def _points_table(P: "Subject", found: list[FixedPoint], digits: int) -> Table:
    wording = P._wording
    names = list(P.names) if wording.typed else [f"x({name})" if P.labels else f"x{name}" for name in P.names]
    header, rows = ["point", *names], [[str(number), *coordinates(p, digits)] for number, p in enumerate(found, 1)]
    for dynamics in wording.dynamics:
        header += ["class" if wording.typed else dynamics, "max Re λ" if dynamics == "flow" else "max |λ|"]
        for row, point in zip(rows, found):
            stability = getattr(point, dynamics)
            row += [stability.label, _measure(stability, dynamics == "flow")]
    if len(names) <= _MAX_STATES_ACROSS and digits <= 20:
        return Table(header, rows)
    first, *others = zip(header, *rows)
    return Table(first, [*others[len(names) :], *others[: len(names)]])


def _largest_shares(P: "Subject", point: FixedPoint, digits: int) -> Document:
    rows = [[P.names[s], f"{point.x[s]:.{min(digits, 15)}g}"] for s in np.argsort(-point.x, kind="stable")[:MAX_ROWS]]
    error = np.ptp(point.enclosure, axis=1).max()
    return [
        f"Its class is {point.flow.verdict} for the flow and the power method: {point.flow.reason}.",
        f"These are its largest shares, each within {1.05 * error:.1e} before rounding. The JSON form has them all.",
        Table(["state", "share"], rows),
    ]


def _notes(number: int, point: FixedPoint, wording: Wording) -> Document:
    notes: Document = []
    if (point.multiplicity or 1) > 1:
        notes.append(f"Point {number} is a root of multiplicity {point.multiplicity}.")
    for dynamics in wording.dynamics:
        name, stability = wording.name(dynamics), getattr(point, dynamics)
        if not stability.defined:
            notes.append(f"Point {number}: {stability.reason}.")
        elif not stability.linear:
            notes.append(f"Point {number} is {stability.verdict} for {name}: {stability.reason}.")
    return notes


def _readable(value: Expression) -> Expression:
    """A number without a short exact form as a decimal. The JSON form keeps it exact."""
    if not value.is_number or (len(text := str(value)) < 60 and "Root" not in text):
        return value
    from srwsym.algebra import sympy_float

    return f"≈{sympy_float(value):.10g}"


@long_integers()
def _continuum(number: int, continuum: "Continuum", wording: Wording) -> Document:
    def listed(values: tuple[Expression, ...], suffix: str = "") -> list[object]:
        return joined((_readable(value), suffix) for value in values)

    document: Document = [
        Heading(f"Continuum {number}, of dimension {continuum.dimension}"),
        Formula(["Equations: ", *listed(continuum.equations, " = 0")]),
    ]
    if continuum.parametrisation:
        meanings = joined((name, " = ", form) for name, form in continuum.parameters.items())
        shares = ["(", *listed(continuum.symbols), ")"] if wording.typed else ["x"]
        document.append(Formula([*shares, " = (", *listed(continuum.parametrisation), "), with ", *meanings]))
    document.append(Formula(["A sample: (", *listed(continuum.samples[0]), ")"]))
    for dynamics in wording.dynamics:
        stability, arcs = getattr(continuum, dynamics), getattr(continuum, f"{dynamics}_arcs")
        document.append(f"Across it {wording.with_verb(dynamics)} {stability.verdict}; {stability.reason}.")
        for arc in arcs if len(arcs) > 1 else ():
            ends = joined((["(", *listed(end), ")"] for end in arc.ends), " to ")
            where = ["From ", *ends] if ends else ["Around a loop"]
            through = [
                "" if ends and len({arc.ends for arc in arcs}) == len(arcs) else f" through {spell_vector(arc.x)}"
            ]
            document.append(Formula(["  ", *where, *through, f": {arc.stability.label}"]))
    return document


def points(P: "Subject", found: list[FixedPoint], digits: int) -> Document:
    """One table, then what the table cannot hold."""
    if found and isinstance(P, TransitionTensor) and large_entries(P):
        return _largest_shares(P, found[0], digits)
    document: Document = [_points_table(P, found, digits)] if found else []
    if any(getattr(point, dynamics).unstable_directions for point in found for dynamics in P._wording.dynamics):
        document.append("In brackets: the number of unstable directions.")
    return document + [note for number, point in enumerate(found, 1) for note in _notes(number, point, P._wording)]


def undefined(parts: Sequence[Undefined]) -> Document:
    """Points first, on one line."""
    places = [joined(["(", *joined([_readable(value)] for value in part.x), ")"] for part in parts if part.x)]
    places += [
        ["points with ", *joined((equation, " = 0") for equation in part.equations)] for part in parts if not part.x
    ]
    return [Formula(["Undefined, since a denominator vanishes: ", *place]) for place in places if place]


def continua(found: list["Continuum"], wording: Wording) -> Document:
    return [block for number, continuum in enumerate(found, 1) for block in _continuum(number, continuum, wording)]


def unresolved(P: "Subject", found: list[FixedPoint], regions: list[Region]) -> Document:
    if not regions:
        return []
    share = share_left(regions)
    ranges = [[name, f"{low:.4g}", f"{high:.4g}"] for name, (low, high) in zip(P.names, ranges_left(regions))]
    document: Document = [
        Heading("Unresolved regions"),
        f"They hold {share:.1%} of {SAMPLES:,} points drawn evenly from the simplex, and span these ranges.",
        Table(["state", "from", "to"], ranges),
    ]
    if open_points := [str(number) for number, point in enumerate(found, 1) if point.multiplicity is None]:
        document.insert(1, f"A continuum through these points has not been excluded: {', '.join(open_points)}.")
    for region in regions[:_MAX_LISTED]:
        sides = [f"[{low:.4g}, {high:.4g}]" for low, high in zip(region.lower, region.upper)]
        document.append(" × ".join(sides[:_MAX_STATES_ACROSS] + (["…"] if len(sides) > _MAX_STATES_ACROSS else [])))
    if len(regions) > _MAX_LISTED:
        document.append(f"… and {len(regions) - _MAX_LISTED} more, all in the JSON form.")
    return document


def discarded(P: "Subject", others: list[Discarded]) -> Document:
    rows = [
        [
            "real" if other.real else "complex",
            *(f"{z.real if other.real else z:.6g}" for z in other.x),
            str(other.multiplicity),
        ]
        for other in others
    ]
    return (
        [Heading("Solutions that are not stochastic"), Table(["kind", *P.names, "multiplicity"], rows)] if rows else []
    )
