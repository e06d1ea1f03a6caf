"""A number as a model file, a formula or an option writes it."""

import math
import re

_NUMBER = re.compile(r"([+-]?(?:\d+(?:_\d+)*(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)\s*(%?)")
ODD_SPACE = "[\u00a0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]"
"""Characters that look like a space, or like nothing."""
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")
_DRESSED = re.compile(
    r"(?P<before>(?:[A-Z]{3}|[A-Z]{0,2}[$€£¥₹]|[x×~≈])?)\s*(?P<figure>[+-]?\d+(?:[\s,.'’]\d+)*)\s*"
    r"(?P<after>(?:[^\W\d]|[$€£¥₹×%])*(?: [^\W\d]+| [$€£¥₹]){0,2})"
)
_SCALES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "mn": 1e6, "mio": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}


def parse_number(text: str) -> float | None:
    """`1e6`, `1_000_000` or `5%`; None for anything else."""
    match = _NUMBER.fullmatch(text.strip().replace("−", "-"))
    if not match or not math.isfinite(value := float(match[1])):
        return None
    return float(f"{value / 100:.15g}") if match[2] else value


def has_padded_group(text: str) -> bool:
    """Whether figures parted by commas hold one such as the 000 of 40,000, which nobody writes as a number."""
    return bool(re.search(r"(?<![\d.])[1-9]\d{0,2},0\d\d(?!\d)", text.replace(",00,", ",000,")))


def number_advice(text: str) -> str | None:
    """How to write a number that was typed as in a letter: `EUR 2m`, `12,500`, `2x`. None if it is no such thing."""
    match = _DRESSED.fullmatch(text.strip())
    if not match or parse_number(text) is not None:
        return None
    figure, before, after = match["figure"], match["before"], match["after"].casefold()
    if re.search(r"[\s,'’]|\..*\.", figure):
        return "Write numbers without commas or spaces, and with a decimal point, as 12_500 or 0.5"
    if scale := _SCALES.get(re.split(r"\W", after)[0]):
        return (
            f"Write it in the file's `unit`, with no currency or scale: {float(figure) * scale:_.15g} in whole units, "
            f"or {float(figure) * scale / 1e6:_.15g} in millions"
        )
    return f"Write the figure alone, as {figure}" if before or after else None
