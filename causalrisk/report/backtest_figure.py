"""Each recorded year against the model's range, and where its three figures fall."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causalrisk.analysis.provenance import in_unit
from causalrisk.calibration.backtesting.result import Backtest
from causalrisk.calibration.backtesting.shown import WORDS, headline, year_name
from causalrisk.calibration.backtesting.significance import percentile
from causalrisk.report.style import AMOUNT, BLUE, GREEN, INK, MUTED, PERCENT, RED, WIDTH, label, panels
from causalrisk.results import digits

_MARKS = {"loss": ("o", INK, 0.0), "count": ("s", GREEN, -0.2), "largest": ("^", BLUE, 0.2)}
_BANDS = ((0.05, 0.95, "#dbe8f3", "model: 9 years in 10"), (0.25, 0.75, "#a9c8e2", "model: middle half"))
_MOST_TICKS = 10
_WIDE = 12
"""Where the top of the picture is so many times the median, a straight scale would flatten the usual years."""
_BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "fontsize": 9}


def backtest(result: Backtest, ax: Axes | None = None) -> Figure:
    figure, ((top,), (bottom,)) = panels(ax, 2, 1, 6.4, WIDTH)
    _totals(top, result)
    _percentiles(bottom, result)
    names, step = [year_name(result, year) for year in result.shares], math.ceil(len(result.shares) / _MOST_TICKS)
    for axes in (top, bottom):
        axes.set_xticks(range(0, len(names), step), [name.replace(" ", "\n") for name in names[::step]], fontsize=9)
        axes.set_xlim(-0.5, len(names) - 0.5)
        axes.grid(axis="x", visible=False)
    least = result.recording.threshold
    counted = label(f"losses from {digits.amount(least, result.model.unit)}") if least else None
    top.legend(**_BESIDE, title=counted, title_fontsize=9, alignment="left")
    bottom.legend(**_BESIDE)
    return figure


def _totals(axes: Axes, result: Backtest) -> None:
    edges = np.arange(len(result.shares) + 1) - 0.5
    totals = np.array([one.value for one in result.overall.observed["loss"].values()])

    def at(level: float) -> list[float]:
        return [quantiles[level] for quantiles in result.quantiles.values()]

    for level, style in ((0.999, "-"), (0.99, "--")):
        axes.stairs(at(level), edges, baseline=None, color=RED, linestyle=style, label=f"{digits.level(level)} VaR")
    for low, high, colour, words in _BANDS:
        axes.stairs(at(high), edges, baseline=at(low), fill=True, color=colour, label=words)
    axes.stairs(at(0.5), edges, baseline=None, color=BLUE, label="model: median")
    breached = np.isin(list(result.shares), result.breaches[0.99].years)
    for marked, marker, colour, words in ((~breached, "o", INK, "recorded"), (breached, "X", RED, "above the 99% VaR")):
        if marked.any():
            axes.plot(np.flatnonzero(marked), totals[marked], marker, color=colour, label=words, clip_on=False)
    highest, usual = max(*at(0.999), float(totals.max())), max(at(0.5)) or max(at(0.95))
    if is_wide := 0 < _WIDE * usual < highest:
        axes.set_yscale("symlog", linthresh=10.0 ** math.floor(math.log10(usual)), linscale=0.5)
    axes.set_ylim(0, highest * (1.5 if is_wide else 1.08) or 1)
    axes.yaxis.set_major_formatter(AMOUNT)
    total = f"year's {'net' if result.recording.net else 'gross'} total"
    axes.set_ylabel(label(in_unit(total, result.model)) + ", log scale" * is_wide)
    axes.set_title(label(headline(result), 80))


def _percentiles(axes: Axes, result: Backtest) -> None:
    """A line shows the percentiles that a value spans, as a count does."""
    for low, high, colour, _ in _BANDS:
        axes.axhspan(low, high, color=colour, linewidth=0, alpha=0.6)
    for statistic, by_year in result.overall.observed.items():
        (marker, colour, shift), chances = _MARKS[statistic], [one.chances for one in by_year.values()]
        places = np.arange(len(chances)) + shift
        axes.vlines(places, [1 - one.reaching for one in chances], [1 - one.above for one in chances], color=MUTED)
        axes.plot(places, [*map(percentile, chances)], marker, color=colour, label=WORDS[statistic], clip_on=False)
    axes.set_ylim(0, 1)
    axes.set_yticks([0.05, 0.25, 0.5, 0.75, 0.95])
    axes.yaxis.set_major_formatter(PERCENT)
    axes.set_ylabel("percentile in the model")
    axes.set_title("A true model scatters the years evenly from bottom to top", pad=10)
