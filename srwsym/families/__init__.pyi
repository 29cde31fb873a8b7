from ._bifurcations import bifurcations
from ._cells import Regions
from ._decomposition import Decomposition
from ._diagram import Bifurcations
from ._elimination import Elimination
from ._regions import regions
from ._symbolic import SymbolicFamily, symbols_of
from ._tally import Tally, tally_of

__all__ = [
    "Bifurcations",
    "Decomposition",
    "Elimination",
    "Regions",
    "SymbolicFamily",
    "Tally",
    "bifurcations",
    "regions",
    "symbols_of",
    "tally_of",
]
