"""Built-in examples, and tensors built from a rule."""

from srwsym.models._examples import example, examples
from srwsym.models._random import random_tensor
from srwsym.models._rules import mendelian, symbolic_tensor, urn

__all__ = ["example", "examples", "mendelian", "random_tensor", "symbolic_tensor", "urn"]
