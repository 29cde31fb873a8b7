from ._certificate import Certificate, certify
from ._guesses import first_guess, further_guesses
from ._search import Search
from ._singular import SingularRoot, isolate, isolate_on_cone, rational_root_near
from ._system import FloatSystem

__all__ = [
    "Certificate",
    "FloatSystem",
    "Search",
    "SingularRoot",
    "certify",
    "first_guess",
    "further_guesses",
    "isolate",
    "isolate_on_cone",
    "rational_root_near",
]
