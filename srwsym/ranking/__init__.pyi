from ._pagerank import multilinear_pagerank

__all__ = ["multilinear_pagerank"]
