"""Random claims, judged on a grid by an evaluator that shares nothing with srwsym."""

import itertools
import math
import operator
import random
from fractions import Fraction

import pytest
import sympy

import srwsym
from srwsym import claims

x, y = sympy.symbols("x y")
GRID = [Fraction(k, 4) for k in (-16, -9, -4, -2, -1, 0, 1, 2, 4, 9, 16)]
RELATIONS = [sympy.Eq, sympy.Ne, sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge]
HOLDS = dict(zip(RELATIONS, (operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge)))


class Irrational(Exception):
    """Fractions cannot judge this point."""


def term(r, depth):
    if depth == 0:
        return r.choice([x, y, x, y, sympy.Rational(r.randint(-2, 2), r.randint(1, 2))])
    a, b = term(r, depth - 1), term(r, r.randrange(depth))
    return r.choice(
        [
            lambda: a + b,
            lambda: a - b,
            lambda: a * b,
            lambda: a / b,
            lambda: 1 / a,
            lambda: a**2,
            lambda: sympy.sqrt(a),
            lambda: sympy.cbrt(a),
            lambda: sympy.Abs(a),
            lambda: sympy.sign(a),
            lambda: sympy.Heaviside(a),
            lambda: sympy.Max(a, b),
            lambda: sympy.Min(a, b),
            lambda: sympy.Piecewise((a, statement(r, 0)), (b, True)),
        ]
    )()


def statement(r, depth):
    if depth == 0:
        return r.choice(RELATIONS)(term(r, r.randrange(3)), term(r, 0))
    connective = r.choice([sympy.And, sympy.Or, sympy.Not, sympy.Implies, sympy.Equivalent, sympy.Xor, sympy.ITE])
    count = {sympy.Not: 1, sympy.Implies: 2, sympy.ITE: 3}.get(connective) or r.choice([2, 2, 3])
    return connective(*(statement(r, r.randrange(depth)) for _ in range(count)))


def value(node, point):
    """A Fraction, or None where it is undefined."""
    if node.is_Symbol or node.is_Rational:
        return point[node] if node.is_Symbol else Fraction(node.p, node.q)
    if isinstance(node, sympy.Piecewise):
        for part, condition in node.args:
            if (chosen := truth(condition, point)) is not False:
                return value(part, point) if chosen else None
        return None
    parts = [value(part, point) for part in node.args]
    if None in parts:
        return None
    if node.is_Pow:
        base, power = parts
        if (base < 0 and power.denominator > 1) or (base == 0 and power < 0):
            return None
        root = Fraction(*(round(abs(k) ** (1 / power.denominator)) for k in base.as_integer_ratio()))
        if power.denominator > 1 and root**power.denominator != base:
            raise Irrational
        return (root if power.denominator > 1 else base) ** power.numerator
    rules = {
        sympy.Add: sum,
        sympy.Mul: math.prod,
        sympy.Max: max,
        sympy.Min: min,
        sympy.Abs: lambda p: abs(p[0]),
        sympy.sign: lambda p: (p[0] > 0) - (p[0] < 0),
        sympy.Heaviside: lambda p: p[1] if p[0] == 0 else p[0] > 0,
    }
    if node.func not in rules:
        raise Irrational
    return Fraction(rules[node.func](parts))


def truth(node, point):
    """True, False, or None where the undefined parts could make it either."""
    if node.func in HOLDS:
        sides = [value(side, point) for side in node.args]
        return None if None in sides else HOLDS[node.func](*sides)
    parts = [truth(part, point) for part in node.args]
    if node.func is sympy.ITE and parts[0] is None:
        return None
    filled = itertools.product(*([True, False] if part is None else [part] for part in parts))
    outcomes = {bool(node.func(*choice)) for choice in filled}
    return outcomes.pop() if len(outcomes) == 1 else None


def judged(claim, region, point):
    try:
        return truth(region, point), truth(claim, point)
    except Irrational:
        return None, None


def random_claims(seed):
    r = random.Random(seed)
    while True:
        try:
            claim, region = statement(r, r.randrange(3)), statement(r, r.randrange(3))
            # Random statements are nearly always false, so most get a better chance.
            claim = r.choice([claim, claim | statement(r, 0), claim | region, claim | ~claim | statement(r, 0)])
            sides = term(r, 2), term(r, 1)
        except (TypeError, ValueError):  # SymPy met a constant that is not real
            continue
        if not any(part.has(sympy.I, sympy.zoo, sympy.nan, sympy.oo, -sympy.oo) for part in (claim, region, *sides)):
            yield (claim, region) if r.random() < 0.75 else (sympy.Eq(*sides, evaluate=False), region)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_every_verdict_agrees_with_exact_evaluation(seed):
    verdicts = []
    for claim, region in itertools.islice(random_claims(seed), 50):
        on_grid = [judged(claim, region, {x: p, y: q}) for p in GRID for q in GRID]
        inside = {holds for within, holds in on_grid if within}
        as_identity = isinstance(claim, sympy.Eq)
        arguments = (*claim.args, region) if as_identity else (claim, region)
        try:
            result = (claims.identity if as_identity else claims.prove)(*arguments, time_limit=0.5, rng=seed)
        except srwsym.InputError:
            assert inside <= ({None} if as_identity else set()), (claim, region)
            continue
        verdicts.append(result.verdict)
        if result.verdict == "proved":
            assert inside <= ({True, None} if as_identity else {True}), (claim, region)
        elif result.verdict == "refuted" and all(v.is_Rational for v in result.counterexample.values()):
            point = {x: Fraction(0), y: Fraction(0)} | {s: value(v, {}) for s, v in result.counterexample.items()}
            assert judged(claim, region, point) in ((True, False), (None, None)), (claim, region)
    assert min(verdicts.count("proved"), verdicts.count("refuted")) >= 5
