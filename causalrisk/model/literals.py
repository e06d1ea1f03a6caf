"""A number as a model file, a formula or an option writes it."""

import math
import re

_NUMBER = re.compile(r"([+-]?(?:\d+(?:_\d+)*(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)\s*(%?)")


def parse_number(text: str) -> float | None:
    """`1e6`, `1_000_000` or `5%`; None for anything else."""
    match = _NUMBER.fullmatch(text.strip().replace("−", "-"))
    if not match or not math.isfinite(value := float(match[1])):
        return None
    return float(f"{value / 100:.15g}") if match[2] else value
