from ._affine import Affine, Constraints, FloatPolynomials, halved, meets_simplex
from ._certificate import Certificate, certify
from ._dictionary import Dictionary
from ._guesses import first_guess, further_guesses
from ._linear_program import Multipliers, Ranges, tighten
from ._search import Search
from ._singular import SingularRoot, isolate, isolate_on_cone, rational_root_near
from ._system import FloatSystem

__all__ = [
    "Affine",
    "Certificate",
    "Constraints",
    "Dictionary",
    "FloatPolynomials",
    "FloatSystem",
    "Multipliers",
    "Ranges",
    "Search",
    "SingularRoot",
    "certify",
    "first_guess",
    "further_guesses",
    "halved",
    "isolate",
    "isolate_on_cone",
    "meets_simplex",
    "rational_root_near",
    "tighten",
]
