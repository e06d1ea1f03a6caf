"""Figures over the years of a horizon: a fan of each year's loss, and the drivers' chances."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from causalrisk.analysis.assess_result import Assessment
from causalrisk.analysis.by_year import ByYear, Chances, chance_of, watched_states
from causalrisk.analysis.by_year_shown import most_moved
from causalrisk.analysis.losses import rough_quantiles
from causalrisk.analysis.provenance import in_unit
from causalrisk.analysis.reverse_result import ReverseStressTest
from causalrisk.analysis.stress import StressTest
from causalrisk.distributions import Range
from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, one_year
from causalrisk.report.style import AMOUNT, BLUE, GREEN, INK, PERCENT, RED, SERIES, WIDTH, label, panels
from causalrisk.results import digits

Drivers = Mapping[str, Sequence[Chances]]

_PANEL_HEIGHT = 3.3
"""Inches."""
_HOW_TO_READ = "Compare the dashed green line,\nnot the VaR, with the appetite:\nit fails where that line is higher."
_BANDS = ((0.05, 0.95, 0.16), (0.25, 0.75, 0.3))
"""The levels that bound each band, and how dark it is."""
_MOST_MARKED = 12
"""Over more years, a mark on each would hide the line."""
_MARKERS = "os^Dv"


def assessment(result: Assessment, ax: Axes | None) -> Figure:
    assert result.by_year
    return fan_chart({"": result.by_year}, ax)


def stress_test(result: StressTest, ax: Axes | None) -> Figure:
    """The base beside the worst scenario."""
    base, stressed = result.base.by_year, result.scenarios[result.worst].by_year
    assert base and stressed
    return fan_chart({"No stress": base, f"'{label(result.worst, 30)}'": stressed}, ax)


def fan_chart(cases: Mapping[str, ByYear], ax: Axes | None) -> Figure:
    """A column for each case, on common scales: the fan above, and the drivers below."""
    base, *others = cases.values()
    drivers = most_moved(base.drivers, (case.drivers for case in others)) or _most_changing(base.drivers)
    figure, rows = _panels(ax, bool(base.losses) + bool(drivers), len(cases), base.model)
    for column, ((name, case), colour) in enumerate(zip(cases.items(), (BLUE, RED), strict=False)):
        if case.losses:
            _fan(rows[0][column], case, colour)
            rows[0][column].set_title(name or f"'{label(case.target or '')}' by year")
        if drivers:
            _chances(rows[-1][column], case.model, case.drivers, _lines(case.model, drivers))
            rows[-1][column].set_title(name * (not case.losses) if name else _drivers_title(drivers))
    if base.losses:
        rows[0][0].set_ylabel(in_unit(f"Loss of the year in '{label(base.target or '', 20)}'", base.model))
    return _finished(figure, rows)


def reverse_stress_test(result: ReverseStressTest, ax: Axes | None) -> Figure:
    found, model = result.by_year, result.model
    assert found
    drivers = found.moved or list(found.before)
    figure, rows = _panels(ax, bool(found.means) + bool(drivers), 2, model)
    sides = {"All paths": ("before", found.before), f"Paths with {label(result.years, 30)}": ("after", found.after)}
    lines = [(name, (found.rising_state(name),)) for name in drivers]
    for column, ((title, (side, chances)), colour) in enumerate(zip(sides.items(), (BLUE, RED), strict=True)):
        rows[0][column].set_title(title, fontsize=10)
        if found.means:
            rows[0][column].bar(range(1, horizon_of(model) + 1), found.means[side], 0.6, color=colour)
            rows[0][column].yaxis.set_major_formatter(AMOUNT)
            rows[0][0].set_ylabel(in_unit(f"Mean of '{label(found.target or '', 20)}'", model))
        if drivers:
            _chances(rows[-1][column], model, chances, lines)
    return _finished(figure, rows)


def _panels(ax: Axes | None, rows: int, columns: int, model: Model) -> tuple[Figure, list[list[Axes]]]:
    figure, grid = panels(ax, rows, columns, _PANEL_HEIGHT * rows, WIDTH + 1.5 * (columns - 1))
    for row in grid:
        for axes in row:
            axes.set_xlim(0.6, horizon_of(model) + 0.4)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    for axes in grid[-1]:
        axes.set_xlabel("Year")
    return figure, grid


def _finished(figure: Figure, rows: Sequence[Sequence[Axes]]) -> Figure:
    """Each row gets one scale that holds 0, and one legend."""
    for row in rows:
        low, high = min(0, *(axes.dataLim.y0 for axes in row)), max(0, *(axes.dataLim.y1 for axes in row))
        for axes in row:
            axes.set_ylim(1.05 * low, 1.05 * high or 1)
        for axes in row[1:]:
            axes.set_ylabel("")
        if row[-1].get_legend_handles_labels()[0]:
            row[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
    return figure


def _fan(axes: Axes, found: ByYear, colour: str) -> None:
    fan, years, levels = found.fan(), found.years, found.losses[0].levels
    marked = len(years) <= _MOST_MARKED
    for level, dashes, marker in zip(reversed(levels), ("-", "--", ":"), "^vs", strict=False):
        words = f"VaR {digits.level(level)}"
        axes.plot(years, fan[level], color=colour, linestyle=dashes, marker=marker * marked, markersize=4, label=words)
    for low, high, alpha in _BANDS:
        words = f"{digits.level(low)} to {digits.level(high)}"
        axes.fill_between(years, fan[low], fan[high], color=colour, alpha=alpha, linewidth=0, label=words)
    axes.plot(years, fan[0.5], color=INK, marker="o" * marked, markersize=4, label="median")
    compared = False
    for name, statement in one_year(found.model).appetite.items():
        span = statement.breach.ranges().get(found.target or "")
        if span and len(statement.breach.given) == 1 and span == Range(low=span.low):
            axes.axhline(span.low, color=GREEN, linewidth=1.4, label=f"appetite '{label(name, 18)}'")
            if 0 < statement.allowed < 1:
                tested = [rough_quantiles(loss, [1 - statement.allowed])[0] for loss in found.losses]
                axes.plot(years, tested, "-.", color=GREEN, label=f"the loss of {digits.once_in(statement.allowed)}")
                compared = True
    if compared:
        axes.plot([], [], linestyle="none", label=_HOW_TO_READ)
    if year := found.first_failing_year:
        axes.axvline(year, color=INK, linestyle=":", linewidth=1.2, label="the appetite first fails")
    axes.yaxis.set_major_formatter(AMOUNT)


def _most_changing(drivers: Drivers) -> list[str]:
    """Those that move furthest from their first year come first."""
    moved = most_moved({name: [years[0]] * len(years) for name, years in drivers.items()}, [drivers])
    return list(dict.fromkeys([*moved, *drivers]))


def _lines(model: Model, drivers: Sequence[str]) -> list[tuple[str, tuple[str, ...]]]:
    """A driver with no adverse states is drawn by its last."""
    return [(name, watched_states(model, name)[-1]) for name in drivers]


def _drivers_title(drivers: Sequence[str]) -> str:
    return "Drivers by year" + digits.first_of(len(SERIES), len(drivers))


def _chances(axes: Axes, model: Model, drivers: Drivers, lines: Sequence[tuple[str, tuple[str, ...]]]) -> None:
    years = range(1, horizon_of(model) + 1)
    for (name, states), (colour, dashes), marker in zip(lines, SERIES, _MARKERS, strict=False):
        axes.plot(
            years,
            chance_of(states, drivers[name]),
            color=colour,
            linestyle=dashes,
            marker=marker * (len(years) <= _MOST_MARKED),
            markersize=4,
            label=f"{label(name, 22)} = {label(' or '.join(states), 16)}",
        )
    axes.set_ylabel("Chance")
    axes.yaxis.set_major_formatter(PERCENT)
