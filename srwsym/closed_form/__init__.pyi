from ._two_state import TwoState

__all__ = ["TwoState"]
