from ._arrays import HISTORY_ORDERS, as_flattening, check_entries, check_size, flatten, history_of, order_of, unflatten
from ._chain import ChainDistribution, chain_distributions
from ._entries import UNIT_ROUNDOFF
from ._numbers import parse_number, simplest_between
from ._states import distribution, leading_states, spell_faces, state_index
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
    last_alpha,
    require_tensor,
    restricted,
    successors,
    with_exact_weights,
)
from ._values import exact_value, float_value, probability

__all__ = [
    "HISTORY_ORDERS",
    "UNIT_ROUNDOFF",
    "ChainDistribution",
    "Face",
    "TransitionTensor",
    "approximated",
    "as_flattening",
    "chain_distributions",
    "check_entries",
    "check_size",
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
    "last_alpha",
    "leading_states",
    "order_of",
    "parse_number",
    "possible_supports",
    "probability",
    "recurrent_classes",
    "require_tensor",
    "restricted",
    "simplest_between",
    "spell_faces",
    "state_index",
    "stationary_vector",
    "successors",
    "transition_pattern",
    "unflatten",
    "vanishing_products",
    "with_exact_weights",
]
