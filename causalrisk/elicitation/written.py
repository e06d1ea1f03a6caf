"""A number, a doubt or experts' answers, as the file writes them."""

from collections.abc import Callable
from typing import Any

from causalrisk.model.numbers import tidy
from causalrisk.model.spread import Doubt

_DIGITS = 6
"""Kept of a converted figure: more than anyone states."""


def rounded(value: float, digits: int = _DIGITS) -> float:
    return tidy(float(f"{value:.{digits}g}"))


def best_of(written: Any) -> float:
    return Doubt.of(written).best if isinstance(written, dict) else float(written)


def experts_in(written: Any) -> dict[str, dict[str, Any]]:
    """Each person's answer, in its long form."""
    experts = written.get("experts", {}) if isinstance(written, dict) else {}
    return {person: given if isinstance(given, dict) else {"best": given} for person, given in experts.items()}


def converted(written: Any, change: Callable[[float], float], digits: int = _DIGITS) -> Any:
    """The same answers on another scale, with their reasons."""
    if not isinstance(written, dict):
        return rounded(change(written), digits)
    if "tuned" in written:
        written = written | {"tuned": rounded(change(written["tuned"]), digits)}
    if "experts" in written:
        return written | {"experts": {who: converted(one, change, digits) for who, one in written["experts"].items()}}
    best, *ends = (rounded(change(figure), digits) for figure in (written["best"], *written.get("between", ())))
    return written | {"best": best} | ({"between": [min(best, *ends), max(best, *ends)]} if ends else {})
