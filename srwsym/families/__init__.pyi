from ._cells import Regions
from ._model_family import family_of
from ._regions import regions
from ._symbolic import SymbolicFamily, symbols_of
from ._tally import Tally, spell_numbers, tally_of
from .curves._bifurcations import bifurcations
from .curves._diagram import Bifurcations
from .exact._decomposition import Decomposition
from .exact._elimination import Elimination

__all__ = [
    "Bifurcations",
    "Decomposition",
    "Elimination",
    "Regions",
    "SymbolicFamily",
    "Tally",
    "bifurcations",
    "family_of",
    "regions",
    "spell_numbers",
    "symbols_of",
    "tally_of",
]
