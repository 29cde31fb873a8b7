"""Checks that raw entries are a stochastic flattening, with messages that name the place."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import MAX_TERMS, InputError, Number, counted, notify, printable, shorten
from srwsym.tensor._arrays import history_of, order_of, unflatten
from srwsym.tensor._entries import UNIT_ROUNDOFF, DenseEntries, Entries, integer_weights
from srwsym.tensor._values import exact_value

ROUNDING_ALLOWANCE = Fraction(5, 1000)


def checked_labels(labels: Sequence[Any] | None, states: int) -> tuple[str, ...] | None:
    if labels is None:
        return None
    names = tuple(name if name.isascii() else unicodedata.normalize("NFC", name) for name in map(str, labels))
    if len(names) != states:
        raise InputError(f"{counted(len(names), 'label')} for {states} states; give one per state")
    if len(set(names)) < states:
        repeated = Counter(names).most_common(1)[0][0]
        raise InputError(f"the label {shorten(repeated)} is used twice; give each state its own")
    return names


def column_name(column: int, names: Sequence[str], order: int) -> str:
    last, *drawn = (printable(names[state]) for state in history_of(column, len(names), order))
    return f"column {column + 1} (last = {last}" + (f", history = {', '.join(drawn)})" if drawn else ")")


class Validator:
    def __init__(self, raw: np.ndarray, names: Sequence[str], normalize: bool) -> None:
        self.raw, self.names, self.normalize = raw, names, normalize

    def entries(self) -> Entries | np.ndarray:
        """Rational entries, or an array of SymPy expressions if any entry is not rational."""
        raw = self.raw
        if raw.dtype.kind == "f":
            return self._floats(raw.astype(float) if raw.itemsize >= 8 else raw.astype(str).astype(float))
        if raw.dtype.kind in "iub":
            # Below 2^53, machine integers add up and divide as exactly as Python's.
            weights = raw.astype(np.int64 if raw.sum(axis=0, dtype=float).max() < 2**52 else object)
            return self._weights(weights, np.ones(raw.shape[1], dtype=object))
        exact = np.empty(raw.shape, dtype=object)
        for place, value in np.ndenumerate(raw):
            try:
                exact[place] = exact_value(value)
            except InputError as error:
                raise InputError(f"{self._entry(*place)}: {error}") from None
        if all(type(value) is Fraction for value in exact.flat):
            return self._weights(*integer_weights(exact))
        return self._expressions(exact)

    def _column(self, column: int) -> str:
        return column_name(column, self.names, order_of(*self.raw.shape) or 2)

    def _entry(self, row: int, column: int) -> str:
        return f"the entry for next = {printable(self.names[row])} in {self._column(column)}"

    def _refuse_entries(self, bad: np.ndarray, cure: str) -> None:
        if bad.any():
            row, column = np.argwhere(bad)[0]
            raise InputError(f"{self._entry(row, column)} is {shorten(self.raw[row, column])[1:-1]}; {cure}")

    def _floats(self, values: np.ndarray) -> Entries:
        self._refuse_entries(~np.isfinite(values), "every entry must be a finite number")
        self._refuse_entries(values < 0, "a probability cannot be negative")
        if values.max() > 1e290 or (0 < values[values > 0].min(initial=1) < 1e-290):
            # Near overflow and underflow the float error bound does not hold.
            return self._weights(*integer_weights(np.frompyfunc(exact_value, 1, 1)(values)))
        self._check_sums(values.sum(axis=0), 1, noise=8 * len(values) * UNIT_ROUNDOFF)
        return DenseEntries.of_floats(values)

    def _weights(self, weights: np.ndarray, denominators: np.ndarray) -> Entries:
        self._refuse_entries(weights < 0, "a probability cannot be negative")
        totals = weights.sum(axis=0).astype(object)
        if (totals != denominators).any():
            # Entries that came as floats among exact ones miss 1 by rounding noise alone.
            has_floats = self.raw.dtype.kind in "Of" and any(isinstance(value, float) for value in self.raw.flat)
            noise = 8 * len(weights) * UNIT_ROUNDOFF if has_floats else 0
            self._check_sums(np.frompyfunc(Fraction, 2, 1)(totals, denominators), Fraction(1), noise)
        return DenseEntries.of_weights(weights)

    def _check_sums(self, sums: np.ndarray, one: Number, noise: float) -> None:
        miss = abs(sums - one)
        bad = (sums == 0) if self.normalize else (miss > (0.005 + noise if noise else ROUNDING_ALLOWANCE))
        if bad.any():
            column = int(np.flatnonzero(bad)[0])
            total = f"{float(sums[column]):.6g}" if sums[column] < 1e300 else "over 1e300"
            raise InputError(f"{self._column(column)} sums to {total}, not 1; {self._cure(sums[column])}")
        rescaled = int((miss > noise).sum())
        if rescaled and not self.normalize:
            notify(
                f"{counted(rescaled, 'column')} missed 1 by at most {float(miss.max()):.2g}; "
                "results are about the tensor with each column rescaled to sum to exactly 1"
            )

    def _cure(self, total: Number) -> str:
        if self._last_axis_is_stochastic():
            return (
                "the last axis does sum to 1, so if that is the next state pass next_axis=-1 "
                "(for a file: layout='rows', --layout rows)"
            )
        if total == 0:
            return "every history needs a distribution, so fill this one in, or pass missing= (--missing)"
        return "correct it, or for counts pass normalize=True (--normalize)"

    def _last_axis_is_stochastic(self) -> bool:
        try:
            return bool(np.allclose(unflatten(self.raw).astype(float).sum(axis=-1), 1, rtol=0, atol=0.005))
        except (TypeError, ValueError, OverflowError):
            return False

    def _expressions(self, exact: np.ndarray) -> np.ndarray:
        import sympy

        entries = np.frompyfunc(lambda v: sympy.Rational(v) if type(v) is Fraction else v, 1, 1)(exact)
        negative = np.array([[entry.is_negative is True for entry in row] for row in entries])
        self._refuse_entries(negative, "a probability cannot be negative")
        for column, total in enumerate(entries.sum(axis=0)):
            # Over a common denominator, every distinct denominator multiplies the number of terms.
            below = {power for power in total.atoms(sympy.Pow) if power.exp.is_negative and power.base.is_Add}
            if math.prod(len(power.base.args) * int(1 - power.exp) // 2 for power in below) > MAX_TERMS:
                raise InputError(f"{self._column(column)}, added up, is over the limit of {MAX_TERMS:,} terms")
            if total == 1 or sympy.cancel(total - 1) == 0:
                continue
            if total.is_Rational:
                sums = np.full(entries.shape[1], Fraction(1))
                sums[column] = exact_value(total)
                self._check_sums(sums, Fraction(1), 0)
            elif not self.normalize:
                raise InputError(
                    f"{self._column(column)} sums to {shorten(total)}, not 1; "
                    "correct it, or pass normalize=True (--normalize)"
                )
            entries[:, column] = entries[:, column] / total
        return entries
