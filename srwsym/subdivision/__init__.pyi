from ._affine import Affine, Constraints, FloatPolynomials, combinations, with_last_share
from ._box_tools import box_around, farthest, halved, largest_value, narrow, whole_box
from ._boxes import CUT, axis_to_split
from ._certificate import Certificate, certify
from ._dictionary import Dictionary
from ._float_system import DenseSystem, FloatSystem, IteratedSystem, float_system
from ._guesses import first_guess, further_guesses
from ._linear_program import Multipliers, Ranges, tighten
from ._search import Search
from ._singular import SingularRoot, isolate, isolate_on_cone, rational_root_near
from ._sparse_bounds import sparse_root

__all__ = [
    "CUT",
    "Affine",
    "Certificate",
    "Constraints",
    "DenseSystem",
    "Dictionary",
    "FloatPolynomials",
    "FloatSystem",
    "IteratedSystem",
    "Multipliers",
    "Ranges",
    "Search",
    "SingularRoot",
    "axis_to_split",
    "box_around",
    "certify",
    "combinations",
    "farthest",
    "first_guess",
    "float_system",
    "further_guesses",
    "halved",
    "isolate",
    "isolate_on_cone",
    "largest_value",
    "narrow",
    "rational_root_near",
    "sparse_root",
    "tighten",
    "whole_box",
    "with_last_share",
]
