import numpy as np
import pytest
import sympy
from helpers import case, renumbered, tensors, with_drift
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

import srwsym

x, y, z, w = sympy.symbols("x y z w")
HALF, THIRD = Rational(1, 2), Rational(1, 3)
u, v = x - THIRD, y - THIRD


def spans(arcs):
    return sorted((*sorted(end[0] for end in arc.ends), arc.stability.label) for arc in arcs)


def on_the_face(found, state):
    [continuum] = [c for c in found.continua if c.symbols[state] in c.equations]
    return continuum


@pytest.mark.parametrize(("name", "step"), [("continuum-half-a", 1), ("continuum-half-b", -1)])
def test_an_edge_is_split_where_its_class_changes(name, step):
    edge = on_the_face(srwsym.fixed_points(case(name)), 2)
    below, above = ["unstable (1)", "stable"][::step]
    assert edge.power.verdict == edge.flow.verdict == "undecided"
    assert spans(edge.power_arcs) == spans(edge.flow_arcs) == [(0, HALF, below), (HALF, 1, above)]


def test_an_edge_is_split_where_it_gains_an_unstable_direction():
    edge = on_the_face(srwsym.fixed_points(case("continuum-directions")), 3)
    assert (edge.power.verdict, edge.power.unstable_directions) == ("unstable", None)
    assert spans(edge.power_arcs) == [(0, Rational(7, 10), "unstable (1)"), (Rational(7, 10), 1, "unstable (2)")]


@pytest.mark.parametrize("depth", [Rational(1, 10**12), 0, -Rational(1, 10**12)])
def test_an_unstable_stretch_far_too_short_for_samples(depth):
    growth = z * (depth - (x - Rational(2, 7)) ** 2)
    edge = on_the_face(srwsym.fixed_points(with_drift([-x * growth, -y * growth], (x, y, z), 5)), 2)
    assert edge.power.verdict == ("stable" if depth < 0 else "undecided")
    assert [label for *_, label in spans(edge.power_arcs)].count("unstable (1)") == bool(depth > 0)


@pytest.mark.slow
def test_a_loop_is_cut_only_where_its_class_changes():
    """The drift −g·h·(u, v) has the rate −2·h·(u² + v²) across the circle g = 0."""
    circle = u**2 + v**2 - Rational(1, 100)
    for h, expected in ((1, [("stable",)]), (u, [(THIRD, THIRD, "stable"), (THIRD, THIRD, "unstable (1)")])):
        P = with_drift([-u * circle * h * x * y * z, -v * circle * h * x * y * z], (x, y, z), 7)
        [loop] = [c for c in srwsym.fixed_points(P).continua if [THIRD + Rational(1, 10), THIRD, Rational(7, 30)] in c]
        assert spans(loop.power_arcs) == expected


@pytest.mark.slow
def test_a_line_of_hopf_points_of_the_power_method():
    """Across the line u = v the map turns and stretches by 1 + (z − ¼)/50·…, so the class changes once."""
    p, q, rate = x - y, x + y - 2 * z, w - Rational(1, 4)
    dp, dq = rate * p - q / 2, p / 2 + rate * q
    drift = [change * x * y * z * w for change in (dp / 2 + dq / 6, -dp / 2 + dq / 6, -dq / 3)]
    P = with_drift(drift, (x, y, z, w), 6)
    [line] = [c for c in srwsym.fixed_points(P).continua if c.dimension == 1 and [Rational(1, 4)] * 4 in c]
    assert {arc.stability.label for arc in line.power_arcs} == {"stable", "unstable (2)"}
    [cut] = {end for arc in line.power_arcs for end in arc.ends if all(end)}
    scale = sympy.prod(cut) / 50
    assert abs(((1 + scale * (cut[3] - Rational(1, 4))) ** 2 + (scale / 2) ** 2 - 1).evalf(40, chop=True)) < 1e-30


@pytest.mark.parametrize(
    ("rate", "verdict"),
    [
        (-1 - x, "stable"),
        (x - Rational(999, 1000), "undecided"),
        (Rational(1, 10**9) - (x - Rational(1, 7)) ** 2 - (y - THIRD) ** 2, "undecided"),
        (-Rational(1, 10**9) - (x - Rational(1, 7)) ** 2 - (y - THIRD) ** 2, "stable"),
        (x + y, "unstable"),
    ],
)
def test_a_face_has_a_class_only_if_it_holds_everywhere(rate, verdict):
    P = with_drift([-x * w * rate, -y * w * rate, -z * w * rate], (x, y, z, w), 4)
    face = on_the_face(srwsym.fixed_points(P), 3)
    assert (face.dimension, face.power.verdict, face.flow.verdict) == (2, verdict, verdict)
    assert verdict != "undecided" or "at the samples" in face.power.reason


def volterra(seed, n):
    """A child is like one of its parents. Ties make continua, and their classes vary."""
    generator, array = np.random.default_rng(seed), np.zeros((n, n, n), dtype=int)
    for j in range(n):
        for k in range(j, n):
            first, second = (2, 2) if generator.random() < 0.5 else generator.integers(0, 5, 2)
            array[j, j, k], array[j, k, j] = first, second
            array[k, j, k] += 4 - first
            array[k, k, j] += 4 - second
    return srwsym.TransitionTensor(array, normalize=True)


def described(found, order):
    """Everything that is claimed, with the states in this order."""

    def moved(point):
        return tuple(round(float(point[state]), 9) for state in order)

    def cut(arcs):
        return sorted((sorted(map(moved, arc.ends)), arc.stability.label) for arc in arcs)

    points = [(moved(p.x), p.multiplicity, p.flow.label, p.power.label) for p in found.points]
    continua = [
        (
            c.dimension,
            [bool(c.samples[0][s]) for s in order],
            c.flow.label,
            c.power.label,
            cut(c.flow_arcs),
            cut(c.power_arcs),
        )
        for c in found.continua
    ]
    return found.complete, sorted(points, key=str), sorted(continua)


WITH_CONTINUA = st.builds(volterra, st.integers(0, 10**6), st.integers(3, 5)) | tensors(
    [(3, 3), (4, 3), (5, 3), (3, 4)], ["sticky", "sparse"]
)


@pytest.mark.slow
@settings(max_examples=150)
@given(WITH_CONTINUA, st.randoms(use_true_random=False))
def test_renumbering_the_states_only_renumbers_the_answer(P, random):
    order = random.sample(range(P.n_states), P.n_states)
    found, other = srwsym.fixed_points(P), srwsym.fixed_points(renumbered(P, order))
    assert described(found, order) == described(other, range(P.n_states))


@given(st.builds(volterra, st.integers(0, 10**6), st.integers(3, 5)))
def test_straight_arcs_agree_with_floating_point_eigenvalues(P):
    array = P.to_numpy()
    for arc in (arc for continuum in srwsym.fixed_points(P).continua for arc in continuum.power_arcs):
        for share in (0.01, 0.4, 0.99):
            point = np.array([share, 1 - share]) @ np.array(arc.ends, dtype=float)
            J = array @ point + point @ array
            sizes = np.abs(np.linalg.eigvals(J[:-1, :-1] - J[:-1, -1:]))
            assert (sizes > 1 + 1e-7).sum() == arc.stability.unstable_directions
