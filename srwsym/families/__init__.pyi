from ._bifurcations import bifurcations
from ._cells import Regions
from ._diagram import Bifurcations
from ._regions import regions

__all__ = ["Bifurcations", "Regions", "bifurcations", "regions"]
