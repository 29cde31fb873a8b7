from ._certificate import Certificate, certify
from ._search import Search
from ._singular import SingularRoot, isolate, rational_root_near
from ._system import FloatSystem

__all__ = ["Certificate", "FloatSystem", "Search", "SingularRoot", "certify", "isolate", "rational_root_near"]
