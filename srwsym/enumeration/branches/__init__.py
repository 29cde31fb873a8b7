"""Branches of fixed points over a parameter: traced numerically, and checked by proofs at chosen values."""

from srwsym.enumeration.branches._bifurcations import bifurcations
from srwsym.enumeration.branches._diagram import Bifurcations, Branch, Event, Interval

__all__ = ["Bifurcations", "Branch", "Event", "Interval", "bifurcations"]
