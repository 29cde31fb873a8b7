"""Each allowance for rounding, against exact arithmetic. Every check must hold, and must fail without its allowance."""

import contextlib
import math
from fractions import Fraction
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
import sympy
from flint import fmpq
from helpers import sparse_counts, urn_with_field

import srwsym
from srwsym._base import NO_DEADLINE
from srwsym.algebra import _positivity, _system, system_of, to_fmpq, to_fraction
from srwsym.dynamics import _enclosure, _lyapunov, _orbits
from srwsym.dynamics._motion import Motion
from srwsym.learning import _panel
from srwsym.stability import _lyapunov as _inertia
from srwsym.subdivision import _affine, _boxes, _certificate, _float_system, _linear_program, _sparse_bounds
from srwsym.subdivision._affine import Affine
from srwsym.tensor import entries_of, sparse_entries_of

exactly = np.frompyfunc(Fraction, 1, 1)
CHECKS = {}
_BOXES = 300


def needs(module, name, without=0.0):
    """Registers a check that takes a generator, and what stands in for the allowance when it is taken away."""

    def register(check):
        CHECKS[check.__name__] = check, lambda: patch.object(module, name, without)
        return check

    return register


def nothing(*_):
    return 0.0


def thin_form(generator, size=1.0):
    """With no remainder and hardly any slope, so that only rounding is left to cover."""
    return Affine(generator.normal(size=(3, _BOXES)) * size * np.array([[1], [1e-20], [1e-20]]), np.zeros(_BOXES))


def at_corner(form):
    return exactly(form.terms).sum(axis=0)


def encloses(form, values):
    return (abs(at_corner(form) - values) <= exactly(form.rest)).all()


@needs(_affine, "rounding", nothing)
def affine_sum(generator):
    a, b = thin_form(generator), thin_form(generator)
    return encloses(a + b, at_corner(a) + at_corner(b))


@needs(_affine, "rounding", nothing)
def affine_shift(generator):
    a = thin_form(generator)
    return encloses(a + 0.1, at_corner(a) + Fraction(0.1))


@needs(_affine, "rounding", nothing)
def affine_multiple(generator):
    a = thin_form(generator)
    return encloses(a * 0.1, at_corner(a) * Fraction(0.1))


@needs(_affine, "rounding", nothing)
def affine_product(generator):
    a, b = thin_form(generator), thin_form(generator)
    return encloses(a * b, at_corner(a) * at_corner(b))


@needs(_affine, "rounding", nothing)
def affine_combination(generator):
    forms, weights = [thin_form(generator) for _ in range(9)], generator.normal(size=(1, 9))
    return encloses(_affine.combinations(weights, forms)[0], exactly(weights[0]) @ list(map(at_corner, forms)))


@needs(_affine, "rounding", nothing)
def affine_spread(generator):
    form = Affine(generator.random((9, _BOXES)), np.zeros(_BOXES))
    return (exactly(form.terms[1:]).sum(axis=0) <= exactly(form.spread)).all()


@needs(_affine, "rounding", nothing)
def affine_coordinates(generator):
    low, high = -generator.random((1, _BOXES)) * 1e-5, generator.random((1, _BOXES))
    centre, radius = exactly(Affine.coordinates(low, high)[0].terms)
    return (centre - radius <= exactly(low[0])).all() and (exactly(high[0]) <= centre + radius).all()


@needs(_affine, "_TINY")
def affine_underflow(generator):
    a, b = thin_form(generator, 1e-200), thin_form(generator, 1e-200)
    return encloses(a * b, at_corner(a) * at_corner(b)) and encloses(a * 1e-200, at_corner(a) * Fraction(1e-200))


@needs(_positivity, "halving_error", nothing)
def bernstein_halving(generator):
    """A polynomial that touches zero is never proved positive."""
    a, b = system_of(srwsym.example("polya")).shares
    for p, q, r in generator.integers(1, 10**6, (200, 3)).tolist():
        touching = (3 * a - b) ** 2 * (p * a + q * b) * fmpq(1, r)
        failed = _positivity.failures(touching, 0.0, lambda pieces: np.zeros(len(pieces), bool), 1e5, NO_DEADLINE)
        if failed is not None and not len(failed):
            return False
    return True


