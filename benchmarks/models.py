"""Published models, and the largest sizes that are promised.

python -m benchmarks.models
"""

import functools
import itertools
import math

import srwsym
from benchmarks.timing import peak_gigabytes, print_row, seconds, timed, warm_up


def grammars(count: int) -> str:
    """The language equation of Nowak, Komarova and Niyogi, with an overlap of ½ and the accuracy q."""
    each = range(1, count + 1)
    lines = [f"g{i} = x{i} (1 + x{i})/2" for i in each] + ["phi = " + " + ".join(f"g{i}" for i in each)]
    return "\n".join([*lines, *(f"dx{i}/dt = q g{i} + (1 - q)(phi - g{i})/{count - 1} - phi x{i}" for i in each)])


def _two_loci() -> str:
    fitness = ((5, 6, 6, 10), (6, 5, 10, 6), (6, 10, 5, 6), (10, 6, 6, 5))
    lines = [
        f"w{i} = x{i} ({' + '.join(f'{w} x{j}' for j, w in enumerate(row, 1))})/10" for i, row in enumerate(fitness, 1)
    ]
    lines += ["w = w1 + w2 + w3 + w4", "D = x1 x4 - x2 x3"]
    return "\n".join([*lines, *(f"x{i}' = (w{i} {sign} r D)/w" for i, sign in enumerate("-++-", 1))])


def _majority(draws: int) -> str:
    return " + ".join(f"{math.comb(draws, k)} x^{k} (1 - x)^{draws - k}" for k in range(draws // 2 + 1, draws + 1))


def _triangle(power: int) -> str:
    lines = [f"w{a} = {a}^{power} ({b}^{power} + {c}^{power})" for a, b, c in ("xyz", "yzx", "zxy")]
    return "\n".join([*lines, *(f"d{a}/dt = w{a}/(wx + wy + wz) - {a}" for a in "xyz")])


NAMING = "M = 1 - A - B\ndA/dt = (1 - p)(M^2 + M A - A B) + 3p M/2\ndB/dt = (1 - p)(M^2 + M B - A B) - p B"
# A built-in name or equations, and then the parameter, its value and its range.
MODELS = {
    "hawk and dove": ("dx/dt = x(1 - x)(V - 10x)/2", "V", "4", (0, 20)),
    "rock, paper, scissors": ("rock-paper-scissors", "mu", "1/50", (0, 1)),
    "SIRS": ("sirs", "beta", "3", (0, 10)),
    "naming game": (NAMING, "p", "1/20", (0, 1)),
    "three grammars": (grammars(3), "q", "19/20", ("1/2", 1)),
    "selection and mutation": ("selection-mutation", "u", "1/100", (0, 1)),
    "negative feedback": ("x' = (a + (1 - x)^2)/(2a + x^2 + (1 - x)^2)", "a", "1/10", (0, 1)),
    "two loci": (_two_loci(), "r", "1/20", (0, "1/2")),
    "contrarians": (f"m = {_majority(3)}\nx' = (1 - a) m + a (1 - m)", "a", "1/10", (0, 1)),
    "an urn function": ("x' = 1/10 + 4(2x - 1)^2/5", "", "", ()),
    "elephant, 21 draws": (f"m = {_majority(21)}\ndx/dt = p m + (1 - p)(1 - m) - x", "p", "9/10", (0, 1)),
    "reinforced triangle": (_triangle(1), "", "", ()),
    "cubed reinforcement": (_triangle(3), "", "", ()),
    "five grammars": (grammars(5), "q", "19/20", ("1/2", 1)),
}


def _row(name: str, source: str, symbol: str, value: str, span: tuple) -> list[str]:
    def load() -> srwsym.Model | srwsym.TransitionTensor:
        return srwsym.from_equations(source) if "=" in source else srwsym.example(source)

    time, found = timed(lambda: srwsym.fixed_points(load().subs({symbol: value}) if symbol else load()))
    cells = [name, found.verdict, seconds(time), "", ""]
    if symbol:
        time, regions = timed(lambda: srwsym.regions(load(), {symbol: span}, time_limit=60))
        cells[3:] = regions.verdict, seconds(time)
    return cells


def _with_every_monomial(states: int, degree: int) -> str:
    """A map that sends each set of draws to a state that depends on it."""
    terms: list[list[str]] = [[] for _ in range(states)]
    for place, drawn in enumerate(itertools.combinations_with_replacement(range(states), degree)):
        counts = list(map(drawn.count, range(states)))
        orders = math.factorial(degree) // math.prod(map(math.factorial, counts))
        terms[place % states].append(f"{orders} " + " ".join(f"x{k}^{count}" for k, count in enumerate(counts)))
    return "\n".join(f"x{k}' = {' + '.join(sums)}" for k, sums in enumerate(terms))


def main() -> None:
    warm_up()
    print_row(["states", "degree", "loading", "peak memory"], header=True)
    for states, degree in ((2, 60), (3, 14), (4, 8)):
        time, _ = timed(functools.partial(srwsym.from_equations, _with_every_monomial(states, degree)))
        print_row([states, degree, seconds(time), f"{peak_gigabytes():.2f} GB"])
    print_row(["model", "fixed points", "time", "regions", "time"], header=True)
    for name, model in MODELS.items():
        print_row(_row(name, *model))


if __name__ == "__main__":
    main()
