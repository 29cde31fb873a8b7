"""`analyze`: the fixed points, with structure, uniqueness tests and independent cross-checks."""

from srwsym.report._analysis import Analysis
from srwsym.report._analyze import analyze
from srwsym.report._ranking import Ranking, multilinear_pagerank

__all__ = ["Analysis", "Ranking", "analyze", "multilinear_pagerank"]
