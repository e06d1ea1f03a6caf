"""Figures of a register and of its fit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from causalrisk.calibration.fitting.cell import CellFit
from causalrisk.calibration.fitting.fit import Fit
from causalrisk.calibration.fitting.tails import mean_excesses, shape_stability
from causalrisk.calibration.register.quality import RegisterReport
from causalrisk.errors import InputError
from causalrisk.report.style import (
    AMOUNT,
    BASE,
    BLUE,
    HEIGHT,
    INK,
    PERCENT,
    RED,
    label,
    legend_below,
    panels,
    row_axes,
    wrap_captions,
)

_MOST_CELLS = 6
_MOST_POINTS = 300


def register(result: RegisterReport, ax: Axes | None) -> Figure:
    figure, [(years, sizes)] = panels(ax, 1, 2, HEIGHT, 11)
    years.bar(list(map(int, result.by_year)), [row["events"] for row in result.by_year.values()], color=BLUE)
    years.set_title("Losses each year")
    years.locator_params(integer=True)
    row_axes(sizes, list(result.by_size), "By size")
    for offset, key, colour, words in [
        (-0.2, "events", BASE, "share of events"),
        (0.2, "gross", RED, "share of the amount"),
    ]:
        values = np.array([row[key] for row in result.by_size.values()])
        sizes.barh(np.arange(len(values)) + offset, values / values.sum(), 0.38, color=colour, label=words)
    sizes.xaxis.set_major_formatter(PERCENT)
    legend_below(sizes, 2, "right")
    return figure


def diagnostics(result: Fit, ax: Axes | None) -> Figure:
    """For the cells with the highest VaR: the mean excess, the tail's shape by threshold, and a QQ plot."""
    if not (
        cells := sorted((c for c in result.cells.values() if not c.problem), key=lambda c: -c.details["var"])[
            :_MOST_CELLS
        ]
    ):
        raise InputError("no cell could be fitted, so there is nothing to draw.")
    figure, rows = panels(ax, len(cells), 3, 3.3 * len(cells), 12)
    for cell, (excess, stability, quantiles) in zip(cells, rows, strict=True):
        excess.plot(*zip(*mean_excesses(cell.cell.amounts), strict=True), ".", color=BLUE)
        excess.set(
            title=f"{label(cell.cell.name, 26)}: mean excess", xlabel="Threshold; a straight rise is a Pareto tail"
        )
        starts, shapes, errors = np.array(list(shape_stability(cell.cell.amounts))).reshape(-1, 3).T
        stability.errorbar(starts, shapes, 1.96 * errors, fmt="o", color=BLUE, ecolor=BASE, markersize=4)
        stability.set(title="Tail shape, with 95% intervals", xlabel="Threshold; start the tail where it is level")
        stability.set_xscale("log" if len(starts) else "linear")
        stability.xaxis.set_minor_formatter(NullFormatter())
        for axis in (excess.xaxis, excess.yaxis, stability.xaxis):
            axis.set_major_formatter(AMOUNT)
        excess.locator_params(nbins=4)
        _qq(quantiles, cell)
    if ax is not None:
        wrap_captions(rows)
    return figure


def _qq(axes: Axes, cell: CellFit) -> None:
    """On the exponential scale, where losses with different thresholds can share one plot."""
    assert cell.estimate is not None
    seen = np.sort(-np.log(cell.estimate.sample.tails(cell.estimate.family, cell.estimate.theta).clip(1e-300, 1)))
    ranks = len(seen) - np.unique(np.geomspace(1, len(seen), _MOST_POINTS).astype(int))
    expected = -np.log(1 - (ranks + 0.5) / len(seen))
    axes.plot([0, expected.max()], [0, expected.max()], color=INK, linewidth=1)
    axes.plot(expected, seen[ranks], ".", color=RED)
    tail = " tail" * (cell.node["severity"]["dist"] == "spliced")
    axes.set(
        title=f"QQ plot of the {cell.estimate.family.name}{tail}",
        xlabel="Expected rarity, −log of the tail chance",
        ylabel="Observed",
    )
