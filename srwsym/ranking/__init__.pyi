from ._pagerank import multilinear_pagerank
from ._partition import partition

__all__ = ["multilinear_pagerank", "partition"]