@needs(_lyapunov.Verifier, "bump_effect", nothing)
def lyapunov_bumps(_):
    """A function whose slope at the fixed point is too large to be corrected is refused."""
    x = sympy.Symbol("x")
    motion = Motion.of(system_of(urn_with_field(sympy.S.Half - x, x)), "flow", NO_DEADLINE)
    verifier, (a, b) = _lyapunov.Verifier(motion, [[Fraction(1, 2)] * 2], [], NO_DEADLINE), motion.shares
    failed = verifier.failures(_lyapunov.Candidate((a - b) ** 2 + (a - b) * (a + b) / 100, 2), 1e6)
    return failed is None or len(failed) > 0


@needs(_inertia, "UNIT_ROUNDOFF")
def inertia_of_a_marginal_matrix(generator):
    """The trace is exactly zero and the determinant positive, so the eigenvalues are imaginary."""
    for a, b, c in generator.random((2000, 3)):
        C = np.array([[a, 1 + b], [-1 - c, -a]])
        if _inertia._count_by_schur(C, np.eye(2), 0.0, 16 * _inertia.UNIT_ROUNDOFF) >= 0:
            return False
    return True


def linearisation_is_within_its_error(system, generator):
    x = generator.multinomial(2**30, [1 / 3] * 3) / 2**30
    near, error = system.linearised_around(x, 0.0)
    exact = system.exact.linearise(np.array([to_fmpq(Fraction(share)) for share in x])).tangent()
    return float(abs(exactly(near.slope) - np.frompyfunc(to_fraction, 1, 1)(exact.slope)).max()) <= error


@needs(_system, "UNIT_ROUNDOFF")
def linearising_a_tensor(generator):
    weights = generator.multinomial(2**40, [1 / 3] * 3, 9).T  # dyadic, so the entries add no error of their own
    system = system_of(srwsym.TransitionTensor(weights, normalize=True))
    with patch.object(system.entries, "relative_error", 0.0):
        return linearisation_is_within_its_error(system, generator)


@needs(_system, "UNIT_ROUNDOFF")
def linearising_a_model(generator):
    model = srwsym.from_equations("x' = (x^2 + 2 x y)/3 + 2/9\ny' = (y^2 + 2 y z)/3 + 2/9\nz' = (z^2 + 2 z x)/3 + 2/9")
    system = _system.MonomialSystem(model.names, 2, system_of(model).rows)
    return linearisation_is_within_its_error(system, generator)


def jumping_to(generator):
    """A tensor whose one fixed point is known exactly, and that point."""
    weights = generator.integers(1, 99, 3)
    return srwsym.TransitionTensor(np.tile(weights[:, None], 9), normalize=True), exactly(weights) / weights.sum()


@needs(_certificate, "UNIT_ROUNDOFF")
def root_certificate(generator):
    for _ in range(30):
        P, point = jumping_to(generator)
        system = _float_system.DenseSystem(system_of(P))
        system.relative_error = 0.0  # the allowance for evaluating must cover these entries' one rounding too
        found = _certificate.certify(system, point.astype(float))
        if (abs(exactly(found.centre) - point) > exactly(found.errors)).any():
            return False
    return True


@needs(_float_system, "UNIT_ROUNDOFF")
def iterated_map(generator):
    P, x = srwsym.TransitionTensor(generator.multinomial(64, [1 / 3] * 3, 9).T, normalize=True), generator.random(3)
    once, exact = _float_system.DenseSystem(system_of(P)), exactly(x)
    once.relative_error = 0.0
    twice = _float_system.IteratedSystem(once, 2)
    for _ in range(2):
        exact = P.exact() @ exact @ exact
    return (abs(exactly(twice.jacobian(x) @ x / 4) - exact) <= twice.relative_error * exact).all()


