from ._cases import Case
from ._equilibria import Equilibrium
from ._two_state import TwoState

__all__ = ["Case", "Equilibrium", "TwoState"]
