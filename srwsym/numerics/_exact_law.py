"""The exact law of a short walk, in fractions, to test samplers against."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from srwsym._base import InputError, whole_number
from srwsym.tensor import TransitionTensor, require_tensor, state_index

_MAX_OUTCOMES = 200_000


def _law(array: np.ndarray, last: int, visits: Sequence[int]) -> np.ndarray:
    occupation = np.array([Fraction(count + 1, sum(visits) + len(visits)) for count in visits])
    law = array[:, last]
    while law.ndim > 1:
        law = law @ occupation
    return law


def next_state_law(P: TransitionTensor, path: Sequence[int | str]) -> list[Fraction]:
    """The exact chance of each next state of the walk.

    Args:
        P: A tensor.
        path: The states X(0), …, X(n), as indices or labels.

    Returns:
        A fraction for each state.

    >>> list(map(str, srwsym.next_state_law(srwsym.example("polya"), [0, 0])))
    ['2/3', '1/3']
    """
    require_tensor(P)
    if not len(path):
        raise InputError("the path needs at least its start X(0)")
    states = [state_index(P.names, state, "a state of the path") for state in path]
    return list(_law(P.exact(), states[-1], [states[1:].count(state) for state in range(P.n_states)]))


def occupation_law(P: TransitionTensor, steps: int, start: int | str) -> dict[tuple[Fraction, ...], Fraction]:
    """The exact law of the walk's occupation.

    Args:
        P: A tensor.
        steps: How many.
        start: The first state, as an index or a label.

    Returns:
        The probability of each occupation vector.

    >>> list(map(str, srwsym.occupation_law(srwsym.example("polya"), 2, 0).values()))
    ['1/3', '1/3', '1/3']
    """
    require_tensor(P)
    n, array = P.n_states, P.exact()
    steps = whole_number(steps, "steps", 0, 10_000)
    if n * math.comb(steps + n, n) > _MAX_OUTCOMES:
        raise InputError(f"{steps} steps have over {_MAX_OUTCOMES:,} outcomes to track; take fewer, or simulate")
    laws = {(state_index(P.names, start, "start"), (0,) * n): Fraction(1)}
    for _ in range(steps):
        following: dict[tuple[int, tuple[int, ...]], Fraction] = defaultdict(Fraction)
        for (last, visits), chance in laws.items():
            for state, move in enumerate(_law(array, last, visits)):
                if move:
                    following[state, (*visits[:state], visits[state] + 1, *visits[state + 1 :])] += chance * move
        laws = following
    result: dict[tuple[Fraction, ...], Fraction] = defaultdict(Fraction)
    for (_, visits), chance in laws.items():
        result[tuple(Fraction(count + 1, steps + n) for count in visits)] += chance
    return dict(result)
