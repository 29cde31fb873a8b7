from ._long_run import long_run
from ._periodic import periodic_points
from ._result import LongRun

__all__ = ["LongRun", "long_run", "periodic_points"]
