from ._classify import Classifier
from ._continuum import classify_continuum
from ._jacobians import linearise, on_tangent_space
from ._reduction import Reduction, equations_along, reduce_to_kernel
from ._verdict import Stability

__all__ = [
    "Classifier",
    "Reduction",
    "Stability",
    "classify_continuum",
    "equations_along",
    "linearise",
    "on_tangent_space",
    "reduce_to_kernel",
]
