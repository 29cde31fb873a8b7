"""States and distributions over them, as users name them."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import InputError, Vector, printable, shorten, whole_number
from srwsym.display import MAX_ROWS
from srwsym.tensor._validation import ROUNDING_ALLOWANCE
from srwsym.tensor._values import exact_value, probability

_LONGEST_TABLE = 400


def spell_states(names: Sequence[str], states: Iterable[int]) -> str:
    return "{" + ", ".join(printable(names[state]) for state in states) + "}"


def spell_faces(names: Sequence[str], faces: Iterable[Iterable[int]]) -> str:
    return ", ".join(spell_states(names, face) for face in faces)


def leading_states(sizes: np.ndarray) -> np.ndarray:
    """The largest few, in their own order, for a table that cannot list them all."""
    return np.sort(np.argsort(-sizes, kind="stable")[:12])


def listed_states(sizes: np.ndarray) -> np.ndarray:
    """All of them, or for a very long table the largest few, from the top."""
    return np.arange(len(sizes)) if len(sizes) <= _LONGEST_TABLE else np.argsort(-sizes, kind="stable")[:MAX_ROWS]


def state_index(names: Sequence[str], state: int | str, what: str) -> int:
    """The index of a state given by its index or, as text, by its name."""
    if not isinstance(state, str):
        return whole_number(state, what, 0, len(names) - 1)
    if state not in names:
        listed = spell_states(names, range(min(len(names), 50))) + (" and more" if len(names) > 50 else "")
        raise InputError(f"{what} is {shorten(state)}; the states are {listed}")
    return names.index(state)


def weights_by_name(names: Sequence[str], values: Any) -> Any:
    """A mapping or a Series of weights as a distribution, with 0 for the states that it leaves out."""
    if not hasattr(values, "items"):
        return values
    given, known = [(str(name), weight) for name, weight in values.items()], set(names)
    is_plain_series = type(getattr(values, "index", None)).__name__ == "RangeIndex" and len(given) == len(names)
    if is_plain_series:
        return list(values)
    weights = dict.fromkeys(names, Fraction(0))
    for name, weight in given:
        if name not in known:
            state_index(names, name, "a state to teleport to")
        exact = exact_value(weight)
        if type(exact) is not Fraction or exact < 0:
            raise InputError(f"the weight of {shorten(name)} is {shorten(weight)}; give a number that is not negative")
        weights[name] += exact
    if not (total := sum(weights[name] for name in dict(given))):
        raise InputError("the weights for teleporting are all zero; give some state a positive one")
    return [weight and weight / total for weight in weights.values()]


def distribution(states: int, values: Vector | None, what: str) -> np.ndarray:
    """An exact probability vector over the states; uniform for None."""
    if values is None:
        return np.full(states, Fraction(1, states))
    if not hasattr(values, "__len__") or isinstance(values, str) or len(values) != states:
        raise InputError(f"{what} needs one entry for each of the {states} states")
    vector = np.array(
        [probability(value, f"entry {place} of {what}") for place, value in enumerate(values, 1)], dtype=object
    )
    total = exact_value(vector.sum())
    if type(total) is not Fraction or abs(total - 1) > ROUNDING_ALLOWANCE:
        raise InputError(f"{what} sums to {shorten(total)[1:-1]}; it must sum to 1")
    return vector / total
