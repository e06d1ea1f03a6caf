"""Figures of what matters: the tornado, actions and allocation."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causalrisk.analysis.aggregate import Aggregation
from causalrisk.analysis.allocate import Allocation
from causalrisk.analysis.mitigate import Mitigation
from causalrisk.analysis.sensitivity_result import Sensitivity
from causalrisk.report.style import (
    AMOUNT,
    BASE,
    BLUE,
    INK,
    MOST_ROWS,
    PERCENT,
    RED,
    label,
    legend_below,
    rows_figure,
)
from causalrisk.results import digits


def tornado(result: Sensitivity, ax: Axes | None) -> Figure:
    swings = dict(list(result.tornado.items())[:MOST_ROWS])
    title = f"The {result.figure} with each state {'imposed' if result.imposed else 'observed'}"
    figure, axes = rows_figure(list(swings), title + digits.first_of(len(swings), len(result.tornado)), ax)
    finite = [value for swing in swings.values() for value in swing.states.values() if np.isfinite(value)] or [0.0]
    base = result.base if np.isfinite(result.base) else max(finite)
    for end, colour, side in (("low", BLUE, -1), ("high", RED, 1)):
        for row, swing in enumerate(swings.values()):
            value = swing.states[state := getattr(swing, end)]
            axes.barh(row, min(value, max(finite)) - base, 0.6, left=base, color=colour)
            if swing.size:
                tip = min(value, base) if side < 0 else max(min(value, max(finite)), base)
                words, align = f"{label(state, 16)}: {result.show(value)}", "right" if side < 0 else "left"
                axes.annotate(
                    words, (tip, row), (4 * side, 0), textcoords="offset points", ha=align, va="center", fontsize=8
                )
    axes.axvline(base, color=INK, linewidth=1)
    axes.use_sticky_edges = False
    axes.margins(x=0.3)
    axes.set_xlabel(f"The line is the base, {result.show(result.base, result.model.unit)}")
    axes.xaxis.set_major_formatter(PERCENT if result.states else AMOUNT)
    axes.locator_params(axis="x", nbins=6)
    return figure


def _paired_bars(axes: Axes, series: dict[str, list[float]]) -> None:
    for offset, colour, (words, values) in zip((-0.2, 0.2), (BLUE, BASE), series.items(), strict=True):
        lengths = np.nan_to_num(values, posinf=0, neginf=0)
        bars = axes.barh(np.arange(len(values)) + offset, lengths, 0.38, color=colour, label=words)
        axes.bar_label(bars, list(map(digits.number, values)), padding=3, fontsize=8)
    legend_below(axes, 2)


def _amount_axis(axes: Axes, unit: str) -> None:
    axes.set_xlabel(unit)
    axes.xaxis.set_major_formatter(AMOUNT)
    axes.margins(x=0.12)


def mitigation(result: Mitigation, ax: Axes | None) -> Figure:
    gains = dict(list(result.actions.items())[:MOST_ROWS])
    figure, axes = rows_figure(
        list(gains), "Actions, best for their cost first" + digits.first_of(len(gains), len(result.actions)), ax
    )
    falls = [gain.fall(result.measure) for gain in gains.values()]
    _paired_bars(axes, {f"fall in {result.measure_words}": falls, "cost": [gain.cost for gain in gains.values()]})
    _amount_axis(axes, result.model.unit)
    return figure


def allocation(result: Allocation, ax: Axes | None) -> Figure:
    parts = {name: share for name, share in result.shares.items() if share.part_of == result.target} or result.shares
    shown = dict(list(parts.items())[:MOST_ROWS])
    title = f"Who carries the {digits.level(result.level)} VaR of '{label(result.target)}'"
    figure, axes = rows_figure(list(shown), title + digits.first_of(len(shown), len(parts)), ax)
    capital, alone = ([getattr(share, key) or 0 for share in shown.values()] for key in ("capital", "var_alone"))
    _paired_bars(axes, {"its share of the total's VaR": capital, "its VaR alone": alone})
    _amount_axis(axes, result.model.unit)
    return figure


def aggregation(result: Aggregation, ax: Axes | None) -> Figure:
    title = f"The {digits.level(result.level)} VaR of '{label(result.target)}', by the way its parts are added up"
    figure, axes = rows_figure(list(result.ways), title, ax)
    values = [way.var for way in result.ways.values()]
    bars = axes.barh(range(len(values)), values, 0.6, color=[BLUE, *[BASE] * (len(values) - 1)])
    axes.bar_label(bars, list(map(digits.number, values)), padding=3, fontsize=8)
    _amount_axis(axes, result.model.unit)
    return figure
