"""The flow dx/dt = π(M(x)) − x, which the occupation of the walk follows in logarithmic time."""

import math
import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from srwsym._base import NO_DEADLINE, Deadline, InputError, OutOfReach, Vector, spell_vector
from srwsym.numerics._choice import float_map
from srwsym.numerics._map import FloatMap, onto_simplex, start_of
from srwsym.tensor import TransitionTensor, chosen_dynamics, is_model, pattern_of, spell_faces, stationary_vector

_FLOOR = 1e-30
_MAX_STEPS = 2_000_000
_MAX_SAMPLED_SHARES = 1 << 27
_LSODA_LOCK = threading.Lock()  # before SciPy 1.17 it solves one problem at a time in a process


if TYPE_CHECKING:
    from srwsym.models import Subject


class Field:
    """The field on the smallest invariant face through `start`, which no trajectory from there leaves."""

    def __init__(self, F: FloatMap, start: np.ndarray, deadline: Deadline = NO_DEADLINE) -> None:
        self.F, self.deadline = F, deadline
        P, support = F.subject, np.flatnonzero(start).tolist()
        if not isinstance(P, TransitionTensor):
            if not np.isfinite(F(start)).all():
                raise InputError("the equations are undefined at this start; move it")
            self._floor = np.full(F.states, _FLOOR) * (start > 0)
            return
        if len(classes := P.recurrent_classes(support)) > 1:
            raise InputError(
                "the flow is undefined at this start: "
                f"M(x) has the recurrent classes {spell_faces(P.names, classes)}; "
                + ("start inside the simplex" if P.has_property_b else "teleport with an α below 1")
            )
        face = pattern_of(P).closure(support)
        self.recurrent = list(P.recurrent_classes(face)[0])
        self._block = np.ix_(self.recurrent, self.recurrent)
        # An integrator's overshoot must not remove transitions, or π could cease to be unique.
        self._floor = np.zeros(P.n_states)
        self._floor[list(face)] = _FLOOR ** min(1, 4 / P.order)

    def stationary(self, x: np.ndarray) -> np.ndarray:
        pi = np.zeros(len(x))
        pi[self.recurrent] = stationary_vector(self.F.matrix(np.maximum(x, self._floor))[self._block])
        if not math.isfinite(pi.sum()):
            raise InputError("M(x) is reducible to within floating point along this trajectory; teleport a little")
        return pi

    def __call__(self, t: float, x: np.ndarray) -> np.ndarray:
        if isinstance(self.F.subject, TransitionTensor):
            return self.stationary(x) - x
        velocity = self.F.velocities(np.maximum(x, self._floor)[None])[0]  # type: ignore[attr-defined]
        if not np.isfinite(velocity).all():
            raise InputError("this trajectory comes too near a point at which the equations are undefined")
        return velocity

    def targets(self, X: np.ndarray, dynamics: str) -> np.ndarray:
        """As a `FloatMap`'s, but accurate however nearly reducible M(x) is."""
        return np.array([x + self.F.time_unit * self(0.0, x) for x in X])

    def solve(self, start: np.ndarray, duration: float, tolerance: float = 1e-10, **options: Any) -> Any:
        from scipy.integrate import LSODA, solve_ivp

        steps, deadline = iter(range(_MAX_STEPS)), self.deadline

        class Bounded(LSODA):  # LSODA, because the field is stiff where M(x) is nearly reducible
            def step(self) -> Any:
                deadline.check()
                if next(steps, None) is None:
                    raise OutOfReach(f"the flow needs over {_MAX_STEPS:,} steps; shorten it, or teleport a little")
                return super().step()

        with _LSODA_LOCK:
            return solve_ivp(self, (0, duration), start, Bounded, rtol=tolerance, atol=tolerance * 1e-3, **options)


def field_of(F: Any, start: np.ndarray) -> Any:
    if isinstance(F, FloatMap):
        return Field(F, start)
    from srwsym.numerics._large import LargeField

    return LargeField(F, start)


@dataclass(frozen=True, eq=False, repr=False)
class FlowPath:
    times: np.ndarray
    x: np.ndarray
    """One row per time."""

    def __repr__(self) -> str:
        return f"<FlowPath to t = {self.times[-1]:g}, ending at {spell_vector(self.x[-1])}>"


def flow(P: "Subject", start: Vector | None = None, duration: float = 50.0, samples: int = 400) -> FlowPath:
    """Integrate the flow numerically.

    Args:
        P: A tensor, or a model that is a flow.
        start: The shares at time 0. The default is uniform.
        duration: The last time.
        samples: How many evenly spaced times.

    Returns:
        The `times`, and a row of `x` for each.

    >>> srwsym.flow(srwsym.example("R2")).x[-1].round(3).tolist()
    [0.086, 0.538, 0.193, 0.183]
    """
    if not 0 < duration < math.inf or samples < 2:
        raise InputError("the duration must be a positive number, and samples at least 2")
    if is_model(P):
        chosen_dynamics(P, "flow")
    F = float_map(P)
    if samples * F.states > _MAX_SAMPLED_SHARES:
        raise InputError(f"{samples:,} samples of {F.states:,} states would take over 1 GiB; ask for fewer samples")
    x = start_of(F.states, start)
    path = field_of(F, x).solve(x, duration, t_eval=np.linspace(0, duration, samples))
    if not path.success:
        raise InputError(f"the integration stopped early ({path.message}); teleport a little, or move the start")
    return FlowPath(path.t, np.array([onto_simplex(point) for point in path.y.T]))
