"""From a decomposition to the cells and boundaries that `regions` reports."""

import contextlib
import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy

from srwsym._base import NO_DEADLINE, Condition, Deadline, OutOfReach
from srwsym.algebra import Cylinders, compare, scalar_to_sympy, to_float, to_fmpq, value_at
from srwsym.families._cells import (
    Boundary,
    Box,
    Cell,
    Layout,
    Regions,
    between,
    domain_of,
    nowhere_valid,
    sample_at,
    window_of,
)
from srwsym.families._line import Stretch, enclosed, exact_line
from srwsym.families._tally import Tally
from srwsym.families.exact._conditions import Conditions, Name
from srwsym.families.exact._decomposition import Decomposition
from srwsym.families.exact._formulas import formulas, stable_formulas

_PICTURE_COLUMNS = 400
_MOST_PIECES_WITH_FORMULAS = 300


def exact_regions(parts: Decomposition, deadline: Deadline) -> Regions:
    family, samples = parts.family, parts.cylinders.samples
    if not parts.tallies:
        raise nowhere_valid(family)
    found = _on_a_line(parts, deadline) if len(family.symbols) == 1 else _in_cylinders(parts)
    if family.is_model and (invalid := [sample for name, sample in samples.items() if name not in parts.tallies]):
        found = replace(
            found, notes=[f"Outside these regions the model leaves the simplex, as at {family.spelled(invalid[0])}."]
        )
    if family.doubt:
        obstacle = f"whether the model keeps the simplex was proved at the samples only, since {family.doubt}"
        found = replace(found, obstacle=found.obstacle or obstacle)
    with contextlib.suppress(OutOfReach):
        found = replace(found, formulas=formulas(parts.elimination, [samples[name] for name in parts.tallies]))
        if len(parts.tallies) <= _MOST_PIECES_WITH_FORMULAS:
            _name_the_stable_formulas(found, parts, deadline)
    return found


def _name_the_stable_formulas(found: Regions, parts: Decomposition, deadline: Deadline) -> None:
    """Within one piece of the decomposition no point changes its class, so its sample speaks for it."""
    is_line = len(parts.family.symbols) == 1  # only there can two cells have one tally
    one_sample = {tally: parts.cylinders.samples[name] for name, tally in parts.tallies.items()}
    by_tally = {tally: found._layout.locate(sample) for tally, sample in one_sample.items()}
    for dynamics in parts.family.dynamics:
        by_cell = defaultdict(list)
        for name, tally in parts.tallies.items():
            deadline.check()
            sample = parts.cylinders.samples[name]
            stable = stable_formulas(found.formulas, sample_at(parts.family, sample), tally, dynamics)
            by_cell[found._layout.locate(sample) if is_line else by_tally[tally]].append(stable)
        for index, cell in enumerate(found.cells):
            throughout = frozenset.intersection(*by_cell[index])
            cell.stable_formulas[dynamics] = sorted(throughout)
            cell.partly_stable_formulas[dynamics] = sorted(frozenset.union(*by_cell[index]) - throughout)


def _on_a_line(parts: Decomposition, deadline: Deadline) -> Regions:
    family, line = parts.family, exact_line(parts, False, deadline)
    [symbol] = family.symbols

    def condition(stretch: Stretch) -> Condition:
        return sympy.And(*between(symbol, stretch.low, stretch.high))

    cells = [
        Cell(family, s.tally, sample_at(family, [s.sample]), functools.partial(condition, s)) for s in line.stretches
    ]
    roots = defaultdict(list)
    for change in sorted(line.changes + line.gaps, key=lambda change: change.low):
        cell = Cell.at_one_value(family, change.tally, {symbol: scalar_to_sympy(change.value)})
        roots[family.expression(change.polynomial), change.kind].append(cell)
    window = window_of(family, parts.cylinders.samples.values())

    def is_below(end: Any, value: Fraction) -> bool:
        return end < value if isinstance(end, Fraction | float) else compare(end, to_fmpq(value)) < 0

    def locate(point: tuple[Fraction, ...]) -> int | None:
        inside = (is_below(s.low, point[0]) and not is_below(s.high, point[0]) for s in line.stretches)
        on_an_end = any(change.low == change.high == point[0] for change in line.changes + line.gaps)
        return None if on_an_end else next((index for index, holds in enumerate(inside) if holds), None)

    def rectangles() -> Iterator[tuple[int, Box]]:
        for index, stretch in enumerate(line.stretches):
            yield index, [(float(enclosed(stretch.low)[0]), float(enclosed(stretch.high)[0]))]

    unknown = ", ".join(f"{float(change.low):.12g}" for change in line.changes + line.gaps if not change.tally)
    obstacle = f"the fixed points at exactly {symbol} = {unknown} are out of reach" if unknown else None
    boundaries = [Boundary(*key, tuple(found)) for key, found in roots.items()]
    return Regions(family, Layout(locate, rectangles, window), domain_of(family), cells, boundaries, obstacle=obstacle)


