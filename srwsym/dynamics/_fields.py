"""The motion as exact homogeneous polynomials in the shares.

By the Markov chain tree theorem π is proportional to the principal minors w of I − M(x). So w·Σx − x·Σw is the flow's
field times a positive function, and has the same orbits.
"""

import functools
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from srwsym.algebra import as_vector, determinant_by_minors, rational_flattening
from srwsym.stability import linearise
from srwsym.tensor import TransitionTensor, entries_of


def is_small(P: TransitionTensor) -> bool:
    """Whether the polynomials are worth making."""
    return P.n_states <= 9 and entries_of(P).size <= 20_000


def shares(states: int) -> np.ndarray:
    return as_vector(fmpq_mpoly_ctx.get(("x", states), "lex").gens())


def _matrix(P: TransitionTensor) -> np.ndarray:
    x = shares(P.n_states)
    return linearise(rational_flattening(P), P.order - 1, x)[0] * as_vector([x[0] ** 0])


def power_map(P: TransitionTensor) -> list[Any]:
    return list(_matrix(P) @ shares(P.n_states))


def flow_field(P: TransitionTensor) -> tuple[list[Any], Any]:
    """The field, and the function by which it is multiplied. That is 1 at the centre. P must have Property B."""
    M, x, n = _matrix(P), shares(P.n_states), P.n_states
    laplacian = np.diag(M.sum(axis=0)) - M
    trees = [determinant_by_minors(np.delete(np.delete(laplacian, i, 0), i, 1).tolist()) for i in range(n)]
    common = functools.reduce(lambda a, b: a.gcd(b), trees)
    total: Any = sum(trees) / common
    common *= total(*[fmpq(1, n)] * n)
    speed = sum(trees) / common
    return [tree / common * sum(x) - share * speed for tree, share in zip(trees, x)], speed


def tangent_slopes(polynomial: Any) -> list[Any]:
    """Its derivatives along each e_i − e_N."""
    *others, last = (polynomial.derivative(i) for i in range(len(polynomial.degrees())))
    return [slope - last for slope in others]
