from ._analysis import Analysis
from ._analyze import analyze

__all__ = ["Analysis", "analyze"]
