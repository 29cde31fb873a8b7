"""Tensors that follow from a rule: urns, Mendelian inheritance, and the fully symbolic tensor."""

import itertools
import string
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import MAX_ENTRIES, MAX_ORDER, InputError, shorten, whole_number
from srwsym.tensor import TransitionTensor, check_size, probability


def checked_shape(states: int, order: int) -> tuple[int, ...]:
    states = whole_number(states, "the number of states", 2, MAX_ENTRIES)
    order = whole_number(order, "the order", 2, MAX_ORDER)
    check_size(states, order)
    return (states,) * order


def urn(
    rule: Callable[..., Any] | Sequence[Any],
    draws: int | None = None,
    colours: Sequence[Any] = ("red", "green"),
) -> TransitionTensor:
    """The urn that draws balls with replacement, then adds one.

    `rule(*drawn)` returns the colour to add, or a mapping from colours to probabilities. With two
    colours `rule` may instead list the probability of adding the first colour after it was drawn
    0, 1, …, `draws` times.
    """
    colours = list(colours)
    if not callable(rule):
        if len(colours) != 2 or draws not in (None, len(rule) - 1):
            raise InputError("a list of probabilities needs two colours and one entry more than draws")
        chances = [probability(chance, "a probability of the urn") for chance in rule]

        def by_count(*drawn: Any) -> dict[Any, Any]:
            chance = chances[drawn.count(colours[0])]
            return {colours[0]: chance, colours[1]: 1 - chance}

        return urn(by_count, len(chances) - 1, colours)
    draws = whole_number(draws, "draws", 1, MAX_ORDER - 2)
    array = np.zeros(checked_shape(len(colours), draws + 2), dtype=object)
    for history in itertools.product(range(len(colours)), repeat=draws):
        outcome = rule(*(colours[ball] for ball in history))
        for colour, chance in (outcome if hasattr(outcome, "items") else {outcome: 1}).items():
            if colour not in colours:
                raise InputError(f"the rule returned {shorten(colour)}; the colours are {colours}")
            array[colours.index(colour)].T[history[::-1]] = chance
    return TransitionTensor(array, colours)


def mendelian(alleles: int | Sequence[str] = 2) -> TransitionTensor:
    """Random mating at one locus. States are genotypes; `alleles` is a count or their names."""
    if isinstance(alleles, int):
        alleles = string.ascii_uppercase[: whole_number(alleles, "alleles", 2, 26)]
    genotypes = list(itertools.combinations_with_replacement(range(len(alleles)), 2))
    index = {genotype: place for place, genotype in enumerate(genotypes)}
    quarters = np.zeros(checked_shape(len(genotypes), 3), dtype=np.int8)
    for (j, mother), (k, father) in itertools.product(enumerate(genotypes), repeat=2):
        for a, b in itertools.product(mother, father):
            quarters[index[min(a, b), max(a, b)], j, k] += 1
    return TransitionTensor(quarters, [f"{alleles[a]}{alleles[b]}" for a, b in genotypes], normalize=True)


def symbolic_tensor(states: int = 2, order: int = 3) -> TransitionTensor:
    """A symbol p_i_j_k… for each free entry; the 2×2×2 tensor uses the paper's a, b, c, d."""
    import sympy

    array = np.empty(checked_shape(states, order), dtype=object)
    if array.shape == (2, 2, 2):
        array[0] = np.array(sympy.symbols("a b c d")).reshape(2, 2).T
    else:
        for place in np.ndindex(array[:-1].shape):
            array[place] = sympy.Symbol("p_" + "_".join(str(state + 1) for state in place))
    array[-1] = Fraction(1) - array[:-1].sum(axis=0)
    return TransitionTensor(array)
