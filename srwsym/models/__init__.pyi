from ._dynamics import reinforced_walk, replicator_model
from ._examples import example, examples
from ._formulas import equation_lines, looks_like_equations
from ._model import Model, Subject, from_equations, model_of_lines
from ._networks import MOTIFS, Network, motif_tensor, network_of, network_of_rows
from ._polynomials import PolynomialMap, from_polynomials
from ._random import random_tensor
from ._rules import mendelian, symbolic_tensor, urn

__all__ = [
    "MOTIFS",
    "Model",
    "Network",
    "PolynomialMap",
    "Subject",
    "equation_lines",
    "example",
    "examples",
    "from_equations",
    "from_polynomials",
    "looks_like_equations",
    "mendelian",
    "model_of_lines",
    "motif_tensor",
    "network_of",
    "network_of_rows",
    "random_tensor",
    "reinforced_walk",
    "replicator_model",
    "symbolic_tensor",
    "urn",
]
