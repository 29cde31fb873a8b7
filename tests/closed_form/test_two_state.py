import itertools

import mpmath
import numpy as np
import pytest
import sympy
from helpers import urn_with_field
from sympy import Interval, Rational, sqrt

import srwsym
from srwsym import InputError, TwoState
from srwsym.closed_form._integrals import integrate_quotient
from srwsym.closed_form._root_log_sum import RootLogSum

x, y = sympy.symbols("x y")
HALF, THIRD = Rational(1, 2), Rational(1, 3)


def two_by_two(*entries):
    return srwsym.symbolic_tensor().subs(dict(zip("abcd", entries)))


EXPLICIT = {
    "linear": two_by_two("1/2", "1/2", "1/4", "1/4"),
    "linear over linear": two_by_two(1, 0, "1/4", "1/2"),
    "logistic": urn_with_field(x * (HALF - x), x),
    "double root": urn_with_field(-(x**2), x),
    "double root over linear": two_by_two("1/4", "1/2", "1/2", 0),
    "the other Lambert branch": two_by_two(1, "1/2", "1/2", "1/4"),
}
CASES = EXPLICIT | {
    "complex roots": urn_with_field((THIRD - x) * (x**2 + 1), x),
    "repeated complex roots": urn_with_field((THIRD - x) * (x**2 + 1) ** 2, x),
    "touchpoint": srwsym.example("touchpoint-urn"),
    "three equilibria": srwsym.example("three-equilibria"),
    **{
        f"order {m}, seed {seed}": srwsym.random_tensor(2, m, "dense", rng=seed)
        for m in (3, 4, 5, 6)
        for seed in range(3)
    },
}


def journey(model):
    x0 = Rational(9, 10)
    return x0, (x0 + 3 * Rational(model.limit(x0).evalf(6))) / 4


@pytest.mark.parametrize("name", CASES)
def test_integrals_differentiate_exactly_and_match_quadrature(name):
    model = TwoState(CASES[name])
    x0, x1 = journey(model)
    rate = model.travel_time(x0, model.x).diff(model.x)
    assert sympy.cancel(sympy.together(rate * model.field - 1), extension=True) == 0
    assert sympy.cancel(sympy.together(model.potential.diff(model.x) + model.field), extension=True) == 0
    time, field = model.travel_time(x0, x1).evalf(35), sympy.lambdify(model.x, model.field, "mpmath")
    with mpmath.workdps(45):
        expected = mpmath.quad(
            lambda s: 1 / field(s), mpmath.linspace(mpmath.mpf(x0.p) / x0.q, mpmath.mpf(x1.p) / x1.q, 9)
        )
        assert time.is_real and time > 0 and abs(time / expected - 1) < 1e-25


def test_a_sum_over_roots_means_what_sympy_takes_it_to_mean():
    total = RootLogSum([1, 0, -1, 3], [2, 0, 5], HALF, x)
    assert sympy.cancel(total.diff(x) - total.as_root_sum().diff(x)) == 0
    assert abs(total.subs(x, 1).evalf(30) - total.as_root_sum().subs(x, 1).evalf(30)) < 1e-25


def test_a_constant_numerator():
    assert integrate_quotient(sympy.Poly(2 * x + 1, x), sympy.Poly(4, x), 0, y) == y**2 / 4 + y / 4


@pytest.mark.parametrize("name", [*EXPLICIT, "touchpoint", "order 6, seed 0"])
def test_positions_invert_the_time(name):
    model = TwoState(CASES[name])
    x0, x1 = journey(model)
    time = model.travel_time(x0, x1)
    assert abs(sympy.Float(model.position(x0, Rational(time.evalf(50)), 40), 50) - x1) < 1e-39
    assert (model.trajectory(x0) is not None) == (name in EXPLICIT)
    if name in EXPLICIT:
        assert abs(model.trajectory(x0).subs(model.t, time.evalf(40)).evalf(30) - x1) < 1e-25


def test_positions_after_a_very_long_time():
    assert TwoState(CASES["three equilibria"]).position("0.6", 10**6) == pytest.approx(0.5 + 187**0.5 / 34, rel=1e-15)
    assert TwoState(CASES["double root"]).position(1, 10**12) == pytest.approx(1 / (1 + 2e10), rel=1e-15, abs=0)


def test_the_papers_fourth_order_example():
    model = TwoState(srwsym.example("three-equilibria"))
    assert [(e.x, e.slope, e.verdict) for e in model.equilibria] == [
        (HALF - sqrt(187) / 34, Rational(-11, 17), "stable"),
        (HALF, Rational(11, 23), "unstable"),
        (HALF + sqrt(187) / 34, Rational(-11, 17), "stable"),
    ]
    assert [e.basin for e in model.equilibria] == [
        Interval.Ropen(0, HALF),
        sympy.FiniteSet(HALF),
        Interval.Lopen(HALF, 1),
    ]
    assert model.travel_time(0.6, HALF + sqrt(187) / 34) == sympy.oo
    assert model.travel_time(HALF, HALF) == 0
    for x0, x1 in ((0.6, 0.55), (0.6, 0.95), (0.6, 0.5), (0.5, 0.6), (0.4, 0.6)):
        with pytest.raises(InputError, match="cannot be reached"):
            model.travel_time(x0, x1)


