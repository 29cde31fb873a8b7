"""How a report speaks of its subject: which dynamics it shows, by what names, and what the reader must be told."""

from typing import NamedTuple

from srwsym.display._blocks import Document, Note

_OF_A_TENSOR = {"flow": "the flow", "power": "the power method"}
_AS_TYPED = {"flow": "the equations", "power": "the map"}


class Wording(NamedTuple):
    typed: str | None = None
    """The dynamics that the user wrote down, if any. It is then the only one shown."""
    notes: tuple[str, ...] = ()
    """Notices that change what a result means."""

    @property
    def dynamics(self) -> tuple[str, ...]:
        return (self.typed,) if self.typed else ("flow", "power")

    def name(self, dynamics: str) -> str:
        return (_AS_TYPED if dynamics == self.typed else _OF_A_TENSOR)[dynamics]

    def with_verb(self, dynamics: str, singular: str = "is", plural: str = "are") -> str:
        return f"{self.name(dynamics)} {plural if self.typed == dynamics == 'flow' else singular}"

    def stable(self, dynamics: str) -> str:
        return "stable" if dynamics == self.typed else f"{dynamics}-stable"

    def noted(self, *notes: str) -> "Wording":
        return self._replace(notes=tuple(dict.fromkeys((*self.notes, *notes))))

    def about(self, dynamics: str) -> "Wording":
        """For a result on this dynamics, which may not be the typed one."""
        return self if self.typed in (None, dynamics) else self.untyped()

    def untyped(self) -> "Wording":
        if not self.typed:
            return self
        return Wording(None, self.notes).noted("the typed map has no flow of its own; this is its symmetric tensor's")

    def blocks(self) -> Document:
        return [Note(f"Note: {note}.") for note in self.notes]
