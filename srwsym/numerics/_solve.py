"""One fixed point, numerically."""

import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from srwsym._base import NO_DEADLINE, Deadline, InputError, Json, Vector, counted, interruptible, one_of, whole_number
from srwsym.display import Displayable, Document, Table, Verdict
from srwsym.numerics import _iterations
from srwsym.numerics._choice import float_map
from srwsym.numerics._map import FloatMap, start_of
from srwsym.tensor import chosen_dynamics, is_model, listed_states

if TYPE_CHECKING:
    from srwsym.models import Subject

_DYNAMICS_OF_METHODS = {"power": "power", "shifted": "power", "euler": "flow"}
METHODS = ("continuation", "power", "shifted", "euler", "newton")


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Displayable):
    x: np.ndarray
    converged: bool
    """True if x is stochastic and ‖F(x) − x‖₁ is under the tolerance."""
    method: str
    residuals: np.ndarray
    """‖F(x) − x‖₁ at the start and after each iteration."""
    error_bounds: np.ndarray | None
    """The paper's bound on ‖x − x*‖₁ at the same iterates, where it applies."""
    message: str
    names: tuple[str, ...]

    @property
    def residual(self) -> float:
        return float(self.residuals[-1])

    def to_dict(self) -> Json:
        return {
            "x": self.x.tolist(),
            "states": list(self.names),
            "converged": self.converged,
            "method": self.method,
            "message": self.message,
            "residual": self.residual,
            "residuals": self.residuals.tolist(),
            "error_bounds": None if self.error_bounds is None else self.error_bounds.tolist(),
        }

    def _document(self) -> Document:
        ranks = 1 + len(self.x) - np.searchsorted(np.sort(self.x), self.x + 1e-12, "right")
        rows = [[self.names[s], f"{self.x[s]:.12f}", str(ranks[s])] for s in listed_states(self.x)]
        document: Document = [Verdict(self.message, self.converged), Table(["state", "x", "rank"], rows)]
        if self.error_bounds is not None:
            document.append(
                f"The fixed point is unique. Rounding aside, the error is at most {self.error_bounds[-1]:.2g}."
            )
        elif self.converged:
            document.append("This is numerical, and there may be other fixed points: fixed-points lists them all.")
        return document

    def __repr__(self) -> str:
        return f"<Solution: {self.message}>"


@interruptible
def solve(
    P: "Subject",
    method: str = "continuation",
    *,
    start: Vector | None = None,
    tolerance: float = 1e-12,
    max_iterations: int = 10_000,
    shift: float = 1.0,
    step: float = 0.5,
) -> Solution:
    """Find one fixed point numerically, with no proof.

    Args:
        P: A tensor or a model.
        method: `continuation` follows a path from a trivial problem. The others are those of `srwsym solve --help`.
        start: The default is uniform.
        tolerance: For the 1-norm of F(x) − x.
        max_iterations: Then it gives up.
        shift: For `shifted`, which is x ← (F(x) + shift·x)/(1 + shift).
        step: For `euler`, which follows the flow.

    Returns:
        A `Solution`.

    >>> srwsym.solve(srwsym.example("R2").teleport("0.9")).converged
    True
    """
    one_of(method, "method", METHODS)
    max_iterations = whole_number(max_iterations, "max_iterations", 1, 10**9)
    if not (0 < tolerance < math.inf and 0 <= shift < math.inf and 0 < step < math.inf):
        raise InputError("tolerance and step must be positive numbers, and shift zero or more")
    if is_model(P) and method in _DYNAMICS_OF_METHODS:
        chosen_dynamics(P, _DYNAMICS_OF_METHODS[method])
    F = float_map(P, _DYNAMICS_OF_METHODS.get(method, "power"))
    until_ctrl_c = Deadline.after(None)
    x, residuals = iterate(F, method, start_of(F.states, start), tolerance, max_iterations, shift, step, until_ctrl_c)
    converged, large = residuals[-1] < tolerance, not isinstance(F, FloatMap)
    progress = f"{counted(len(residuals) - 1, 'iteration')}, residual {residuals[-1]:.2g}"
    name = "safeguarded Newton" if large and method == "continuation" else method
    if converged:
        message = f"{name} converged: {progress}"
    elif until_ctrl_c.passed:
        message = f"{name} did not converge: {progress}; {until_ctrl_c.reason}"
    else:
        cure = "allow more iterations or a larger tolerance" if method == "continuation" else "try the default method"
        left = " (a step left the simplex)" if method == "euler" and len(residuals) <= max_iterations else ""
        message = f"{name} did not converge{left}: {progress}; {cure}"
    rate = None if large or is_model(F.subject) else _contraction_rate(F, method, step)
    bounds = None if rate is None else 2 * rate ** np.arange(len(residuals))
    return Solution(x, converged, method, np.array(residuals), bounds, message, P.names)


def iterate(
    F: Any,
    method: str,
    x: np.ndarray,
    tolerance: float,
    most: int,
    shift: float = 1.0,
    step: float = 0.5,
    deadline: Deadline = NO_DEADLINE,
) -> tuple[np.ndarray, list[float]]:
    iterates = {
        "continuation": _iterations.continuation(F, x, tolerance),
        "power": _iterations.shifted_power(F, x, 0.0),
        "shifted": _iterations.shifted_power(F, x, shift),
        "euler": _iterations.euler(F, x, step),
        "newton": _iterations.newton(F, x),
    }
    if not isinstance(F, FloatMap):
        from srwsym.numerics._large import large_newton

        iterates |= {"continuation": F.iterates(x), "newton": large_newton(F, x)}
    residuals = [F.residual(x)]
    for following in itertools.islice(iterates[method], most if residuals[0] >= tolerance else 0):
        if not math.isfinite(residual := F.residual(following)):  # at a model's pole
            break
        x = following
        residuals.append(residual)
        if residuals[-1] < tolerance or deadline.passed:
            break
    return x, residuals


def _contraction_rate(F: FloatMap, method: str, step: float) -> float | None:
    """Any tensor is a surfer whose 1 − α is the mass that all its columns share."""
    degree = F.array.ndim - 1
    alpha = max(0.0, 1 - float(F.array.reshape(F.states, -1).min(axis=1).sum()))
    if alpha * degree > 1 - 1e-12:
        return None
    if method == "euler" and step <= 1:  # the paper allows longer steps, for which its bound fails
        return 1 - step * (1 - degree * alpha) / (1 - alpha)
    return alpha * degree if method == "power" else None
