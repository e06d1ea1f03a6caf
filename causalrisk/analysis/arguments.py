"""The models, levels and targets that the analyses take."""

import functools
import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeGuard

import numpy as np

from causalrisk.engine import Settings
from causalrisk.errors import InputError, listing
from causalrisk.model import Model
from causalrisk.model.arguments import P, T, real_number
from causalrisk.model.model import choose_target

LEVELS = (0.99, 0.999)
CAPITAL_LEVEL = 0.999
RAREST = 1e-9
"""The smallest tail that may be asked for. Rounding in a sum of chances is not far below it."""
_LIMIT = RAREST * 0.99
"""A little under it, so that 1 - (1 - RAREST) passes in spite of rounding."""
MEASURES = {
    "mean": "the expected loss",
    "var": "value at risk: the quantile at the level",
    "es": "expected shortfall, also called TVaR or CVaR: the mean beyond that quantile",
}

Chance = float | str
"""A number, or a percentage such as `99.9%`."""


_KINDS: dict[str, tuple[type, str]] = {
    **dict.fromkeys(("model", "old", "new"), (Model, "`load(path)` or `Model.from_dict(specification)`")),
    "settings": (Settings, "`Settings(seed=1)`"),
}


def checks_kinds(function: Callable[P, T]) -> Callable[P, T]:
    """A decorator: refuse a path or a dict as `model` or `settings`, which would fail deep in the engine."""
    parameters = inspect.signature(function).parameters

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        given = dict(zip(parameters, args, strict=False)) | kwargs
        if "horizon" in kwargs and "horizon" not in parameters:
            raise TypeError("the horizon belongs to the model: pass `model.with_horizon(years)` in place of `model`.")
        for name, (kind, source) in _KINDS.items():
            if name not in given or name not in parameters:
                continue
            if not isinstance(value := given[name], kind) and value is not parameters[name].default:
                holds_one = kind is Model and isinstance(inspect.getattr_static(value, "model", None), property | Model)
                fix = "Pass its `.model`." if holds_one else f"Make one with {source}."
                raise InputError(f"`{name}` needs a {kind.__name__}, and not {type(value).__name__}. {fix}")
        return function(*args, **kwargs)

    return call


def checked_level(level: Chance, what: str = "level", example: str = "0.999 or 99.9%") -> float:
    if not _LIMIT <= (found := real_number(level, f"the {what}")) <= 1 - _LIMIT:
        raise InputError(f"the {what} {level} is out of range. Give a chance from 1e-9 to 1 - 1e-9, such as {example}.")
    return found


def check_measure(measure: object, choices: Sequence[str] = tuple(MEASURES)) -> None:
    """No nearest name is offered: TVaR is spelt much like VaR, and is another measure."""
    if not isinstance(measure, str) or measure not in choices:
        known = listing((f"'{name}' ({MEASURES[name]})" for name in choices), "or")
        raise InputError(f"'{measure}' is not a measure that this takes. Choose from {known}.")


def is_several(value: object) -> TypeGuard[Iterable[Any]]:
    """Text is one value, and so is an array with no axes."""
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def for_each(values: Any, figure: Callable[[Any], float | None]) -> Any:
    """The figure of one value, or an array of figures in the shape of several, with NaN for None."""
    if not is_several(values):
        return figure(values)
    return np.array([for_each(value, figure) for value in _items(values)], dtype=float)


def _items(values: Any) -> Iterable[Any]:
    """Through NumPy where it can be: pandas would widen a float32, and give a frame's headings."""
    return np.asarray(values) if hasattr(values, "__array__") else values


def checked_levels(levels: Chance | Iterable[Chance]) -> tuple[float, ...]:
    several: Iterable[Any] = _items(levels) if is_several(levels) else [levels]
    if not (found := sorted(set(map(checked_level, several)))):
        raise InputError("no level was given. Give at least one, such as 0.999.")
    return tuple(found)


def as_names(names: str | Iterable[str] | None) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(dict.fromkeys(names))


def chosen_targets(model: Model, target: str | Iterable[str] | None, default: Iterable[str]) -> list[str]:
    return [choose_target(model, name) for name in as_names(target)] or list(default)


def main_target(model: Model) -> list[str]:
    """The main total, in a list that is empty for a model with no losses."""
    return [choose_target(model, None)] if model.losses else []
