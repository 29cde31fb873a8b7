import copy
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy
from helpers import tensors
from hypothesis import given
from hypothesis import strategies as st

import srwsym
from srwsym import InputError, Notice, TransitionTensor
from srwsym.tensor import entries_of
from srwsym.tensor._numbers import parse_number, simplest_fraction

P = srwsym.example("second-order-example")


def test_axes_follow_the_paper():
    assert P.exact()[2, 1, 0] == Fraction(1, 3)
    assert P.exact()[0, 0, 1] == Fraction(1, 4)
    assert P.matrix([0, 0, 1]) == P.flattening()[:, 6:]
    Q = srwsym.random_tensor(2, 4, "dense", rng=0)
    assert Q.flattening()[0, 1 + 2 * 0 + 4 * 1] == Q.exact()[0, 1, 0, 1]


@given(st.fractions(0, 1, max_denominator=10**7))
def test_a_float_is_the_simple_fraction_it_came_from(fraction):
    assert simplest_fraction(float(fraction)) == fraction


@given(st.floats(1e-300, 1e300))
def test_the_simplest_fraction_rounds_back(value):
    assert float(simplest_fraction(value)) == value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.925", "37/40"),
        ("1⁄3", "1/3"),
        ("½", "1/2"),
        ("1½", "3/2"),
        ("12.5 %", "1/8"),
        ("25e−2", "1/4"),
        ("2.5×10⁻¹", "1/4"),
        ("¹⁄₃", "1/3"),
        ("-.5", "-1/2"),
    ],
)
def test_number_spellings(text, value):
    assert parse_number(text) == Fraction(value)


def test_every_container_gives_the_same_tensor():
    R = np.array(P.flattening(), dtype=float)
    tall = pd.DataFrame(R.T, index=pd.MultiIndex.from_product([range(3)] * 2)).sample(frac=1, random_state=0)
    for same in (
        TransitionTensor(P.to_numpy()),
        TransitionTensor(P.exact().tolist()),
        TransitionTensor(sympy.Array(P.exact().tolist())),
        TransitionTensor.from_flattening(P.flattening()),
        TransitionTensor.from_flattening(scipy.sparse.csr_array(R)),
        TransitionTensor.from_flattening(pd.DataFrame(R)),
        TransitionTensor(np.rint(60 * R).astype(int), normalize=True),
        TransitionTensor(P.to_numpy().T, next_axis=-1),
        TransitionTensor(P.to_numpy().transpose(1, 2, 0), next_axis=-1, history="last-first"),
        TransitionTensor(tall, next_axis=-1),
        copy.deepcopy(P),
    ):
        assert same == P


def test_a_dataframe_is_aligned_by_its_labels():
    frame = pd.DataFrame([[0.7, 0.1], [0.3, 0.9]], index=["b", "a"], columns=["a", "b"])
    Q = TransitionTensor(frame)
    assert Q.labels == ("b", "a")
    assert Q.exact()[0, 1] == Fraction(7, 10)


def test_rounded_columns_are_rescaled_exactly_with_one_notice():
    with pytest.warns(Notice, match="2 columns") as notices:
        Q = TransitionTensor([["0.333", "0.5"], ["0.666", "0.505"]])
    assert len(notices) == 1
    assert Q.exact()[0, 0] == Fraction(1, 3)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        ([[1, 1, 1, -0.5], [0, 0, 0, 1.5]], r"next = 1 in column 4 \(last = 2, history = 2\) is -0.5"),
        (np.array([[1, np.nan], [0, 1]]), "column 2 .* finite"),
        ([[1, 1, "0.5", 1], [0, 0, "0.494", 0]], "column 3 .* sums to 0.994.*normalize"),
        ([[1, 1, 1], [0, 0, 0]], r"shape \(2, 3\)"),
        ([[1, 1], [0]], "different lengths"),
        ([], "shape"),
        ([[1, None], [0, 1]], "not a real number"),
        (P.to_numpy().T, "next_axis=-1"),
        ([["a", 1], ["a", 0]], "sums to '2\\*a'"),
    ],
)
def test_bad_arrays_name_the_place(array, message):
    with pytest.raises(InputError, match=message):
        TransitionTensor(array)


