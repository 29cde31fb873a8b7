"""The witnesses for one fixed point: an approximate inverse, and a Lyapunov function for each dynamics."""

import contextlib
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import scipy.linalg

from srwsym._base import Json
from srwsym.algebra import Linear, system_of
from srwsym.tensor import TransitionTensor

CENTRE_BITS = 130
_CENTRE_PLACES = 36
_PLACES = 24
_SHIFTS = (0.0, 0.013, 0.000013)


class Claim(NamedTuple):
    """What the search found about a point."""

    x: list[Fraction]
    """To `CENTRE_BITS`, unless it is not simple."""
    simple: bool
    flow: str
    power: str


def _decimal(value: Fraction | float, places: int = _PLACES) -> str:
    units, rest = divmod(abs(scaled := round(Fraction(value) * 10**places)), 10**places)
    return f"{'-' if scaled < 0 else ''}{units}.{rest:0{places}}".rstrip("0").rstrip(".")


def _decimals(matrix: np.ndarray) -> list[list[str]]:
    """A float's shortest digits, without an exponent."""
    return [[_decimal(Fraction(repr(value))) for value in row] for row in matrix.tolist()]


def point_item(P: TransitionTensor, claim: Claim) -> Json:
    """Without an error bound if the point cannot be certified."""
    item: Json = {"x": [_decimal(value, _CENTRE_PLACES) for value in claim.x], "error": None}
    x, d = np.array(claim.x, dtype=float), P.order - 1
    linear = system_of(P).floats.linearise(x)
    support = np.array([value != 0 for value in claim.x])
    root = _root_witness(linear.slope, x, support, d) if claim.simple else None
    if root is None and support.sum() == 1:
        root = {"error": "0", "reach": "0", "inverse": None}
    if root is None:
        return item
    doubt = 4 * len(x) ** 2 * d * (d * float(root["error"]) + 1e-38)
    classes = {name: _class_witness(linear.tangent(), name, getattr(claim, name), doubt) for name in ("flow", "power")}
    return item | root | classes


def _root_witness(slope: np.ndarray, x: np.ndarray, support: np.ndarray, d: int) -> Json | None:
    derivative = slope.copy()
    derivative[support.argmax()] += 1
    if not np.linalg.cond(derivative) < 1e12:
        return None
    Y = np.linalg.inv(derivative)
    Y[np.ix_(~support, support)] = 0.0
    size = np.abs(Y).sum(axis=0).max()
    reach = 0.1 / d if d == 1 else min(0.1 / d, 0.8 / (size * d * (d - 1)))
    error = 10.0 ** (np.ceil(np.log10(20 * size * len(x) * (d + 2))) - _CENTRE_PLACES)
    if np.abs(Y @ derivative - np.eye(len(x))).sum(axis=0).max() > 0.01 or not x[support].min() > 2 * error:
        return None
    return {
        "error": _decimal(error, _CENTRE_PLACES),
        "reach": _decimal(Fraction(f"{reach:.2e}")),
        "inverse": _decimals(Y),
    }


def _class_witness(tangent: Linear, dynamics: str, verdict: str, moved: float) -> Json:
    if verdict == "undefined":
        return {"class": verdict}
    unit = np.eye(len(tangent.slope))
    for shift in {"stable": _SHIFTS[:1], "unstable": _SHIFTS}.get(verdict, ()):
        C, E = tangent.pencil(dynamics, shift)
        with contextlib.suppress(np.linalg.LinAlgError, ValueError), np.errstate(all="ignore"):
            V, T, signs = _lyapunov(C, E)
            half = (V @ C @ T).T @ (signs[:, None] * (V @ E @ T))
            scale = 2 * (np.abs(V).sum() * np.abs(T).sum()) ** 2 * (np.abs(C).sum() + np.abs(E).sum() + 1)
            sound = np.abs(half + half.T + unit).sum(axis=1).max() + scale * max(moved, 1e-30) < 0.1
            if sound and _survives_rounding(C, E, V, T) and (signs < 0).any() == (verdict == "unstable"):
                witness = {"signs": signs.tolist(), "left": _decimals(V), "right": _decimals(T)}
                return {"class": verdict, "shift": _decimal(Fraction(repr(shift))), **witness}
    return {"class": "undecided"}


def _survives_rounding(C: np.ndarray, E: np.ndarray, V: np.ndarray, T: np.ndarray) -> bool:
    """A marginal eigenvalue can look decided in floats, but only through enormous witnesses."""
    norms = [np.linalg.norm(matrix, 2) for matrix in (C, E, V, T)]
    return bool((norms[2] * norms[3]) ** 2 * (norms[0] + norms[1] + 1) * 1e-14 < 0.1)


def _lyapunov(C: np.ndarray, E: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """V, T and signs S with −(AᵀSB + BᵀSA) = I, for A = VCT and B = VET.

    The stable and the unstable part are separated first, since mirrored eigenvalues make the joint equation singular.
    """
    n, inverse = len(C), np.linalg.inv(E)
    triangular, T, stable = scipy.linalg.schur(inverse @ C, sort="lhp")
    signs, parts = np.where(np.arange(n) < stable, 1, -1), (slice(stable), slice(stable, n))
    if 0 < stable < n:
        first, second = parts
        coupling = scipy.linalg.solve_sylvester(
            triangular[first, first], -triangular[second, second], -triangular[first, second]
        )
        T[:, second] += T[:, first] @ coupling
    root = np.zeros((n, n))
    for part, sign in zip(parts, (1, -1)):
        if len(block := sign * triangular[part, part]):
            X = scipy.linalg.solve_sylvester(block.T, block, -np.eye(len(block)))
            root[part, part] = np.linalg.cholesky((X + X.T) / 2).T
    return root @ np.linalg.solve(T, inverse), T, signs
