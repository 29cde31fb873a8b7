"""Faces that between them hold every fixed point, from the zero pattern alone.

A fixed point x is stationary for M(x), so no mass crosses a move that cannot be undone. If, on a face, the history
(j, k, …) leads out of the face or to a state that cannot return to j, then x_j·x_k·… = 0 at each fixed point there.
F is the same whichever history state plays the part of j, so each is tried.
"""

import numpy as np

from srwsym._base import Deadline
from srwsym.tensor._structure import Face

_MAX_VISITS = 2_000


def possible_supports(positive: np.ndarray, order: int, deadline: Deadline) -> list[Face]:
    """Invariant faces, none within another, smallest first. The whole simplex if there would be too many."""
    n = len(positive)
    whole, array = tuple(range(n)), positive.reshape((n,) * order)
    if positive.all():
        return [whole]
    faces: list[Face] = []
    waiting: list[tuple[Face, Face]] = [(whole, ())]  # with the states that are taken to be positive
    for _ in range(_MAX_VISITS):
        if deadline.passed:
            break
        face, present = waiting.pop()
        products = vanishing_products(array, face)
        unknown = ~np.isin(products, present)
        if not len(products):
            faces.append(face)
        elif unknown.any(axis=1).all():
            largest = np.where(unknown, products, -1).max(axis=1)
            zero = set(largest[(~unknown | (products == largest[:, None])).all(axis=1)].tolist())
            if not zero:
                state = int(np.bincount(products[unknown]).argmax())
                waiting.append((face, (*present, state)))
                zero = {state}
            if rest := tuple(state for state in face if state not in zero):
                waiting.append((rest, present))
        if not waiting:
            maximal = {face for face in faces if not any(set(face) < set(other) for other in faces)}
            return sorted(maximal, key=lambda face: (len(face), face))
    return [whole]


def vanishing_products(array: np.ndarray, face: Face) -> np.ndarray:
    """One history a row, in the order of the array's axes."""
    n, members = len(array), np.array(face)
    moves = array if len(face) == n else array[np.ix_(range(n), *[face] * (array.ndim - 1))]
    vanishing = np.zeros(moves.shape[1:], dtype=bool)
    for axis in range(1, array.ndim):
        others = tuple(other for other in range(1, array.ndim) if other != axis)
        graph = np.logical_or.reduce(moves, axis=others)
        if len(face) == n and graph.all():
            continue
        one_way = graph.copy()
        one_way[members] &= ~_reachable(graph[members]).T
        if one_way.any():
            vanishing |= (moves & np.expand_dims(one_way, others)).any(axis=0)
    return members[np.argwhere(vanishing)]


def _reachable(graph: np.ndarray) -> np.ndarray:
    """By squaring, which for these sizes is over before SciPy has checked its input."""
    reach = (graph | np.eye(len(graph), dtype=bool)).astype(np.float32)
    for _ in range(len(graph).bit_length()):
        reach = np.minimum(reach @ reach, 1)
    return reach > 0
