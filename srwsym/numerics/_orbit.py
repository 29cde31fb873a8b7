"""A periodic orbit of the flow, by shooting from the end of a long trajectory."""

from dataclasses import dataclass

import numpy as np

from srwsym._base import Deadline, Json
from srwsym.numerics._flow import Field
from srwsym.numerics._map import FloatMap

_LEGS = (200.0,) * 3 + (400.0,) * 3 + (1000.0, 2000.0, 4000.0, 8000.0)  # times, since a slow field has long periods


@dataclass(frozen=True, eq=False)
class PeriodicOrbit:
    """Numerical evidence, not a proof."""

    x: np.ndarray
    period: float
    multipliers: tuple[complex, ...]
    """Floquet multipliers on the tangent space, largest first. One is 1, along the orbit."""

    def to_dict(self) -> Json:
        return {
            "x": self.x.tolist(),
            "period": self.period,
            "multipliers": [[z.real, z.imag] for z in self.multipliers],
            "status": "numerical evidence",
        }


def find_periodic_orbit(F: FloatMap, start: np.ndarray, deadline: Deadline) -> PeriodicOrbit | None:
    field, x = Field(F, start, deadline), start
    for leg in np.array(_LEGS) * F.time_unit:
        x = field.solve(x, leg, 1e-7).y[:, -1]
        if deadline.passed or np.abs(field(0, x)).sum() * F.time_unit < 1e-6:
            return None
        period = _return_time(field, x, leg)
        if period and (orbit := _shoot(field, x, period, deadline)):
            return orbit
    return None


def _return_time(field: Field, x: np.ndarray, longest: float) -> float | None:
    normal = field(0, x)

    def section(t: float, y: np.ndarray) -> float:
        return float(normal @ (y - x)) if t > 1e-3 * field.F.time_unit else 1.0

    path = field.solve(x, longest, 1e-7, events=section)
    size = np.abs(path.y.T - x).sum(axis=1).max()
    returns = (t for t, y in zip(path.t_events[0], path.y_events[0]) if np.abs(y - x).sum() < 0.01 * size)
    return next(returns, None)


def _shoot(field: Field, x: np.ndarray, period: float, deadline: Deadline) -> PeriodicOrbit | None:
    n = len(x) - 1
    basis = np.vstack([np.eye(n), -np.ones(n)])

    def around(y: np.ndarray) -> np.ndarray:
        return field.solve(y, period, 1e-11).y[:, -1]

    for _ in range(8):
        end, columns = around(x), []
        for direction in basis.T:
            if deadline.passed:
                return None
            columns.append((around(x + 1e-5 * direction) - around(x - 1e-5 * direction))[:n] / 2e-5)
        monodromy, velocity = np.array(columns).T, field(0, x)
        if np.abs(velocity).sum() * field.F.time_unit < 1e-5:
            return None
        if np.abs(end - x).sum() < 1e-8:
            multipliers = sorted(map(complex, np.linalg.eigvals(monodromy)), key=abs, reverse=True)
            return PeriodicOrbit(x, float(period), tuple(multipliers))
        system = np.block([[monodromy - np.eye(n), field(0, end)[:n, None]], [velocity @ basis, 0.0]])
        step = np.linalg.lstsq(system, np.append((x - end)[:n], 0.0))[0]
        x, period = x + basis @ step[:n], period + step[n]
        if x.min() < 0 or not 1e-2 < period / field.F.time_unit < _LEGS[-1]:
            return None
    return None
