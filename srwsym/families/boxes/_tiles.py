"""From a sweep to the cells that `regions` reports, where algebra gave up."""

import contextlib
import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import sympy

from srwsym._base import TIME_IS_UP, Condition, Deadline, OutOfReach, Progress, Symbol
from srwsym.algebra import simple_fractions
from srwsym.families._cells import Box, Cell, Layout, Regions, domain_of, nowhere_valid, sample_at, window_of
from srwsym.families._symbolic import SymbolicFamily
from srwsym.families._tally import Tally, tally_of
from srwsym.families.boxes._sweep import Sweep, Tile
from srwsym.families.exact._elimination import InfinitelyMany

_ENOUGH = {1: 1e-9, 2: 5e-4}  # the share that may stay undecided, by the number of symbols
_ENOUGH_FOR_MORE = 5e-3
_MAX_DEPTH = 36


def subdivided_regions(family: SymbolicFamily, obstacle: OutOfReach, deadline: Deadline, progress: Progress) -> Regions:
    reason, nowhere = str(obstacle), Layout(lambda _: None, list, window_of(family, []))
    nothing = Regions(family, nowhere, domain_of(family), [], undecided=1.0, obstacle=reason)
    if deadline.passed:
        return replace(nothing, obstacle=deadline.reason)
    reason = "exact algebra ran out of time" if reason == TIME_IS_UP else reason
    try:
        if isinstance(obstacle, InfinitelyMany) and (where := _continuum(family, deadline)):
            return replace(nothing, obstacle=f"a continuum persists: {reason}, and at {where} one lies in the simplex")
        sweep = Sweep(family, family.dynamics, every_direction=False)
    except OutOfReach as second:
        return replace(nothing, obstacle=f"{reason}, and {second}")
    enough, subdividing = _ENOUGH.get(len(family.symbols), _ENOUGH_FOR_MORE), deadline.share(0.85)
    with contextlib.suppress(OutOfReach):
        while sweep.share_left > enough and sweep.depth < _MAX_DEPTH:
            progress("subdividing", math.log(sweep.share_left) / math.log(enough))
            sweep.deepen(subdividing)
    if not (sweep.quiet or sweep.places.size):
        raise nowhere_valid(family)
    stopped = f" ({deadline.reason})" if subdividing.passed else ""
    return _in_tiles(sweep, replace(nothing, obstacle=f"{reason}, so the range was subdivided{stopped}"), deadline)


def _continuum(family: SymbolicFamily, deadline: Deadline) -> str | None:
    """Plain values with no special relation between them, if there is a continuum at those."""
    window = window_of(family, [])
    for shares in itertools.islice(itertools.product((37, 11, 83), repeat=len(family.symbols)), 100):
        sides = enumerate(zip(shares, window))
        point = [low + (high - low) * Fraction(share + 2 * k, 100 + k) for k, (share, (low, high)) in sides]
        if family.is_inside(point):
            return family.spelled(point) if tally_of(family.at(point), deadline).continua else None
    return None


def _in_tiles(sweep: Sweep, nothing: Regions, deadline: Deadline) -> Regions:
    family, bounds = sweep.family, sweep.family.bounds
    groups: dict[Tally, list[Tile]] = defaultdict(list)
    samples: dict[Tally, list[Fraction]] = {}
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
        cells.append(Cell(family, tally, sample_at(family, samples[tally]), condition, boxes))
    index = {tile: k for k, tiles in enumerate(groups.values()) for tile in tiles}

    def locate(point: tuple[Fraction, ...]) -> int | None:
        sides = zip(point, Tile(sweep.depth, (0,) * len(point)).box(bounds))
        tile = Tile(sweep.depth, tuple(int((value - low) / (high - low)) for value, (low, high) in sides))
        while tile.depth and tile not in index:
            tile = tile.parent()
        return index.get(tile)

    decided, outside = (sum(Fraction(1, 2**tile.depth) for tile in tiles) for tiles in (index, sweep.outside))
    layout = Layout(locate, lambda: [(k, box) for k, cell in enumerate(cells) for box in cell.boxes], bounds)
    undecided = float(1 - decided / (1 - outside))
    obstacle = nothing.obstacle if undecided else None
    return replace(nothing, _layout=layout, cells=cells, undecided=undecided, obstacle=obstacle)


def _union_of_boxes(symbols: Sequence[Symbol], boxes: Sequence[Box], domain: Condition) -> Condition:
    """Built without SymPy's checks, which compare every pair of terms."""

    def join(kind: sympy.Basic, terms: list[Condition]) -> Condition:
        joined = sympy.Basic.__new__(kind, *terms)
        joined._argset = frozenset(terms)  # noqa: SLF001
        return joined if len(terms) > 1 else terms[0]

    def inside(box: Box) -> Condition:
        sides = []
        for symbol, (low, high) in zip(symbols, box):
            sides.append(sympy.Ge(symbol, sympy.Rational(low), evaluate=False))
            sides.append(sympy.Le(symbol, sympy.Rational(high), evaluate=False))
        return join(sympy.And, sides)

    return join(sympy.And, [*domain.args, join(sympy.Or, list(map(inside, boxes)))])
