"""How far a number is moved to take a difference."""

from causalrisk.model.numbers import Number

_LEAST_REAL = 0.1
"""A shape that may have either sign, and a number at 0, moves as if it were at least this large."""
_SHAPES = frozenset(("shape", "g"))
"""Other numbers of either sign are amounts, whose steps must follow the unit of money."""
_LEAST_CHANCE = 1e-3
"""The same for a chance at 0 or 1."""


def size_of(number: Number) -> float:
    """The change over which a figure may be expected to bend."""
    value = abs(number.value)
    if number.scale == "chance":
        return min(value, 1 - value) or _LEAST_CHANCE
    if number.scale == "correlation":
        return max(1 - value, _LEAST_REAL)
    if "mu" in number.keys[2:] and number.scale == "real":  # a logarithm, whose size only reflects the unit of money
        return 1.0
    return (
        max(value, _LEAST_REAL) if number.scale == "real" and _SHAPES & set(number.keys[2:]) else value or _LEAST_REAL
    )


def either_side(number: Number, share: float) -> tuple[float, float]:
    step = share * size_of(number)
    step = max(round(step), 1) if number.scale == "whole" else step
    return number.value - step, number.value + step
