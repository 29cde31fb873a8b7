"""Check a certificate that a flow or a map on the simplex converges from every start: python verify_convergence.py FILE

This file stands alone. It needs only the standard library, and computes in integers and fractions.
docs/certificates.md specifies the format and proves each rule.

Exit status: 0 valid, 1 invalid, 2 unreadable.
"""

import hashlib
import itertools
import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

VALID, INVALID, UNREADABLE = 0, 1, 2
FORMAT = "srwsym-convergence"
MAX_BYTES, MAX_STATES, MAX_DEGREE, MAX_POINTS, MAX_WORK = 10**7, 9, 200, 100, 3 * 10**8
GRID = 2**60  # the corners of pieces are multiples of 1/GRID
NEAR = Fraction(1, 2**110)  # a true fixed point is within this of each centre, along its axes
NUMBER = re.compile(r"-?[0-9]{1,2000}(/[1-9][0-9]{0,1999})?")

Polynomial = dict[tuple[int, ...], Any]
"""From exponents to coefficients that are not zero."""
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


def numbers(texts: Any, length: int) -> list[Fraction]:
    expect(all(isinstance(text, str) and NUMBER.fullmatch(text) for text in listed(texts, length)), "a bad number")
    return list(map(Fraction, texts))


def inverted(A: Matrix) -> Matrix:
    size = len(A)
    rows = [[*row, *(Fraction(i == j) for j in range(size))] for i, row in enumerate(A)]
    for k in range(size):
        rows[k:] = sorted(rows[k:], key=lambda row: not row[k])
        need(rows[k][k], "a matrix is singular")
        pivot = [entry / rows[k][k] for entry in rows[k]]
        rows = [pivot if i == k else [a - row[k] * b for a, b in zip(row, pivot)] for i, row in enumerate(rows)]
    return [row[size:] for row in rows]


def mixed(weighted: Iterable[tuple[Any, Polynomial]]) -> Polynomial:
    total: Polynomial = {}
    for weight, p in weighted:
        for powers, c in p.items():
            total[powers] = total.get(powers, 0) + weight * c
    return {powers: c for powers, c in total.items() if c}


def variables(count: int) -> list[Polynomial]:
    return [{tuple(int(i == j) for j in range(count)): 1} for i in range(count)]


def slope(p: Polynomial, i: int) -> Polynomial:
    return {(*e[:i], e[i] - 1, *e[i + 1 :]): c * e[i] for e, c in p.items() if e[i]}


def degree(*forms: Polynomial) -> int:
    degrees = {sum(powers) for form in forms for powers in form}
    need(len(degrees) == 1, "polynomials that must be forms of one degree are not")
    return degrees.pop()


def size(p: Polynomial, radius: Any = 1) -> Any:
    """A bound on |p| where no variable exceeds the radius in size."""
    return sum(abs(c) * radius ** sum(powers) for powers, c in p.items())


def majorant(p: Polynomial) -> Polynomial:
    """In one variable, with the same `size` and `curvature`."""
    return mixed((abs(c), {(sum(powers),): 1}) for powers, c in p.items())


def curvature(p: Polynomial, radius: Fraction) -> Any:
    """A bound within the radius on the sum of the sizes of its Hessian's entries."""
    return sum(abs(c) * k * (k - 1) * radius ** (k - 2) for powers, c in p.items() if (k := sum(powers)) > 1)


