"""All fixed points: subdivision, exact algebra, continua, and branches over a parameter."""

from srwsym.enumeration._fixed_points import fixed_points, fixed_points_batch
from srwsym.enumeration._point import FixedPoint
from srwsym.enumeration._results import FixedPoints

__all__ = ["FixedPoint", "FixedPoints", "fixed_points", "fixed_points_batch"]
