"""How a node is named in another year: `NAME@2`, and `NAME@last` for the year before the one in question."""

import re
from collections.abc import Collection

from causalrisk.errors import Notice, listing

MAX_HORIZON = 50
"""Past any planning horizon. The engine's cost grows with the years, and a model's numbers do not hold so long."""

_LAST = "@last"
_DATED = re.compile(r"(.+)@(0|[1-9]\d{0,8})", re.DOTALL)


def in_year(name: str, year: int) -> str:
    return f"{name}@{year}"


def last_year(name: str) -> str:
    return name + _LAST


def lagged_name(name: str) -> str | None:
    """X, for `X@last`."""
    return name.removesuffix(_LAST) if name.endswith(_LAST) else None


def split_year(name: str) -> tuple[str, int | None]:
    """X and 2, for `X@2`. Any other name stays whole, and has no year."""
    return (dated[1], int(dated[2])) if (dated := _DATED.fullmatch(name)) else (name, None)


def past_the_horizon(names: Collection[str]) -> list[Notice]:
    """The warning for names with a year that a stored scenario or action loses."""
    if not names:
        return []
    last = max(split_year(name)[1] or 0 for name in names)
    words = f"a scenario or action names {listing(map(repr, names))}, past the horizon, so that part is left out."
    return [Notice(f"{words} Add --horizon {last}.", "model")]


def undated(name: str, known: Collection[str]) -> str:
    """The known name that this stands for in some year. A name that is itself known stays as it is."""
    stem = lagged_name(name) or split_year(name)[0]
    return stem if name not in known and stem in known else name