@pytest.mark.parametrize("arguments", [(1.1,), (-0.1,), (float("nan"),), (0.5, [1, 0]), (0.5, [0.5, 0.2, 0.1])])
def test_bad_teleportation(arguments):
    with pytest.raises(InputError):
        P.teleport(*arguments)


def test_teleport_is_exact():
    v = np.array([Fraction(1, 2), Fraction(1, 2), Fraction(0)])
    assert (P.teleport("0.99", v).exact() == Fraction(99, 100) * P.exact() + v[:, None, None] / 100).all()


@given(st.integers(0, 1000))
def test_floats_stay_within_their_stated_error(seed):
    entries = entries_of(srwsym.random_tensor(5, rng=seed).teleport(0.3))
    exact = np.frompyfunc(Fraction, 2, 1)(*entries.weights())
    assert (
        abs(np.frompyfunc(Fraction, 1, 1)(entries.floats()) - exact) <= exact * Fraction(entries.relative_error)
    ).all()


def test_a_large_float_array_makes_no_fractions():
    Q = srwsym.random_tensor(40, rng=0).teleport(0.9)
    assert srwsym.fixed_points(Q).complete
    assert "_exact" not in vars(entries_of(Q))


@given(tensors([(3, 3), (4, 3), (3, 4)], ["sparse", "sticky"]))
def test_invariant_faces_match_their_definition(Q):
    n, array = Q.n_states, Q.exact()
    subsets = [tuple(s for s in range(n) if mask >> s & 1) for mask in range(1, 2**n)]
    closed = {face for face in subsets if (array[np.ix_(*[face] * Q.order)].sum(axis=0) == 1).all()}
    assert set(Q.invariant_faces()) == closed


@given(tensors([(2, 2), (3, 3), (2, 4)], ["dense", "sparse", "sticky"]))
def test_chain_distributions_solve_the_stationary_equations(Q):
    for exact, floating in zip(srwsym.chain_distributions(Q, exact=True), srwsym.chain_distributions(Q), strict=True):
        assert ((Q.exact() * exact.joint).sum(axis=-1) == exact.joint).all()
        assert exact.marginal.sum() == 1
        np.testing.assert_allclose(floating.joint, exact.joint.astype(float), rtol=1e-13)


def test_a_reducible_chain_returns_every_distribution():
    chain = TransitionTensor([[1, 0, "1/2"], [0, 1, "1/2"], [0, 0, 0]])
    assert not chain.has_property_b
    assert [d.marginal.tolist() for d in srwsym.chain_distributions(chain)] == [[1, 0, 0], [0, 1, 0]]


def test_a_nearly_reducible_chain_keeps_its_relative_accuracy():
    tiny = Fraction(1, 10**40)
    [found] = srwsym.chain_distributions(TransitionTensor([[1 - tiny, 3 * tiny], [tiny, 1 - 3 * tiny]]))
    np.testing.assert_allclose(found.marginal, [0.75, 0.25], rtol=1e-15)


def test_models():
    assert srwsym.mendelian("Aa").exact()[:, 1, 1].tolist() == [0.25, 0.5, 0.25]
    assert srwsym.mendelian(4).n_states == 10
    majority = srwsym.urn(lambda *balls: max("abc", key=balls.count), 3, "abc")
    assert majority.order == 5
    assert majority.exact()[:, 0, 2, 1, 2].tolist() == [0, 0, 1]
    symbolic = srwsym.symbolic_tensor(3, 3)
    assert len(symbolic.free_symbols) == 18
    assert symbolic.subs(dict.fromkeys(symbolic.free_symbols, "1/3")).exact()[2, 0, 1] == Fraction(1, 3)
    with pytest.raises(InputError, match="subs"):
        srwsym.fixed_points(symbolic)
