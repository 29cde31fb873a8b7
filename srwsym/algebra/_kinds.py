"""Names for FLINT's types, by the part that they play here."""

from typing import TypeAlias

from flint import arb, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly, fmpz_mpoly_ctx

Polynomial: TypeAlias = fmpz_mpoly | fmpq_mpoly
"""In several variables, with integer or rational coefficients."""
Ring: TypeAlias = fmpz_mpoly_ctx | fmpq_mpoly_ctx
Univariate: TypeAlias = fmpq_poly
Ball: TypeAlias = arb
"""A midpoint and a radius. A comparison that it cannot decide is false."""
