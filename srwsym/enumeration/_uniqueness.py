"""Sufficient conditions for a unique fixed point. docs/methods.md defines them and gives their sources."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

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


def least_alpha(array: np.ndarray) -> Any:
    """The least α for which the tensor is a surfer: one minus the mass that all columns share."""
    return 1 - array.reshape(len(array), -1).min(axis=1).sum()


def lipschitz_constant(array: np.ndarray) -> Any:
    """The largest 1-norm of F′ on the tangent space. F′ is multilinear, so vertices bound it."""
    slots: Any = sum(np.moveaxis(array, axis, 1) for axis in range(1, array.ndim))
    return max(np.abs(slots[:, :j] - slots[:, j : j + 1]).sum(axis=0).max() for j in range(1, len(array))) / 2


def ergodicity_coefficient(P: TransitionTensor) -> float | None:
    """`lipschitz_constant` in floats, or None where there are too many pairs of columns."""
    return float(lipschitz_constant(P.to_numpy())) if P.n_states ** (P.order + 1) <= _MAX_COEFFICIENT_WORK else None


def li_ng_gamma(array: np.ndarray) -> Any:
    """Over sets S and both history axes: the least flow out of S plus the least flow into it."""
    n, values = len(array), []
    for others in itertools.product((False, True), repeat=n - 1):
        inside = np.array([True, *others])
        if not inside.all():
            into = array[inside].sum(axis=0)
            values.append(sum((1 - t[inside].max(axis=0) + t[~inside].min(axis=0)).min() for t in (into, into.T)))
    return min(values)


def uniqueness_tests(P: TransitionTensor) -> list[UniquenessTest]:
    n, m, array = P.n_states, P.order, P.to_numpy()

    def test(
        name: str,
        condition: str,
        measure: Callable[[np.ndarray], Any],
        margin: Callable[[Any], Any],
        work: int,
    ) -> UniquenessTest:
        value = measure(array)
        if abs(margin(value)) > _FLOAT_DOUBT:
            return UniquenessTest(name, condition, float(value), bool(margin(value) > 0))
        if work > _MAX_EXACT_WORK:
            return UniquenessTest(name, condition, float(value), False, "too close to the threshold to decide")
        return UniquenessTest(name, condition, float(value), bool(margin(measure(P.exact())) > 0))

    surfer = ("least α of a surfer (Gleich, Lim and Yu)", f"α < {Fraction(1, m - 1)}")
    gamma, lipschitz = ("Li and Ng's γ", "γ > 1"), ("ergodicity coefficient", "T < 1")
    tests = [test(*surfer, least_alpha, lambda alpha: 1 - alpha * (m - 1), n**m)]
    if m != 3:
        tests.append(UniquenessTest(*gamma, None, False, "defined for order 3 only"))
    elif n > _MAX_SUBSET_STATES:
        tests.append(UniquenessTest(*gamma, None, False, f"skipped: it runs over 2^{n} subsets"))
    else:
        tests.append(test(*gamma, li_ng_gamma, lambda value: value - 1, 2**n * n**3))
    if n ** (m + 1) > _MAX_COEFFICIENT_WORK:
        return [*tests, UniquenessTest(*lipschitz, None, False, "skipped: too many pairs of columns")]
    return [*tests, test(*lipschitz, lipschitz_constant, lambda value: 1 - value, n ** (m + 1))]
