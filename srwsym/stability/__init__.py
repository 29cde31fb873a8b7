"""Proved classes of a fixed point, under the flow and under the power method."""

from srwsym.stability._verdict import Stability

__all__ = ["Stability"]
