"""Tensors that follow from a rule: urns, Mendelian inheritance, and the fully symbolic tensor."""

import itertools
import string
from collections.abc import Callable, Iterable, Sequence, Sized
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from srwsym._base import MAX_DEGREE, MAX_ENTRIES, MAX_ORDER, Exact, InputError, shorten, whole_number
from srwsym.tensor import ROUNDING_ALLOWANCE, TransitionTensor, check_size, exact_value, probability

if TYPE_CHECKING:
    from srwsym.models._model import Subject


def checked_shape(states: int, order: int) -> tuple[int, ...]:
    states = whole_number(states, "the number of states", 2, MAX_ENTRIES)
    order = whole_number(order, "the order", 2, MAX_ORDER)
    check_size(states, order)
    return (states,) * order


def urn(
    rule: Callable[..., Any] | Sequence[Any],
    draws: int | None = None,
    colours: int | Sequence[Any] = ("red", "green"),
) -> "Subject":
    """The urn that draws balls with replacement, then adds one.

    Args:
        rule: `rule(*drawn)` returns the colour to add, or the colours' chances as a list or a mapping. With two
            colours `rule` may instead list the chance of adding the first colour after it was drawn 0, 1, … times.
        draws: How many balls a rule is given.
        colours: Their names, or a number k for the colours 0, …, k − 1.

    Returns:
        Its tensor. One that is too large to write out comes as a `Model`, if the order of the draws does not matter.

    >>> srwsym.urn(lambda *drawn: max(drawn, key=drawn.count), draws=3, colours=3)
    <TransitionTensor: 3 states, order 5>
    """
    is_count = not isinstance(colours, Iterable)
    palette = list(range(whole_number(colours, "colours", 2, MAX_ENTRIES))) if is_count else list(colours)  # type: ignore[arg-type]
    if not callable(rule):
        if not isinstance(rule, Sized) or len(palette) != 2 or draws not in (None, len(rule) - 1):
            raise InputError("a list of probabilities needs two colours and one entry more than draws")
        listed = [probability(chance, "a probability of the urn") for chance in rule]
        return urn(lambda *drawn: [(first := listed[drawn.count(palette[0])]), 1 - first], len(listed) - 1, palette)
    n, draws = len(palette), whole_number(draws, "draws", 1, MAX_DEGREE)

    def chances(history: Sequence[int]) -> list[Exact]:
        drawn = [palette[ball] for ball in history]
        return _chances_of(rule(*drawn), palette, drawn)

    if draws + 2 > MAX_ORDER or n ** (draws + 2) > MAX_ENTRIES:
        return _large_urn(chances, draws, palette)
    array = np.zeros(checked_shape(n, draws + 2), dtype=object)
    for history in itertools.product(range(n), repeat=draws):
        array.T[history[::-1]] = np.array(chances(history), dtype=object)
    return TransitionTensor(array, palette)


def _chances_of(outcome: Any, colours: list[Any], drawn: list[Any]) -> list[Exact]:
    """What a rule returned, as one chance for each colour."""
    where = f"for the draws {shorten(drawn)[1:-1]} the rule returned {shorten(outcome)}"
    if hasattr(outcome, "items"):
        outcome = dict(outcome.items())
    elif isinstance(outcome, list | np.ndarray) or (isinstance(outcome, tuple) and outcome not in colours):
        if len(outcome) != len(colours):
            raise InputError(f"{where}; give one chance for each of the {len(colours)} colours")
        outcome = dict(zip(colours, outcome))
    elif outcome in colours:
        return [int(colour == outcome) for colour in colours]
    if not isinstance(outcome, dict) or any(colour not in colours for colour in outcome):
        raise InputError(f"{where}; the colours are {colours}")
    chances = [outcome.get(colour, 0) for colour in colours]
    total = exact_value(sum(map(exact_value, chances)))
    if type(total) is Fraction and abs(total - 1) > ROUNDING_ALLOWANCE:
        raise InputError(f"{where}, which sums to {total}; return chances that sum to 1")
    return chances


def _large_urn(chances: Callable[[Sequence[int]], list[Any]], draws: int, colours: list[Any]) -> "Subject":
    from srwsym.models._dynamics import urn_model
    from srwsym.models._quotients import check_degree

    check_degree(len(colours), draws)
    generator, by_draws = np.random.default_rng(0), {}
    for history in itertools.combinations_with_replacement(range(len(colours)), draws):
        column = chances(history)
        shuffled = [tuple(generator.permutation(history).tolist()) for _ in range(3)]
        if any(chances(order) != column for order in (history[::-1], *shuffled)):
            raise InputError(f"with {draws} draws the rule must not depend on their order; let it count the colours")
        exact = list(map(exact_value, column))
        by_draws[history] = [chance / sum(exact) for chance in exact]
    return urn_model(by_draws, colours)


def mendelian(alleles: int | Sequence[str] = 2) -> TransitionTensor:
    """Random mating at one locus.

    Args:
        alleles: How many, or their names.

    Returns:
        A tensor whose states are the genotypes.

    >>> srwsym.mendelian(3).n_states
    6
    """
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
    """The general tensor, with a symbol p_i_j_k… for each free entry. The 2×2×2 one has the paper's a, b, c, d.

    Args:
        states: How many.
        order: The number of axes.

    Returns:
        The tensor.

    >>> sorted(srwsym.symbolic_tensor().free_symbols, key=str)
    [a, b, c, d]
    """
    import sympy

    array = np.empty(checked_shape(states, order), dtype=object)
    if array.shape == (2, 2, 2):
        array[0] = np.array(sympy.symbols("a b c d")).reshape(2, 2).T
    else:
        for place in np.ndindex(array[:-1].shape):
            array[place] = sympy.Symbol("p_" + "_".join(str(state + 1) for state in place))
    array[-1] = Fraction(1) - array[:-1].sum(axis=0)
    return TransitionTensor(array)
