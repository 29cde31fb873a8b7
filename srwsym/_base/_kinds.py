"""Names for the kinds of value that users hand in. Importing them loads no library."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, Union

if TYPE_CHECKING:
    import numpy as np
    import sympy

# Quoted names keep the libraries unloaded. Inside `Union` they can still be combined with `|`.
Expression: TypeAlias = Union["sympy.Expr"]
Symbol: TypeAlias = Union["sympy.Symbol"]
Condition: TypeAlias = Union["sympy.logic.boolalg.Boolean"]
Number: TypeAlias = Union[int, float, str, Fraction, Decimal, "sympy.Expr"]
"""Taken exactly. Text may be a decimal, a fraction or a formula."""
Exact: TypeAlias = Union[Fraction, "sympy.Expr"]
"""What a `Number` becomes."""
Vector: TypeAlias = Union[Sequence[Number], Mapping[Any, Number], "np.ndarray"]
"""One number for each state. For teleporting it may also be weights by the states' names."""
Seed: TypeAlias = Union[int, Sequence[int], "np.random.Generator", "np.random.SeedSequence", None]
Json: TypeAlias = dict[str, Any]
