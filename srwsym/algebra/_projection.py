"""A variety of dimension k seen through k + 1 linear forms, where it is a hypersurface with one equation."""

import numpy as np
from flint import fmpz_mat, fmpz_mpoly_ctx

from srwsym._base import OutOfReach
from srwsym.algebra._finite import solve_finite
from srwsym.algebra._ideals import Ideal, factors
from srwsym.algebra._kinds import Polynomial

_MAX_MONOMIALS = 400


def generic_form(ideal: Ideal, seed: int) -> Polynomial:
    weights = np.random.default_rng(seed).integers(1, 1000, len(ideal.variables)).tolist()
    return sum(weight * x for weight, x in zip(weights, ideal.variables))


def projected_equation(ideal: Ideal, forms: list[Polynomial]) -> Polynomial:
    """The polynomial of least degree in `forms` that lies in the ideal, found by linear algebra on normal forms."""
    plane = fmpz_mpoly_ctx.get(("u", len(forms)), "lex")
    newest = known = {(0,) * len(forms): (ideal.ring.constant(1), 1)}
    while len(known) < _MAX_MONOMIALS:
        following = {}
        for powers, (top, bottom) in newest.items():
            ideal.deadline.check()
            for k, form in enumerate(forms):
                if (key := (*powers[:k], powers[k] + 1, *powers[k + 1 :])) not in following:
                    reduced, scale = ideal.normal_form(top * form)
                    following[key] = reduced, bottom * scale
        newest, known = following, known | following
        terms = sorted({m for top, _ in known.values() for m in top.monoms()})
        kernel, nullity = fmpz_mat([[top[m] for top, _ in known.values()] for m in terms]).nullspace()
        if nullity:
            relation = {powers: kernel[k, 0] * bottom for k, (powers, (_, bottom)) in enumerate(known.items())}
            return plane.from_dict(relation).primitive()[1]
    raise OutOfReach("a continuum's degree is too high for exact algebra")


def separating_polynomials(ideal: Ideal, free: list[int]) -> list[Polynomial]:
    """One for each irreducible component of a smooth variety's closure; none if it is irreducible.

    Components do not depend on how the states are numbered, as the factors of a Gröbner basis do.
    """
    if ideal.is_linear:
        return []
    for prime in (101, 103):
        cut = ideal.plus(*(prime * ideal.variables[i] - 3 - 7 * k for k, i in enumerate(free)))
        if cut.is_finite and len(solve_finite(cut)) == 1:  # conjugate points lie on one component
            return []
    forms = [*(ideal.variables[i] for i in free), generic_form(ideal, 0)]
    parts = [part.compose(*forms, ctx=ideal.ring) for part, _ in factors(projected_equation(ideal, forms))]
    return parts if len(parts) > 1 else []
