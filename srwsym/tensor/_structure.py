"""What the zero pattern alone decides: recurrent classes and invariant faces.

`positive` is the boolean N × N^(m−1) pattern of a flattening. A face is a sorted tuple of states.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from srwsym._base import InputError

Face = tuple[int, ...]


def columns_within(face: Iterable[int], states: int, depth: int) -> np.ndarray:
    """The columns whose `depth` history states all lie in `face`, in the face's own column order."""
    members = np.fromiter(face, dtype=np.intp)
    columns = np.zeros(1, dtype=np.intp)
    for _ in range(depth):
        columns = (columns[:, None] * states + members).ravel()
    return columns


def pattern_successors(positive: np.ndarray, order: int, support: Iterable[int]) -> Face:
    """The support of F(x), for any x with this support."""
    return tuple(np.flatnonzero(positive[:, columns_within(support, len(positive), order - 1)].any(axis=1)).tolist())


def pattern_closure(positive: np.ndarray, order: int, states: Iterable[int]) -> Face:
    """The smallest invariant face that holds `states`."""
    face = set(states)
    while len(face) < len(positive):
        reached = set(pattern_successors(positive, order, face))
        if reached <= face:
            break
        face |= reached
    return tuple(sorted(face))


def faces_of_pattern(positive: np.ndarray, order: int, limit: int) -> list[Face]:
    everything = range(len(positive))
    faces: set[Face] = set()
    frontier: list[Face] = [()]
    while frontier:
        face = frontier.pop()
        larger = {pattern_closure(positive, order, (*face, s)) for s in everything if s not in face} - faces
        faces |= larger
        frontier.extend(larger)
        if len(faces) > limit:
            raise InputError(f"there are more than {limit:,} invariant faces; pass a larger limit")
    return sorted(faces, key=lambda face: (len(face), face))


def transition_pattern(positive: np.ndarray, order: int, support: Iterable[int]) -> np.ndarray:
    """Where M(x) is positive, for any x with this support."""
    states = len(positive)
    panels = columns_within(support, states, order - 2)
    return np.logical_or.reduce(positive.reshape(states, -1, states)[:, panels], axis=1)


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