class Algebra:
    """The steps whose cost a file could make unbounded."""

    work = 0

    def spend(self, work: int) -> None:
        self.work += work
        expect(self.work <= MAX_WORK, "it would take too long to check")

    def product(self, first: Polynomial, *others: Polynomial) -> Polynomial:
        for other in others:
            digits = sum(max((c.denominator.bit_length() for c in p.values()), default=0) for p in (first, other))
            self.spend(len(first) * len(other) * (10 + digits // 50))
            shifted = ((c, {tuple(map(int.__add__, e, f)): d for f, d in other.items()}) for e, c in first.items())
            first = mixed(shifted)
        return first

    def composed(self, p: Polynomial, values: Sequence[Polynomial], one: Polynomial) -> Polynomial:
        """By Horner's rule in each variable."""
        if not values:
            return mixed([(p.get((), 0), one)])
        total: Polynomial = {}
        for power in range(max((e[0] for e in p), default=-1), -1, -1):
            inner = self.composed({e[1:]: c for e, c in p.items() if e[0] == power}, values[1:], one)
            total = mixed([(1, self.product(total, values[0])), (1, inner)])
        return total

    def determinant(self, rows: list[list[Polynomial]], one: Polynomial) -> Polynomial:
        minors: dict[tuple[int, ...], Polynomial] = {(): one}  # of the rows so far, by their columns
        for k, row in enumerate(rows):
            minors = {
                columns: mixed(
                    ((-1) ** (k + place), self.product(row[j], minors[columns[:place] + columns[place + 1 :]]))
                    for place, j in enumerate(columns)
                )
                for columns in itertools.combinations(range(len(rows)), k + 1)
            }
        return next(iter(minors.values()))


class Region(NamedTuple):
    """The points for which no entry of inverse·(x − centre) exceeds 1 in size. x leaves out the last share."""

    centre: list[Fraction]
    inverse: Matrix

    def holds(self, corner: Sequence[int]) -> bool:
        offset = [Fraction(share, GRID) - c for share, c in zip(corner, self.centre)]
        return all(-1 <= sum(map(Fraction.__mul__, offset, row), Fraction(0)) <= 1 for row in self.inverse)


class Dynamics(Algebra):
    """The velocity of the flow, or what a step of the map adds, is drift/scale."""

    def __init__(self, content: dict[str, Any]) -> None:
        expect(content["dynamics"] in ("flow", "power"), "its dynamics is unknown")
        expect(("flattening" in content) != ("equations" in content), "it must have a flattening or equations")
        self.is_flow, given = content["dynamics"] == "flow", content.get("equations")
        self.n = n = len(listed(content["flattening"] if given is None else given["drift"]))
        expect(1 < n <= MAX_STATES, f"it must have from 2 to {MAX_STATES} states")
        self.x, self.one = variables(n), {(0,) * n: 1}
        self.mass = mixed((1, share) for share in self.x)
        if given is None:
            self._from_tensor(content["flattening"])
        else:
            self._from_equations(given)
        need(self.is_positive(self.scale), "the dynamics is not seen to be defined everywhere")

    def form(self, terms: Any) -> Polynomial:
        pairs = [(numbers([c], 1)[0], listed(powers, self.n)) for c, powers in listed(terms)]
        expect(all(type(k) is int and 0 <= k <= MAX_DEGREE for _, e in pairs for k in e), "a bad exponent")
        return mixed((c, {tuple(powers): 1}) for c, powers in pairs)

    def power(self, p: Polynomial, exponent: int) -> Polynomial:
        return self.product(self.one, *[p] * exponent)

    def _from_tensor(self, flattening: list[Any]) -> None:
        """Column j + N·k + … is the law of the next state after the last state j and the draws k, …."""
        n, x, columns = self.n, self.x, len(listed(flattening[0]))
        draws = next((d for d in range(20) if n ** (d + 1) == columns), -1)
        expect(draws >= 0, "the flattening has a wrong shape")
        R = [numbers(row, columns) for row in flattening]
        need(all(sum(map(abs, column)) == sum(column) == 1 for column in zip(*R)), "the tensor is not stochastic")
        self.fingerprint = hashlib.sha256("\n".join(" ".join(map(str, row)) for row in R).encode()).hexdigest()
        self.name = f"The {'flow' if self.is_flow else 'power method'} of the tensor with SHA-256 {self.fingerprint}"
        chances = [{tuple(map(draw.count, range(n))): 1} for draw in itertools.product(range(n), repeat=draws)]
        M = [[mixed(zip(row[j::n], chances)) for j in range(n)] for row in R]
        unit = self.power(self.mass, draws)
        if self.is_flow:  # by the tree theorem, π is proportional to the principal minors of I − M
            L = [[mixed([(i == j, unit), (-1, M[i][j])]) for j in range(n)] for i in range(n)]
            minors = ([row[:k] + row[k + 1 :] for row in L[:k] + L[k + 1 :]] for k in range(n))
            trees = [self.determinant(minor, self.one) for minor in minors]
            self.scale, image = mixed((1, tree) for tree in trees), [self.product(tree, self.mass) for tree in trees]
        else:
            self.scale, image = unit, [mixed((1, self.product(m, share)) for m, share in zip(row, x)) for row in M]
        self.drift = [mixed([(1, p), (-1, self.product(share, self.scale))]) for p, share in zip(image, x)]

    def _from_equations(self, given: dict[str, Any]) -> None:
        self.drift, self.scale = list(map(self.form, given["drift"])), self.form(given["scale"])
        self.fingerprint = fingerprint("flow" if self.is_flow else "power", given)
        need(not mixed((1, p) for p in self.drift), "the shares do not keep their sum")
        need(degree(*self.drift) == degree(self.scale) + 1 or self.is_flow, "the map's degrees do not match")
        for i, p in enumerate(self.drift):
            staying = {e: c for e, c in p.items() if not e[i]} if self.is_flow else self.image(i)
            need(not staying or self.is_positive(staying, strictly=False), "it is not seen to stay in the simplex")
        left = "dx{0}/dt = " if self.is_flow else "x{0}' = x{0} + "
        lines = [f"  {left.format(i)}({spelled(p)})/D" for i, p in enumerate(self.drift, 1)]
        self.name = "\n".join([f"With D = {spelled(self.scale)}, the system", *lines]) + "\n "

    def image(self, i: int) -> Polynomial:
        return mixed([(1, self.drift[i]), (1, self.product(self.x[i], self.scale))])

    def fall(self, V: Polynomial) -> Polynomial:
        """−dV/dt times the scale, or V(x) − V(x′) times the scale to V's degree."""
        if self.is_flow:
            return mixed((-1, self.product(slope(V, i), p)) for i, p in enumerate(self.drift))
        after = self.composed(V, [self.image(i) for i in range(self.n)], self.one)
        return mixed([(1, self.product(V, self.power(self.scale, degree(V)))), (-1, after)])

    def is_positive(self, form: Polynomial, exempt: Sequence[Region] = (), strictly: bool = True) -> bool:
        """On the simplex. A piece is settled if the form has no negative coefficient in the weights of its corners."""
        n, d, common = self.n, degree(form), math.lcm(*(c.denominator for c in form.values()))
        pure = [tuple(d * (i == j) for j in range(n)) for i in range(n)]
        waiting = [
            ({e: int(c * common) for e, c in form.items()}, [[GRID * (i == j) for j in range(n)] for i in range(n)])
        ]
        while waiting:
            p, corners = waiting.pop()
            self.spend(len(p) * (d + 1) + 100)
            low = [corner for corner, e in zip(corners, pure) if p.get(e, 0) < strictly]
            if (not low and min(p.values()) >= 0) or any(all(map(region.holds, corners)) for region in exempt):
                continue
            if not all(any(region.holds(corner) for region in exempt) for corner in low):
                return False
            edges = itertools.combinations(range(n), 2)
            a, b = max(edges, key=lambda edge: sum((s - t) ** 2 for s, t in zip(*(corners[k] for k in edge))))
            if any((s + t) % 2 for s, t in zip(corners[a], corners[b])):
                return False
            middle = [(s + t) // 2 for s, t in zip(corners[a], corners[b])]
            waiting += [(halved(p, d, i, j), [*corners[:j], middle, *corners[j + 1 :]]) for i, j in ((a, b), (b, a))]
        return True


def halved(p: Polynomial, d: int, kept: int, moved: int) -> Polynomial:
    """2^d times the form, in the weights of the corners once one has moved halfway to another."""
    half: Polynomial = {}
    for powers, c in p.items():
        e = list(powers)
        for k in range(powers[kept] + 1):
            e[kept], e[moved] = powers[kept] - k, powers[moved] + k
            half[tuple(e)] = half.get(tuple(e), 0) + c * math.comb(powers[kept], k) * 2 ** (d - e[moved])
    return half


def spelled(p: Polynomial) -> str:
    terms = ([str(c), *(f"x{i}^{k}" for i, k in enumerate(e, 1) if k)] for e, c in sorted(p.items(), reverse=True))
    return " + ".join(map("*".join, terms)) or "0"


def fingerprint(dynamics: str, equations: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps([dynamics, equations["drift"], equations["scale"]]).encode()).hexdigest()


def check_point(G: Dynamics, V: Polynomial, W: Polynomial, item: Any, plateau: Fraction) -> tuple[Region, Fraction]:
    """A region where the corrected fall is strictly convex, and a bound on the 1-norm of V's gradient at the point."""
    m, centre = G.n - 1, numbers(item["centre"], G.n - 1)
    axes, w, one = [numbers(row, m) for row in listed(item["axes"], m)], variables(m), {(0,) * m: 1}
    shares = [mixed([(c, one), *zip(row, w)]) for c, row in zip(centre, axes)]
    shares.append(mixed([(1, one), *((-1, share) for share in shares)]))
    drift = [G.composed(p, shares, one) for p in G.drift[:m]]
    scale, fall = G.composed(G.scale, shares, one), G.composed(W, shares, one)

    # Newton's map takes a tiny box into itself, so that box holds a zero of the drift (Brouwer).
    newton = inverted([[Fraction(slope(p, j).get((0,) * m, 0)) for j in range(m)] for p in drift])
    need(all(size(mixed([(-1, v), *zip(row, drift)]), NEAR) <= NEAR for v, row in zip(w, newton)), "it is not fixed")
    slopes = (mixed([(1, slope(V, i)), (-1, slope(V, m))]) for i in range(m))
    gradient = Fraction(sum(size(G.composed(p, shares, one), NEAR) for p in slopes))

    need(max(sum(map(abs, row)) for row in axes) * NEAR < Fraction(1, 10**15), "its axes are too long")
    unit = fall.get((2,) + (0,) * (m - 1), 0)  # W is about unit·|w|²
    departure = majorant(mixed([(1, fall), *((-unit, G.product(v, v)) for v in w)]))
    factor = G.product(one, *[scale] * (0 if G.is_flow else degree(V) - 1))
    corrections, steps = [majorant(G.product(p, factor)) for p in drift], list(map(majorant, drift))
    at_centre, scales = scale.get((0,) * m, 0), majorant(scale)
    need(curvature(departure, NEAR) < 2 * unit, "the fall is not convex at it")
    for radius in (Fraction(3, 4) ** k for k in range(250)):  # the last is still above NEAR
        reach = radius * max(sum(map(abs, row)) for row in axes)
        least_scale = 2 * at_centre - size(scales, radius)
        step = 0 if G.is_flow else max(size(p, radius) for p in steps)
        doubt = curvature(departure, radius) + gradient * max(curvature(p, radius) for p in corrections)
        if doubt < 2 * unit and least_scale > 0 and reach + step / least_scale <= plateau:
            return Region(centre, inverted([[radius * entry for entry in row] for row in axes])), gradient
    raise Invalid("the fall is not convex around it")


def check(content: Any) -> tuple[str, list[str]]:
    """The hash of the tensor or equations, and the statement that was verified."""
    expect((content["format"], repr(content["version"])) == (FORMAT, "1"), "its format or version is unknown")
    G, items = Dynamics(content), listed(content["points"])
    expect(len(items) <= MAX_POINTS, "it has too many points")
    V, centres = G.form(content["function"]), [numbers(item["centre"], G.n - 1) for item in items]
    need(degree(V) and (W := G.fall(V)), "the function does not fall")
    distances = (max(abs(s - t) for s, t in zip(*pair)) for pair in itertools.combinations(centres, 2))
    plateau, regions, gradient = min(distances, default=Fraction(4)) / 4, [], Fraction(0)
    for place, item in enumerate(items, 1):
        try:
            region, at_point = check_point(G, V, W, item, plateau)
        except Invalid as failure:
            raise Invalid(f"point {place}: {failure}") from failure
        regions.append(region)
        gradient = max(gradient, at_point)
    # The corrections have a slope of at most 4·gradient. Rounding up keeps the numbers short.
    margin = 4 * gradient * max(map(size, G.drift)) * (1 if G.is_flow else size(G.scale) ** (degree(V) - 1))
    margin = Fraction(math.ceil(margin * 2**200), 2**200)
    lowered = mixed([(1, W), (-margin, G.power(G.mass, degree(W)))])
    need(lowered and G.is_positive(lowered, regions), "the function does not fall everywhere")
    lines = [f"  about ({', '.join(f'{float(share):.12g}' for share in (*x, 1 - sum(x)))})" for x in centres]
    return G.fingerprint, [f"{G.name} converges from every start in the simplex, to one of these points:", *lines]


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    expect(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def verify(path: str, subject_hash: str | None = None) -> tuple[int, str]:
    """The exit status and what to print."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
        expect(len(data) <= MAX_BYTES, f"it has over {MAX_BYTES:,} bytes")
        found_hash, lines = check(json.loads(data, object_pairs_hook=without_repeats))
        need(subject_hash in (None, found_hash), "the certificate is about another tensor or model")
    except Invalid as failure:
        return INVALID, f"INVALID: {failure}"
    except (Unreadable, OSError) as failure:
        return UNREADABLE, f"UNREADABLE: {failure}; give a file written by srwsym long-run --certificate"
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        return UNREADABLE, "UNREADABLE: it is not JSON with the keys of a certificate; give one that srwsym wrote"
    return VALID, "\n".join(["VALID", *lines])


if __name__ == "__main__":
    status, text = (
        verify(sys.argv[1]) if len(sys.argv) == 2 else (UNREADABLE, "usage: python verify_convergence.py FILE")
    )
    print(text, file=sys.stderr if status == UNREADABLE else sys.stdout)
    sys.exit(status)
