from ._arrays import HISTORY_ORDERS, as_flattening, check_entries, check_size, flatten, history_of, order_of, unflatten
from ._chain import ChainDistribution, chain_distributions
from ._columns import Columns
from ._entries import UNIT_ROUNDOFF
from ._expressions import SUPPORTED, parse_right_side
from ._numbers import parse_number, plain_spelling, simplest_between
from ._sparse import MISSING_RULES, SparseEntries, check_sparse_size
from ._sparse_input import Coordinates
from ._sparse_map import SparseMap
from ._states import distribution, leading_states, listed_states, spell_faces, state_index
from ._stationary import stationary_vector
from ._structure import Face, Pattern, all_histories, recurrent_classes
from ._supports import possible_supports, vanishing_products
from ._symmetric import SymmetricTensor, column_of_each_history
from ._tensor import (
    TransitionTensor,
    approximated,
    chosen_dynamics,
    entries_of,
    exact_flattening,
    is_model,
    large_entries,
    last_alpha,
    needs_numbers,
    of_sparse_entries,
    pattern_of,
    require_small,
    require_subject,
    require_tensor,
    restricted,
    sparse_entries_of,
    with_exact_weights,
)
from ._validation import ROUNDING_ALLOWANCE, checked_labels
from ._values import by_name, exact_value, float_value, probability, substitution

__all__ = [
    "HISTORY_ORDERS",
    "MISSING_RULES",
    "ROUNDING_ALLOWANCE",
    "SUPPORTED",
    "UNIT_ROUNDOFF",
    "ChainDistribution",
    "Columns",
    "Coordinates",
    "Face",
    "Pattern",
    "SparseEntries",
    "SparseMap",
    "SymmetricTensor",
    "TransitionTensor",
    "all_histories",
    "approximated",
    "as_flattening",
    "by_name",
    "chain_distributions",
    "check_entries",
    "check_size",
    "check_sparse_size",
    "checked_labels",
    "chosen_dynamics",
    "column_of_each_history",
    "distribution",
    "entries_of",
    "exact_flattening",
    "exact_value",
    "flatten",
    "float_value",
    "history_of",
    "is_model",
    "large_entries",
    "last_alpha",
    "leading_states",
    "listed_states",
    "needs_numbers",
    "of_sparse_entries",
    "order_of",
    "parse_number",
    "parse_right_side",
    "pattern_of",
    "plain_spelling",
    "possible_supports",
    "probability",
    "recurrent_classes",
    "require_small",
    "require_subject",
    "require_tensor",
    "restricted",
    "simplest_between",
    "sparse_entries_of",
    "spell_faces",
    "state_index",
    "stationary_vector",
    "substitution",
    "unflatten",
    "vanishing_products",
    "with_exact_weights",
]
