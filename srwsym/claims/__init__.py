"""State a claim about real numbers in SymPy, and get it proved, refuted or left undecided.

>>> import sympy
>>> from srwsym import claims
>>> a = sympy.Symbol("a")
>>> claims.prove(a * (1 - a) <= sympy.Rational(1, 4), claims.unit_box(a)).verdict
'proved'
"""

from srwsym.claims._families import has_fixed_points, is_contraction, is_stable
from srwsym.claims._prove import identity, prove, simplex, unit_box
from srwsym.claims._result import Result

__all__ = ["Result", "has_fixed_points", "identity", "is_contraction", "is_stable", "prove", "simplex", "unit_box"]
