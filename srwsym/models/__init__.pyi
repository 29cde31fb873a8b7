from ._examples import example, examples
from ._polynomials import from_polynomials
from ._random import random_tensor
from ._rules import mendelian, symbolic_tensor, urn

__all__ = ["example", "examples", "from_polynomials", "mendelian", "random_tensor", "symbolic_tensor", "urn"]
