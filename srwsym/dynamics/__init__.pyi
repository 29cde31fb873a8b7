from ._certificate import stated_subject
from ._chances import destinations
from ._long_run import BRIEF, Inquiry, long_run
from ._periodic import periodic_points
from ._result import LongRun

__all__ = ["BRIEF", "Inquiry", "LongRun", "destinations", "long_run", "periodic_points", "stated_subject"]
