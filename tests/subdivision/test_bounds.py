import functools
from fractions import Fraction

import numpy as np
import pytest
from helpers import tensors
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import srwsym
from srwsym._base._runtime import Deadline
from srwsym.algebra import system_of
from srwsym.subdivision._boxes import Workspace
from srwsym.subdivision._conservation import all_flows, conserving_rows
from srwsym.subdivision._float_system import DenseSystem
from srwsym.subdivision._linear_program import tighten
from srwsym.subdivision._relaxation import Box, corner_rows, further_rows
from srwsym.subdivision._singular import isolate, isolate_on_cone, rational_root_near
from srwsym.tensor._tensor import entries_of

exactly = np.frompyfunc(Fraction, 1, 1)


def planted(P, point):
    """A tensor near P for which `point` is exactly fixed: P blended with a jump that undoes its drift."""
    image = P.exact()
    while image.ndim > 1:
        image = image @ point
    kept = min([Fraction(1), *(x / y for x, y in zip(point, image) if y)])
    return P if kept == 1 else P.teleport(kept, (point - kept * image) / (1 - kept))


def box_with_a_fixed_point(P, seed, size):
    generator, n = np.random.default_rng(seed), P.n_states
    guess, R = generator.dirichlet(np.ones(n)), entries_of(P).floats()
    for _ in range(generator.choice([0, 3, 300])):  # near a fixed point, the blend keeps more of P
        guess = (guess + R @ functools.reduce(np.kron, [guess] * (P.order - 1))) / 2
        guess /= guess.sum()
    point = np.floor(guess * 2**40) / 2**40
    point[point.argmax()] += 1 - point.sum()
    below, above = size * generator.random((2, n)) * (generator.random((2, n)) < 0.8)
    lo, hi = np.maximum(point - below, 0), np.minimum(point + above, 1)
    return planted(P, exactly(point)), Box(lo, hi, (hi - lo) * (1 + 2.0**-51), max(0.0, 1 - lo.sum())), exactly(point)


def all_rows(P, box, allowed=1.0):
    form, flows = DenseSystem(system_of(P)).search_form(), all_flows(P) if P.order == 3 else None
    form = form._replace(allowance=allowed * form.allowance)
    work = Workspace.empty(form, flows is not None)
    corner_rows(form, box, work.relaxation)
    further_rows(form, box, work.relaxation)
    if flows:
        conserving_rows(flows, box, form.allowance, work.relaxation, work.policies)
    return work


def violations(work, z):
    used = np.isfinite(work.relaxation.b)
    return np.flatnonzero(used)[exactly(work.relaxation.A[used]) @ z > exactly(work.relaxation.b[used])]


@settings(max_examples=300)
@given(
    tensors([(2, 2), (3, 3), (5, 3), (7, 3), (3, 4), (2, 6)], ["uniform", "sparse", "sticky"]),
    st.integers(0, 1000),
    st.sampled_from([1, 0.1, 1e-3, 1e-9, 0]),
)
def test_every_row_and_range_keeps_an_exact_fixed_point(P, seed, size):
    P, box, point = box_with_a_fixed_point(P, seed, size)
    work, z = all_rows(P, box), point - exactly(box.lo)
    assert not len(violations(work, z))
    low, high, _ = ranges = work.ranges
    low[:], high[:] = 0.0, box.width
    assert tighten(*work.relaxation[:2], box.width, box.mass, ranges, work.dictionary, work.multipliers)
    assert (exactly(low) <= z).all() and (z <= exactly(high)).all()


def test_each_kind_of_row_loses_fixed_points_without_its_allowance():
    kinds = set()
    for seed in range(60):
        P, box, point = box_with_a_fixed_point(srwsym.random_tensor(4, 3, "sticky", rng=seed), seed, 1e-9)
        kinds |= set(violations(all_rows(P, box, allowed=0.0), point - exactly(box.lo)) // 8)
    assert kinds >= {0, 1, 2}


@given(st.integers(0, 1000))
def test_the_programs_reach_the_hull_that_highs_finds(seed):
    P, box, _ = box_with_a_fixed_point(srwsym.random_tensor(6, 3, "sticky", rng=seed).teleport("0.9"), seed, 0.2)
    work = all_rows(P, box)
    (A, b), (low, high, _) = work.relaxation[:2], work.ranges
    low[:], high[:] = 0.0, box.width
    tighten(A, b, box.width, box.mass, work.ranges, work.dictionary, work.multipliers)
    used, bounds = np.isfinite(b), [(0, width) for width in box.width]
    hull = [[linprog(sign * e, A[used], b[used], bounds=bounds).fun * sign for e in np.eye(6)] for sign in (1, -1)]
    assert np.allclose([low, high], hull, atol=1e-5)


@pytest.mark.slow
@settings(max_examples=100)
@given(tensors([(3, 3), (4, 3), (5, 3), (3, 4)], ["sparse", "sticky"]))
def test_local_isolation_never_covers_another_root(P):
    found = srwsym.fixed_points(P, engine="exact")
    for vertex in np.eye(P.n_states, dtype=int):
        exact = rational_root_near(system_of(P), list(map(Fraction, vertex.tolist())), (1,))
        tries = () if exact is None else (isolate, isolate_on_cone)
        for root in filter(None, (method(system_of(P), exact, Deadline.after(None)) for method in tries)):
            assert not any(vertex.tolist() in continuum for continuum in found.continua)
            assert sum(np.abs(point.x - vertex).sum() < root.reach for point in found.points) == 1
