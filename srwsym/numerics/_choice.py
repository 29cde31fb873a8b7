"""The float form that suits a tensor or a model."""

from typing import TYPE_CHECKING, Any

from srwsym.numerics._map import FloatMap
from srwsym.tensor import TransitionTensor, large_entries, require_subject

if TYPE_CHECKING:
    from srwsym.models import Subject

_MOST_WRITTEN_OUT = 200_000


def float_map(P: "Subject", dynamics: str | None = None) -> Any:
    """A `FloatMap`, or for a tensor too large to write out a `SparseMap`. It serves at least these dynamics."""
    if isinstance(P, TransitionTensor) and (large := large_entries(P)):
        from srwsym.tensor import SparseMap

        return SparseMap(large)
    require_subject(P)
    if isinstance(P, TransitionTensor) and dynamics == "power" and P.n_states**P.order > _MOST_WRITTEN_OUT:
        P = getattr(P, "_as_model", None) or P
    if isinstance(P, TransitionTensor):
        return FloatMap(P)
    from srwsym.numerics._equations import EquationMap

    return EquationMap(P)
