import pytest
import sympy
from helpers import case, urn_with_field
from sympy import Rational, S

import srwsym
from srwsym import claims

x, p, a, b = sympy.symbols("x p a b")
R1 = srwsym.example("R1").teleport(p)


def test_every_two_state_surfer_below_one_half():
    surfer = srwsym.symbolic_tensor().teleport(p)
    assert claims.has_fixed_points(surfer, 1, (p >= 0) & (p < S.Half))
    refuted = claims.has_fixed_points(surfer, 1)
    found = srwsym.fixed_points(surfer.subs(refuted.counterexample))
    assert refuted.verdict == "refuted" and (found.continua or len(found.points) != 1)


def test_the_end_of_a_range_counts():
    assert claims.has_fixed_points(R1, 1, (p >= 0) & (p < 1))
    assert claims.has_fixed_points(R1, 1, (p > Rational(999, 1000)) & (p <= 1)).counterexample == {p: 1}
    assert claims.is_contraction(R1, (p >= 0) & (p < S.Half))
    assert claims.is_contraction(R1, (p >= 0) & (p <= S.Half)).counterexample == {p: S.Half}


def test_stability():
    assert claims.is_stable(R1, (p >= 0) & (p < 1))
    refuted = claims.is_stable(R1, (p >= 0) & (p < 1), "power")
    assert srwsym.fixed_points(R1.subs(refuted.counterexample)).points[0].power.verdict == "unstable"
    hopf = case("hopf-pair")
    assert claims.has_fixed_points(hopf, 0, abs(p - Rational(9, 20)) < 0.001, stable="flow").verdict != "refuted"
    assert claims.has_fixed_points(hopf, 0, (p > Rational(67, 150)) & (p < Rational(34, 75)), stable="flow")
    assert claims.is_stable(hopf, (p > 0) & (p < Rational(447, 1000))).verdict == "refuted"


@pytest.mark.slow
def test_failures_that_sampling_cannot_find():
    loop = (Rational(1, 5) - x) * ((x - Rational(7, 10)) ** 2 + (2 * p**2 - 1) ** 2)
    assert claims.has_fixed_points(urn_with_field(loop, x), 1).counterexample == {p: sympy.sqrt(2) / 2}
    assert (
        abs(
            claims.has_fixed_points(case("isola"), 1, sympy.Ne(7 * p, 3) & (p > 0) & (p < 1)).counterexample[p]
            - Rational(3, 7)
        )
        < 1.1e-5
    )
    on_a_line = urn_with_field(loop.subs(2 * p**2 - 1, a - 101 * b / 103 + Rational(1, 997)), x)
    at = claims.has_fixed_points(on_a_line, 1).counterexample
    assert at[a] - 101 * at[b] / 103 + Rational(1, 997) == 0
    assert claims.has_fixed_points(on_a_line, 1, claims.unit_box(a, b) & (a > b))
    on_a_curve = urn_with_field(loop.subs(2 * p**2 - 1, a**2 + b**2 - Rational(3, 7)), x, scale="1/200")
    assert claims.has_fixed_points(on_a_curve, 1, (a > 0) & (a < 1) & (b > 0) & (b < 1)).verdict == "undecided"


def test_a_contraction_of_higher_order():
    majority = srwsym.urn([0, 0, 1, 1]).teleport(p)  # F′ is at most 3p/2, at the centre
    assert claims.is_contraction(majority, (p >= 0) & (p < Rational(2, 3)))
    assert claims.is_contraction(majority, (p >= 0) & (p <= Rational(2, 3))).verdict == "refuted"


@pytest.mark.parametrize(("region", "message"), [(p > 2, "stochastic nowhere"), (a > 0, "mentions 'a'")])
def test_bad_regions(region, message):
    with pytest.raises(srwsym.InputError, match=message):
        claims.has_fixed_points(R1, 1, region)
