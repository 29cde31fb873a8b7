"""The compiled walk whose weights are polynomials in its shares."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from srwsym._base import InputError, kernel_with
from srwsym.numerics._sparse_walk import next_uniform
from srwsym.numerics._walk import steps_of_walks
from srwsym.tensor import needs_numbers

if TYPE_CHECKING:
    from srwsym.models import Model


class Weights(NamedTuple):
    """The terms of every weight. Those of the moves from state j begin at `starts[j]`."""

    starts: np.ndarray
    targets: np.ndarray
    coefficients: np.ndarray
    powers: np.ndarray
    """Terms × states."""

    @classmethod
    def of(cls, model: "Model") -> "Weights":
        import sympy

        if model._formulas.weights is None:
            raise InputError(
                "equations have no random walk to simulate; make one with reinforced_walk, or use solve or long-run"
            )
        if model.free_symbols:
            raise needs_numbers(model.free_symbols, "the model")
        terms, starts = [], [0]
        for column in zip(*model._formulas.weights):
            common = sympy.lcm_list([sympy.together(weight).as_numer_denom()[1] for weight in column])
            numerators = (weight if common.is_number else sympy.cancel(weight * common) for weight in column)
            for target, numerator in enumerate(numerators):
                terms += [(target, float(c), powers) for powers, c in sympy.Poly(numerator, *model.shares).terms()]
            starts.append(len(terms))
        return cls(np.array(starts), *map(np.array, zip(*terms)))


@kernel_with(steps=steps_of_walks)
def reinforced_walk(
    weights: Weights,
    streams: np.ndarray,
    counts: np.ndarray,
    current: np.ndarray,
    steps: int,
    paths: np.ndarray,
    offset: int,
) -> None:
    """As `walk`."""
    n = counts.shape[1]
    running = np.empty(n)
    for walker in range(len(current)):
        state, visits = current[walker], counts[walker].sum()
        for step in range(steps):
            running[:] = 0.0
            for term in range(weights.starts[state], weights.starts[state + 1]):
                value = weights.coefficients[term]
                for k in range(n):
                    value *= (counts[walker, k] / (visits + step)) ** weights.powers[term, k]
                running[weights.targets[term]] += value
            for k in range(n):  # a cleared denominator may be negative
                running[k] = abs(running[k]) + (running[k - 1] if k else 0.0)
            level = next_uniform(streams[walker]) * running[n - 1]
            if running[n - 1] > 0.0:  # otherwise every weight is zero, and the walker stays
                state = 0
                while running[state] <= level:
                    state += 1
            counts[walker, state] += 1
            if paths.shape[1]:
                paths[walker, offset + step] = state
        current[walker] = state
