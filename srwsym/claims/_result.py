"""The outcome of a claim."""

from dataclasses import dataclass
from typing import Any

from srwsym.display import Displayable, Document, Formula, Verdict, joined


@dataclass(frozen=True, repr=False)
class Result(Displayable):
    verdict: str
    """`proved`, `refuted` or `undecided`."""
    method: str
    counterexample: dict[Any, Any] | None = None
    """For a refuted claim: exact values, checked by substitution."""

    def __bool__(self) -> bool:
        """True only for a proof, so that `assert prove(...)` cannot pass by accident."""
        return self.verdict == "proved"

    def _document(self) -> Document:
        values = joined((symbol, " = ", value) for symbol, value in (self.counterexample or {}).items())
        return [
            Verdict(f"{self.verdict}: {self.method}", bool(self)),
            *([Formula(["at ", *values])] if values else []),
        ]

    def __repr__(self) -> str:
        return f"<Result: {self.verdict}" + (
            f" at {self.counterexample}>" if self.counterexample else f"; {self.method}>"
        )
