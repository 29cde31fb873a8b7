"""The Discussion's conjecture, that convergence of the power method implies convergence of the flow."""

import srwsym
from proofs_checks.findings import Finding, Findings, Stated, as_claimed, decided, evidence, identity, searched
from proofs_checks.power_cover import cover_simplex

SCOPE = "cyclic-five at α = 19/20"


def counterexample_parts(stated: Stated) -> Findings:
    P = srwsym.example("cyclic-five").teleport("19/20")
    searches = [srwsym.fixed_points(P, engine=engine) for engine in ("subdivision", "exact")]
    centre = searches[0].points[0]
    count = stated(1, 2)
    alone = [searched(found.complete and len(found.points) == count and not found.continua) for found in searches]
    results = [*alone, identity(centre.exact(), stated("1/5", "1/4"))]
    yield decided("the centre is the only fixed point", SCOPE, results, "subdivision and exact algebra")
    attracts = searched(stated(centre.power, centre.flow).verdict == "stable")
    yield decided("the centre attracts the power method", SCOPE, [attracts], centre.power.reason)
    repels = searched(stated(centre.flow, centre.power).verdict == "unstable")
    yield decided("the centre is unstable for the flow", SCOPE, [repels], centre.flow.reason)
    cover = cover_simplex(stated(P, srwsym.urn([1, 0])))
    yield Finding(
        "the power method converges to the centre from every start",
        "undecided" if cover.left_over else "proved",
        SCOPE,
        f"interval iteration of {cover.boxes:,} boxes into a contracting ball "
        f"of radius {cover.contracting_radius:.3f}; {cover.left_over} boxes left",
    )


def cyclic_five(stated: Stated = as_claimed) -> Findings:
    parts = []
    for part in counterexample_parts(stated):
        parts.append(part)
        yield part
    yield Finding(
        "conjecture: if the power method converges, so does the flow",
        "refuted" if all(part.verdict == "proved" for part in parts) else "undecided",
        SCOPE,
        "the four rows above: the flow converges only from the centre's stable manifold, which has measure zero",
    )
    P = srwsym.example("cyclic-five").teleport("19/20")
    orbit = srwsym.analyze(P, rng=0).periodic_orbit
    attracts = orbit is not None and abs(orbit.multipliers[1]) < 0.99 and abs(orbit.multipliers[0] - 1) < 1e-3
    yield evidence(
        "the flow settles on a periodic orbit instead",
        SCOPE,
        attracts,
        f"shooting finds period {orbit.period:.4f}" if orbit else "shooting",
    )


CHECKS = (cyclic_five,)
