"""What the zero pattern alone decides: recurrent classes and invariant faces. A face is a sorted tuple of states."""

import functools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import InputError

Face = tuple[int, ...]


@functools.lru_cache(maxsize=16)
def all_histories(states: int, length: int) -> np.ndarray:
    """One a row, in the order of a flattening's columns."""
    return np.indices((states,) * length, dtype=np.int16).reshape(length, states**length).T


class Pattern(NamedTuple):
    positive: np.ndarray
    """States × draws × states: whether a term leads to state i, after draw h and the last state j."""
    drawn: np.ndarray
    """For each draw, the states that it consists of."""

    @classmethod
    def of_flattening(cls, positive: np.ndarray, order: int) -> "Pattern":
        states = len(positive)
        return cls(positive.reshape(states, -1, states), all_histories(states, order - 2))

    def draws_within(self, face: Iterable[int]) -> np.ndarray:
        inside = np.zeros(len(self.positive), dtype=bool)
        inside[list(face)] = True
        return inside[self.drawn].all(axis=1)

    def moves(self, support: Iterable[int]) -> np.ndarray:
        """Where M(x) is not zero, for any x with this support."""
        return np.logical_or.reduce(self.positive[:, self.draws_within(support)], axis=1)

    def recurrent_classes(self, support: Iterable[int]) -> list[Face]:
        return recurrent_classes(self.moves(support))

    def successors(self, support: Iterable[int]) -> Face:
        """The support of F(x), for any x with this support."""
        members = list(support)
        columns = self.positive[:, np.flatnonzero(self.draws_within(members))[:, None], members]
        return tuple(np.flatnonzero(columns.any(axis=(1, 2))).tolist())

    def closure(self, states: Iterable[int]) -> Face:
        """The smallest invariant face that holds `states`."""
        face = set(states)
        while len(face) < len(self.positive):
            reached = set(self.successors(face))
            if reached <= face:
                break
            face |= reached
        return tuple(sorted(face))

    def fixed_vertices(self) -> list[int]:
        """The states whose own history leads nowhere else."""
        states = np.arange(len(self.positive))
        pure = np.flatnonzero((self.drawn == self.drawn[:, :1]).all(axis=1))
        leaves = np.zeros(len(states), dtype=bool)
        for draw in pure.tolist():
            for state in self.drawn[draw, :1].tolist() or states.tolist():
                leaves[state] |= self.positive[states != state, draw, state].any()
        return np.flatnonzero(~leaves).tolist()

    def invariant_faces(self, limit: int) -> list[Face]:
        everything = range(len(self.positive))
        faces: set[Face] = set()
        frontier: list[Face] = [()]
        while frontier:
            face = frontier.pop()
            larger = {self.closure((*face, s)) for s in everything if s not in face} - faces
            faces |= larger
            frontier.extend(larger)
            if len(faces) > limit:
                raise InputError(f"there are more than {limit:,} invariant faces; pass a larger limit")
        return sorted(faces, key=lambda face: (len(face), face))


def recurrent_classes(pattern: Any) -> list[Face]:
    """The closed communicating classes of a chain that can move j → i where pattern[i, j], dense or sparse."""
    if isinstance(pattern, np.ndarray) and pattern.all():
        return [tuple(range(len(pattern)))]
    from scipy.sparse.csgraph import connected_components

    _, component = connected_components(pattern, connection="strong")
    to, source = (component[states] for states in pattern.nonzero())
    classes: dict[int, list[int]] = {}
    for state in np.flatnonzero(~np.isin(component, source[source != to])).tolist():
        classes.setdefault(component[state], []).append(state)
    return sorted(map(tuple, classes.values()))
