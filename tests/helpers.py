"""Tensors built from a rule, with answers known by construction."""

import itertools
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import sympy
from hypothesis import strategies as st

import srwsym


def tensors(shapes, families=("dense", "sparse")):
    def build(shape, family, seed, alpha):
        return srwsym.random_tensor(*shape, family, rng=seed).teleport(alpha)

    return st.builds(
        build,
        st.sampled_from(shapes),
        st.sampled_from(families),
        st.integers(0, 10**6),
        st.sampled_from([1, "0.99"]),
    )


def with_drift(drift, x, degree, scale="1/50"):
    """The symmetric tensor with F(x) = x + scale·drift(x) on the simplex. The last drift is implied."""
    total, n = sum(x), len(x)
    array = np.zeros((n,) * (degree + 1), dtype=object)
    for i, change in enumerate([*drift, -sum(drift)]):
        terms = sympy.Poly(x[i] + sympy.Rational(scale) * change, *x).terms()
        form = sympy.Poly(
            sum(c * math.prod(v**p for v, p in zip(x, m)) * total ** (degree - sum(m)) for m, c in terms), *x
        )
        for history in itertools.product(range(n), repeat=degree):
            powers = tuple(map(history.count, range(n)))
            array[(i, *history)] = (
                form.coeff_monomial(powers) * math.prod(map(math.factorial, powers)) / math.factorial(degree)
            )
    return srwsym.TransitionTensor(array)


def urn_with_field(field, x, degree=None, scale="1/50"):
    """The urn whose field is scale·field."""
    draws = degree or int(max(2, sympy.degree(field, x)))
    red = with_drift([field], (x, sympy.Symbol("other")), draws, scale).exact()[0]
    return srwsym.urn([red[(0,) * count + (1,) * (draws - count)] for count in range(draws + 1)])


def awkward_tensor(seed):
    """2 to 5 states, with 15-digit decimals, entries of 1e-320, couplings of 1e-14 or a 0/1 pattern."""
    r = np.random.default_rng(seed)
    n = int(r.integers(2, 6))
    order = int(r.choice([2, 3, 3, 3, 4] if n < 4 else [2, 3, 3, 3]))
    kinds = r.choice(["decimal", "tiny", "coupled", "pattern"], r.integers(1, 3))
    sticky, R = r.random() < 0.6, np.zeros((n, n ** (order - 1)), dtype=object)
    for column, history in enumerate(itertools.product(range(n), repeat=order - 1)):
        main = r.choice(history) if sticky and r.random() < 0.85 else r.integers(n)
        kind = r.choice(kinds)
        for other in r.permutation(n)[: r.integers(0, n + 1)] if kind != "pattern" else ():
            small = {"decimal": Fraction(int(r.integers(10**15 // n)), 10**15), "tiny": Fraction(1, 10**320)}
            R[other, column] = small.get(kind, Fraction(1, 10**14))
        R[main, column] += 1 - R[:, column].sum()
    return srwsym.TransitionTensor(R.astype(float) if r.random() < 0.25 else R)


def zero_one_tensor(seed, states=None):
    """Of order 3, with each history leading to one state."""
    generator, n = np.random.default_rng(seed), states or 3 + seed % 3
    return srwsym.TransitionTensor(np.eye(n, dtype=int)[:, generator.integers(n, size=n * n)])


def transient_tensor(seed, states, order=3):
    """States come in a random order of levels, and nearly every move stays on its level or goes up."""
    generator = np.random.default_rng(seed)
    level, R = generator.integers(0, states - 1, states), np.zeros((states, states ** (order - 1)), dtype=int)
    for column in range(R.shape[1]):
        allowed = np.flatnonzero((level >= level[column % states]) | (generator.random(states) < 0.01))
        R[generator.choice(allowed, generator.integers(1, 4)), column] = generator.integers(1, 9, 1)
    return srwsym.TransitionTensor(R, normalize=True)


def case(name):
    [path] = Path(__file__).parent.glob(f"data/cases/{name}.*")
    return srwsym.load(path)


def renumbered(P, order):
    return srwsym.TransitionTensor(P.exact()[np.ix_(*[order] * P.order)])


def summary(found):
    return [(point.x.tolist(), point.flow.verdict, point.power.verdict) for point in found.points]


def random_family(seed, symbols, states=None):
    """A mixture of small tensors that mostly stay put. Many have invariant faces, and some have poles at the edge."""
    r = np.random.default_rng(seed)
    n = states or int(r.integers(2, 4))
    order = 3 if n > 2 else int(r.integers(3, 6))

    def tensor():
        R = np.zeros((n, n ** (order - 1)), dtype=object)
        for column, history in enumerate(itertools.product(range(n), repeat=order - 1)):
            for _ in range(2):
                R[r.choice(history) if r.random() < sticky else r.integers(n), column] += sympy.S.Half
        return R

    sticky = r.choice([0.0, 0.7, 0.95])
    R = tensor()
    for symbol in symbols:
        weight = symbol if r.random() < 0.7 else 2 * symbol / (1 + symbol)
        R = weight * R + (1 - weight) * (tensor() if r.random() < 0.5 else sympy.Rational(1, n))
    return srwsym.TransitionTensor(R)


def sparse_counts(seed, states, order=3, density=0.3):
    """A flattening of counts in which many histories have none."""
    r = np.random.default_rng(seed)
    shape = (states, states ** (order - 1))
    return r.integers(1, 6, shape) * (r.random(shape) < 0.5) * (r.random(shape[1]) < density)


def sparse_tensors(shapes=((3, 3), (4, 3), (6, 3), (3, 4), (5, 2))):
    """With every rule for missing histories, and teleported to vectors that may have zeros."""

    def build(shape, seed, density, missing, alpha, uneven):
        P = srwsym.TransitionTensor(sparse_counts(seed, *shape, density), normalize=True, missing=missing)
        weights = np.random.default_rng(seed).integers(0, 3, shape[0]) + np.eye(shape[0], dtype=int)[0]
        return P.teleport(alpha, [Fraction(int(w), int(weights.sum())) for w in weights] if uneven else None)

    rules, alphas = st.sampled_from(["uniform", "teleport", "chain"]), st.sampled_from(["0.4", "0.85", "0.99"])
    densities = st.sampled_from([0.1, 0.3, 0.8])
    return st.builds(build, st.sampled_from(shapes), st.integers(0, 10**6), densities, rules, alphas, st.booleans())
