"""The general solvers that srwsym is compared with. Each gets the same square polynomial system."""

import itertools
import multiprocessing
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sympy

import srwsym
from benchmarks.timing import timed


class Answer(NamedTuple):
    seconds: float
    points: np.ndarray | None
    """The stochastic solutions, or None if the solver ran out of time or failed."""


Solver = Callable[[srwsym.TransitionTensor, float], Answer]


def _system(P: srwsym.TransitionTensor) -> tuple[list[Any], tuple[Any, ...]]:
    equations, x = srwsym.polynomial_system(P)
    return [sympy.Poly(equation, *x) for equation in equations[1:]], x  # the first follows from the rest


def _spelled(polynomial: Any) -> str:
    return str(polynomial.as_expr()).replace("**", "^")


def _stochastic(solutions: Any, states: int) -> np.ndarray:
    z = np.array(solutions, dtype=complex).reshape(-1, states)
    return z[(np.abs(z.imag) < 1e-8).all(axis=1) & (z.real > -1e-10).all(axis=1)].real


def _run(command: list[str], problem: str, answer_in: str, limit: float) -> tuple[float, str | None]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(problem)
        try:
            elapsed, run = timed(
                lambda: subprocess.run(command, cwd=folder, input=b"", capture_output=True, timeout=limit)
            )
        except subprocess.TimeoutExpired:
            return limit, None
        return (limit, None) if run.returncode else (elapsed, Path(folder, answer_in).read_text())


def msolve(program: str, P: srwsym.TransitionTensor, limit: float) -> Answer:
    polynomials, x = _system(P)
    problem = ",".join(map(str, x)) + "\n0\n" + ",\n".join(_spelled(p.clear_denoms()[1]) for p in polynomials) + "\n"
    elapsed, text = _run([program, "-t", "2", "-f", "in", "-o", "out"], problem, "out", limit)
    if text is None or not text.startswith("[0,"):
        return Answer(elapsed, None)
    ends = re.findall(r"(-?\d+)(?: / (\d+)(?:\^(\d+))?)?", text)[2:]
    lower_ends = [float(Fraction(int(top), int(base or 1) ** int(power or 1))) for top, base, power in ends[::2]]
    return Answer(elapsed, _stochastic(lower_ends, len(x)))


def phcpack(program: str, P: srwsym.TransitionTensor, limit: float) -> Answer:
    polynomials, x = _system(P)
    problem = f"{len(x)}\n" + "".join(_spelled(p.as_expr().evalf(17).as_poly(*x)) + ";\n" for p in polynomials)
    elapsed, text = _run([program, "-b", "-t2", "in", "out"], problem, "in", limit)
    if text is None:
        return Answer(elapsed, None)
    blocks = (re.findall(r"x(\d+) : +(\S+) +(\S+)", block) for block in text.split("the solution for t")[1:])
    solutions = [
        [complex(float(real), float(imag)) for _, real, imag in sorted(b, key=lambda v: int(v[0]))] for b in blocks
    ]
    return Answer(elapsed, _stochastic(solutions, len(x)))


def codac(P: srwsym.TransitionTensor, limit: float) -> Answer:
    """HC4, 3BCID and interval Newton in a plain bisection loop. Building the contractors is off the clock."""
    import codac as c

    n, names = P.n_states, [f"x{state}" for state in range(P.n_states)]
    R = P.to_numpy().reshape(n, -1)
    medians = np.median(R, axis=1)  # on the simplex a row's constant part can be taken out, which narrows its range
    factors = ["*".join(history) for history in itertools.combinations_with_replacement(names, P.order - 1)]
    sums = [dict.fromkeys(factors, 0.0) for _ in names]
    for history, column in zip(itertools.product(range(n), repeat=P.order - 1), (R - medians[:, None]).T):
        for terms, entry in zip(sums, column):
            terms["*".join(names[state] for state in sorted(history))] += entry
    rows = [
        "+".join([f"({median:.17g})", *(f"({value:.17g})*{factor}" for factor, value in terms.items() if value)])
        + f"-{name}"
        for name, median, terms in zip(names, medians, sums)
    ]
    rows.append("+".join(names) + "-1")
    every, square = (c.Function(*names, f"({';'.join(chosen)})") for chosen in (rows, rows[1:]))
    forward_backward = c.CtcFunction(every)
    hc4 = c.CtcFixPoint(forward_backward, 0.1)
    contractors = (hc4, c.Ctc3BCid(hc4), c.CtcNewton(square, 5e8))

    def bisect() -> np.ndarray | None:
        end, points, boxes = time.perf_counter() + limit, [], [c.IntervalVector(n, c.Interval(0, 1))]
        while boxes and time.perf_counter() < end:
            box = boxes.pop()
            for contractor in contractors:
                if not box.is_empty():
                    contractor.contract(box)
            if not box.is_empty() and box.max_diam() < 1e-8:
                points.append(list(box.mid()))
            elif not box.is_empty():
                boxes += box.bisect(box.extr_diam_index(False), 0.47)
        return None if boxes else np.array(points)

    return Answer(*timed(bisect))


def _solve_with_sympy(P: srwsym.TransitionTensor) -> Answer:
    polynomials, x = _system(P)
    elapsed, solutions = timed(lambda: sympy.solve([p.as_expr() for p in polynomials], x, dict=True))
    return Answer(elapsed, _stochastic([[complex(solution[v]) for v in x] for solution in solutions], len(x)))


def sympy_solve(P: srwsym.TransitionTensor, limit: float) -> Answer:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(_system, (P,))  # starts the worker, off the clock
        try:
            return pool.apply_async(_solve_with_sympy, (P,)).get(limit)
        except (multiprocessing.TimeoutError, NotImplementedError, KeyError, TypeError):
            return Answer(limit, None)


def ours(P: srwsym.TransitionTensor, limit: float) -> Answer:
    """With the proof of completeness and both stability classes, which the peers do not give."""
    elapsed, found = timed(lambda: srwsym.fixed_points(P, time_limit=limit).to_dict())
    return Answer(elapsed, np.array([point["x"] for point in found["points"]]) if found["complete"] else None)


def same_points(a: np.ndarray, b: np.ndarray) -> bool:
    close = np.abs(a[:, None] - b[None]).max(axis=2) < 1e-7
    return bool(close.any(axis=0).all() and close.any(axis=1).all())
