"""Fitted numbers as a model file should show them."""

from collections.abc import Mapping
from typing import Any

_AS_THEY_ARE = ("sizes", "threshold", "given")
"""Figures from the data, which must stay on their own sides of each other."""


def rounded(value: Any) -> Any:
    """Six significant digits: far more than any fit can tell, and few enough to read in a diff."""
    if isinstance(value, Mapping):
        return {key: item if key in _AS_THEY_ARE else rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    return float(f"{value:.6g}") if isinstance(value, float) else value
