"""Figures with a row for each driver."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causalrisk.analysis.limits_result import RiskLimits, rounded_down
from causalrisk.analysis.reverse_result import ReverseStressTest
from causalrisk.errors import InputError
from causalrisk.report.style import (
    AMOUNT,
    BASE,
    BLUE,
    INK,
    MOST_ROWS,
    MUTED,
    PERCENT,
    RED,
    canvas,
    label,
    legend_below,
    row_axes,
    rows_figure,
)
from causalrisk.results import digits

_MOST_DRIVERS = 12
"""Each has three bars, and more would not fit a page."""
_FRAME_HEIGHT, _BAR_HEIGHT = 1.5, 0.16
"""Inches."""


def posteriors(drivers: Mapping[str, Mapping[str, float]], ax: Axes | None) -> Figure:
    everything = [(f"{name} = {state}", p) for name, chances in drivers.items() for state, p in chances.items()]
    names, chances = zip(*everything[: 3 * MOST_ROWS], strict=True)
    figure, axes = rows_figure(names, "The chance of each state" + digits.first_of(len(names), len(everything)), ax)
    axes.bar_label(axes.barh(range(len(names)), chances, color=BLUE), list(map(digits.chance, chances)), padding=3)
    axes.xaxis.set_major_formatter(PERCENT)
    axes.margins(x=0.1)
    return figure


def reverse_stress_test(result: ReverseStressTest, ax: Axes | None) -> Figure:
    years = f"years with {label(result.years, 50)}"
    if not result.shifted and not result.contributions:
        raise InputError("no other driver moves with this one, so there is nothing to draw. Use the tables.")
    if not result.shifted:
        names, means = zip(*list(result.contributions.items())[:MOST_ROWS], strict=True)
        figure, axes = rows_figure(names, f"Mean loss in {years}", ax)
        axes.bar_label(
            axes.barh(range(len(names)), np.nan_to_num(means, posinf=0), color=RED),
            list(map(digits.number, means)),
            padding=3,
        )
        axes.xaxis.set_major_formatter(AMOUNT)
        return figure
    rest = [name for name in result.shifted if name not in result.causes]
    causes = result.causes[: max(_MOST_DRIVERS // 2, _MOST_DRIVERS - len(rest))]
    states = {name: result.rising_state(name) for name in [*causes, *rest][:_MOST_DRIVERS]}
    series = [(result.before, BASE, "any year"), (result.after, BLUE if result.side == "best" else RED, years)]
    if other := result.opposite:
        words = f"the {other.side} {digits.chance(other.probability)} of years"
        series.insert(0, (other.drivers, BLUE if other.side == "best" else RED, words))
    figure, axes = canvas(ax, _FRAME_HEIGHT + _BAR_HEIGHT * len(series) * len(states))
    title = "The drivers that shift most" + digits.first_of(len(states), len(result.shifted))
    row_axes(axes, [f"{label(name, 30)} = {state}" for name, state in states.items()], title)
    width = 0.84 / len(series)
    for index, (chances, colour, words) in enumerate(series):
        values = [chances[name][state] for name, state in states.items()]
        rows = np.arange(len(values)) + (index - (len(series) - 1) / 2) * width
        bars = axes.barh(rows, values, 0.94 * width, color=colour, label=words)
        axes.bar_label(bars, list(map(digits.chance, values)), padding=3, fontsize=8)
    if causes and rest:
        axes.axhline(line := len(causes) - 0.5, color=MUTED, linewidth=0.8)
        for words, side, rise in ("controls and root causes ↑", "bottom", -0.04), ("other drivers ↓", "top", 0.04):
            place = axes.get_yaxis_transform()
            axes.text(1, line + rise, words, transform=place, ha="right", va=side, fontsize=8, color=MUTED)
    axes.xaxis.set_major_formatter(PERCENT)
    axes.margins(x=0.25 if causes and rest else 0.1)
    axes.set_xticks([tick for tick in axes.get_xticks() if tick <= min(axes.get_xlim()[1], 1.001)])
    legend_below(axes, len(series))
    return figure


def risk_limits(result: RiskLimits, ax: Axes | None) -> Figure:
    if not result.adverse:
        raise InputError("no driver is watched, so there are no limits to draw. Mark some `adverse` states.")
    rows, drivers = result.tightest, result.model.drivers
    tightest = [(name, rows[name]) for name in result.ranked[:MOST_ROWS]]
    names = [f"{label(drivers[name].label or name, 30)} = {' or '.join(result.adverse[name])}" for name, _ in tightest]
    limited = rows[result.ranked[0]]["limit"] is not None
    title = "The limit on each driver" if limited else "No limits keep the appetite: where each driver stands"
    figure, axes = rows_figure(names, title + digits.first_of(len(names), len(result.adverse)), ax)
    if limited:
        limits = [rounded_down(row["limit"]) or 0.0 for _, row in tightest]
        bars = axes.barh(range(len(limits)), limits, 0.6, color=BLUE, alpha=0.45, label="within the limit")
        axes.bar_label(bars, list(map(digits.chance, limits)), padding=6, fontsize=8)
    axes.plot(
        [row["current"] for _, row in tightest], range(len(names)), "o", color=INK, label="current", clip_on=False
    )
    axes.margins(x=0.12)
    axes.set(xlim=(0, None), xlabel="Chance of the adverse state")
    axes.xaxis.set_major_formatter(PERCENT)
    legend_below(axes, 2)
    return figure
