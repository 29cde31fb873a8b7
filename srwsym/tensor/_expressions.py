"""A restricted reader of symbolic entries: names, numbers, + − * / ^, brackets and sqrt.

Text is never evaluated. Each piece carries a bound on its expanded size, so that a short
string cannot ask for a huge computation.
"""

import math
import re
from typing import Any, NamedTuple

import sympy

from srwsym._base import MAX_DEGREE, MAX_DIGITS, MAX_NESTING, MAX_TERMS, Expression, InputError, notify, shorten
from srwsym.tensor._numbers import parse_number, plain_spelling

_TOKEN = re.compile(r"\s*((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|[^\W\d_]\w*|\*\*|[-+*/^()])")
_NOT_SYMBOLS = {"nan", "inf", "infinity", "na", "null", "none", "true", "false"}


SUPPORTED = "a right side must be a polynomial or a quotient of polynomials: names, numbers, + - * / and whole powers"
_FUNCTIONS = re.compile(
    r"exp|log\d*|ln|sqrt|abs|min|max|sign|floor|ceil|a?(sin|cos|tan)h?|erf|heaviside", re.IGNORECASE
)


class _Sized(NamedTuple):
    value: Any
    degree: int = 0
    terms: int = 1
    digits: float = 0


def parse_expression(text: str) -> Expression:
    return _Parser(text).parse()


def parse_right_side(text: str) -> tuple[Expression, list[Expression]]:
    """A model's formula, whose products need no `*`; and everything that it divides by, before SymPy cancels it."""
    parser = _ModelParser(text.translate(str.maketrans("[]{}⋅∗", "()()**")))
    return parser.parse(), parser.divisors


class _Parser:
    cure = "write a number, or use only names, + - * / ^ ( ) and sqrt"

    def __init__(self, text: str) -> None:
        self.text = text
        self.divisors: list[Expression] = []
        if len(text) > 50 * MAX_TERMS:
            raise self.refusal(f"it is over {50 * MAX_TERMS:,} characters long")
        plain = plain_spelling(text)
        if _TOKEN.sub("", plain):
            raise self.refusal()
        self.tokens = ["", *reversed(_TOKEN.findall(plain))]

    def refusal(self, why: str | None = None) -> InputError:
        return InputError(f"cannot read {shorten(self.text.strip())}: {why or self.cure}")

    def parse(self) -> Expression:
        result = self.sum(0)
        if self.tokens[-1]:
            raise self.refusal()
        return result.value

    def take(self, *choices: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in choices else ""

    def check(self, degree: int, terms: int, digits: float) -> tuple[int, int, float]:
        if degree > MAX_DEGREE or terms > MAX_TERMS or digits > 4 * MAX_DIGITS:
            raise self.refusal(
                f"expanded, it passes the limit of degree {MAX_DEGREE}, {MAX_TERMS:,} terms "
                f"or {4 * MAX_DIGITS:,} digits"
            )
        return degree, terms, digits

    def sum(self, depth: int) -> _Sized:
        parts = [self.product(depth)]
        while self.tokens[-1] in ("+", "-"):
            parts.append(self.product(depth))
        size = max(p.degree for p in parts), sum(p.terms for p in parts), max(p.digits for p in parts)
        self.check(*size)
        return _Sized(sympy.Add(*(p.value for p in parts)), *size)

    def product(self, depth: int) -> _Sized:
        left, divisor = self.power(depth), None
        while operator := self.take("*", "/") or self.implied_product(divisor):
            right = self.power(depth)
            divisor = right.value if operator == "/" else None
            self.divisors += [] if divisor is None else [divisor]
            size = self.check(left.degree + right.degree, left.terms * right.terms, left.digits + right.digits)
            left = _Sized(left.value * right.value if operator == "*" else left.value / right.value, *size)
        return left

    def implied_product(self, divisor: "Expression | None") -> str:
        """`*` if a factor follows without one. `divisor` is the factor before, if it was divided by."""
        return ""

    def power(self, depth: int) -> _Sized:
        if depth > MAX_NESTING:
            raise self.refusal(f"it is nested more than {MAX_NESTING} deep")
        if sign := self.take("+", "-"):
            inner = self.power(depth + 1)
            return inner._replace(value=-inner.value) if sign == "-" else inner
        base = self.atom(depth)
        if not self.take("^", "**"):
            return base
        exponent = self.power(depth + 1).value
        if not exponent.is_Integer or abs(exponent) > MAX_DIGITS:
            raise self.refusal(f"an exponent must be a whole number within the limit of ±{MAX_DIGITS:,}; {self.cure}")
        self.divisors += [base.value] if exponent < 0 else []
        n = abs(int(exponent))
        size = self.check(base.degree * n, math.comb(base.terms + n - 1, n), base.digits * n)
        return _Sized(base.value**exponent, *size)

    def atom(self, depth: int) -> _Sized:
        root = self.take("sqrt")
        if self.take("("):
            inner = self.sum(depth + 1)
            if not self.take(")"):
                raise self.refusal("a bracket is not closed")
            if root and inner.digits > 50:  # SymPy tries to factor what is under a root
                raise self.refusal("a number under sqrt is over the limit of 50 digits")
            return inner._replace(value=sympy.sqrt(inner.value)) if root else inner
        token = self.tokens.pop() if self.tokens[-1] else ""
        if root or not token or token.lower() in _NOT_SYMBOLS:
            raise self.refusal()
        if token[0].isalpha():
            return _Sized(sympy.Symbol(token), degree=1)
        number = parse_number(token)
        if number is None:
            raise self.refusal()
        return _Sized(sympy.Rational(number), digits=math.log10(max(number.numerator, number.denominator)))


class _ModelParser(_Parser):
    cure = SUPPORTED

    def check(self, degree: int, terms: int, digits: float) -> tuple[int, int, float]:
        """The terms are counted later, as they are multiplied out. The bound here is too coarse for a model."""
        if degree > 4 * MAX_DEGREE:
            raise self.refusal(f"it passes the limit of degree {MAX_DEGREE}")
        return degree, *super().check(0, 1, digits)[1:]

    def implied_product(self, divisor: "Expression | None") -> str:
        following = self.tokens[-1]
        if following[:1].isdigit() or following[:1] == ".":
            raise self.refusal(f"an operator is missing before {following}")
        if not (following == "(" or following[:1].isalpha()):
            return ""
        if divisor is not None and not divisor.is_Number:
            raise self.refusal(f"it is not clear whether {following} is below the line too; add brackets or a *")
        if divisor is not None:
            notify(f"in {shorten(self.text.strip())}, only {divisor} is taken to be below the line; a * would say so")
        return "*"

    def atom(self, depth: int) -> _Sized:
        if _FUNCTIONS.fullmatch(name := self.tokens[-1]) and (name == "sqrt" or self.tokens[-2] == "("):
            raise self.refusal(f"{name} is not supported; {SUPPORTED}")
        return super().atom(depth)
