"""Families with symbols: `regions`, and QEPCAD B and Z3 on "for which parameters is the fixed point unique?".

    python -m benchmarks.regions [SECONDS]

QEPCAD eliminates the quantifiers from "there are two fixed points". Z3 only decides whether any parameters have two.
"""

import itertools
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import sympy

import srwsym
from benchmarks.timing import print_row, seconds, timed, warm_up
from srwsym._base import NO_DEADLINE
from srwsym.algebra import real_roots, specialised, to_float
from srwsym.tensor import require_tensor

CASES = Path(__file__).parents[1] / "tests" / "data" / "cases"
NAMES = "isola two-pitchforks s-curve hopf-pair three-state-blend majority-drift strictly-non-volterra four-state-blend"


def _test_values(found: Any, count: int, lines: int) -> Iterator[list[Fraction]]:
    """Random values, then values just either side of the boundaries or of the proved boxes."""
    generator, family = np.random.default_rng(0), found._family
    draws = (
        [Fraction(k, 100_003) for k in row]
        for row in generator.integers(1, 100_003, (count + lines, len(found.symbols))).tolist()
    )
    yield from itertools.islice(draws, count)
    for *others, _ in draws:
        for boundary in found.boundaries:
            on_line = specialised(family.quotient(boundary.polynomial, "")[0], others)
            for root in map(to_float, real_roots(on_line, NO_DEADLINE)):
                yield from (
                    [*others, Fraction(root) + Fraction(side, 10**10)] for side in (-1, 1) if 1e-9 < root < 1 - 1e-9
                )
    for cell in found.cells:
        for box in cell.boxes[-lines:] if lines else ():
            yield [low + (high - low) * Fraction(1, 1000) for low, high in box]


def disagreements(P: srwsym.TransitionTensor, found: Any, count: int, lines: int) -> tuple[list[Any], int]:
    """Where `at` differs from `fixed_points`, and at how many values the answer came from a proved cell."""
    wrong, from_cells = [], 0
    for values in _test_values(found, count, lines):
        point = dict(zip(found.symbols, values))
        cell, points = found.at(point), srwsym.fixed_points(P.subs(point)).points
        stable = [sum(getattr(x, dynamics).verdict == "stable" for x in points) for dynamics in ("flow", "power")]
        wrong += [point] * ([cell.count, cell.flow_stable, cell.power_stable] != [len(points), *stable])
        from_cells += cell in found.cells
    return wrong, from_cells


def _two_points(P: srwsym.TransitionTensor) -> tuple[list[Any], list[Any], list[Any]]:
    """The unknowns, what must vanish, and what must be non-negative. The two points must also differ."""
    equations, x = srwsym.polynomial_system(P)
    unknowns: list[Any] = []
    signs: list[Any] = []
    zero = []
    for letter in "uv":
        free = sympy.symbols(f"{letter}1:{len(x)}")
        rule = dict(zip(x, [*free, 1 - sum(free)]))
        zero += [sympy.Poly(e.xreplace(rule)).clear_denoms()[1].as_expr() for e in equations[:-2]]
        unknowns, signs = unknowns + list(free), signs + list(rule.values())
    return unknowns, zero, signs


def qepcad(P: srwsym.TransitionTensor, limit: float) -> str:
    if not shutil.which("qepcad"):
        return "not installed"
    (unknowns, zero, signs), symbols = _two_points(P), sorted(P.free_symbols, key=str)
    differ = " \\/ ".join(f"{u} /= {v}" for u, v in zip(unknowns, unknowns[len(unknowns) // 2 :]))
    body = " /\\ ".join([*(f"{e} = 0" for e in zero), *(f"{e} >= 0" for e in signs), f"[{differ}]"])
    ranges = " /\\ ".join(f"{s} > 0 /\\ {s} < 1" for s in symbols)
    formula = "".join(f"(E {u})" for u in unknowns) + f"[{body}].".replace("**", "^").replace("*", " ")
    script = f"[]\n({','.join(map(str, symbols + unknowns))})\n{len(symbols)}\n{formula}\nassume [{ranges}]\nfinish\n"
    try:
        time, done = timed(
            lambda: subprocess.run(
                ["qepcad", "+N20000000"], input=script, capture_output=True, text=True, timeout=limit
            )
        )
    except subprocess.TimeoutExpired:
        return f"over {limit:g} s"
    if "An equivalent quantifier-free formula" in done.stdout:
        return seconds(time)
    reason = re.search(r"Reason for the failure: *(.*)", done.stdout)
    return f"failed after {seconds(time)}" + (f" ({reason[1].rstrip('.')})" if reason else "")


def z3(P: srwsym.TransitionTensor, limit: float) -> str:
    unknowns, zero, signs = _two_points(P)
    same = sympy.And(*map(sympy.Eq, unknowns, unknowns[len(unknowns) // 2 :]))
    ranges = (bound for s in P.free_symbols for bound in (s > 0, s < 1))
    region = sympy.And(*map(sympy.Eq, zero, [0] * len(zero)), *(e >= 0 for e in signs), *ranges)
    time, result = timed(lambda: srwsym.claims.prove(same, region, time_limit=limit, rng=0))
    answers = {"proved": "always unique", "refuted": "not always"}
    return f"{seconds(time)} ({answers[result.verdict]})" if result.verdict in answers else f"over {limit:g} s"


def main(limit: float = 60.0) -> None:
    warm_up()
    print_row(["family", "regions", "result", "values checked in cells", "wrong", "QEPCAD B", "Z3"], header=True)
    for name in NAMES.split():
        P = require_tensor(srwsym.load(CASES / f"{name}.txt"))
        time, found = timed(lambda P=P: srwsym.regions(P))  # type: ignore[misc]
        wrong, from_cells = disagreements(P, found, 500, 20)
        print_row([name, seconds(time), found.verdict, from_cells, len(wrong), qepcad(P, limit), z3(P, limit)])


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
