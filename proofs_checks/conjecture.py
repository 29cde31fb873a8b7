"""The Discussion's conjecture, that convergence of the power method implies convergence of the flow."""

import srwsym
from proofs_checks.findings import Finding, Findings, decided, evidence, identity, searched
from proofs_checks.power_cover import cover_simplex

SCOPE = "cyclic-five at α = 19/20"


def cyclic_five() -> Findings:
    P = srwsym.example("cyclic-five").teleport("19/20")
    searches = [srwsym.fixed_points(P, engine=engine) for engine in ("subdivision", "exact")]
    centre = searches[0].points[0]
    alone = [searched(found.complete and len(found.points) == 1 and not found.continua) for found in searches]
    cover = cover_simplex(P)
    parts = [
        decided(
            "the centre is the only fixed point",
            SCOPE,
            [*alone, identity(centre.exact(), "1/5")],
            "subdivision and exact algebra",
        ),
        decided(
            "the centre attracts the power method",
            SCOPE,
            [searched(centre.power.verdict == "stable")],
            centre.power.reason,
        ),
        decided(
            "the centre is unstable for the flow",
            SCOPE,
            [searched(centre.flow.verdict == "unstable")],
            centre.flow.reason,
        ),
        Finding(
            "the power method converges to the centre from every start",
            "undecided" if cover.left_over else "proved",
            SCOPE,
            f"interval iteration of {cover.boxes:,} boxes into a contracting ball "
            f"of radius {cover.contracting_radius:.3f}; {cover.left_over} boxes left",
        ),
    ]
    yield Finding(
        "conjecture: if the power method converges, so does the flow",
        "refuted" if all(part.verdict == "proved" for part in parts) else "undecided",
        SCOPE,
        "the next four rows: the flow converges only from the centre's stable manifold, which has measure zero",
    )
    yield from parts
    orbit = srwsym.analyze(P, rng=0).periodic_orbit
    attracts = orbit is not None and abs(orbit.multipliers[1]) < 0.99 and abs(orbit.multipliers[0] - 1) < 1e-3
    yield evidence(
        "the flow settles on a periodic orbit instead",
        SCOPE,
        attracts,
        f"shooting finds period {orbit.period:.4f}" if orbit else "shooting",
    )


CHECKS = (cyclic_five,)
