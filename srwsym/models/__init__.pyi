from ._examples import example, examples
from ._random import random_tensor
from ._rules import mendelian, symbolic_tensor, urn

__all__ = ["example", "examples", "mendelian", "random_tensor", "symbolic_tensor", "urn"]
