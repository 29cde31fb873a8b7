from ._analysis import Analysis
from ._analyze import analyze
from ._family_analysis import FamilyAnalysis

__all__ = ["Analysis", "FamilyAnalysis", "analyze"]
