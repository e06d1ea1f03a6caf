"""Words for the time that a figure covers: one year, or the years of a horizon."""

from collections.abc import Iterable

from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, origin_of
from causalrisk.results import digits


def years_covered(model: Model, name: str) -> int:
    """More than one for a sum over the horizon."""
    return horizon_of(model) if horizon_of(model) and origin_of(model, name)[1] is None else 1


def outcome(model: Model) -> str:
    """What one outcome of the whole model is called."""
    return "path" if horizon_of(model) > 1 else "year"


def outcomes(model: Model) -> str:
    """What is simulated or drawn."""
    return f"paths of {years} years" if (years := horizon_of(model)) > 1 else "years"


def period(model: Model, name: str) -> str:
    """The time that a loss or total covers."""
    return f"{years}-year period" if (years := years_covered(model, name)) > 1 else "year"


def over(model: Model, name: str) -> str:
    """What follows the name of a sum over the years, and nothing for one year's loss."""
    return f" over {years} years" if (years := years_covered(model, name)) > 1 else ""


def how_often(model: Model, name: str, chance: float) -> str:
    """Such as `1 year in 100`, or `once in 100 periods of 3 years`."""
    words, years = digits.once_in(chance), years_covered(model, name)
    return f"{words.replace('1 year', 'once')} periods of {years} years" if years > 1 and chance > 0 else words


def loss_heading(model: Model, names: Iterable[str]) -> str:
    spans = {years_covered(model, name) for name in names}
    if spans <= {1}:
        return "Annual loss"
    return f"Loss over {max(spans)} years" + ", or in the year after the @" * (1 in spans)