def test_a_vanishing_field():
    model = TwoState(srwsym.example("polya"))
    assert (model.field, model.equilibria[0].verdict, model.trajectory("1/3"), model.potential) == (
        0,
        "neutral",
        THIRD,
        0,
    )
    with pytest.raises(InputError, match="cannot be reached"):
        model.travel_time(0.2, 0.3)


def test_a_removable_singularity_is_cancelled():
    model = TwoState(two_by_two("1/2", "1/2", 1, 0))
    assert sympy.expand(model.field) == HALF - model.x
    with pytest.raises(InputError, match="Property B"):
        TwoState(two_by_two(1, 0, 1, 0))


@pytest.mark.slow
def test_the_symbolic_results_specialise_to_the_numeric_ones():
    general = TwoState(srwsym.symbolic_tensor())
    time = general.travel_time(sympy.Symbol("x0"), general.x)
    for code in range(81):
        entries = [Rational(code // 3**k % 3, 2) for k in range(4)]
        values = dict(zip(sympy.symbols("a b c d"), entries))
        if not general.property_b.subs(values):
            continue
        model = TwoState(two_by_two(*entries))
        [case] = [case for case in general.cases if case.condition.subs(values)]
        assert [kind for _, kind in case.equilibria] == [e.verdict for e in model.equilibria]
        if model.field != 0:
            assert [float(point.subs(values)) for point, _ in case.equilibria] == pytest.approx(
                [float(e.x) for e in model.equilibria]
            )
            x0, x1 = journey(model)
            assert float(time.subs(values).subs({"x0": x0, general.x: x1})) == pytest.approx(
                float(model.travel_time(x0, x1))
            )


@pytest.mark.slow
def test_a_symbolic_tensor_of_higher_order():
    P = srwsym.symbolic_tensor(2, 4)
    general = TwoState(P)
    values = {symbol: Rational(k * k % 11 + 1, 13) for k, symbol in enumerate(sorted(P.free_symbols, key=str))}
    model = TwoState(P.subs(values))
    assert sympy.cancel(general.field.subs(values) - model.field) == 0
    x0, x1 = journey(model)
    assert complex(general.travel_time(x0, x1).subs(values).evalf()) == pytest.approx(float(model.travel_time(x0, x1)))
    assert "RootSum" in str(general)


def test_an_entry_named_x_is_not_the_variable():
    model = TwoState(srwsym.TransitionTensor([[x, x], [1 - x, 1 - x]]))
    assert model.x.name != "x" and model.field == x - model.x


def test_a_symbolic_time_can_be_given_values_at_which_its_polynomial_factors():
    p = sympy.Symbol("p")
    time = TwoState(srwsym.example("three-equilibria").teleport(p)).travel_time(0, "1/10")
    values = [float(time.subs(p, HALF)), float(time.subs(p, 0.5)), sympy.lambdify(p, time)(0.5)]
    assert values == pytest.approx([0.401069450312843] * 3, rel=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize("modules", [None, "mpmath"])
@pytest.mark.parametrize(("order", "x0", "x1"), [(3, 0, "1/40"), (3, 1, "39/40"), (4, 0, "1/40")])
def test_symbolic_times_hold_where_poles_cancel_or_degrees_drop(order, x0, x1, modules):
    P = srwsym.symbolic_tensor(2, order)
    symbols, time = sorted(P.free_symbols, key=str), TwoState(P).travel_time(x0, x1)
    function, compared = sympy.lambdify(symbols, time, modules), 0
    choices = list(itertools.product((0, 0.5, 1), repeat=len(symbols)))
    for entries in choices[:: 1 + len(choices) // 100]:
        try:
            expected = float(TwoState(P.subs(dict(zip(symbols, entries)))).travel_time(x0, x1))
        except InputError:  # x1 is not reached
            continue
        compared += 1
        assert function(*map(mpmath.mpf if modules else float, entries)) == pytest.approx(expected, rel=1e-9)
        assert (
            modules
            or order > 3
            or float(time.subs(dict(zip(symbols, map(Rational, entries))))) == pytest.approx(expected)
        )
    assert compared > 25


def test_an_end_on_a_cancelled_pole():
    time = TwoState(srwsym.symbolic_tensor()).travel_time(0, "1/4")
    assert time.subs(dict(zip(sympy.symbols("a b c d"), (HALF, HALF, 1, 0)))) == sympy.log(2)


@pytest.mark.parametrize("name", CASES)
def test_formulas_lambdify(name):
    model = TwoState(CASES[name])
    x0, x1 = journey(model)
    for formula in (model.field, model.potential, model.travel_time(x0, model.x)):
        values = sympy.lambdify(model.x, formula)(np.array([float(x1)] * 2))
        assert values == pytest.approx(float(formula.subs(model.x, x1)), rel=1e-7)


@pytest.mark.parametrize("start", ["1e-26", "1e-300"])
@pytest.mark.parametrize("t", ["1e-40", "1", "100"])
def test_positions_beside_an_equilibrium(start, t):
    """The field is x(1 − x)/2, which gives the logistic curve."""
    with mpmath.workdps(40):
        grown = mpmath.mpf(start) * mpmath.exp(mpmath.mpf(t) / 2)
        found = TwoState(srwsym.urn([0, "3/4", 1])).position(start, t, 20)
        assert abs(found / (grown / (1 - mpmath.mpf(start) + grown)) - 1) < 1e-20
