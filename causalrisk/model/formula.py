"""Formulas over quantities. They are parsed into a tree, and never run as Python."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NoReturn, cast

import numpy as np

from causalrisk.arrays import FloatArray, Floats
from causalrisk.errors import listing
from causalrisk.model.literals import has_padded_group, number_advice, parse_number

MAX_TOKENS = 300
"""A formula's tree is walked by recursion, so its depth must stay within Python's limit."""
FUNCTIONS = {"min": 2, "max": 2, "abs": 1, "exp": 1, "log": 1}
OPERATIONS: dict[str, Callable[..., FloatArray]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "min": np.minimum,
    "max": np.maximum,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
}
_STRENGTH = {"+": 1, "-": 1, "*": 2, "/": 2, "**": 4}
_SIGN_STRENGTH = 3
_TOKEN = re.compile(r"`[^`]*`|(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?%?|\w+(?: +\w+)*|\*\*|\S")


@dataclass(frozen=True)
class Formula:
    """A `number`, a `name`, or an operation on `parts`. `text` is how the user wrote it."""

    operation: str
    parts: tuple["Formula", ...] = ()
    text: str = ""
    number: float = 0.0

    @cached_property
    def names(self) -> tuple[str, ...]:
        if self.operation == "name":
            return (self.text,)
        return tuple(dict.fromkeys(name for part in self.parts for name in part.names))

    def evaluate(self, values: Mapping[str, Floats]) -> FloatArray:
        """Its values. A formula of numbers alone gives a NumPy scalar."""
        if not self.parts:
            return cast(FloatArray, values[self.text] if self.operation == "name" else np.float64(self.number))
        with np.errstate(all="ignore"):
            return OPERATIONS[self.operation](*(part.evaluate(values) for part in self.parts))


class FormulaError(Exception):
    """What is wrong, in words that follow the formula."""


def parse_formula(text: str, known: Collection[str]) -> Formula:
    """A known name is read whole, whatever it holds. Any other may be put in backticks."""
    parser = _Parser(text, known)
    formula = parser.expression(0)
    if parser.next:
        parser.unexpected("an operator")
    return formula


def name_tokens(text: str, known: Collection[str]) -> list[tuple[str, int, int]]:
    """Each name in a formula, with where it starts and ends. A function of the same name is not one."""
    names, tokens = parse_formula(text, known).names, _Parser(text, known).tokens
    return [
        (token[0].strip("`"), *token.span())
        for token in tokens
        if token[0].strip("`") in names and not text[token.end() :].lstrip().startswith("(")
    ]


class _Parser:
    def __init__(self, text: str, known: Collection[str]) -> None:
        self.text, self.position = text, 0
        odd = sorted(
            (n for n in known if n in text and not n.isidentifier() and parse_number(n) is None), key=len, reverse=True
        )
        self.tokens = list(
            re.finditer("|".join([*(re.escape(name) + r"(?!\w)" for name in odd), _TOKEN.pattern]), text)
        )
        self.known = known
        if len(self.tokens) > MAX_TOKENS:
            raise FormulaError(f"it has more than {MAX_TOKENS} parts. Split it into several quantities")

    @property
    def next(self) -> str:
        return (
            self.tokens[self.position][0].replace("−", "-").replace("×", "*")
            if self.position < len(self.tokens)
            else ""
        )

    def unexpected(self, wanted: str) -> NoReturn:
        if not self.next:
            raise FormulaError(f"it ends where {wanted} should follow. Complete it")
        typed = self.text[self.tokens[max(self.position - 1, 0)].start() : self.tokens[self.position].end()]
        advice = number_advice(typed) or number_advice(
            "".join(token[0] for token in self.tokens[self.position : self.position + 2])
        )
        fix = {"^": "Write a power as **", ",": "Write numbers without commas"}.get(
            self.next, advice or f"Use + - * / ** and {listing(FUNCTIONS)}"
        )
        raise FormulaError(
            f"'{self.next}' at character {self.tokens[self.position].start() + 1} is not {wanted}. {fix}"
        )

    def _take(self, token: str) -> bool:
        self.position += (taken := self.next == token)
        return taken

    def _since(self, start: int) -> str:
        return self.text[self.tokens[start].start() : self.tokens[self.position - 1].end()]

    def expression(self, weakest: int) -> Formula:
        start, left = self.position, self._operand()
        while _STRENGTH.get(operation := self.next, 0) > weakest:
            self.position += 1
            right = self.expression(_STRENGTH[operation] - (operation == "**"))
            left = Formula(operation, (left, right), self._since(start))
        return left

    def _operand(self) -> Formula:
        start, token = self.position, self.next
        if self._take("-") or self._take("+"):
            return Formula(token, (Formula("number", text="0"), self.expression(_SIGN_STRENGTH)), self._since(start))
        if self._take("("):
            inner = self.expression(0)
            return inner if self._take(")") else self.unexpected("a closing bracket")
        if not (token in self.known or re.match(r"\w|\.\d|`.", token)):
            self.unexpected("a number or a quantity")
        self.position += 1
        if token not in self.known and re.match(r"[A-Z]{3} \d", token) and (advice := number_advice(token)):
            raise FormulaError(f"'{token}' is not a number. {advice}")
        if (number := parse_number(token)) is not None:
            return Formula("number", text=token, number=number)
        return self._call(token, start) if self._take("(") else Formula("name", text=self.tokens[start][0].strip("`"))

    def _check_commas(self, commas: list[int], needed: int) -> None:
        """`max(100,200)` has two values. In `min(x, 12,500)` a comma is to spare, and may belong to the number."""
        spaced = any(self.text[self.tokens[at].end()].isspace() for at in commas)
        for at in commas:
            before, after = self.tokens[at - 1], self.tokens[at + 1]
            pair = self.text[before.start() : after.end()]
            if not re.fullmatch(r"\d+,\d+(?:\.\d+)?%?", pair):
                continue
            grouped = re.fullmatch(r"[1-9]\d{0,2},\d{3}(?:\.\d+)?", pair)
            if has_padded_group(pair) or (len(commas) >= needed and (grouped or spaced)):
                raise FormulaError(
                    f"{pair} may be one number or two. Write numbers without commas, as 12_500 or 0.5, and put a "
                    "space after a comma that parts two values"
                )

    def _call(self, function: str, start: int) -> Formula:
        if function not in FUNCTIONS:
            raise FormulaError(f"'{function}' is not a function. Use {listing(FUNCTIONS, 'or')}")
        parts, commas = [self.expression(0)], []
        while self._take(","):
            commas.append(self.position - 1)
            parts.append(self.expression(0))
        self._check_commas(commas, FUNCTIONS[function])
        if not self._take(")"):
            self.unexpected("a closing bracket")
        if min(len(parts), 2) != FUNCTIONS[function]:
            raise FormulaError(
                f"{function} takes {'one value' if FUNCTIONS[function] == 1 else 'two or more values'}. Change it"
            )
        text = self._since(start)
        return (
            reduce(lambda a, b: Formula(function, (a, b), text), parts)
            if parts[1:]
            else Formula(function, (parts[0],), text)
        )
