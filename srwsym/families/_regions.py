"""For which parameters a family has how many fixed points, and how many stable ones."""

import contextlib
import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy

from srwsym._base import (
    NO_DEADLINE,
    TIME_IS_UP,
    Deadline,
    InputError,
    OutOfReach,
    Progress,
    TimeLimit,
    interruptible,
    long_integers,
    no_progress,
)
from srwsym.algebra import compare, scalar_to_sympy, simple_fractions, to_float, to_fmpq, to_fraction, value_at
from srwsym.enumeration import DEFAULT_TIME_LIMIT
from srwsym.families._cells import Boundary, Box, Cell, Layout, Regions
from srwsym.families._conditions import Conditions
from srwsym.families._decomposition import Decomposition
from srwsym.families._elimination import Elimination, InfinitelyMany
from srwsym.families._formulas import formulas
from srwsym.families._line import exact_line
from srwsym.families._sweep import Sweep, Tile
from srwsym.families._symbolic import SymbolicFamily, by_symbol, checked_span, symbols_of
from srwsym.families._tally import Tally, tally_of
from srwsym.tensor import TransitionTensor, require_tensor, spell_faces

_ENOUGH = {1: 1e-9, 2: 5e-4}  # the share that may stay undecided, by the number of symbols
_ENOUGH_FOR_MORE = 5e-3
_MAX_DEPTH = 36
_PICTURE_COLUMNS = 400


@interruptible
@long_integers()
def regions(
    P: TransitionTensor,
    bounds: Mapping[Any, Any] | None = None,
    *,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    progress: Progress = no_progress,
) -> Regions:
    """Cut the range of P's symbols into cells, and prove each cell's numbers of fixed and of stable points.

    `bounds` gives symbols their (low, high). The default is (0, 1), cut to where P is stochastic.
    """
    require_tensor(P)
    deadline = Deadline.after(time_limit)
    if not (symbols := symbols_of(P)):
        raise InputError("the tensor has no symbols; for the surfer's α, teleport it with a symbol (--alpha alpha)")
    spans = zip(symbols, by_symbol(bounds or {}, symbols, "bounds"))
    family = SymbolicFamily(
        P, [checked_span((0, 1) if span is None else span, f"the range of {s}") for s, span in spans]
    )
    elimination = None
    try:
        progress("eliminating", 0.0)
        elimination = Elimination(family, deadline.share(1 / 2))
        parts = Decomposition(elimination, ("flow", "power"), progress=progress)
        _require_cells(family, parts.tallies)
        found = _on_a_line(parts, deadline) if len(symbols) == 1 else _in_cylinders(parts)
        samples = [parts.cylinders.samples[name] for name in parts.tallies]
    except OutOfReach as obstacle:
        found = _without_algebra(family, obstacle, deadline, progress)
        samples = [tuple(map(to_fraction, cell.sample.values())) for cell in found.cells]
    if elimination is None:
        return found
    faces = spell_faces(P.names, elimination.fixed_faces)
    notes = [f"A continuum persists: every point of {faces} is fixed for all values of the symbols."] * bool(faces)
    with contextlib.suppress(OutOfReach):
        found = replace(found, formulas=formulas(elimination, samples))
    return replace(found, notes=notes)


def _require_cells(family: SymbolicFamily, cells: Any) -> None:
    if not cells:
        ranges = ", ".join(f"{s} in ({low}, {high})" for s, (low, high) in zip(family.symbols, family.bounds))
        raise InputError(f"some entry is negative for almost all {ranges}; give other bounds (--range)")


def _between(symbol: Any, low: Any, high: Any) -> list[Any]:
    low, high = (sympy.Rational(end) if isinstance(end, Fraction) else scalar_to_sympy(end) for end in (low, high))
    return [sympy.Gt(symbol, low, evaluate=False), sympy.Lt(symbol, high, evaluate=False)]


def _domain(family: SymbolicFamily) -> Any:
    box = (bound for symbol, ends in zip(family.symbols, family.bounds) for bound in _between(symbol, *ends))
    entries = (sympy.Gt(family.expression(p.primitive()[1]), 0, evaluate=False) for p in family.constraints)
    return sympy.And(*box, *entries)


def _sample(family: SymbolicFamily, point: Any) -> dict[Any, Any]:
    return dict(zip(family.symbols, map(sympy.Rational, point)))


