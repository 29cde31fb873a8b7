"""Classes of rational points with several marginal eigenvalues, by polynomial Lyapunov functions on the simplex's cone.

Let V fall strictly along the dynamics near the point. If V is positive there, the point is stable. If V is negative
arbitrarily near it, starts there must leave, so it is unstable. A point is also unstable if it is so within a face.
"""

import itertools

import numpy as np

from srwsym._base import Deadline
from srwsym.algebra import (
    Germ,
    Polynomial,
    System,
    affordable_degrees,
    as_vector,
    coefficient_rows,
    is_positive_nearby,
    monomials,
    propose_positive,
    to_float,
    truncated,
)
from srwsym.stability._verdict import Stability
from srwsym.tensor import spell_faces

_MAX_FACES = 12
_MAX_ENTRIES = 10_000
_MAX_CURVES = 300


def by_lyapunov_function(system: System, x: np.ndarray, dynamics: str, deadline: Deadline) -> Stability | None:
    support, n, closure = np.flatnonzero(x != 0).tolist(), system.states, system.pattern.closure
    near = {closure([*support, state]) for state in range(n)}
    near |= {closure([*a, *b]) for a, b in itertools.combinations(sorted(near)[:_MAX_FACES], 2)}
    smaller = sorted((face for face in near if 1 < len(face) < n), key=lambda face: (len(face), face))
    for face in [tuple(range(n)), *smaller[:_MAX_FACES]]:
        whole = len(face) == n
        on_face = system if whole else system.restricted(face)
        if on_face.size > _MAX_ENTRIES:
            continue
        germ = Germ(on_face.exact, x[list(face)], deadline)
        verdict, degree = _search(germ, dynamics) or (None, 0)
        function = f"a polynomial of degree at most {degree} falls strictly near it"
        if verdict == "stable" and whole:
            return Stability("stable", f"{function}, and has its minimum there (Lyapunov)", (), 0)
        if verdict == "unstable":
            where = "" if whole else f" on the face {spell_faces(system.names, [face])}"
            return Stability("unstable", f"{function}{where}, and has no minimum there (Lyapunov)", (), 0)
    return None


def _fast_variables(germ: Germ, dynamics: str) -> list[int]:
    """Shares off the support that die out geometrically. V falls linearly in these, so their products do not matter."""
    outside = np.flatnonzero(~np.array(germ.signed))
    field = germ.move(dynamics, 1)
    linear = np.vectorize(to_float)(coefficient_rows(list(field), monomials(len(field), range(1, 2))))
    with np.errstate(all="ignore"):
        left = np.linalg.matrix_power(np.eye(len(outside)) + linear[np.ix_(outside, outside)] / 2, 2**20)
    return outside[left.sum(axis=1) < 1e-9].tolist()


def _search(germ: Germ, dynamics: str) -> tuple[str, int] | None:
    # A fast variable that the others feed may need its products after all.
    choices = dict.fromkeys([tuple(_fast_variables(germ, dynamics)), ()])
    plans = [(degree, fast) for fast in choices for degree in affordable_degrees(len(germ.u) - len(fast))]
    for degree, fast in sorted(plans, key=lambda plan: (plan[0], -len(plan[1]))):
        terms = monomials(len(germ.u), range(1, degree + 1), fast)
        falls = _falls(germ, dynamics, terms, degree, fast)
        for also in (None, _positive_on_the_orthant(terms, germ.signed)):
            weights = propose_positive(falls, germ.signed, terms, germ.deadline, also)
            if weights is None:
                break
            V = germ.ring.from_dict(dict(zip(terms, weights)))
            if verdict := verdict_of(V, weights @ as_vector(falls), germ.signed):
                return verdict, degree
    return None


def verdict_of(V: Polynomial, fall: Polynomial, signed: list[bool]) -> str | None:
    """`fall` is V's decrease, truncated. If it is positive, its lowest powers outweigh what was cut off."""
    if not is_positive_nearby(fall, signed):
        return None
    return "stable" if is_positive_nearby(V, signed) else "unstable" if _dips(V, signed) else None


def _falls(
    germ: Germ, dynamics: str, terms: list[tuple[int, ...]], degree: int, fast: tuple[int, ...]
) -> list[Polynomial]:
    """How much each monomial falls in a step, or in unit time, up to this degree."""
    powers = [germ.ring.term(1, term) for term in terms]
    if dynamics == "flow":
        field = germ.flow(degree, fast)
        return [truncated(-sum(p.derivative(k) * f for k, f in enumerate(field)), degree, fast) for p in powers]
    step = germ.u + germ.move(dynamics, degree, fast)
    images = {(0,) * len(germ.u): germ.ring.constant(1)}
    for term in terms:
        germ.deadline.check()
        k = term.index(max(term))
        images[term] = truncated(images[*term[:k], term[k] - 1, *term[k + 1 :]] * step[k], degree, fast)
    return [power - images[term] for power, term in zip(powers, terms)]


def _positive_on_the_orthant(terms: list[tuple[int, ...]], signed: list[bool]) -> np.ndarray:
    """Constraints on V: its terms in the unsigned variables are non-negative, with a pure power of each."""
    exponents = np.array(terms)
    unsigned = np.eye(len(terms), len(terms) + 1)[~exponents[:, signed].any(axis=1)]
    pure = (exponents == exponents.sum(axis=1, keepdims=True)).T[~np.array(signed)]
    return np.vstack([unsigned, np.hstack([pure, np.ones((len(pure), 1))])])


def _dips(V: Polynomial, signed: list[bool]) -> bool:
    """Whether V starts negative along a curve on which each coordinate is 0, ±t or t²."""
    t = V.context().gens()[0]
    choices = ([0 * t, t, -t] if free else [0 * t, t, t * t] for free in signed)
    curves = sorted(itertools.islice(itertools.product(*choices), 3**7), key=lambda curve: sum(map(bool, curve)))
    axes = (
        [sign * t if j == k else 0 * t for j in range(len(signed))]
        for k, free in enumerate(signed)
        for sign in (1, -1)[: 1 + free]
    )
    along = (V.compose(*curve) for curve in itertools.chain(axes, curves[:_MAX_CURVES]))
    return any(values and values.coeffs()[-1] < 0 for values in along)
