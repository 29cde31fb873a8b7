"""Models that follow from a rule: the replicator equation of a game, and a vertex-reinforced walk."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from srwsym._base import Expression, InputError, Symbol, notify
from srwsym.algebra import Polynomial, as_vector, orderings, polynomial_to_sympy, to_fraction, tree_weights
from srwsym.display import Wording
from srwsym.models._formulas import Formulas, exact_formula
from srwsym.models._model import Model
from srwsym.models._quotients import Quotients, check_degree
from srwsym.tensor import checked_labels

_MAX_WALK_STATES = 10


def _square(matrix: Any, what: str, size: int | None = None) -> tuple[np.ndarray, list[Expression]]:
    """Its entries as formulas, and what they divide by."""
    cells = np.array(matrix.tolist() if hasattr(matrix, "tolist") else matrix, dtype=object)
    if cells.ndim != 2 or cells.shape != (size or len(cells),) * 2 or len(cells) < 2:
        wanted = f"a {size} × {size} matrix" if size else "a square matrix with at least two rows"
        raise InputError(f"{what} must be {wanted}, not of shape {cells.shape}")
    divisors: list[Expression] = []
    for (i, j), cell in np.ndenumerate(cells):
        try:
            cells[i, j], below = exact_formula(cell)
        except InputError as error:
            raise InputError(f"{what}, row {i + 1}, column {j + 1}: {error}") from None
        divisors += below
    return cells, divisors


def _unused(name: str, taken: set[Symbol]) -> Symbol:
    while sympy.Symbol(name) in taken:
        name += "_"
    return sympy.Symbol(name)


def replicator_model(payoffs: Any, mutation: Any, labels: Sequence[Any] | None) -> Model:
    A, divisors = _square(payoffs, "the payoffs")
    n, is_rate = len(A), (np.ndim(mutation) == 0 and not hasattr(mutation, "shape")) or np.shape(mutation) == ()
    Q = np.array([[exact_formula(mutation)[0]]]) if is_rate else _chances(mutation, n)
    names, taken = checked_labels(labels, n), set().union(*(entry.free_symbols for entry in (*A.flat, *Q.flat)))
    plain = names and all(name.isidentifier() for name in names)
    x = np.array([_unused(name, taken) for name in (names if names and plain else (f"x{k + 1}" for k in range(n)))])
    f, mean = np.array([_unused(f"f_{share}", {*taken, *x}) for share in x]), _unused("phi", {*taken, *x})
    sides = x * (f - mean) + Q[0, 0] * (1 - n * x) if is_rate else Q @ (x * f) - mean * x
    definitions = dict(zip(f, A @ x)) | {mean: x @ f}
    return Model(Formulas("flow", dict(zip(x, sides)), definitions, tuple(divisors)), names)


def _chances(mutation: Any, n: int) -> np.ndarray:
    Q = _square(mutation, "the chances of mutation", n)[0]
    by_column, by_row = (all(sympy.cancel(total - 1) == 0 for total in Q.sum(axis=axis)) for axis in (0, 1))
    if not (by_column or by_row):
        raise InputError(
            "each column of the chances of mutation must sum to 1; entry [i, j] is for the move from j to i"
        )
    if not by_column:
        notify("the rows of the chances of mutation sum to 1, so entry [i, j] is taken for the move from i to j")
    return Q if by_column else Q.T


def reinforced_walk(weights: Any, shares: str | Sequence[Any]) -> Model:
    """The walk that moves from j to i with a chance in proportion to `weights[i][j]`, a formula in its past shares.

    Args:
        weights: A square matrix of numbers, text or SymPy expressions. Names that are not shares are parameters.
        shares: A name for each state's share of the visits so far, as in `"x y z"`.

    Returns:
        A `Model` of the flow dx/dt = π(x) − x that the shares follow, where π(x) is the stationary distribution of the
        moves. `simulate` runs the walk itself.

    >>> triangle = srwsym.reinforced_walk([[0, "x", "x"], ["y", 0, "y"], ["z", "z", 0]], "x y z")
    >>> [point.flow.verdict for point in srwsym.fixed_points(triangle).points]
    ['unstable', 'stable', 'unstable', 'unstable']
    """
    names = shares.replace(",", " ").split() if isinstance(shares, str) else list(map(str, shares))
    if len(set(names)) != len(names) or not 2 <= len(names) <= _MAX_WALK_STATES:
        raise InputError(f"name each share once; a reinforced walk takes 2 to {_MAX_WALK_STATES} states")
    x, W = list(map(sympy.Symbol, names)), _square(weights, "the weights", len(names))[0]
    parameters = sorted(set().union(*(weight.free_symbols for weight in W.flat)) - set(x), key=str)
    visits = _stationary_weights(W, Quotients(x, len(x), parameters))
    taken = {*x, *parameters}
    short, total = [_unused(f"w_{share}", taken) for share in x], _unused("H", taken)
    definitions = {name: _factored(p, [*x, *parameters]) for name, p in zip(short, visits)} | {total: sum(short)}
    sides = {share: name / total - share for share, name in zip(x, short)}
    return Model(Formulas("flow", sides, definitions, (), tuple(map(tuple, W))))


def _stationary_weights(W: np.ndarray, quotients: Quotients) -> list[Polynomial]:
    """Forms without a common factor, in proportion to the stationary distribution."""
    columns = []
    for column in W.T:
        parts = list(map(quotients.of, column))
        common = functools.reduce(lambda a, b: quotients.times(a, b / a.gcd(b)), (part.bottom for part in parts))
        columns.append(as_vector(quotients.times(top, common / bottom) for top, bottom in parts))
    rates = np.array(columns).T
    check_degree(len(W), sum(max(map(quotients.degree, column)) for column in columns) // 2)
    visits = [tree * leaving for tree, leaving in zip(tree_weights(rates), rates.sum(axis=0))]
    if not any(visits):
        raise InputError("the walk has no single stationary distribution; give weights that let it reach every state")
    common = functools.reduce(lambda a, b: a.gcd(b), visits)
    degree = max(quotients.degree(p / common) for p in visits)
    return [quotients.homogeneous(p / common, degree) for p in visits]


def _factored(polynomial: Polynomial, symbols: Sequence[Symbol]) -> Expression:
    constant, factors = polynomial.factor()
    powers = (polynomial_to_sympy(factor, symbols) ** int(power) for factor, power in factors)
    return sympy.Mul(sympy.Rational(to_fraction(constant)), *powers)


def urn_model(chances: dict[tuple[int, ...], list[Any]], colours: Sequence[Any]) -> Model:
    """From each colour's chance after each set of draws. Its flow and its power method are those of the tensor."""
    entries = [sympy.S.One * chance for column in chances.values() for chance in column]
    taken = set().union(*(entry.free_symbols for entry in entries))
    x = [_unused(f"x{k + 1}", taken) for k in range(len(colours))]
    terms = {drawn: orderings(drawn) * sympy.Mul(*(x[k] for k in drawn)) for drawn in chances}
    f = [sympy.Add(*(column[i] * terms[drawn] for drawn, column in chances.items())) for i in range(len(x))]
    formulas = Formulas(
        "flow", {share: added - share for share, added in zip(x, f)}, {}, (), tuple((added,) * len(x) for added in f)
    )
    return Model(formulas, checked_labels(colours, len(x)), Wording())
