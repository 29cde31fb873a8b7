from ._arrays import HISTORY_ORDERS, as_flattening, check_entries, check_size, flatten, history_of, order_of, unflatten
from ._chain import ChainDistribution, chain_distributions
from ._entries import UNIT_ROUNDOFF
from ._numbers import parse_number
from ._states import distribution, leading_states, spell_faces, state_index
from ._stationary import stationary_vector
from ._structure import Face
from ._supports import possible_supports, vanishing_products
from ._tensor import (
    TransitionTensor,
    closure,
    entries_of,
    exact_flattening,
    fixed_vertices,
    last_alpha,
    require_tensor,
    restricted,
    with_exact_weights,
)
from ._values import exact_value, float_value, probability

__all__ = [
    "HISTORY_ORDERS",
    "UNIT_ROUNDOFF",
    "ChainDistribution",
    "Face",
    "TransitionTensor",
    "as_flattening",
    "chain_distributions",
    "check_entries",
    "check_size",
    "closure",
    "distribution",
    "entries_of",
    "exact_flattening",
    "exact_value",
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
    "require_tensor",
    "restricted",
    "spell_faces",
    "state_index",
    "stationary_vector",
    "unflatten",
    "vanishing_products",
    "with_exact_weights",
]
