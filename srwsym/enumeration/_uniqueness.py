"""Sufficient conditions for a unique fixed point. docs/methods.md defines them and gives their sources."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import Exact
from srwsym.tensor import TransitionTensor

_MAX_SUBSET_STATES = 12
_MAX_COEFFICIENT_WORK = 2e8
_MAX_EXACT_WORK = 3e5
_FLOAT_DOUBT = 1e-8  # far above the rounding in a sum over the states of entries at most 1


@dataclass(frozen=True)
class UniquenessTest:
    name: str
    condition: str
    value: float | None
    """None where the test is not defined or too costly."""
    applies: bool
    """True only if the condition is proved to hold."""
    note: str = ""


def least_alpha(array: np.ndarray) -> Exact:
    """The least α for which the tensor is a surfer: one minus the mass that all columns share."""
    return 1 - array.reshape(len(array), -1).min(axis=1).sum()


def lipschitz_constant(array: np.ndarray) -> Exact:
    """The largest 1-norm of F′ on the tangent space. F′ is multilinear, so vertices bound it."""
    slots: Any = sum(np.moveaxis(array, axis, 1) for axis in range(1, array.ndim))
    return max(np.abs(slots[:, :j] - slots[:, j : j + 1]).sum(axis=0).max() for j in range(1, len(array))) / 2


def li_ng_gamma(array: np.ndarray) -> Exact:
    """Over sets S and both history axes: the least flow out of S plus the least flow into it."""
    n, values = len(array), []
    for others in itertools.product((False, True), repeat=n - 1):
        inside = np.array([True, *others])
        if not inside.all():
            into = array[inside].sum(axis=0)
            values.append(sum((1 - t[inside].max(axis=0) + t[~inside].min(axis=0)).min() for t in (into, into.T)))
    return min(values)


def _test(
    P: TransitionTensor, wording: tuple[str, str], measure: Callable[..., Any], margin: Callable[..., Any], work: int
) -> UniquenessTest:
    value = measure(P.to_numpy())
    if abs(margin(value)) > _FLOAT_DOUBT:
        return UniquenessTest(*wording, float(value), bool(margin(value) > 0))
    if work > _MAX_EXACT_WORK:
        return UniquenessTest(*wording, float(value), False, "too close to the threshold to decide")
    return UniquenessTest(*wording, float(value), bool(margin(measure(P.exact())) > 0))


def surfer_test(P: TransitionTensor) -> UniquenessTest:
    wording = "least α of a surfer (Gleich, Lim and Yu)", f"α < {Fraction(1, P.order - 1)}"
    return _test(P, wording, least_alpha, lambda alpha: 1 - alpha * (P.order - 1), P.n_states**P.order)


def _gamma_test(P: TransitionTensor) -> UniquenessTest:
    n, wording = P.n_states, ("Li and Ng's γ", "γ > 1")
    if P.order != 3:
        return UniquenessTest(*wording, None, False, "defined for order 3 only")
    if n > _MAX_SUBSET_STATES:
        return UniquenessTest(*wording, None, False, f"skipped: it runs over 2^{n} subsets")
    return _test(P, wording, li_ng_gamma, lambda value: value - 1, 2**n * n**3)


def contraction_test(P: TransitionTensor) -> UniquenessTest:
    work, wording = P.n_states ** (P.order + 1), ("ergodicity coefficient", "T < 1")
    if work > _MAX_COEFFICIENT_WORK:
        return UniquenessTest(*wording, None, False, "skipped: too many pairs of columns")
    return _test(P, wording, lipschitz_constant, lambda value: 1 - value, work)


def uniqueness_tests(P: TransitionTensor) -> list[UniquenessTest]:
    return [surfer_test(P), _gamma_test(P), contraction_test(P)]
