from ._field import Algebraic, NumberField, RootSet, ball_bounds, enclose, identify, sign, to_fmpq, working_precision
from ._finite import Orbit, solve_finite
from ._ideals import Ideal
from ._isolation import is_isolated
from ._linear import characteristic_polynomial, identity_matrix, null_space, solve_linear
from ._parametrisation import conserved_forms, parametrise
from ._real_points import is_stochastic
from ._root_counts import RootCount, disc_count, half_plane_count
from ._strata import Piece, Stratification
from ._sympy_forms import polynomial_system, polynomial_to_sympy, real_root, scalar_to_sympy, state_symbols, sympy_sign
from ._tensor_map import apply_to_series, is_affine, kronecker_powers, polynomial_map, rational_flattening

__all__ = [
    "Algebraic",
    "Ideal",
    "NumberField",
    "Orbit",
    "Piece",
    "RootCount",
    "RootSet",
    "Stratification",
    "apply_to_series",
    "ball_bounds",
    "characteristic_polynomial",
    "conserved_forms",
    "disc_count",
    "enclose",
    "half_plane_count",
    "identify",
    "identity_matrix",
    "is_affine",
    "is_isolated",
    "is_stochastic",
    "kronecker_powers",
    "null_space",
    "parametrise",
    "polynomial_map",
    "polynomial_system",
    "polynomial_to_sympy",
    "rational_flattening",
    "real_root",
    "scalar_to_sympy",
    "sign",
    "solve_finite",
    "solve_linear",
    "state_symbols",
    "sympy_sign",
    "to_fmpq",
    "working_precision",
]
