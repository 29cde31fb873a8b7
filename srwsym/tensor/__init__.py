"""Transition tensors, their zero structure, and the ordinary higher-order chain."""

from srwsym.tensor._chain import ChainDistribution, chain_distributions
from srwsym.tensor._tensor import TransitionTensor

__all__ = ["ChainDistribution", "TransitionTensor", "chain_distributions"]
