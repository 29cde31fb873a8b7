from ._pagerank import Ranking, multilinear_pagerank

__all__ = ["Ranking", "multilinear_pagerank"]