def separating(cylinders: Cylinders, contents: Mapping[Name, object]) -> set[tuple[int, int]]:
    """The level and place of each polynomial that may have different contents on its two sides."""
    found = set()

    def walls_in(picture: Any) -> set[tuple[int, int]]:
        if not isinstance(picture, list):
            return set()
        return {wall[:2] for wall in picture[1::2]}.union(*map(walls_in, picture[::2]))

    def outline(name: Name) -> Any:
        """A cell's contents, or bands with walls between them.

        A wall is a polynomial's level and place, and which root.
        """
        if name in cylinders.samples:
            return contents.get(name)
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
    family, cylinders, domain = parts.family, parts.cylinders, domain_of(parts.family)
    groups = defaultdict(list)
    for name, tally in parts.tallies.items():
        groups[tally].append(name)
    tallies = sorted(groups, key=lambda tally: (tally.count, -tally.flow_stable, -tally.power_stable))
    index = {name: tallies.index(tally) for name, tally in parts.tallies.items()}
    contents = dict.fromkeys(cylinders.samples if family.is_model else (), -1) | index
    walls = [cylinders.levels[level][place] for level, place in separating(cylinders, contents)]
    shown = [p for p in parts.uncovered if p in walls and str(p) in parts.critical]
    conditions = functools.cache(lambda: Conditions(parts, shown))

    def cell(tally: Tally) -> Cell:
        samples = (cylinders.samples[name] for name in groups[tally])
        simplest = min(samples, key=lambda point: math.prod(value.denominator for value in point))
        return Cell(family, tally, sample_at(family, simplest), lambda: domain & conditions().of(groups[tally]))

    def locate(point: tuple[Fraction, ...]) -> int | None:
        covered = all(value_at(p, point) for p in parts.uncovered)
        return index.get(cylinders.cell_of(point, NO_DEADLINE) or ()) if covered else None

    window = window_of(family, cylinders.samples.values())

    def rectangles() -> Iterator[tuple[int, Box]]:
        (left, right), (bottom, top) = window[0], family.bounds[1]
        edges = (left + (right - left) * Fraction(k, _PICTURE_COLUMNS) for k in range(_PICTURE_COLUMNS + 1))
        for low, high in itertools.pairwise(edges):
            middle = ((low * 48 + high * 49) / 97,)  # not quite, so that it is no simple fraction
            if first := cylinders.cell_of(middle, NO_DEADLINE):
                ends = [bottom, *(to_float(cut.value) for cut in cylinders.cuts_over(middle, NO_DEADLINE)), top]
                bands = ((index.get((*first, place)), band) for place, band in enumerate(itertools.pairwise(ends)))
                yield from ((cell, [(low, high), band]) for cell, band in bands if cell is not None)

    boundaries = [Boundary(family.expression(p), parts.kind_of(p)) for p in shown]
    edges = () if family.is_model else family.edges
    hidden = [family.expression(p) for p in parts.uncovered if p not in shown and p not in edges]
    return Regions(family, Layout(locate, rectangles, window), domain, list(map(cell, tallies)), boundaries, hidden)
