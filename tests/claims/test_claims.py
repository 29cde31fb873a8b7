import signal
import sys
import threading

import pytest
import sympy
from sympy import Eq, Ne, Rational, sqrt

import srwsym
from srwsym import claims
from srwsym._base import Deadline
from srwsym.claims._solver import Solver

a, b, c = sympy.symbols("a b c")


def test_true_claims_are_proved():
    assert claims.identity((a + b) ** 2, a**2 + 2 * a * b + b**2)
    assert claims.identity(sympy.log(a * sympy.exp(1)).diff(a), 1 / a)
    assert claims.identity(a + b, 1 - c, claims.simplex(a, b, c))
    assert claims.prove(a * b * c <= Rational(1, 27), claims.simplex(a, b, c))
    assert claims.prove(sqrt(a * b) <= (a + b) / 2, [a >= 0, b >= 0])
    p = sympy.Symbol("p", positive=True)
    assert claims.prove(p + 1 / p >= 2)


def test_a_falsified_identity_is_refuted():
    left, right = (a + b) ** 2, a**2 + 3 * a * b + b**2
    result = claims.identity(left, right, rng=0)
    assert result.verdict == "refuted" and not result
    assert (left - right).subs(result.counterexample) != 0


def test_a_falsified_inequality_is_refuted_even_where_sampling_cannot_see_it():
    statement = (a - Rational(123457, 10**6)) ** 2 > Rational(1, 10**20)
    result = claims.prove(statement, claims.unit_box(a), rng=0)
    assert result.verdict == "refuted" and "Z3" in result.method
    assert not statement.subs(result.counterexample)


def test_an_irrational_counterexample_is_exact():
    assert claims.prove((a**2 - 2) ** 2 > 0, a > 0, rng=0).counterexample == {a: sqrt(2)}


def test_sampling_never_proves():
    assert claims.prove(sympy.exp(a) >= 1 + a, rng=0).verdict == "undecided"
    assert claims.prove(sympy.exp(a) >= 1 + 2 * a, rng=0).verdict == "refuted"


def test_a_claim_that_is_undefined_somewhere_is_not_proved():
    assert claims.prove(1 / a > 0, claims.unit_box(a), rng=0).verdict == "undecided"
    assert claims.prove(sqrt(a) + b**2 >= 0, rng=0).verdict == "undecided"


def test_a_real_counterexample_does_not_refute_a_claim_about_integers():
    n = sympy.Symbol("n", integer=True)
    assert claims.prove(n**2 - n >= 0, rng=0).verdict == "undecided"


@pytest.mark.parametrize("arguments", [("a > 0",), (a == b,), (a + 1,), (a > 5, (a > 1) & (a < 0))])
def test_mistakes_are_refused(arguments):
    with pytest.raises(srwsym.InputError):
        claims.prove(*arguments)


def test_without_z3_identities_work_and_inequalities_say_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    assert claims.prove(Eq(a * (a + 1), a**2 + a))
    with pytest.raises(srwsym.InputError, match=r'pip install "\.\[proofs\]"'):
        claims.prove(a**2 + b**2 >= a * b)


x, y = sympy.symbols("x y")
POSITIVE = (x > 0) & (y > 0)


@pytest.mark.parametrize(
    ("statement", "region", "at"),
    [
        (x > 0, Eq(x, 0) | (1 / x > 0), {x: 0}),
        (x >= 0, (x < 0) | (sqrt(x) < 1), None),
        (Ne(a, 0), (Ne(a, 0) & Eq(x, 1 / a)) | (Eq(a, 0) & Eq(x, 1)), {a: 0, x: 1}),
        (x > -1000, sympy.Implies(x > -999, sqrt(x) > 1), None),
        ((x > 0) & (1 / x > 0), (x >= 0), {x: 0}),
    ],
)
def test_a_case_with_an_undefined_term_does_not_hide_the_others(statement, region, at):
    result = claims.prove(statement, region, rng=0)
    assert result.verdict == "refuted" and at in (None, result.counterexample)


def test_a_guarded_term_may_be_undefined_where_its_guard_decides():
    assert claims.prove(Eq(x, 0) | (1 / x**2 > 0))
    assert claims.prove(sympy.Implies(x >= 1, sqrt(x) <= x))
    assert claims.prove(sympy.Piecewise((sqrt(x), x >= 0), (-1 / x, True)) >= 0)
    assert claims.prove((x < 0) | (1 / x > 0), rng=0).verdict == "undecided"


@pytest.mark.parametrize("digits", ["1.00000000000000000001", "1." + "0" * 37 + "1"])
def test_a_long_float_keeps_its_digits(digits):
    with pytest.warns(srwsym.Notice, match="floats"):
        assert claims.prove(x * sympy.Float(digits, 40) <= x, x > 0).verdict == "refuted"
        assert claims.identity(x * sympy.Float(digits, 40), x * Rational(digits))
        assert claims.identity(x * Rational(1, 3).evalf(40), x / 3)


def test_rounded_float_arithmetic_is_announced():
    with pytest.warns(srwsym.Notice, match="Rational"):
        claims.identity((0.1 * x + 0.7) ** 2, sympy.expand((0.1 * x + 0.7) ** 2))


@pytest.mark.parametrize(
    "arguments",
    [
        (sqrt(-1 - x**2), 5),
        (sympy.log(-1 - x**2), sympy.log(-1 - x**2)),
        ([x, sqrt(x)], [x, sqrt(x)], x < 0),
        (x, x, (x > 1) & (x < 0)),
        ([], [1]),
        ([], 0),
        ([1], [1, 1]),
        (sympy.ones(2, 2), sympy.ones(2, 1)),
        (sympy.ones(1, 2), sympy.ones(2, 1)),
    ],
)
def test_an_identity_about_nothing_or_of_unlike_shapes_is_refused(arguments):
    with pytest.raises(srwsym.InputError):
        claims.identity(*arguments, rng=0)


def test_each_entry_of_an_array_has_its_own_domain():
    assert claims.identity([sqrt(x), sympy.Abs(x)], [sqrt(x), x], rng=0).verdict == "refuted"


def test_symbols_with_one_name_are_one_variable():
    model = srwsym.TwoState(srwsym.urn(["1/4", "1/2"]))
    assert claims.identity(model.field, "1/4 - 3*x/4")
    assert claims.prove(model.field < 0, x > Rational(1, 3))
    assert not claims.prove(Eq(sympy.Dummy("x"), sympy.Dummy("x")))


@pytest.mark.parametrize("function", [sympy.tanh, sympy.sinh, sympy.sign, sympy.floor, sympy.Abs, sympy.atan])
def test_a_hidden_zero_is_not_given_a_sign(function):
    zero = sympy.log(x * y) - sympy.log(x) - sympy.log(y)
    assert claims.prove(Eq(function(zero), 0), POSITIVE, time_limit=1, rng=0).verdict != "refuted"


@pytest.mark.usefixtures("hears_ctrl_c")
def test_ctrl_c_stops_z3():
    v = sympy.symbols("v:9")
    hard = sum((p * q - r) ** 4 * p**2 for p, q, r in zip(v, v[1:], v[2:])) + sympy.prod(v) ** 2 >= sympy.prod(v) - 1
    solver = Solver([[symbol] for symbol in v], Deadline.after(60))
    statement = solver.truth(sympy.Ge(sympy.expand(hard.lhs - hard.rhs), 0)).fails
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        solver.find(statement)
