import flint
import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_poly
from helpers import tensors
from hypothesis import given
from hypothesis import strategies as st

import srwsym
from srwsym._base._runtime import Deadline
from srwsym.algebra._constants import sympy_sign
from srwsym.algebra._ideals import Ideal, factors, polynomial_ring
from srwsym.algebra._root_counts import disc_count, half_plane_count
from srwsym.algebra._roots import RootSet
from srwsym.algebra._sympy_forms import polynomial_to_sympy

NEVER = Deadline.after(None)
PARTS = st.sampled_from([-2, -1, fmpq(-3, 5), 0, fmpq(3, 5), fmpq(4, 5), 1, 3])


@given(st.lists(st.tuples(PARTS, PARTS), min_size=1, max_size=5))
def test_root_counts_match_the_roots_that_built_the_polynomial(roots):
    p, half_plane, disc = fmpq_poly([1]), [0, 0, 0], [0, 0, 0]
    for real, imaginary in roots:
        size = real**2 + imaginary**2
        p *= fmpq_poly([size, -2 * real, 1] if imaginary else [-real, 1])
        half_plane[(real >= 0) + (real > 0)] += 2 if imaginary else 1
        disc[(size >= 1) + (size > 1)] += 2 if imaginary else 1
    assert list(half_plane_count(p.coeffs(), NEVER)) == half_plane
    assert list(disc_count(p.coeffs(), NEVER)) == disc


@given(tensors([(3, 3), (4, 3), (3, 4)], ["sparse", "sticky"]))
def test_groebner_bases_match_sympys(P):
    equations, x = srwsym.polynomial_system(P)
    ring = polynomial_ring(len(x))
    integral = (sympy.Poly(e, *x).clear_denoms()[1].terms() for e in equations)
    ideal = Ideal(ring, [ring.from_dict({(*m, 0, 0): int(c) for m, c in terms}) for terms in integral], NEVER)
    ours = {sympy.Poly(polynomial_to_sympy(p, x), *x).monic() for p in ideal.basis}
    assert ours == {p.monic() for p in sympy.groebner(equations, *x, order="grevlex").polys}


def test_saturation_removes_a_component():
    ring = polynomial_ring(2)
    x, y = ring.gens()[:2]
    assert Ideal(ring, [(x - y**2) ** 2 * (x - 1), (x - y**2) * (y - 2)], NEVER).saturated(x - y**2).basis == [
        y - 2,
        x - 1,
    ]


def test_signs_are_exact():
    zero = sympy.sqrt(2) + sympy.sqrt(3) - sympy.sqrt(5 + 2 * sympy.sqrt(6))
    assert [sympy_sign(zero + shift * sympy.Rational(1, 10**300)) for shift in (-1, 0, 1)] == [-1, 0, 1]


def test_no_global_state_changes():
    import mpmath

    before = flint.ctx.prec, mpmath.mp.prec, np.random.get_state()[1].tolist()  # noqa: NPY002
    analysis = srwsym.analyze(srwsym.example("three-equilibria"))
    analysis.points[0].digits(200)
    analysis.two_state.position("0.6", 1, 40)
    assert (flint.ctx.prec, mpmath.mp.prec, np.random.get_state()[1].tolist()) == before  # noqa: NPY002


@given(
    st.lists(st.integers(-(10**6), 10**6), min_size=2, max_size=9).filter(lambda c: c[-1]), st.sampled_from([1, 10**40])
)
def test_roots_match_flints(coefficients, scale):
    for factor, _ in fmpq_poly(coefficients)(fmpq_poly([0, scale])).factor()[1]:
        roots, theirs = RootSet(factor), [root for root, _ in factor.complex_roots()]
        ours = [roots.real_root(k, 300) for k in range(roots.real_count)]
        assert all(
            z.imag.is_zero() and z.real.overlaps(r) and r.rel_accuracy_bits() > 290 for z, r in zip(theirs, ours)
        )
        assert all(sum(z.overlaps(r) for z in theirs) == 1 for r in roots.complex_roots(300))
        assert len(ours) + len(roots.complex_roots(300)) == len(theirs)


@pytest.mark.parametrize("sign", [1, -1])
def test_roots_in_a_tight_cluster(sign):
    roots = RootSet(fmpq_poly([-1, 3]) ** 2 + sign * fmpq(2, 10**600))
    assert (roots.real_count, len(roots.complex_roots(64))) == (1 - sign, 1 + sign)


def test_factors_with_long_coefficients():
    x = polynomial_ring(2).gens()[0]
    assert {str(f) for f, _ in factors((10**30 * x - 1) * (3 * x - 1))} == {str(10**30 * x - 1), str(3 * x - 1)}


def test_a_transcendental_zero_gets_no_sign():
    with pytest.raises(srwsym.OutOfReach):
        sympy_sign(sympy.tanh(sympy.log(6) - sympy.log(2) - sympy.log(3)) + sympy.sin(1) ** 2 + sympy.cos(1) ** 2 - 1)
