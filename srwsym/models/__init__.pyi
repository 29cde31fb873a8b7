from ._examples import example, examples
from ._networks import MOTIFS, Network, motif_tensor, network_of, network_of_rows
from ._polynomials import from_polynomials
from ._random import random_tensor
from ._rules import mendelian, symbolic_tensor, urn

__all__ = [
    "MOTIFS",
    "Network",
    "example",
    "examples",
    "from_polynomials",
    "mendelian",
    "motif_tensor",
    "network_of",
    "network_of_rows",
    "random_tensor",
    "symbolic_tensor",
    "urn",
]
