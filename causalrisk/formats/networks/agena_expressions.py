"""AgenaRisk's expressions, such as `TNormal(2*a, 0.1, 0, 1)`, in the model file's words."""

import math
import re
from collections.abc import Callable, Collection
from typing import Any

from causalrisk.model.formula import MAX_TOKENS, Formula, FormulaError, parse_formula

Term = float | str
"""A number, or a formula."""
Lookup = Callable[[str], str]
"""The text that stands for a name in a formula."""

ASSUMED = {
    "Log Normal": "the mean and variance of its logarithm",
    "Exponential": "its rate",
}
"""How the parameters are read, for families that no stored result has confirmed."""

_LEAST_DIVISOR = 1e-30
"""Too small to move any chance, and large enough that a quotient stays finite."""
_CALL = re.compile(r"\s*([A-Za-z][\w ]*)\((.*)\)\s*", re.DOTALL)
_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|\w+(?:\s*\()?|\S")
_FUNCTIONS = {"min": "min(", "max": "max(", "abs": "abs(", "exp": "exp(", "ln": "log(", "sqrt": "((", "": "("}
_COMPARISON = re.compile(r'\s*if\s*\(([^<>=]+)([<>]=?)([^<>=]+),\s*"([^"]*)"\s*,\s*"([^"]*)"\s*\)\s*')
_SIGNS = {">": "above", ">=": "at_least", "<": "below", "<=": "at_most"}


class Unsayable(Exception):
    """What a node is, where the model language has no words for it."""


def family_of(expression: str) -> str:
    return expression.partition("(")[0].strip()


def value_of(expression: str, lookup: Lookup) -> Any:
    """A quantity's `value`. AgenaRisk's normals take a variance, and ours a standard deviation."""
    if not (call := _CALL.fullmatch(expression)):
        raise Unsayable("an expression that cannot be read")
    match call[1].strip(), [_term(argument, lookup) for argument in _arguments(call[2])]:
        case "Arithmetic", [value]:
            return value
        case "Normal", [mean, variance]:
            return {"dist": "normal", "mean": mean, "sd": _root(variance)}
        case "TNormal", [mean, variance, low, high]:
            return {"dist": "truncated_normal", "mean": mean, "sd": _root(variance), "low": low, "high": high}
        case "Log Normal", [mean, variance]:
            return {"dist": "lognormal", "mu": mean, "sigma": _root(variance)}
        case "Exponential", [rate]:
            return {"dist": "exponential", "mean": _folded(f"1 / ({rate})")}
        case "Uniform", [low, high]:
            return {"dist": "uniform", "low": low, "high": high}
        case "Beta", [alpha, beta, low, high]:
            return {"dist": "beta", "alpha": alpha, "beta": beta, "low": low, "high": high}
        case "Triangle", [float(a), float(b), float(c)]:
            return {"dist": "triangular", **dict(zip(("low", "mode", "high"), sorted((a, b, c)), strict=True))}
    raise Unsayable(f"a {call[1].strip()[:30]} expression, which is not read")


def comparison_of(expression: str, lookup: Lookup) -> tuple[Term, dict[str, float], str, str]:
    """Of `Comparative(if(a > b, "x", "y"))`: a - b, the range of it that passes the test, and the two states."""
    if not (call := _CALL.fullmatch(expression)) or not (test := _COMPARISON.fullmatch(call[2])):
        raise Unsayable("a comparison other than one `if` of two amounts")
    return _term(f"({test[1]}) - ({test[3]})", lookup), {_SIGNS[test[2]]: 0.0}, test[4], test[5]


def off_zero(value: Any, never_negative: Collection[str]) -> Any:
    """Floor the divisors that can only touch zero. Fit for a value that is cut into states, whose mean is not used."""
    if isinstance(value, dict):
        return {key: part if key == "dist" else off_zero(part, never_negative) for key, part in value.items()}
    if not isinstance(value, str) or "/" not in value:
        return value

    def signless(part: Formula) -> bool:
        if not part.parts:
            return part.operation == "number" or part.text in never_negative
        return part.operation in ("+", "*", "/", "**") and all(map(signless, part.parts))

    def written(part: Formula) -> str:
        if not part.parts:
            return f"`{part.text}`" if part.operation == "name" and not part.text.isidentifier() else part.text
        words = list(map(written, part.parts))
        if part.operation == "/" and part.parts[1].names and signless(part.parts[1]):
            words[1] = f"max({words[1]}, {_LEAST_DIVISOR})"
        if part.operation.isalpha():
            return f"{part.operation}({', '.join(words)})"
        return f"({words[0]} {part.operation} {words[1]})"

    return written(parse_formula(value, ()))


def _arguments(text: str) -> list[str]:
    cuts, depth = [-1], 0
    for at, mark in enumerate(text):
        depth += (mark == "(") - (mark == ")")
        cuts += [at] * (mark == "," and not depth)
    return [text[start + 1 : end] for start, end in zip(cuts, [*cuts[1:], len(text)], strict=True)]


def _term(text: str, lookup: Lookup) -> Term:
    words, closers = [], []
    if len(tokens := _TOKEN.findall(text)) > MAX_TOKENS:
        raise Unsayable(f"an expression of more than {MAX_TOKENS} parts")
    for token in tokens:
        if token.endswith("("):
            if (function := token[:-1].strip()) not in _FUNCTIONS:
                raise Unsayable(f"an expression with the function {function[:30]}")
            words.append(_FUNCTIONS[function])
            closers.append(") ** 0.5)" if function == "sqrt" else ")")
        elif token == ")" and closers:
            words.append(closers.pop())
        elif token[0].isalpha() or token[0] == "_":
            words.append(lookup(token))
        elif token[-1].isdigit() or token[0].isdigit() or token in "+-*/^,":
            words.append({"^": " ** ", ",": ", "}.get(token, f" {token} " if token in "+-*/" else token))
        else:
            raise Unsayable(f"an expression with {token!r}")
    return _folded("".join(words).strip())


def _folded(text: str) -> Term:
    try:
        formula = parse_formula(text, ())
    except FormulaError:
        raise Unsayable("an expression that cannot be read") from None
    if formula.names:
        return text
    if not math.isfinite(number := float(formula.evaluate({}))):
        raise Unsayable("an expression with no finite value")
    return number


def _root(variance: Term) -> Term:
    return _folded(f"({variance}) ** 0.5")
