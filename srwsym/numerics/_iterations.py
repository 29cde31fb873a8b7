"""The iterations behind `solve`. Each yields its iterates, without end unless it breaks down."""

from collections.abc import Iterator

import numpy as np

from srwsym.numerics._flow import field_of
from srwsym.numerics._map import FloatMap, onto_simplex

Iterates = Iterator[np.ndarray]


def shifted_power(F: FloatMap, x: np.ndarray, shift: float) -> Iterates:
    while True:
        x = F(x) + shift * x
        x = x / x.sum()  # F squares the sum, so rounding errors in it would grow
        yield x


def euler(F: FloatMap, x: np.ndarray, step: float) -> Iterates:
    field = field_of(F, x)
    while (x := x + step * field(0, x)).min() >= 0:
        x = x / x.sum()
        yield x


def newton(F: FloatMap, x: np.ndarray) -> Iterates:
    """Newton's method, with each iterate clipped back onto the simplex."""
    while True:
        residual, derivative = F.newton_system(x)
        if not np.isfinite(derivative.sum() + residual.sum()):  # at a model's pole
            return
        x = x - np.linalg.lstsq(derivative, residual, rcond=1e-15)[0]
        if not x.max() > 0:
            return
        x = onto_simplex(x)
        yield x


def continuation(F: FloatMap, x: np.ndarray, tolerance: float) -> Iterates:
    """Follow x = s·F(x) + (1 − s)·v by arc length from s = 0 to 1, then polish with Newton's method.

    For almost every interior v this curve is smooth, stays inside the simplex and reaches s = 1
    (Chow, Mallet-Paret and Yorke), folds and all. So v is the start, nudged off any symmetry.
    """
    v = 0.95 * x + 0.05 * onto_simplex(np.sqrt(np.arange(2.0, len(x) + 2)) % 1 + 0.5)
    z, direction, length = np.append(v, 0.0), np.eye(len(x) + 1)[-1], 0.1
    direction = _tangent(F, v, z, direction)
    last_try = 1.0
    while length > 1e-14:
        gap = 1 - z[-1]
        if gap < 0.1 * last_try:
            last_try = gap
            for _, polished in zip(range(60 if gap < 1e-4 else 8), newton(F, onto_simplex(z[:-1]))):
                if F.residual(polished) < tolerance:
                    yield polished
                    yield from newton(F, polished)
                    return
        if direction[-1] > 0:
            length = min(length, 0.9 * gap / direction[-1])
        corrected = _correct(F, v, z + length * direction, direction, length)
        if corrected is None or (turned := _tangent(F, v, corrected, direction)) @ direction < 0.95:
            length /= 2
            continue
        z, direction, length = corrected, turned, min(1.6 * length, 0.3)
        yield onto_simplex(z[:-1])


def _homotopy(F: FloatMap, v: np.ndarray, z: np.ndarray, normal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x, s = z[:-1], z[-1]
    image = F(x)
    residual = np.append(s * image + (1 - s) * v - x, 0.0)
    derivative = np.vstack([np.column_stack([s * F.jacobian(x) - np.eye(len(x)), image - v]), normal])
    residual[-2], derivative[-2, :-1], derivative[-2, -1] = x.sum() - 1, 1.0, 0.0
    return residual, derivative


def _tangent(F: FloatMap, v: np.ndarray, z: np.ndarray, previous: np.ndarray) -> np.ndarray:
    tangent = np.linalg.lstsq(_homotopy(F, v, z, previous)[1], np.eye(len(z))[-1])[0]
    return tangent / np.linalg.norm(tangent)


def _correct(F: FloatMap, v: np.ndarray, z: np.ndarray, normal: np.ndarray, length: float) -> np.ndarray | None:
    allowed = 0.2 * length
    for _ in range(8):
        residual, derivative = _homotopy(F, v, z, normal)
        if not np.isfinite(derivative.sum() + residual.sum()):
            return None
        if np.abs(residual).sum() < 1e-14 * len(z):
            return z if z.min() > -1e-13 and z[-1] <= 1 else None
        step = np.linalg.lstsq(derivative, residual)[0]
        if not (size := float(np.linalg.norm(step))) <= allowed:
            return None
        z, allowed = z - step, size / 2
    return None
