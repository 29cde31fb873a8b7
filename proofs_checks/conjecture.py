"""The Discussion's conjecture, that convergence of the power method implies convergence of the flow."""

import functools

import srwsym
from proofs_checks.findings import Finding, Findings, Stated, as_claimed, decided, identity, searched

COUNTEREXAMPLES = ("cyclic-five", "cyclic-four", "cyclic-three")


@functools.cache
def _run(name: str, alpha: str, dynamics: str) -> srwsym.LongRun:
    return srwsym.long_run(srwsym.example(name).teleport(alpha), dynamics, rng=0)


def counterexample_parts(name: str, stated: Stated) -> Findings:
    P, scope = srwsym.example(name).teleport("19/20"), f"{name} at α = 19/20"
    searches = [srwsym.fixed_points(P, engine=engine) for engine in ("subdivision", "exact")]
    count = stated(1, 2)
    alone = [searched(found.complete and len(found.points) == count and not found.continua) for found in searches]
    results = [*alone, identity(searches[0].points[0].exact(), stated(f"1/{P.n_states}", "1/7"))]
    yield decided("the centre is the only fixed point", scope, results, "subdivision and exact algebra")
    power = _run(*stated((name, "19/20"), ("power-diverges", "1")), "power")
    yield decided("the power method converges from every start", scope, [searched(power.converges)], power.reason)
    flow = _run(name, stated("19/20", "1/3"), "flow")
    repels = flow.converges is False and flow.fixed_points.points[0].flow.verdict == "unstable"
    yield decided("the flow converges from almost no start", scope, [searched(repels)], "the centre is unstable")
    orbits = [c for c in _run(name, stated("19/20", "1/3"), "flow").cycles if c.proved and c.verdict == "stable"]
    method = f"verified integration; the period is about {orbits[0].period:.4f}" if orbits else ""
    yield decided("the flow has a stable periodic orbit", scope, [searched(orbits)], method)


def counterexamples(stated: Stated = as_claimed) -> Findings:
    parts = []
    for name in COUNTEREXAMPLES:
        for part in counterexample_parts(name, stated):
            parts.append(part)
            yield part
    yield Finding(
        "conjecture: if the power method converges, so does the flow",
        "refuted" if all(part.verdict == "proved" for part in parts) else "undecided",
        "five or four states at order 3, and three states at order 4",
        "the rows above",
    )


CHECKS = (counterexamples,)
