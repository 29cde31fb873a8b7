from ._arrays import HISTORY_ORDERS, as_flattening, check_entries, check_size, flatten, history_of, order_of, unflatten
from ._chain import ChainDistribution, chain_distributions
from ._columns import Columns
from ._entries import UNIT_ROUNDOFF
from ._numbers import parse_number, simplest_between
from ._sparse import MISSING_RULES, SparseEntries, check_sparse_size
from ._sparse_input import Coordinates
from ._sparse_map import SparseMap
from ._states import distribution, leading_states, listed_states, spell_faces, state_index
from ._stationary import stationary_vector
from ._structure import Face, faces_of_pattern, recurrent_classes, transition_pattern
from ._supports import possible_supports, vanishing_products
from ._tensor import (
    TransitionTensor,
    approximated,
    closure,
    entries_of,
    exact_flattening,
    fixed_vertices,
    large_entries,
    last_alpha,
    of_sparse_entries,
    require_small,
    require_tensor,
    restricted,
    sparse_entries_of,
    successors,
    with_exact_weights,
)
from ._values import exact_value, float_value, probability

__all__ = [
    "HISTORY_ORDERS",
    "MISSING_RULES",
    "UNIT_ROUNDOFF",
    "ChainDistribution",
    "Columns",
    "Coordinates",
    "Face",
    "SparseEntries",
    "SparseMap",
    "TransitionTensor",
    "approximated",
    "as_flattening",
    "chain_distributions",
    "check_entries",
    "check_size",
    "check_sparse_size",
    "closure",
    "distribution",
    "entries_of",
    "exact_flattening",
    "exact_value",
    "faces_of_pattern",
    "fixed_vertices",
    "flatten",
    "float_value",
    "history_of",
    "large_entries",
    "last_alpha",
    "leading_states",
    "listed_states",
    "of_sparse_entries",
    "order_of",
    "parse_number",
    "possible_supports",
    "probability",
    "recurrent_classes",
    "require_small",
    "require_tensor",
    "restricted",
    "simplest_between",
    "sparse_entries_of",
    "spell_faces",
    "state_index",
    "stationary_vector",
    "successors",
    "transition_pattern",
    "unflatten",
    "vanishing_products",
    "with_exact_weights",
]
