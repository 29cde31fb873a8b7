from ._balls import ball_bounds, to_fmpq, to_fraction, working_precision
from ._bernstein import Bounds, sign_on
from ._constants import ball_of, roots_of, sympy_float, sympy_sign
from ._curves import curve_graph
from ._cylinders import (
    Cut,
    Cylinders,
    check_decomposable,
    irreducible_factors,
    just_beside,
    own_projection,
    simple_fractions,
    specialised,
    value_at,
)
from ._definite import affordable_degrees, is_positive_nearby, positive_radius, propose_positive
from ._field import (
    NumberField,
    compare,
    enclose,
    identify,
    is_irrational,
    is_rational,
    real_roots,
    sign,
    spell_scalar,
    to_float,
)
from ._finite import Orbit, solve_finite
from ._generic import GenericSolutions, check_polynomial_size
from ._germs import Germ, as_vector, coefficient_rows, monomials, truncated
from ._ideals import Ideal, evaluate, factors, polynomial_ring
from ._isolation import is_isolated
from ._linear import characteristic_polynomial, determinant_by_minors, identity_matrix, null_space, solve_linear
from ._parametrisation import conserved_forms, parametrise
from ._real_points import is_stochastic, real_solutions
from ._root_counts import RootCount, disc_count, half_plane_count
from ._roots import RootSet
from ._strata import Piece, Stratification
from ._sympy_forms import polynomial_system, polynomial_to_sympy, real_root, scalar_to_sympy, square_root, state_symbols
from ._tensor_map import apply_to_series, is_affine, kronecker_powers, polynomial_map, rational_flattening

__all__ = [
    "Bounds",
    "Cut",
    "Cylinders",
    "GenericSolutions",
    "Germ",
    "Ideal",
    "NumberField",
    "Orbit",
    "Piece",
    "RootCount",
    "RootSet",
    "Stratification",
    "affordable_degrees",
    "apply_to_series",
    "as_vector",
    "ball_bounds",
    "ball_of",
    "characteristic_polynomial",
    "check_decomposable",
    "check_polynomial_size",
    "coefficient_rows",
    "compare",
    "conserved_forms",
    "curve_graph",
    "determinant_by_minors",
    "disc_count",
    "enclose",
    "evaluate",
    "factors",
    "half_plane_count",
    "identify",
    "identity_matrix",
    "irreducible_factors",
    "is_affine",
    "is_irrational",
    "is_isolated",
    "is_positive_nearby",
    "is_rational",
    "is_stochastic",
    "just_beside",
    "kronecker_powers",
    "monomials",
    "null_space",
    "own_projection",
    "parametrise",
    "polynomial_map",
    "polynomial_ring",
    "polynomial_system",
    "polynomial_to_sympy",
    "positive_radius",
    "propose_positive",
    "rational_flattening",
    "real_root",
    "real_roots",
    "real_solutions",
    "roots_of",
    "scalar_to_sympy",
    "sign",
    "sign_on",
    "simple_fractions",
    "solve_finite",
    "solve_linear",
    "specialised",
    "spell_scalar",
    "square_root",
    "state_symbols",
    "sympy_float",
    "sympy_sign",
    "to_float",
    "to_fmpq",
    "to_fraction",
    "truncated",
    "value_at",
    "working_precision",
]
