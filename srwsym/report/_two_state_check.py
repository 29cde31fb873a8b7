"""The two-state closed forms against quadrature and against the integrated flow."""

from fractions import Fraction

import numpy as np

from srwsym._base import Deadline, InputError, OutOfReach
from srwsym.algebra import sympy_float
from srwsym.closed_form import TwoState
from srwsym.enumeration import FixedPoints
from srwsym.numerics import Field, float_map
from srwsym.report._cross_checks import SKIPPED, CrossCheck
from srwsym.report._matching import AGREES, CONTRADICTION, INCONCLUSIVE, nearest_point

_METHOD = "closed form"


def check_two_state(model: TwoState, found: FixedPoints, deadline: Deadline) -> CrossCheck:
    try:
        return _compare(model, found, deadline.at_most(10.0))
    except (InputError, OutOfReach):
        return CrossCheck(_METHOD, INCONCLUSIVE, "the flow could not be followed in floating point")


def _compare(model: TwoState, found: FixedPoints, deadline: Deadline) -> CrossCheck:
    from scipy.integrate import quad

    equilibria = [equilibrium for equilibrium in model.equilibria if equilibrium.multiplicity]
    if not equilibria:
        return CrossCheck(_METHOD, SKIPPED, "the field vanishes, so there is no travel time")
    for equilibrium in equilibria if found.complete else ():
        x = np.array([sympy_float(equilibrium.x), 1 - sympy_float(equilibrium.x)])
        classes = {point.flow.verdict for point in found.points if np.abs(point.x - x).sum() < 1e-11}
        if nearest_point(found, x)[1] > 1e-11 or not classes & {equilibrium.verdict, "undecided"}:
            return CrossCheck(
                _METHOD, CONTRADICTION, f"the field has a {equilibrium.verdict} equilibrium at {x[0]:.12g}"
            )
    fences = [0.0, *(sympy_float(equilibrium.x) for equilibrium in equilibria), 1.0]
    widest = int(np.diff(fences).argmax())
    x0 = round(Fraction((fences[widest] + fences[widest + 1]) / 2), 2)
    x1 = round(Fraction((x0 + sympy_float(model.limit(x0))) / 2), 3)
    time = sympy_float(model.travel_time(x0, x1))
    if time > 1e4:
        return CrossCheck(_METHOD, INCONCLUSIVE, "the field is too weak to integrate in floating point")
    start = np.array([float(x0), float(1 - x0)])
    field = Field(float_map(found.tensor), start, deadline)
    by_quadrature, quadrature_error, *_ = quad(
        lambda x: 1 / field(0, np.array([x, 1 - x]))[0], float(x0), float(x1), full_output=1
    )
    arrival = field.solve(start, time).y[0, -1]
    agrees = abs(by_quadrature - time) < 1e-7 * time + 10 * quadrature_error and abs(arrival - x1) < 1e-5
    detail = (
        f"{float(x0)} to {float(x1)} takes {time:.9g}; quadrature gives {by_quadrature:.9g}, "
        f"and the flow misses by {abs(arrival - x1):.0e}"
    )
    return CrossCheck(_METHOD, AGREES if agrees else CONTRADICTION, detail)
