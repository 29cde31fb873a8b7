"""Two states in closed form: the field, its equilibria and its integrals, all in SymPy."""

from srwsym.closed_form._cases import Case
from srwsym.closed_form._equilibria import Equilibrium
from srwsym.closed_form._two_state import TwoState

__all__ = ["Case", "Equilibrium", "TwoState"]
