"""Numbers as a caller in Python may give them: any kind of float or integer, or text such as `1%` and `1e6`."""

import functools
import math
from collections.abc import Callable
from numbers import Integral
from typing import Any, ParamSpec, TypeVar

import numpy as np

from causalrisk.errors import InputError
from causalrisk.model.literals import parse_number

P = ParamSpec("P")
T = TypeVar("T")


def real_number(value: Any, what: str) -> float:
    """The value as a float. Its range is for the caller to check."""
    try:
        # A float32 goes by its printed digits: float(np.float32(0.999)) is 0.99900001.
        found = parse_number(value) if isinstance(value, str) else float(str(value) if _is_short(value) else value)
    except (TypeError, ValueError, OverflowError):
        found = None
    if found is None:
        raise InputError(f"{what} is {value!r:.60}, where it needs one number, such as 0.5, '5%' or 1e6.")
    return found


def _is_short(value: object) -> bool:
    return isinstance(value, np.float16 | np.float32)


def whole_number(value: Any, what: str) -> int:
    if isinstance(value, Integral):
        return int(value)
    if not math.isfinite(found := real_number(value, what)) or not found.is_integer():
        raise InputError(f"{what} is {found}, where it needs a whole number.")
    return int(found)


def check_texts(**arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None and not isinstance(value, str):
            raise InputError(f"`{name}` is {value!r:.60}, where it needs one name as text, in quotes.")


def check_switches(**arguments: object) -> None:
    """Text such as "no" would count as True."""
    for name, value in arguments.items():
        if value is not None and not (isinstance(value, Integral | np.bool_) and value in (0, 1)):
            raise InputError(f"`{name}` is {value!r:.60}, where it needs True or False.")


def whole_numbers(*names: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """A decorator: the function gets these keyword arguments as `int`, however a whole number was given."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @functools.wraps(function)
        def call(*args: P.args, **kwargs: P.kwargs) -> T:
            for name in names:
                if kwargs.get(name) is not None:
                    kwargs[name] = whole_number(kwargs[name], f"`{name}`")
            return function(*args, **kwargs)

        return call

    return decorate
