"""Check a certificate of the fixed points of x = P·x…x on the simplex: python verify.py FILE

This file stands alone. It needs only the standard library, computes in integers and fractions, and searches for
nothing. docs/certificates.md specifies the format and proves each rule.

Exit status: 0 valid, 1 invalid, 2 unreadable, 3 valid but partial.
"""

import hashlib
import itertools
import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

VALID, INVALID, UNREADABLE, PARTIAL = 0, 1, 2, 3
GRID = 2**50  # the corners of boxes are multiples of 1/GRID
SCALE = 2**128  # entries are rounded down to multiples of 1/SCALE
MAX_BYTES, MAX_ENTRIES, MAX_ORDER, MAX_DIGITS, MAX_DEPTH, MAX_WORK = 10**8, 10**6, 20, 4000, 10**5, 2 * 10**9
ENTRY = re.compile(r"[0-9]{1,4000}(\.[0-9]{1,4000}|/[1-9][0-9]{0,3999})?")
DECIMAL = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,60})?")

Matrix = list[list[Fraction]]


class Invalid(Exception):
    """A step of the proof fails."""


class Unreadable(Exception):
    """The file is not a certificate, or is over a limit."""


def need(condition: object, failure: str) -> None:
    if not condition:
        raise Invalid(failure)


def expect(condition: object, failure: str) -> None:
    if not condition:
        raise Unreadable(failure)


def listed(value: Any, length: int | None = None) -> list[Any]:
    expect(isinstance(value, list) and length in (None, len(value)), "a list is missing or has the wrong length")
    return list(value)


def whole(value: Any, low: int, high: int) -> int:
    expect(type(value) is int and low <= value <= high, f"expected a whole number from {low} to {high}")
    return int(value)


def number(text: Any, form: re.Pattern[str] = DECIMAL) -> Fraction:
    expect(isinstance(text, str) and form.fullmatch(text), "a number is misspelled, or has too many digits")
    return Fraction(text)


def matrix(rows: Any, size: int) -> Matrix:
    return [[number(text) for text in listed(row, size)] for row in listed(rows, size)]


def dot(a: Iterable[Any], b: Iterable[Any]) -> Any:
    return sum(map(mul, a, b))


def transposed(A: Matrix) -> Matrix:
    return [list(column) for column in zip(*A)]


def times(A: Matrix, B: Matrix) -> Matrix:
    columns = transposed(B)
    return [[dot(row, column) for column in columns] for row in A]


def plus(A: Matrix, factor: Any, B: Matrix) -> Matrix:
    return [[a + factor * b for a, b in zip(*rows)] for rows in zip(A, B)]


def identity(size: int) -> Matrix:
    return [[Fraction(i == j) for j in range(size)] for i in range(size)]


def norm(vector: Iterable[Any]) -> Any:
    return sum(map(abs, vector))


def total(A: Matrix) -> Any:
    """The sum of all sizes, which bounds the 2-norm."""
    return sum(map(norm, A))


def contracted(form: Sequence[Any], x: Sequence[Any]) -> list[Any]:
    """The form with x in its slowest slot."""
    stride = len(form) // len(x)
    return [dot(form[start::stride], x) for start in range(stride)]


def fingerprint(flattening: Iterable[Iterable[Fraction]]) -> str:
    return hashlib.sha256("\n".join(" ".join(map(str, row)) for row in flattening).encode()).hexdigest()