@needs(_enclosure, "UNIT_ROUNDOFF")
def shrinking_box(generator):
    for _ in range(10):
        P, point = jumping_to(generator)
        entries = SimpleNamespace(floats=entries_of(P).floats, relative_error=0.0)
        with patch.object(_enclosure, "entries_of", lambda _, entries=entries: entries):
            low, high = exactly(_enclosure.enclose_limits(P, "power", NO_DEADLINE)[0])
        if (low > point).any() or (point > high).any():
            return False
    return True


@needs(_orbits._Loop, "remainders", np.zeros((1, 1)))
def taylor_step(_):
    """Along dx/dt = −x, with so low an order that the remainder shows."""
    a, _ = system_of(srwsym.example("polya")).shares
    with patch.object(_orbits, "_ORDER", 3):
        [end] = _orbits._Loop([-a], np.array([[0.5]]), np.array([0.1]))._ends(1e-9)
    return abs(end.terms[0, 0] - 0.5 * math.exp(-0.1)) <= end.rest[0]


def sparse_bounds(generator):
    counts = sparse_counts(generator.integers(1000), 4)
    P = srwsym.TransitionTensor(counts, normalize=True, missing="uniform").teleport("0.4")
    return P.exact(), _sparse_bounds._Bounds(sparse_entries_of(P))


@needs(_sparse_bounds, "UNIT_ROUNDOFF")
def sparse_lower_bound(generator):
    for _ in range(20):
        (array, bounds), x = sparse_bounds(generator), generator.multinomial(2**30, [1 / 4] * 4) / 2**30
        raised = bounds.raised(x, bounds.masses(x))
        if (exactly(raised) > array @ exactly(x) @ exactly(x))[raised > x].any():
            return False
    return True


@needs(_sparse_bounds, "UNIT_ROUNDOFF")
def sparse_residual(generator):
    for _ in range(20):
        array, bounds = sparse_bounds(generator)
        *_, (_, x) = zip(range(80), bounds.F.iterates(np.full(4, 1 / 4)))
        y = exactly(x) / exactly(x).sum()
        if abs(array @ y @ y - y).sum() > bounds.residual(x):
            return False
    return True


@needs(_boxes, "UNIT_ROUNDOFF")
def fitting_a_box_to_the_simplex(generator):
    """The last share is whatever the others leave."""
    for shares in generator.random((100, 4)) / 4:
        lo, hi = np.append(shares, 0.0), np.append(shares, 1.0)
        if not _boxes._fit_to_simplex.py_func(lo, hi) or not lo[-1] <= 1 - exactly(shares).sum() <= hi[-1]:
            return False
    return True


@needs(_linear_program, "UNIT_ROUNDOFF")
def bound_from_multipliers(generator):
    for _ in range(50):
        A, (b, y, cost, width) = generator.normal(size=(4, 4)), generator.random((4, 4))
        exact = np.minimum(exactly(cost) + exactly(y) @ exactly(A), 0) @ exactly(width) - exactly(y) @ exactly(b)
        multipliers = _linear_program.Multipliers(np.arange(4), y, cost, np.empty(4), None)
        if _linear_program.proved_minimum.py_func(A, b, width, multipliers) > exact:
            return False
    return True


@needs(_panel, "UNIT_ROUNDOFF")
def gap_of_a_fit(generator):
    for _ in range(50):
        panel, gradient = generator.dirichlet(np.ones(4), 3).T, np.ones((4, 3)) + 1e-16 * generator.random((4, 3))
        exact = exactly(gradient.max(axis=0)).sum() - (exactly(panel) * exactly(gradient)).sum()
        if _panel._gap(panel, gradient, np.ones(3)) < exact:
            return False
    return True


@pytest.mark.parametrize("allowed", [True, False], ids=["holds", "fails without its allowance"])
@pytest.mark.parametrize("name", CHECKS)
def test_allowance(name, allowed):
    check, taken_away = CHECKS[name]
    with contextlib.nullcontext() if allowed else taken_away():
        assert bool(check(np.random.default_rng(0))) == allowed
