"""The exact decomposition of a family: its critical polynomials, the cells between them, and each cell's tally."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from srwsym._base import Deadline, InputError, OutOfReach, Progress, no_progress
from srwsym.algebra import (
    Cut,
    Cylinders,
    Polynomial,
    check_decomposable,
    evaluate,
    irreducible_factors,
    is_irrational,
    to_fraction,
)
from srwsym.families._symbolic import TensorFamily
from srwsym.families._tally import Tally, tally_at_root, tally_of
from srwsym.families.exact._elimination import Elimination

_ONE_POINT_IS_MARGINAL = {"hopf": "flow_undecided", "flip": "power_undecided", "neimark-sacker": "power_undecided"}


class Decomposition:
    """The cells respect the classes under these `dynamics`, and the signs of any `further` polynomials."""

    def __init__(
        self,
        elimination: Elimination,
        dynamics: Sequence[str],
        further: Sequence[Polynomial] = (),
        progress: Progress = no_progress,
    ) -> None:
        self.elimination, self.family, deadline = elimination, elimination.family, elimination.deadline
        elimination.add_counts()
        for each in dynamics:
            check_decomposable([found.polynomial for found in elimination.critical])
            elimination.add_classes(each)
        self.critical = {str(found.polynomial): found for found in elimination.critical}
        cutting = [found.polynomial for found in self.critical.values()]
        cutting += [p for p in irreducible_factors(further, self.family.bounds, deadline) if p not in cutting]
        self.uncovered = cutting + [p for p in elimination.exceptional if p not in cutting]
        """A cell's tally holds wherever none of these vanishes."""
        one_symbol = len(self.family.symbols) == 1
        self.cylinders = Cylinders(
            self.uncovered if one_symbol else cutting, self.family.bounds, self.uncovered, deadline
        )
        self.tallies: dict[tuple[int, ...], Tally] = {}
        """Of the cells on which the tensor is stochastic, or the model keeps the simplex."""
        for done, (name, sample) in enumerate(self.cylinders.samples.items()):
            progress("proving cells", done / len(self.cylinders.samples))
            deadline.check()
            if self.family.is_inside(sample):
                self.tallies[name] = tally_of(self.family.at(sample), deadline, nearby=True)

    def kind_of(self, polynomial: Polynomial) -> str:
        """`invalid` is for the edge of a model's domain, and only if nothing else happens there."""
        return self.critical[str(polynomial)].kind if str(polynomial) in self.critical else "degenerate"

    def keeps_count(self, polynomial: Polynomial) -> bool:
        """Whether only a class can change on its zeros."""
        causes = self.critical[str(polynomial)].causes if str(polynomial) in self.critical else []
        return (
            bool(causes)
            and set(causes) <= _ONE_POINT_IS_MARGINAL.keys()
            and polynomial not in self.elimination.exceptional
        )

    def cuts(self) -> list[tuple[Cut, Any]]:
        """For one symbol: each critical value with its polynomial. Cut k lies between cells k and k + 1."""
        return [(cut, self.cylinders.levels[0][cut.polynomial]) for cut in self.cylinders.cuts[()]]

    def tally_on(self, place: int, deadline: Deadline) -> Tally | None:
        """At that cut, if it is within reach. Raises InputError if the tensor is not stochastic there."""
        cut, polynomial = self.cuts()[place]
        with contextlib.suppress(OutOfReach):
            if not is_irrational(cut.value):
                return tally_of(self.family.at([to_fraction(cut.value)]), deadline)
            if not self._is_valid_on(place):
                raise InputError("the family is not valid there")
            return self._from_the_sides(place, polynomial) or tally_at_root(self.family, cut.value, deadline)
        return None

    def _is_valid_on(self, place: int) -> bool:
        cut, polynomial = self.cuts()[place]
        if isinstance(self.family, TensorFamily):
            return self.family.is_stochastic_at(cut.value)
        if any(all(evaluate(c, [cut.value]) == 0 for c in pole.coefficients) for pole in self.family.poles):
            return False
        if (place,) in self.tallies or (place + 1,) in self.tallies:  # a limit of valid models is valid
            return True
        if polynomial in self.family.edges:
            raise OutOfReach("whether the model keeps the simplex at that value alone is not known")
        return False

    def _from_the_sides(self, place: int, polynomial: Polynomial) -> Tally | None:
        """A simple zero of a single norm is one eigenvalue, or one pair, of one point crossing with non-zero speed."""
        before, after = self.tallies.get((place,)), self.tallies.get((place + 1,))
        causes = self.critical[str(polynomial)].causes if str(polynomial) in self.critical else []
        if not (before and after and before.is_decided and after.is_decided):
            return None
        if len(causes) != 1 or polynomial in self.elimination.exceptional or polynomial in self.family.edges:
            return None
        fewer = replace(
            min(before, after, key=lambda tally: tally.count),
            flow_stable=min(before.flow_stable, after.flow_stable),
            power_stable=min(before.power_stable, after.power_stable),
        )
        if causes[0] in _ONE_POINT_IS_MARGINAL:
            return before if before == after else replace(fewer, **{_ONE_POINT_IS_MARGINAL[causes[0]]: 1})  # type: ignore[arg-type]
        if causes[0] == "fold" and before.count != after.count:  # a double point, which is at best semistable
            return replace(fewer, count=fewer.count + 1)
        return before if causes[0] in ("fold", "boundary") and before.key(True) == after.key(True) else None
