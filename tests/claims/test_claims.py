import sys

import pytest
import sympy
from sympy import Eq, Rational, sqrt

import srwsym
from srwsym import claims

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
