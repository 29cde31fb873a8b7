from fractions import Fraction

import numpy as np
from helpers import tensors
from hypothesis import given, settings
from hypothesis import strategies as st

import srwsym
from srwsym._base._runtime import Deadline
from srwsym.subdivision._relaxation import Box, Relaxation, bound_partial_forms, corner_rows
from srwsym.subdivision._singular import isolate, rational_root_near
from srwsym.subdivision._system import FloatSystem


@given(
    tensors([(2, 2), (3, 3), (5, 3), (3, 4), (2, 6)], ["uniform", "sticky"]),
    st.integers(0, 1000),
    st.sampled_from([1, 1e-3, 1e-9, 0]),
)
def test_the_relaxation_bounds_the_exact_map(P, seed, size):
    generator, n = np.random.default_rng(seed), P.n_states
    point = np.diff([0, *np.sort(generator.integers(0, 2**30, n - 1)), 2**30]) / 2**30
    lo, hi = (
        np.maximum(point - size * generator.random(n), 0),
        np.minimum(point + size * generator.random(n), 1),
    )
    form, box = FloatSystem(P).search_form(), Box(lo, hi, hi - lo, max(0.0, 1 - lo.sum()))
    relaxation = Relaxation.empty(form)
    bound_partial_forms(form, box, relaxation)
    for at_top in (False, True):
        corner_rows(form, box, at_top, relaxation)
    A, b = relaxation.A[:-2], relaxation.b[:-2]
    exactly = np.frompyfunc(Fraction, 1, 1)
    drift = P.exact()
    while drift.ndim > 1:
        drift = drift @ exactly(point)
    drift = drift - exactly(point)
    bounds = (exactly(A) @ (exactly(point) - exactly(lo)) - exactly(b)).reshape(2, n, 2)
    assert (bounds[:, :, 0] <= drift).all() and (bounds[:, :, 1] <= -drift).all()


@settings(max_examples=200)
@given(tensors([(3, 3), (4, 3), (5, 3), (3, 4)], ["sparse", "sticky"]))
def test_local_isolation_never_covers_another_root(P):
    found = srwsym.fixed_points(P, engine="exact")
    for vertex in np.eye(P.n_states, dtype=int):
        exact = rational_root_near(P, list(map(Fraction, vertex.tolist())), (1,))
        if exact is not None and (root := isolate(P, exact, Deadline.after(None))):
            assert not any(vertex.tolist() in continuum for continuum in found.continua)
            assert sum(np.abs(point.x - vertex).sum() < root.reach for point in found.points) == 1