def _on_a_line(parts: Decomposition, deadline: Deadline) -> Regions:
    family, line = parts.family, exact_line(parts, False, deadline)
    [symbol] = family.symbols
    cells = [
        Cell(tally, _sample(family, [sample]), lambda ends=ends: sympy.And(*_between(symbol, *ends)))  # type: ignore[misc]
        for *ends, sample, tally in line.stretches
    ]
    roots = defaultdict(list)
    for change in sorted(line.changes + line.gaps, key=lambda change: change.low):
        cell = Cell.at_one_value(change.tally, {symbol: scalar_to_sympy(change.value)})
        roots[family.expression(change.polynomial), change.kind].append(cell)
    ends = [[to_fmpq(end) if isinstance(end, Fraction) else end for end in stretch[:2]] for stretch in line.stretches]

    def locate(point: tuple[Fraction, ...]) -> int | None:
        value = to_fmpq(point[0])
        return next((k for k, (low, high) in enumerate(ends) if compare(low, value) < 0 < compare(high, value)), None)

    layout = Layout(locate, lambda: [(k, [(to_float(low), to_float(high))]) for k, (low, high) in enumerate(ends)])
    unknown = ", ".join(f"{float(change.low):.12g}" for change in line.changes + line.gaps if not change.tally)
    obstacle = f"the fixed points at exactly {symbol} = {unknown} are out of reach" if unknown else None
    boundaries = [Boundary(*key, tuple(found)) for key, found in roots.items()]
    return Regions(family, layout, _domain(family), cells, boundaries, obstacle=obstacle)


def _separating(parts: Decomposition) -> set[tuple[int, int]]:
    """The level and place of each polynomial that may have different things on its two sides."""
    cylinders, found = parts.cylinders, set()

    def walls_in(picture: Any) -> set[tuple[int, int]]:
        if not isinstance(picture, list):
            return set()
        return {wall[:2] for wall in picture[1::2]}.union(*map(walls_in, picture[::2]))

    def outline(name: tuple[int, ...]) -> Any:
        """A tally, or bands with walls between them. A wall is a polynomial's level and place, and which root."""
        if name in cylinders.samples:
            return parts.tallies.get(name)
        bands, cuts = [outline((*name, 0))], cylinders.cuts[name]
        for place, cut in enumerate(cuts):
            band, own = outline((*name, place + 1)), (len(name), cut.polynomial)
            # Where a polynomial's roots meet or leave the range, the same number may pass to another root.
            renumbered = any(cylinders.renumbers(own, wall) for wall in walls_in(band))
            if band != bands[-1] or renumbered:
                if None not in (band, bands[-1]):
                    found.add(own)
                root = sum(earlier.polynomial == cut.polynomial for earlier in cuts[:place])
                bands += [(*own, root), band]
        return bands[0] if len(bands) == 1 else bands

    outline(())
    return found


def _in_cylinders(parts: Decomposition) -> Regions:
    family, cylinders, domain = parts.family, parts.cylinders, _domain(parts.family)
    groups = defaultdict(list)
    for name, tally in parts.tallies.items():
        groups[tally].append(name)
    tallies = sorted(groups, key=lambda tally: (tally.count, -tally.flow_stable, -tally.power_stable))
    index = {name: tallies.index(tally) for name, tally in parts.tallies.items()}
    conditions = functools.cache(lambda: Conditions(parts, shown))
    cells = []
    for tally in tallies:
        simplest = min(
            map(cylinders.samples.__getitem__, groups[tally]), key=lambda p: math.prod(v.denominator for v in p)
        )
        members = groups[tally]
        cells.append(Cell(tally, _sample(family, simplest), lambda m=members: domain & conditions().of(m)))  # type: ignore[misc]
    separating = [cylinders.levels[level][place] for level, place in _separating(parts)]
    shown = [p for p in parts.uncovered if p in separating and str(p) in parts.critical]

    def locate(point: tuple[Fraction, ...]) -> int | None:
        covered = all(value_at(p, point) for p in parts.uncovered)
        return index.get(cylinders.cell_of(point, NO_DEADLINE) or ()) if covered else None

    def rectangles() -> Iterator[tuple[int, Box]]:
        (left, right), (bottom, top) = family.bounds
        for low, high in itertools.pairwise(
            left + (right - left) * Fraction(k, _PICTURE_COLUMNS) for k in range(_PICTURE_COLUMNS + 1)
        ):
            if first := cylinders.cell_of(middle := ((low * 48 + high * 49) / 97,), NO_DEADLINE):
                ends = [bottom, *(to_float(cut.value) for cut in cylinders.cuts_over(middle, NO_DEADLINE)), top]
                bands = ((index.get((*first, place)), band) for place, band in enumerate(itertools.pairwise(ends)))
                yield from ((cell, [(low, high), band]) for cell, band in bands if cell is not None)

    boundaries = [Boundary(family.expression(p), parts.kind_of(p)) for p in shown]
    hidden = [family.expression(p) for p in parts.uncovered if p not in shown and p not in family.edges]
    return Regions(family, Layout(locate, rectangles), domain, cells, boundaries, hidden)


