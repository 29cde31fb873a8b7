from ._chain import chain_class
from ._classify import Classifier, Linearisation, float_eigenvalues, without_class
from ._continuum import classify_continuum
from ._exact import ExactLinearisation
from ._lyapunov import right_half_plane_count
from ._reduction import Reduction, equations_along, reduce_to_kernel
from ._verdict import NO_FLOW, Stability, both_classes

__all__ = [
    "NO_FLOW",
    "Classifier",
    "ExactLinearisation",
    "Linearisation",
    "Reduction",
    "Stability",
    "both_classes",
    "chain_class",
    "classify_continuum",
    "equations_along",
    "float_eigenvalues",
    "reduce_to_kernel",
    "right_half_plane_count",
    "without_class",
]
