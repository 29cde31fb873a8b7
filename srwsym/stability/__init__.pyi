from ._chain import chain_class
from ._classify import Classifier, Linearisation, undefined_flow
from ._continuum import classify_continuum
from ._exact import ExactLinearisation
from ._jacobians import linearise, on_tangent_space
from ._lyapunov import right_half_plane_count
from ._reduction import Reduction, equations_along, reduce_to_kernel
from ._verdict import Stability

__all__ = [
    "Classifier",
    "ExactLinearisation",
    "Linearisation",
    "Reduction",
    "Stability",
    "chain_class",
    "classify_continuum",
    "equations_along",
    "linearise",
    "on_tangent_space",
    "reduce_to_kernel",
    "right_half_plane_count",
    "undefined_flow",
]
