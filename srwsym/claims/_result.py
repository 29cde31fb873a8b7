"""The outcome of a claim."""

from dataclasses import dataclass

import sympy

from srwsym._base import Condition, Expression, Symbol
from srwsym.display import Displayable, Document, Formula, Verdict, joined


@dataclass(frozen=True, repr=False)
class Result(Displayable):
    verdict: str
    """`proved`, `refuted` or `undecided`."""
    method: str
    counterexample: dict[Symbol, Expression] | None = None
    """For a refuted claim: exact values, checked by substitution."""
    scope: Condition | None = None
    """The values that the verdict is about, as a SymPy condition."""

    def __bool__(self) -> bool:
        """True only for a proof, so that `assert prove(...)` cannot pass by accident."""
        return self.verdict == "proved"

    def _document(self) -> Document:
        values = joined((symbol, " = ", value) for symbol, value in (self.counterexample or {}).items())
        document: Document = [Verdict(f"{self.verdict}: {self.method}", bool(self))]
        if values:
            document.append(Formula(["at ", *values]))
        if self and self.scope is not None:
            document.append("for all real values" if self.scope == sympy.true else Formula(["wherever ", self.scope]))
        return document

    def __repr__(self) -> str:
        return f"<Result: {self.verdict}" + (
            f" at {self.counterexample}>" if self.counterexample else f"; {self.method}>"
        )
