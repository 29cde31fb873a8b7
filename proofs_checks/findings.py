"""One row of the table, and the two ways of reaching a verdict."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from srwsym import claims

Findings = Iterator["Finding"]
Stated = Callable[..., Any]
"""`stated(claim, *falsified)` gives the claim. Mutation tests pass a function that gives a falsified variant."""


def as_claimed(claim: Any, *falsified: Any) -> Any:
    return claim


@dataclass(frozen=True)
class Finding:
    claim: str
    verdict: str
    """`proved`, `refuted`, `supported` (evidence only) or `undecided`."""
    scope: str
    """What was really covered."""
    method: str


def decided(claim: str, scope: str, results: Iterable[claims.Result], method: str = "") -> Finding:
    """Proved if every result is, refuted if one is."""
    results = list(results)
    for result in results:
        if result.verdict == "refuted":
            values = ", ".join(f"{name} = {value}" for name, value in (result.counterexample or {}).items())
            return Finding(claim, "refuted", scope, f"false at {values}" if values else method or result.method)
    if open_result := next((result.method for result in results if not result), None):
        return Finding(claim, "undecided", scope, open_result)
    engines = sorted(
        {"Z3" if "Z3" in result.method else "SymPy" for result in results if "computed" not in result.method}
    )
    return Finding(claim, "proved", scope, "; ".join(filter(None, [method, " and ".join(engines)])))


def computed(holds: Any) -> claims.Result:
    """The outcome of an exact or verified computation."""
    return claims.Result("proved" if holds else "refuted", "computed exactly")


def searched(holds: Any) -> claims.Result:
    """The outcome of a search that may give up, so that its failure refutes nothing."""
    return computed(True) if holds else claims.Result("undecided", "the search did not confirm it")


def counterexample(holds: Any) -> claims.Result:
    """A counterexample that is not confirmed proves nothing."""
    return computed(False) if holds else claims.Result("undecided", "the counterexample was not confirmed")


def evidence(claim: str, scope: str, holds: Any, method: str) -> Finding:
    """Sampling and floating point can support a claim, and never prove it."""
    return Finding(claim, "supported" if holds else "undecided", scope, method)


def prove(statement: Any, region: Any = True) -> claims.Result:
    return claims.prove(statement, region, time_limit=30, rng=0)


def identity(left: Any, right: Any = 0, region: Any = True) -> claims.Result:
    return claims.identity(left, right, region, time_limit=30, rng=0)
