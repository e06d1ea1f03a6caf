"""Numbers as a risk manager reads them. One style for every table, sentence and figure."""

import math
import re

FEWEST, MOST = 2, 4
"""Significant digits. One would move a figure by up to a third, and nobody reads a fifth."""


def number(value: float, digits: int = MOST) -> str:
    """`digits` significant digits with thousands separators."""
    if math.isinf(value):
        return "infinite"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    if not 1e-5 <= abs(rounded) < 1e15:
        return f"{rounded:.{digits - 1}g}"
    return f"{rounded:,.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"


def supported(value: float, low: float, high: float) -> int:
    """The significant digits of a figure down to the second digit of half its range."""
    if not (0 < high - low < math.inf and 0 < abs(value) < math.inf):
        return MOST
    return min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10((high - low) / 2)) + 2, FEWEST), MOST)


def within(value: float, low: float, high: float) -> str:
    """A figure with the digits that its range supports."""
    return number(value, supported(value, low, high))


def amount(value: float, unit: str = "") -> str:
    """An amount in a sentence."""
    return number(value) if math.isinf(value) else with_unit(number(value), unit)


def with_unit(figure: str, unit: str) -> str:
    """A currency goes first: the unit `EUR m` gives EUR 12.50 m."""
    currency = re.fullmatch(r"([A-Z]{3}|[$€£¥])(?: (\w+))?", unit)
    return " ".join(filter(None, (currency[1], figure, currency[2]) if currency else (figure, unit)))


def chance(p: float) -> str:
    """A percentage that never rounds a possible event to 0% or an uncertain one to 100%."""
    if abs(p) < 1e-15 or abs(1 - p) < 1e-12:
        return f"{abs(p):.0%}"
    if abs(p) < 0.00995:
        return f"{number(100 * p, 2)}%"
    if 0.999 < p < 1:
        return f"{p:.{math.ceil(-math.log10(100 * (1 - p)) - 1e-6)}%}"
    return f"{p:.1%}"


def level(q: float) -> str:
    """A confidence level as it was typed: 99.9%."""
    return f"{100 * q:.10g}%"


def change(ratio: float) -> str:
    return "0%" if abs(ratio) < 5e-4 else f"{ratio:+,.1%}"


def error(ratio: float) -> str:
    if math.isinf(ratio):
        return "unknown"
    return "none" if ratio == 0 else "<0.001%" if ratio < 1e-5 else f"±{number(100 * ratio, 2)}%"


def first_of(shown: int, count: int) -> str:
    """What a title says of a list that is cut."""
    return f" (the first {shown:,} of {count:,})" if shown < count else ""


def once_in(p: float) -> str:
    """A yearly chance as a return period."""
    if p <= 0:
        return "never"
    return f"1 year in {number(1 / p, 3).removesuffix('.0').removesuffix('.00')}"


def gigabytes(size: float) -> str:
    size = min(size, 1e300)
    return f"{number(size / 1e9, 2)} GB" if size >= 1e9 else f"{max(size / 1e6, 1):.0f} MB"
