"""The range that each quantity can take, to refuse a formula or a parameter that could be undefined.

A tail without an end counts up to a chance of 1e-11. Quantities are taken as free to vary together, so a formula is
sometimes refused that is safe only because two of them move as one.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from causalrisk.distributions import Amount, Count, Range
from causalrisk.distributions.base import POSITIVE
from causalrisk.model.formula import OPERATIONS, Formula, FormulaError
from causalrisk.model.nodes import When
from causalrisk.model.uncertain import Uncertain

Bounds = tuple[float, float]
_FAR = 1e-11
"""Where a tail without an end is cut: far past any level that is reported."""
_LARGEST = 1e150
"""The product of two such numbers still fits a float."""


def within(when: When, known: Mapping[str, Bounds]) -> Mapping[str, Bounds]:
    """The bounds, narrowed by a case's conditions."""
    narrowed = dict(known)
    for name, span in when.items():
        if isinstance(span, Range):
            low, high = _inward(span.low, span.with_low, 1), _inward(span.high, span.with_high, -1)
            narrowed[name] = min(max(known[name][0], low), high), max(min(known[name][1], high), low)
    return narrowed


def _inward(end: float, included: bool, direction: int) -> float:
    return end if included or math.isinf(end) else end + direction * max(1e-9 * abs(end), 1e-30)


def hull(parts: Iterable[Bounds]) -> Bounds:
    lows, highs = zip(*parts, strict=True)
    return min(lows), max(highs)


def bounds_of(value: Amount | Formula | Uncertain, known: Mapping[str, Bounds]) -> Bounds:
    if isinstance(value, Formula):
        return _of_formula(value, known)
    if isinstance(value, Uncertain):
        return hull(bounds_of(corner, known) for corner in corners(value, known))
    low, near_low, near_high, high = value.quantile(np.array([0, _FAR, 1 - _FAR, 1])).tolist()
    if math.isfinite(low) and math.isfinite(high):
        return low, high
    if low == 0 and not value.chance_of(0.0):
        near_low = max(near_low, 1e-100)
    return near_low, high if math.isfinite(high) else near_high


def corners(value: Uncertain, known: Mapping[str, Bounds]) -> Iterator[Any]:
    """The distribution at each combination of its parameters' extremes, all of which must be allowed."""
    stated = value.within or value
    for key, formula in stated.formulas.items():
        rule, (low, high) = stated.rules[key], _of_formula(formula, known)
        for end in (low, high):
            if not (rule.holds(end) or (rule is POSITIVE and end == 0 < high)):
                raise FormulaError(
                    f"its `{key}`, {formula.text}, can reach {end:.3g}, but must be {rule.words}. "
                    "Bound it with min or max, or give the quantity a bounded distribution"
                )
    ends = {key: _of_formula(formula, known) for key, formula in value.formulas.items()}
    for corner in itertools.product(*ends.values()):
        found: Amount | Count = value.with_parameters(dict(zip(ends, corner, strict=True)))
        if flaw := found.flaw():
            raise FormulaError(f"for some values of {', '.join(value.names)}, {flaw}. Bound them with min or max")
        yield found


def _of_formula(formula: Formula, known: Mapping[str, Bounds]) -> Bounds:
    if not formula.parts:
        return known[formula.text] if formula.operation == "name" else (formula.number, formula.number)
    operation, parts = formula.operation, [_of_formula(part, known) for part in formula.parts]
    (low, high), (last_low, last_high) = parts[0], parts[-1]
    first, last = formula.parts[0].text, formula.parts[-1].text
    whole_power = last_low == last_high == round(last_low)
    if operation == "/" and last_low <= 0 <= last_high:
        raise FormulaError(f"the divisor in {formula.text} can be zero. Keep it from zero, as in max({last}, 0.01)")
    if operation == "log" and low <= 0:
        raise FormulaError(
            f"in {formula.text}, {first} can be zero or less. Keep it above zero, as in max({first}, 0.01)"
        )
    if operation == "**" and ((low < 0 and not whole_power) or (low <= 0 <= high and last_low < 0)):
        raise FormulaError(
            f"in {formula.text}, {first} can be zero or less, so the power may not exist. Keep it above zero"
        )
    turning = [(0.0, last_low)[: len(parts)]] if operation in ("abs", "**") and low < 0 < high else []
    with np.errstate(all="ignore"):
        values = [
            float(OPERATIONS[operation](*np.array(corner, float))) for corner in [*itertools.product(*parts), *turning]
        ]
    if not all(abs(value) < _LARGEST for value in values):
        raise FormulaError(f"{formula.text} can be too large to compute with. Bound it with min or max")
    if operation == "*" and formula.parts[0] == formula.parts[1]:
        return max(min(values), 0), max(values)
    stays_positive = operation == "exp" or (operation in ("*", "/", "**") and low > 0 and last_low > 0)
    return max(min(values), 1e-300) if stays_positive else min(values), max(values)
