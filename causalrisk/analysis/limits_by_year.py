"""The tables of `risk_limits` over a horizon, with a column for each year in place of a row."""

from collections.abc import Mapping, Sequence
from typing import Any

from causalrisk.analysis.breach import breach_words, figure_words
from causalrisk.analysis.by_year import regrouped
from causalrisk.analysis.by_year_shown import shown_years, year_table
from causalrisk.analysis.limits_statement import Statement
from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, one_year, origin_of
from causalrisk.results import Table


def first_failing_year(model: Model, appetite: Mapping[str, Statement]) -> int | None:
    return min((origin_of(model, name)[1] or 0 for name, found in appetite.items() if not found.within), default=None)


def status_by_year(model: Model, appetite: Mapping[str, Statement], holding: Mapping[str, str]) -> Table:
    """`holding` has the chance that each statement holds, in words, where numbers are in doubt."""
    stated, chances = one_year(model), regrouped(model, holding)
    rows: list[tuple[Sequence[object], Sequence[object]]] = []
    for name, years in regrouped(model, appetite).items():
        statement = stated.appetite[name]
        opening = [statement.label or name, breach_words(statement, stated), figure_words(statement, statement.allowed)]
        rows.append((opening, [figure_words(statement, one.figure) + (" " if one.within else "*") for one in years]))
        if name in chances:
            rows.append((["", "chance it holds", ""], [f"{words} " for words in chances[name]]))
    shown = shown_years(model, first_failing_year(model, appetite))
    return year_table("Appetite by year (* does not hold)", ["statement", "breach", "allowed"], "number", rows, shown)


def limits_by_year(
    model: Model, adverse: Mapping[str, Sequence[str]], figures: Mapping[str, Mapping[str, Any]]
) -> Table:
    """`figures` has the `limit` and the `current` chance of each driver in each watched year, in the order to show."""
    watched: dict[tuple[str, str], dict[int, Mapping[str, Any]]] = {}
    for name, its in figures.items():
        driver, year = origin_of(model, name)
        watched.setdefault((driver, " or ".join(adverse[name])), {})[year or 0] = its
    years, drivers = range(1, horizon_of(model) + 1), one_year(model).drivers
    rows = [
        ([drivers[driver].label or driver, states, figure], [found.get(year, {}).get(figure) for year in years])
        for (driver, states), found in watched.items()
        for figure in ("limit", "current")
    ]
    named = (year for found in watched.values() if len(found) < len(years) for year in found)
    return year_table("Limits by year", ["driver", "adverse", "chance"], "chance", rows, shown_years(model, *named))
