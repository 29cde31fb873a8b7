from ._affine import Affine, Constraints, FloatPolynomials, combinations, halved, meets_simplex, with_last_share
from ._certificate import Certificate, certify
from ._dictionary import Dictionary
from ._guesses import first_guess, further_guesses
from ._linear_program import Multipliers, Ranges, tighten
from ._search import Search
from ._singular import SingularRoot, isolate, isolate_on_cone, rational_root_near
from ._sparse_bounds import sparse_root
from ._system import FloatSystem, IteratedSystem

__all__ = [
    "Affine",
    "Certificate",
    "Constraints",
    "Dictionary",
    "FloatPolynomials",
    "FloatSystem",
    "IteratedSystem",
    "Multipliers",
    "Ranges",
    "Search",
    "SingularRoot",
    "certify",
    "combinations",
    "first_guess",
    "further_guesses",
    "halved",
    "isolate",
    "isolate_on_cone",
    "meets_simplex",
    "rational_root_near",
    "sparse_root",
    "tighten",
    "with_last_share",
]
