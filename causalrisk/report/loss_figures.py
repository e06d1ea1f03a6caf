"""Figures of loss distributions."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from matplotlib.transforms import Bbox

from causalrisk.analysis.assess_result import Assessment
from causalrisk.analysis.doubt.ranges import DoubtedLoss
from causalrisk.analysis.doubt.shown import range_words
from causalrisk.analysis.losses import LossResult
from causalrisk.analysis.periods import loss_heading, period
from causalrisk.analysis.provenance import in_unit
from causalrisk.analysis.risk_map import RiskMap
from causalrisk.analysis.stress import StressTest
from causalrisk.model import Model
from causalrisk.report.driver_figures import posteriors
from causalrisk.report.style import (
    AMOUNT,
    BLUE,
    INK,
    MOST_ROWS,
    PERCENT,
    RED,
    SERIES,
    canvas,
    label,
)
from causalrisk.results import digits


def exceedance(
    curves: Mapping[str, LossResult], model: Model, ax: Axes | None, doubted: DoubtedLoss | None = None
) -> Figure:
    """The first curve is the base, and `doubted` its range. Each is marked at its VaR."""
    figure, axes = canvas(ax)
    first = next(iter(curves.values()))
    level = first.levels[-1]
    for index, (name, loss) in enumerate(curves.items()):
        colour, dashes = (INK, "-") if index == 0 and len(curves) > 1 else SERIES[max(index - 1, 0) % len(SERIES)]
        var = range_words(loss, doubted, level)[0] if doubted else digits.number(loss.var(level))
        words = f"{label(name)}: VaR {digits.level(level)} is {var}"
        axes.plot(*loss.curve(), color=colour, linestyle=dashes, linewidth=2, label=words)
        axes.plot(loss.var(level), 1 - level, "o", color=colour)
    if doubted:
        _mark_ranges(axes, first, doubted)
    axes.set(
        yscale="log", ylim=((1 - level) / 3, 1.05), ylabel=f"Chance of a larger loss in a {period(model, first.name)}"
    )
    axes.set_xlabel(in_unit(loss_heading(model, [first.name]), model))
    axes.set(title=f"How often '{label(first.name)}' exceeds an amount")
    axes.xaxis.set_major_formatter(AMOUNT)
    axes.locator_params(axis="x", nbins=6)
    axes.yaxis.set_major_formatter(PERCENT)
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper right")
    return figure


def assessment(result: Assessment, ax: Axes | None) -> Figure:
    if not result.losses:
        return posteriors(result.drivers, ax)
    name, loss = next(iter(result.losses.items()))
    doubted = result.ranges.get(name)
    return exceedance({name: loss}, result.model, ax, doubted if doubted and doubted.shares else None)


def _mark_ranges(axes: Axes, loss: LossResult, doubted: DoubtedLoss) -> None:
    """At each level's chance, a bar over the VaR's range and a mark at the predictive VaR."""
    for level, found in doubted.levels.items():
        _, low, high, predictive = range_words(loss, doubted, level)
        named = "" if level == loss.levels[-1] else "_"  # which keeps the others out of the legend
        bar = f"{named}90% range of that VaR: {low} to {high}"
        axes.plot([found.low, found.high], [1 - level] * 2, "|-", color=INK, markersize=10, zorder=1.9, label=bar)
        axes.plot(found.predictive, 1 - level, "D", color=RED, label=f"{named}predictive VaR: {predictive}")
        axes.plot(loss.var(level), 1 - level, "o", color=BLUE)


def stress_test(result: StressTest, ax: Axes | None) -> Figure:
    if not result.base.losses:
        return posteriors(next(iter(result.scenarios.values())).drivers, ax)
    target = next(iter(result.base.losses))
    curves = {f"{name} " if name == "base" else name: case.losses[target] for name, case in result.scenarios.items()}
    return exceedance({"base": result.base.losses[target], **curves}, result.base.model, ax)


_SIDES = ((1, 0, "left", "center"), (-1, 0, "right", "center"), (0, 1, "center", "bottom"), (0, -1, "center", "top"))


def risk_map(result: RiskMap, ax: Axes | None) -> Figure:
    """The losses with the largest expected loss are named, each where its name has room."""
    figure, axes = canvas(ax, 5)
    points = {name: point for name, point in result.losses.items() if 0 < point[1] < math.inf}
    title = "Frequency and severity; the area is the expected loss" + "\nGains and infinite means are left out" * (
        len(points) < len(result.losses)
    )
    axes.set(title=title, xlabel="Events a year", ylabel=in_unit("Mean size", result.model))
    if not points:
        return figure
    events, sizes = np.array(list(points.values())).T
    areas = 25 + 400 * events * sizes / (events * sizes).max()
    axes.scatter(events, sizes, areas, color=BLUE, alpha=0.55)
    axes.set(
        xscale="log", yscale="log", xlim=(events.min() / 4, events.max() * 12), ylim=(sizes.min() / 4, sizes.max() * 4)
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(AMOUNT)
        axis.set_minor_formatter(NullFormatter())
    figure.draw_without_rendering()
    radii = np.sqrt(areas) / 2
    centres = axes.transData.transform(np.column_stack([events, sizes]))
    taken = [Bbox([centre - r, centre + r]) for centre, r in zip(centres, radii * figure.dpi / 72, strict=True)]
    for (name, point), radius in zip(list(points.items())[:MOST_ROWS], radii, strict=False):
        for x, y, across, up in _SIDES:
            offset = (x * (radius + 2), y * (radius + 2))
            text = axes.annotate(
                label(name, 32),
                point,
                offset,
                textcoords="offset points",
                ha=across,
                va=up,
                fontsize=8,
                in_layout=False,
            )
            if (
                not (box := text.get_window_extent()).count_overlaps(taken)
                and axes.bbox.x0 < box.x0 < box.x1 < figure.bbox.x1
            ):
                taken.append(box)
                break
            text.remove()
    return figure