class Tensor:
    """Column j + N·k + N²·l + … of the flattening is the law of the next state after the history (j, k, l, …)."""

    def __init__(self, flattening: Any) -> None:
        self.n = n = len(rows := listed(flattening))
        columns = len(listed(rows[0])) if rows else 0
        self.degree = next((d for d in range(1, MAX_ORDER) if n**d == columns), 0)
        expect(n > 1 and self.degree and n * columns <= MAX_ENTRIES, "the flattening has a wrong or too large shape")
        exact = [[number(text, ENTRY) for text in listed(row, columns)] for row in rows]
        longest = 10**MAX_DIGITS
        for place, column in enumerate(zip(*exact), 1):
            for partial in itertools.accumulate(column):
                expect(partial.denominator < longest, f"column {place} has too long a common denominator")
            need(partial == 1, f"column {place} of the tensor does not sum to 1")
        self.fingerprint = fingerprint(exact)
        self.histories = [history[::-1] for history in itertools.product(range(n), repeat=self.degree)]
        self.moves = {h: {i for i in range(n) if exact[i][column]} for column, h in enumerate(self.histories)}
        self.rounded = [[entry.numerator * SCALE // entry.denominator for entry in row] for row in exact]
        self.symmetric = [self._averaged(row) for row in self.rounded]
        """Each entry is at most 2/SCALE below that of the exact tensor, averaged over the orders of a history."""

    def _averaged(self, row: list[int]) -> list[int]:
        groups: dict[tuple[int, ...], list[int]] = {}
        for history, entry in zip(self.histories, row):
            groups.setdefault(tuple(sorted(history)), []).append(entry)
        means = {key: sum(group) // len(group) for key, group in groups.items()}
        return [means[tuple(sorted(history))] for history in self.histories]

    def at(self, rows: list[list[int]], x: list[Fraction]) -> Matrix:
        """With x in every slot of the history but the first."""
        common = math.lcm(*(value.denominator for value in x))
        scaled, divisor = [int(value * common) for value in x], SCALE * common ** (self.degree - 1)
        for _ in range(self.degree - 1):
            rows = [contracted(row, scaled) for row in rows]
        return [[Fraction(entry, divisor) for entry in row] for row in rows]

    def reachable(self, face: set[int], slot: int, movers: set[int]) -> list[set[int]]:
        """From each state, if one of `movers` is in this slot of the history and the other slots hold `face`."""
        reach = [{state} for state in range(self.n)]
        for history, targets in self.moves.items():
            if history[slot] in movers and face.issuperset(history[:slot] + history[slot + 1 :]):
                reach[history[slot]] |= targets
        for middle, start in itertools.product(range(self.n), repeat=2):
            if middle in reach[start]:
                reach[start] |= reach[middle]
        return reach


class Point(NamedTuple):
    x: list[Fraction]
    error: Fraction
    """A fixed point lies within this of x, in the 1-norm."""
    reach: Fraction
    """No other lies within this."""
    support: set[int]


def check_root(P: Tensor, item: dict[str, Any]) -> Point:
    n, d = P.n, P.degree
    x = [number(text) for text in listed(item["x"], n)]
    error, reach, support = number(item["error"]), number(item["reach"]), {i for i in range(n) if x[i]}
    need(0 <= error <= reach < norm(x), "its error and reach are out of order")
    need(all(x[i] > error for i in support), "a coordinate is not proved positive")
    within = (targets for history, targets in P.moves.items() if support.issuperset(history))
    need(all(targets <= support for targets in within), "its support is not an invariant face")
    if item["inverse"] is None:
        need(len(support) == 1 and sum(x) == 1 and reach == 0, "it has no inverse, and is not just a vertex")
        return Point(x, error, reach, support)
    # H(x) = F(x) − x + (Σx − 1)·e_p, with p on the face, and x − Y·H(x) must contract a ball into itself.
    Y, S, p = matrix(item["inverse"], n), P.at(P.symmetric, x), min(support)
    need(not any(Y[i][j] for i in range(n) if i not in support for j in support), "its inverse leads off its face")
    H = [dot(S[i], x) - x[i] + (sum(x) - 1) * (i == p) for i in range(n)]
    derivative = [[d * S[i][j] - (i == j) + (i == p) for j in range(n)] for i in range(n)]
    size, growth = max(map(norm, transposed(Y))), max(1, norm(x) + reach) ** d
    rounding = Fraction(2 * n, SCALE) * growth
    defect = max(map(norm, transposed(plus(times(Y, derivative), -1, identity(n)))))
    rate = defect + size * d * (rounding + (d - 1) * growth * reach)
    need(rate < 1, "Newton's map does not contract within its reach")
    need(size * (norm(H) + rounding) <= (1 - rate) * error, "its error bound is too small")
    return Point(x, error, reach, support)


def apart(a: Point, b: Point) -> bool:
    return bool(norm(p - q for p, q in zip(a.x, b.x)) > a.error + b.error)


def check_class(P: Tensor, point: Point, dynamics: str, claim: dict[str, Any]) -> str:
    n, d, verdict = P.n, P.degree, claim["class"]
    if verdict == "undecided":
        return "not decided"
    if dynamics == "flow":
        reach = P.reachable(point.support, 0, set(range(n)))
        one_recurrent_class = bool(set.intersection(*reach))
        need(one_recurrent_class != (verdict == "undefined"), "it is wrong about whether the flow is defined")
        if verdict == "undefined":
            return "undefined"
    shift, signs = number(claim["shift"]), [whole(sign, -1, 1) for sign in listed(claim["signs"], n - 1)]
    unstable, unit = signs.count(-1), identity(n - 1)
    need(shift == 0 or (0 < shift <= 1 and unstable), "a shift can only prove instability")
    need(verdict == ("unstable" if unstable else "stable"), f"its class for the {dynamics} does not match its signs")
    M, S = ([[a - row[-1] for a in row[:-1]] for row in P.at(rows, point.x)[:-1]] for rows in (P.rounded, P.symmetric))
    J = plus(S, d - 1, S)
    if dynamics == "flow":
        E = plus(unit, -1, M)
        C = plus(plus(J, -1, unit), -shift, E)
    else:
        C, E = plus(J, -1 - shift, unit), plus(J, 1 + shift, unit)
    V, T = matrix(claim["left"], n - 1), matrix(claim["right"], n - 1)
    signed = [[sign * entry for entry in row] for sign, row in zip(signs, times(V, times(E, T)))]
    half = times(transposed(times(V, times(C, T))), signed)
    # C and E at the true point are within this of those at x.
    moved = 4 * n * n * d * (d * point.error + Fraction(2, SCALE)) * max(1, norm(point.x)) ** d
    doubt = 2 * (total(V) * total(T)) ** 2 * moved * (total(C) + total(E) + moved)
    distance = max(map(norm, plus(plus(half, 1, transposed(half)), 1, unit)))
    need(distance + doubt < 1, f"the Lyapunov inequality for the {dynamics} fails")
    return f"unstable ({'at least ' if shift else ''}{unstable})" if unstable else "stable"


class Box(NamedTuple):
    lo: list[int]
    hi: list[int]
    present: frozenset[int]
    """States that are taken to be positive, whatever their lower bounds."""

    def fitted(self) -> "Box | None":
        """Narrowed by Σx = 1, or None if it misses the simplex."""
        spare, excess = GRID - sum(self.lo), sum(self.hi) - GRID
        if spare < 0 or excess < 0:
            return None
        sides = list(zip(self.lo, self.hi))
        return Box([max(a, b - excess) for a, b in sides], [min(b, a + spare) for a, b in sides], self.present)

    def least(self, values: Sequence[int]) -> int:
        """The minimum of values·x over the box's part of the simplex: spare mass goes to the smallest first."""
        result, spare = int(dot(values, self.lo)), GRID - sum(self.lo)
        for k in sorted(range(len(values)), key=values.__getitem__):
            taken = min(spare, self.hi[k] - self.lo[k])
            result, spare = result + taken * values[k], spare - taken
            if not spare:
                break
        return result

    def halves(self, state: int, top_of_first: int, bottom_of_second: int, present: Iterable[int]) -> list["Box"]:
        """In the order of a stack, the first last."""
        lo, hi = list(self.lo), list(self.hi)
        lo[state], hi[state] = max(lo[state], bottom_of_second), min(hi[state], top_of_first)
        return [Box(lo, self.hi, self.present.union(present)), Box(self.lo, hi, self.present)]


def excludes(P: Tensor, box: Box, h: list[int]) -> bool:
    """Whether h·(F(x) − x) > 0 throughout the box's part of the simplex."""
    n, used = P.n, [i for i, weight in enumerate(h) if weight] or [0]
    weights = [h[i] for i in used]
    at_corner = slopes = least = [dot(weights, column) for column in zip(*(P.symmetric[i] for i in used))]
    for _ in range(P.degree - 1):
        least = [box.least(least[start : start + n]) for start in range(0, len(least), n)]
        slopes = [a + b for a, b in zip(contracted(slopes, box.lo), least)]
        at_corner = contracted(at_corner, box.lo)
    unit = SCALE * GRID ** (P.degree - 1)
    linear = [slope - weight * unit for slope, weight in zip(slopes, h)]
    bound = dot(at_corner, box.lo) - dot(slopes, box.lo) + box.least(linear)
    return bool(bound > 2 * norm(h) * GRID**P.degree)


def is_transient(P: Tensor, box: Box, history: tuple[int, ...]) -> bool:
    """Whether this history would carry mass along a move that cannot be undone."""
    face = {i for i in range(P.n) if box.hi[i]}
    reaches = (P.reachable(face, slot, face) for slot in range(P.degree))
    return any(start not in reach[i] for start, reach in zip(history, reaches) for i in P.moves[history])


def check_step(P: Tensor, points: list[Point | None], box: Box, kind: str, details: list[Any]) -> list[Box]:
    """The boxes that replace this one."""
    if kind == "cut":
        state, value = listed(details, 2)
        return box.halves(whole(state, 0, P.n - 1), whole(value, 0, GRID), value, ())
    if kind == "zero":
        state = whole(listed(details, 1)[0], 0, P.n - 1)
        return box.halves(state, 0, 0, [state])
    if kind == "empty":
        h = [whole(weight, -GRID, GRID) for weight in listed(details, P.n)]
        need(excludes(P, box, h), "its multipliers do not exclude its box")
    elif kind == "transient":
        history = tuple(whole(state, 0, P.n - 1) for state in listed(details, P.degree))
        need(all(box.lo[state] or state in box.present for state in history), "its history may have a zero share")
        need(is_transient(P, box, history), "every move of its history can be undone")
    else:
        expect(kind == "point", "a step is of an unknown kind")
        index = whole(listed(details, 1)[0], 0, GRID)
        point = points[index] if index < len(points) else None
        sides = zip(box.lo, box.hi, point.x if point else ())
        farthest = sum(max(Fraction(hi, GRID) - x, x - Fraction(lo, GRID)) for lo, hi, x in sides)
        need(point and farthest <= point.reach, "its box is not within the reach of a proved point")
    return []


def check_tree(P: Tensor, points: list[Point | None], steps: list[Any]) -> list[Box]:
    """The boxes that are left to trust. A box that misses the simplex, or is empty, takes no step."""
    waiting, trusted = [Box([0] * P.n, [GRID] * P.n, frozenset())], []
    for place, step in enumerate(steps, 1):
        need(waiting, f"step {place}: the tree has already ended")
        expect(len(waiting) <= MAX_DEPTH and listed(step), f"step {place} is empty or too deep")
        box = waiting.pop()
        try:
            parts = [] if step[0] == "trust" else check_step(P, points, box, step[0], step[1:])
        except Invalid as failure:
            raise Invalid(f"step {place}: {failure}") from failure
        trusted += [box] * (step[0] == "trust")
        waiting += filter(None, (part.fitted() for part in parts if all(map(int.__le__, part.lo, part.hi))))
    need(not waiting, "the tree ends before it covers the simplex")
    return trusted


def check(content: Any) -> tuple[int, str, list[str]]:
    """The exit status, the tensor's hash, and the statement that was verified."""
    known = (content["format"], content["version"]) == ("srwsym-certificate", 1) and type(content["version"]) is int
    expect(known, "its format or version is unknown")
    P, items, steps = Tensor(content["flattening"]), listed(content["points"]), listed(content["tree"])
    entries = P.n ** (P.degree + 1)
    work = len(steps) * (entries + 100) + len(items) * (entries + 500 * P.n**3 + 100 * P.n * len(items))
    expect(work <= MAX_WORK, "it would take too long to check")
    points: list[Point | None] = []
    lines = []
    for place, item in enumerate(items, 1):
        try:
            point = None if item["error"] is None else check_root(P, item)
            classes = [check_class(P, point, name, item[name]) for name in ("flow", "power") if point]
            need(all(apart(point, other) for other in points if point and other), "it may be an earlier point")
        except Invalid as failure:
            raise Invalid(f"point {place}: {failure}") from failure
        points.append(point)
        if point:
            lines.append(f"Point {place} is within {item['error']}, in the 1-norm, of ({', '.join(item['x'])}).")
            lines.append(f"  Its zeros are exact. The flow is {classes[0]}, and the power method is {classes[1]}.")
        else:
            lines.append(f"Point {place} is NOT CHECKED.")
    trusted, count = check_tree(P, points, steps), len(points) - points.count(None)
    partial = bool(trusted) or count < len(points)
    head = f"The tensor of order {P.degree + 1} on {P.n} states with SHA-256 {P.fingerprint}"
    found = f"has {'at least' if partial else 'exactly'} {count} fixed point{'s' * (count != 1)} in the simplex."
    if trusted:
        lines.append(f"Any other lies in one of these {len(trusted)} boxes, which are NOT CHECKED (rounded outwards):")
    for box in trusted:
        sides = zip(box.lo, box.hi)
        lines.append("  " + " x ".join(f"[{lo * 10**6 // GRID}e-6, {-(-hi * 10**6 // GRID)}e-6]" for lo, hi in sides))
    return PARTIAL if partial else VALID, P.fingerprint, [head, found, *lines]


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A reader might see the first of two equal keys, while the last is checked."""
    expect(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def verify(path: str, tensor_hash: str | None = None) -> tuple[int, str]:
    """The exit status and what to print."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
        expect(len(data) <= MAX_BYTES, f"it has over {MAX_BYTES:,} bytes")
        status, found_hash, lines = check(json.loads(data, object_pairs_hook=without_repeats))
        need(tensor_hash in (None, found_hash), "the certificate is about another tensor")
    except Invalid as failure:
        return INVALID, f"INVALID: {failure}"
    except (Unreadable, OSError) as failure:
        return UNREADABLE, f"UNREADABLE: {failure}; give a file written by srwsym fixed-points --certificate"
    except (KeyError, TypeError, ValueError, RecursionError):
        return UNREADABLE, "UNREADABLE: it is not JSON with the keys of a certificate; give one that srwsym wrote"
    return status, "\n".join(["VALID" if status == VALID else "VALID BUT PARTIAL", *lines])


if __name__ == "__main__":
    status, text = verify(sys.argv[1]) if len(sys.argv) == 2 else (UNREADABLE, "usage: python verify.py FILE")
    print(text, file=sys.stderr if status == UNREADABLE else sys.stdout)
    sys.exit(status)
