"""The sentences and tables of figures by year. A table has a column for each of a few years."""

import math
from collections.abc import Iterable, Mapping, Sequence

from causalrisk.analysis.breach import figure_words
from causalrisk.analysis.by_year import ByYear, Chances, chance_of, first_failing, watched_states
from causalrisk.analysis.provenance import in_unit, shift
from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, one_year
from causalrisk.results import Column, Section, Table, digits
from causalrisk.results.tables import Kind

Cases = Sequence[tuple[str, ByYear]]
"""The base first, and then each scenario, with their names."""

_MOST_YEARS, _EARLY_YEARS = 7, 4
"""Columns that fit a terminal, and how many of them go to the first years, where most happens."""
_MOST_MOVED = 6
_LEAST_SHIFT = 5e-4
"""A smaller shift would not show in a percentage with one decimal."""
_FADED = 0.01
"""A stress has faded once it moves the mean by less than this share."""


def shown_years(model: Model, *wanted: int | None) -> list[int]:
    """All of a short horizon. Of a long one, the first few, the `wanted` ones, and even steps to the last."""
    last = horizon_of(model)
    if last <= _MOST_YEARS:
        return list(range(1, last + 1))
    steps = _MOST_YEARS - _EARLY_YEARS
    later = (round(last * step / steps) for step in range(1, steps + 1))
    return sorted({*range(1, _EARLY_YEARS + 1), *later, *filter(None, wanted)})


def year_table(
    title: str,
    headings: Sequence[str],
    kind: Kind,
    rows: Iterable[tuple[Sequence[object], Sequence[object]]],
    years: Sequence[int],
) -> Table:
    """Each row is its opening cells, and a value for every year of the horizon."""
    columns = [*map(Column, headings), *(Column(f"year {year}", kind) for year in years)]
    return Table(title, columns, [[*opening, *(values[year - 1] for year in years)] for opening, values in rows])


def most_moved(base: Mapping[str, Sequence[Chances]], others: Iterable[Mapping[str, Sequence[Chances]]]) -> list[str]:
    """The drivers that move at all, by their largest shift in any year."""
    moved = dict.fromkeys(base, 0.0)
    for other in others:
        moved = {name: max(most, *map(shift, base[name], other[name])) for name, most in moved.items()}
    return sorted((name for name in moved if moved[name] > _LEAST_SHIFT), key=lambda name: -round(moved[name], 9))


def failing_words(found: ByYear) -> str:
    """When the appetite is first expected to fail, to follow `the appetite`."""
    if year := found.first_failing_year:
        broken = [f"'{name}'" for name, years in found.appetite.items() if first_failing(years) == year]
        lasting = [all(years[at].within for years in found.appetite.values()) for at in range(len(found.years))]
        again = len(lasting) - lasting[::-1].index(False) + 1
        return (
            f"is first expected to fail in year {year} ({listing(broken)})"
            + f", and holds from year {again} on" * lasting[-1]
        )
    judged = len(found.appetite) == len(one_year(found.model).appetite)
    return "holds in every year" + ", as far as it could be judged" * (not judged)


def fading_words(name: str, base: ByYear, stressed: ByYear) -> str:
    """When a scenario moves the mean most, and when it has faded. Nothing where the means cannot tell."""
    if len(base.years) < 2 or not base.losses or not all(0 < loss.mean < math.inf for loss in base.losses):
        return ""
    changes = [after.mean / before.mean - 1 for before, after in zip(base.losses, stressed.losses, strict=True)]
    felt = [year for year, change in enumerate(changes, 1) if abs(change) >= _FADED]
    if not felt:
        return f"'{name}' moves the mean by less than {_FADED:.0%} in every year."
    peak, last = max(felt, key=lambda year: round(abs(changes[year - 1]), 3)), len(changes)
    if len(set(map(digits.change, changes))) == 1:
        return f"'{name}' moves the mean by {digits.change(changes[0])} in every year."
    words = f"'{name}' moves the mean most in year {peak} ({digits.change(changes[peak - 1])})"
    if felt[-1] < last:
        return f"{words}, and by less than {_FADED:.0%} from year {felt[-1] + 1} on."
    return f"{words}." if peak == last else f"{words}, and still by {digits.change(changes[-1])} in year {last}."


def _tables(cases: Cases, drivers: Sequence[str], of_drivers: str, significant: int = digits.MOST) -> list[Table]:
    (_, base), several = cases[0], len(cases) > 1
    model, scenario = base.model, ["scenario"] * several
    years = shown_years(model, *(case.first_failing_year for _, case in cases))
    named = [([name] * several, case) for name, case in cases]
    levels = base.losses[0].levels[-1 if several else 0 :] if base.losses else ()
    losses = [(["mean", *name], [loss.mean for loss in case.losses]) for name, case in named if case.losses]
    losses += [
        ([f"VaR {digits.level(level)}", *name], [loss.var(level) for loss in case.losses])
        for level in levels
        for name, case in named
    ]
    amounts = [(opening, [digits.number(value, significant) for value in values]) for opening, values in losses]
    verdicts = [
        (
            [statement, *name, figure_words(found[0].statement, found[0].statement.allowed)],
            [figure_words(one.statement, one.figure) + (" " if one.within else "*") for one in found],
        )
        for statement in base.appetite
        for name, case in named
        if (found := case.appetite.get(statement))
    ]
    chances = [
        ([driver, " or ".join(states), *name], chance_of(states, case.drivers[driver]))
        for driver in drivers
        for states in watched_states(model, driver)
        for name, case in named
        if case is base or driver in most_moved(base.drivers, [case.drivers])
    ]
    means = [([quantity, *name], case.quantities[quantity]) for quantity in base.quantities for name, case in named]
    kinds = {"mean" if found[0].statement.on_mean else "chance of a breach" for found in base.appetite.values()}
    of_appetite = f"Appetite by year: the {', or '.join(sorted(kinds))} (* does not hold)"
    tables = [
        year_table(
            in_unit(f"'{base.target}' by year", model),
            ["figure", *scenario],
            "number",
            losses if significant == digits.MOST else amounts,
            years,
        ),
        year_table(of_appetite, ["statement", *scenario, "allowed"], "number", verdicts, years),
        year_table(of_drivers, ["driver", "state", *scenario], "chance", chances, years),
        year_table("The mean of each quantity, by year", ["quantity", *scenario], "number", means, years),
    ]
    return [table for table in tables if table.rows]


def assessed_sections(found: ByYear, significant: int = digits.MOST) -> list[Section]:
    """Amounts have so many `significant` digits."""
    finding = [f"The appetite {failing_words(found)}."] if found.appetite else []
    return [*finding, *_tables([("", found)], list(found.drivers), "Drivers by year", significant)]


def stressed_sections(cases: Cases) -> list[Section]:
    (_, base), *scenarios = cases
    fading = " ".join(filter(None, (fading_words(name, base, case) for name, case in scenarios)))
    failing = [f"With no stress, the appetite {failing_words(base)}."]
    failing += [f"In '{name}' it {failing_words(case)}." for name, case in scenarios]
    moved = most_moved(base.drivers, (case.drivers for _, case in scenarios))
    title = "The drivers that move most, by year" + digits.first_of(_MOST_MOVED, len(moved))
    words = [fading, " ".join(failing) * bool(base.appetite)]
    return [*filter(None, words), *_tables(cases, moved[:_MOST_MOVED], title)]