def _without_algebra(family: SymbolicFamily, obstacle: OutOfReach, deadline: Deadline, progress: Progress) -> Regions:
    reason = str(obstacle)
    nothing = Regions(family, Layout(lambda _: None, list), _domain(family), [], undecided=1.0, obstacle=reason)
    if deadline.passed:
        return nothing
    try:
        if isinstance(obstacle, InfinitelyMany) and (where := _continuum(family, deadline)):
            return replace(nothing, obstacle=f"a continuum persists: {reason}, and at {where} one lies in the simplex")
        sweep = Sweep(family, flow_only=False)
    except OutOfReach as second:
        return replace(nothing, obstacle=f"{reason}, and {second}")
    enough = _ENOUGH.get(len(family.symbols), _ENOUGH_FOR_MORE)
    subdividing = deadline.share(0.85)
    with contextlib.suppress(OutOfReach):
        while sweep.share_left > enough and sweep.depth < _MAX_DEPTH:
            progress("subdividing", math.log(sweep.share_left) / math.log(enough))
            sweep.deepen(subdividing)
    _require_cells(family, sweep.quiet or sweep.places.size)
    stopped = f", until {deadline.reason}" if subdividing.passed else ""
    reason = "exact algebra ran out of time" if reason == TIME_IS_UP else reason
    return _in_tiles(sweep, replace(nothing, obstacle=f"{reason}, so the range was subdivided{stopped}"), deadline)


def _continuum(family: SymbolicFamily, deadline: Deadline) -> str | None:
    """Plain values with no special relation between them, if there is a continuum at those."""
    for shares in itertools.islice(itertools.product((37, 11, 83), repeat=len(family.symbols)), 100):
        point = [
            low + (high - low) * Fraction(s + 2 * k, 100 + k)
            for k, (s, (low, high)) in enumerate(zip(shares, family.bounds))
        ]
        if family.is_inside(point):
            where = ", ".join(f"{symbol} = {value}" for symbol, value in zip(family.symbols, point))
            return where if tally_of(family.at(point), deadline).continua else None
    return None


def _in_tiles(sweep: Sweep, nothing: Regions, deadline: Deadline) -> Regions:
    family, bounds = sweep.family, sweep.family.bounds
    groups: dict[Tally, list[Tile]] = defaultdict(list)
    samples: dict[Tally, Any] = {}
    with contextlib.suppress(OutOfReach):
        for tiles in sweep.regions():
            sample = [next(simple_fractions(*side)) for side in tiles[0].box(bounds)]
            tally = tally_of(family.at(sample), deadline.extended(1.0), nearby=True)
            samples.setdefault(tally, sample)
            groups[tally] += tiles
    cells = []
    for tally, tiles in groups.items():
        boxes = [tile.box(bounds) for tile in tiles]
        condition = functools.partial(_union_of_boxes, family.symbols, boxes, nothing.domain)
        cells.append(Cell(tally, _sample(family, samples[tally]), condition, boxes))
    index = {tile: k for k, tiles in enumerate(groups.values()) for tile in tiles}

    def locate(point: tuple[Fraction, ...]) -> int | None:
        sides = zip(point, Tile(sweep.depth, (0,) * len(point)).box(bounds))
        tile = Tile(sweep.depth, tuple(int((value - low) / (high - low)) for value, (low, high) in sides))
        while tile.depth and tile not in index:
            tile = tile.parent()
        return index.get(tile)

    decided, outside = (sum(Fraction(1, 2**tile.depth) for tile in tiles) for tiles in (index, sweep.outside))
    layout = Layout(locate, lambda: [(k, box) for k, cell in enumerate(cells) for box in cell.boxes])
    undecided = float(1 - decided / (1 - outside))
    return replace(
        nothing, _layout=layout, cells=cells, undecided=undecided, obstacle=nothing.obstacle if undecided else None
    )


def _union_of_boxes(symbols: Any, boxes: Sequence[Box], domain: Any) -> Any:
    """Built without SymPy's checks, which compare every pair of terms."""

    def join(kind: Any, terms: list[Any]) -> Any:
        joined = sympy.Basic.__new__(kind, *terms)
        joined._argset = frozenset(terms)  # noqa: SLF001
        return joined if len(terms) > 1 else terms[0]

    def inside(box: Box) -> Any:
        sides = (
            (kind, s, sympy.Rational(end))
            for s, ends in zip(symbols, box)
            for kind, end in zip((sympy.Ge, sympy.Le), ends)
        )
        return join(sympy.And, [kind(s, end, evaluate=False) for kind, s, end in sides])

    return join(sympy.And, [*domain.args, join(sympy.Or, list(map(inside, boxes)))])
