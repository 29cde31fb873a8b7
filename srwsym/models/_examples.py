"""The tensors printed in Benson, Gleich and Lim's paper, and a few built from a rule."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Literal, overload

import numpy as np

from srwsym._base import InputError, shorten
from srwsym.models._rules import mendelian, symbolic_tensor, urn
from srwsym.tensor import TransitionTensor

if TYPE_CHECKING:
    from srwsym.models._model import Model, Subject


def _typed(*rows: str) -> Callable[[], TransitionTensor]:
    return partial(TransitionTensor, [row.replace("|", " ").split() for row in rows])


def _cyclic(states: int, moves: dict[tuple[int, ...], tuple[int, ...]]) -> TransitionTensor:
    """On a circle. By how far ahead the drawn states lie, the walker makes one of these moves, or else stays."""
    array = np.zeros((states,) * (2 + len(next(iter(moves)))), dtype=int)
    for last, *drawn in itertools.product(range(states), repeat=array.ndim - 1):
        for move in moves.get(tuple((state - last) % states for state in drawn), (0,)):
            array[((last + move) % states, last, *drawn)] = 1
    return TransitionTensor(array, normalize=True)


def _majority_four() -> TransitionTensor:
    votes = np.zeros((4,) * 4, dtype=int)
    for history in itertools.product(range(4), repeat=3):
        counts = np.bincount(history, minlength=4)
        votes.T[history] = counts == counts.max()
    return TransitionTensor(votes, normalize=True)


def _equations(*lines: str) -> Callable[[], "Subject"]:
    def make() -> "Subject":
        from srwsym.models._model import from_equations

        return from_equations("\n".join(lines))

    return make


def _triangle_walk() -> "Subject":
    from srwsym.models._dynamics import reinforced_walk

    return reinforced_walk([[0, "x", "x"], ["y", 0, "y"], ["z", "z", 0]], "x y z")


_EXAMPLES: dict[str, tuple[str, Callable[[], "Subject"]]] = {
    "R1": (
        "the paper's first four-state tensor, from Gleich, Lim and Yu",
        _typed(
            "0 0 0 0 | 0 0 0 0 | 0 0   0 0 | 1/2 0 0 1",
            "0 0 0 0 | 0 1 0 1 | 0 1/2 0 0 | 0   1 0 0",
            "0 0 0 0 | 0 0 1 0 | 0 1/2 1 0 | 0   0 0 0",
            "1 1 1 1 | 1 0 0 0 | 1 0   0 1 | 1/2 0 1 0",
        ),
    ),
    "R2": (
        "the paper's second four-state tensor, from Gleich, Lim and Yu",
        _typed(
            "0 0 0 0 | 0 0 0 0 | 0 0   0 1 | 1 0 1 0",
            "0 0 0 0 | 0 1 0 1 | 0 1/2 0 0 | 0 1 0 0",
            "0 0 0 0 | 0 0 1 0 | 0 1/2 1 0 | 0 0 0 0",
            "1 1 1 1 | 1 0 0 0 | 1 0   0 0 | 0 0 0 1",
        ),
    ),
    "first-order-example": (
        "the paper's opening Markov chain",
        _typed("1/2 0 3/5", "1/4 2/3 1/5", "1/4 1/3 1/5"),
    ),
    "second-order-example": (
        "the paper's three-state second-order table",
        _typed(
            "0   0   0 | 1/4 0 0   | 1/4 0   3/4",
            "3/5 2/3 0 | 1/2 0 1/2 | 0   1/2 0",
            "2/5 1/3 1 | 1/4 1 1/2 | 3/4 1/2 1/4",
        ),
    ),
    "polya": ("the Pólya urn: every mixture is fixed", _typed("1 1 | 0 0", "0 0 | 1 1")),
    "three-equilibria": (
        "the paper's fourth-order two-state tensor",
        _typed(
            "0.925 0.925 | 0.925 0.075 | 0.925 0.075 | 0.075 0.075",
            "0.075 0.075 | 0.075 0.925 | 0.075 0.925 | 0.925 0.925",
        ),
    ),
    "power-diverges": (
        "the paper's example, from Chu and Wu, of a power method that never settles",
        _typed("0 1 | 1 1", "1 0 | 0 0"),
    ),
    "two-state-symbolic": ("the paper's 2×2×2 tensor in a, b, c, d", symbolic_tensor),
    "corner-case": (
        "the paper's 2×2×2 family in b whose field vanishes",
        _typed("1 b | 1-b 0", "0 1-b | b 1"),
    ),
    "cyclic-five": (
        "at α = 0.95 the power method converges and the flow circles",
        partial(_cyclic, 5, {(1,): (1,), (2,): (4,), (3,): (4,)}),
    ),
    "cyclic-four": ("the same with four states", partial(_cyclic, 4, {(2,): (1,), (3,): (0, 3)})),
    "cyclic-three": ("the same with three states, at order 4", partial(_cyclic, 3, {(1, 1): (1, 2), (2, 1): (2,)})),
    "touchpoint-urn": (
        "a three-draw urn with a semistable point",
        partial(urn, ["1/16", "11/48", "13/16", "13/16"]),
    ),
    "majority-4": ("four states; follow the majority of three", _majority_four),
    "hardy-weinberg": ("two alleles: a parabola of fixed points", partial(mendelian, "Aa")),
    "abo": ("three alleles: a surface of fixed points", partial(mendelian, "ABO")),
    "hawk-dove": ("a model: the share of hawks, for a prize V and a cost C", _equations("dx/dt = x(1 - x)(V - C x)/2")),
    "rock-paper-scissors": (
        "a model: losing costs more than winning gains, and mutation has the rate mu",
        _equations(
            "fx = z - 3/2*y; fy = x - 3/2*z; fz = y - 3/2*x",
            "phi = x fx + y fy + z fz",
            "dx/dt = x(fx - phi) + mu(1 - 3x)",
            "dy/dt = y(fy - phi) + mu(1 - 3y)",
            "dz/dt = z(fz - phi) + mu(1 - 3z)",
        ),
    ),
    "sirs": (
        "a model: an epidemic with the contact rate beta, whose immunity wanes",
        _equations("R = 1 - S - I", "dS/dt = R/2 - beta S I", "dI/dt = beta S I - I"),
    ),
    "selection-mutation": (
        "a model: one generation of selection against a mutant, which arises at the rate u",
        _equations("x' = (1 - u)x/(x + 0.8(1 - x))"),
    ),
    "reinforced-triangle": ("a model: the vertex-reinforced walk on a triangle", _triangle_walk),
}


def examples() -> dict[str, str]:
    """The built-in examples.

    Returns:
        A short description for each name.

    >>> srwsym.examples()["polya"]
    'the Pólya urn: every mixture is fixed'
    """
    return {name: description for name, (description, _) in _EXAMPLES.items()}


_ModelName = Literal["hawk-dove", "rock-paper-scissors", "sirs", "selection-mutation", "reinforced-triangle"]


@overload
def example(name: _ModelName) -> "Model": ...  # type: ignore[overload-overlap]
@overload
def example(name: str) -> TransitionTensor: ...
def example(name: str) -> "Subject":
    """A built-in tensor or model.

    Args:
        name: One of those that `examples()` lists.

    Returns:
        A `TransitionTensor` or a `Model`.

    >>> srwsym.example("R1")
    <TransitionTensor: 4 states, order 3>
    """
    if name not in _EXAMPLES:
        raise InputError(f"there is no example {shorten(name)}; choose from {', '.join(_EXAMPLES)}")
    return _EXAMPLES[name][1]()
