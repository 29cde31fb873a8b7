"""The result of classifying one point under one dynamics."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from srwsym._base import Json, for_console

NO_FLOW, NO_MAP = "the model is a map, and has no flow", "the model is a flow, and has no map"


class _WhenRead:
    """A field that may be given as a function. Sweeps seldom read eigenvalues, which cost as much as the proof."""

    def __get__(self, owner: object, _: object = None) -> tuple[complex, ...]:
        if owner is None:
            return ()
        if callable(value := vars(owner)["eigenvalues"]):
            value = vars(owner)["eigenvalues"] = value()
        return value

    def __set__(self, owner: object, value: Any) -> None:
        vars(owner)["eigenvalues"] = value


@dataclass(frozen=True)
class Stability:
    verdict: str
    """`stable`, `unstable`, `semistable`, `neutral` or `undecided`. All but the last are proved."""
    reason: str
    eigenvalues: tuple[complex, ...] = _WhenRead()  # type: ignore[assignment]
    """Floating-point eigenvalues on the tangent space, dominant first. No verdict rests on them."""
    unstable_directions: int | None = None
    """The proved number of eigenvalues beyond the boundary of stability, if it is known."""
    defined: bool = True
    """False for the flow where M(x) has several recurrent classes, and for the dynamics that a model lacks."""
    linear: bool = False
    """True if the eigenvalues alone decide it, so that it survives a small change of the tensor."""

    def with_eigenvalues(self, eigenvalues: tuple[complex, ...] | Callable[[], tuple[complex, ...]]) -> "Stability":
        twin = object.__new__(Stability)
        vars(twin).update(vars(self), eigenvalues=eigenvalues)
        return twin

    @property
    def label(self) -> str:
        """As tables show it, with the number of unstable directions in brackets."""
        if not self.defined:
            return "undefined"
        return self.verdict + (f" ({self.unstable_directions})" if self.unstable_directions else "")

    def to_dict(self, name: str) -> Json:
        return {
            name: self.verdict,
            f"{name}_reason": self.reason,
            f"{name}_eigenvalues": [[value.real, value.imag] for value in self.eigenvalues],
            f"{name}_unstable_directions": self.unstable_directions,
            f"{name}_defined": self.defined,
        }

    def __str__(self) -> str:
        return self.verdict

    def __repr__(self) -> str:
        return for_console(f"<Stability: {self.verdict}; {self.reason}>")


def both_classes(flow: Stability, power: Stability) -> str:
    if flow.reason == NO_FLOW or power.reason == NO_MAP:
        return str(power if flow.reason == NO_FLOW else flow)
    return f"flow {flow}, power {power}"
