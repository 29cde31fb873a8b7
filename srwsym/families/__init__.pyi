from ._bifurcations import bifurcations
from ._diagram import Bifurcations, Branch, Event, Interval

__all__ = ["Bifurcations", "Branch", "Event", "Interval", "bifurcations"]
