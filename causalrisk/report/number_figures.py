"""The tornado of a model's numbers."""

from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from causalrisk.analysis.number_sensitivity import NumberSensitivity
from causalrisk.analysis.number_swings import end_words
from causalrisk.report.style import BLUE, INK, RED, label, rows_figure
from causalrisk.results import digits

_MOST_NUMBERS, _LINE = 12, 48
"""Bars, and characters in each of the two lines that describe one."""


def tornado(result: NumberSensitivity, ax: Axes | None) -> Figure:
    """Where numbers have ranges, their swings. Otherwise the effect of 1% more of each."""
    if result.swings:
        return _swings(result, ax)
    shown = list(result.numbers.values())[:_MOST_NUMBERS]
    title = f"What the {result.figure} rests on" + digits.first_of(len(shown), len(result.numbers))
    figure, axes = rows_figure([one.description for one in shown], title, ax)
    axes.set_yticks(
        range(len(shown)), [fill(label(one.description, 2 * _LINE - 10), _LINE) for one in shown], fontsize=8
    )
    lengths = [one.effect for one in shown]
    bars = axes.barh(range(len(shown)), lengths, 0.6, color=[RED if length > 0 else BLUE for length in lengths])
    axes.bar_label(bars, [f"{one.effect:+.2f}%" + " (rough)" * one.rough for one in shown], padding=3, fontsize=8)
    axes.axvline(0, color=INK, linewidth=1)
    axes.use_sticky_edges = False
    axes.margins(x=0.2)
    moved = "the number 1% further from 0"
    if any(one.effect != one.elasticity for one in shown):
        moved += "\n(for a logarithm, with the typical size 1% larger)"
    axes.set_xlabel(f"% change from {result.show(result.base, result.model.unit)}, with {moved}")
    return figure


def _swings(result: NumberSensitivity, ax: Axes | None) -> Figure:
    shown = list(result.swings.items())[:_MOST_NUMBERS]
    title = f"The {result.figure} across each number's range" + digits.first_of(len(shown), len(result.swings))
    names = [result.numbers[path].description for path, _ in shown]
    figure, axes = rows_figure(names, title, ax)
    axes.set_yticks(range(len(shown)), [fill(label(name, 2 * _LINE - 10), _LINE) for name in names], fontsize=8)
    for row, (_, swing) in enumerate(shown):
        ends = sorted((y, x) for x, y in zip(swing.between, swing.figures, strict=True) if y is not None)
        for index, (reached, value) in enumerate(ends):
            axes.barh(row, reached - result.base, 0.6, left=result.base, color=RED if reached > result.base else BLUE)
            side = 1 if (index if ends[1:] else reached > result.base) else -1
            place = max(reached, result.base) if side > 0 else min(reached, result.base)
            axes.annotate(
                f"at {end_words(value)}",
                (place, row),
                (3 * side, 0),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="center",
                fontsize=8,
            )
    axes.axvline(result.base, color=INK, linewidth=1)
    axes.use_sticky_edges = False
    axes.margins(x=0.2)
    if result.measure == "probability":
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    words = f"{result.figure}; {result.show(result.base, result.model.unit)} at the best values"
    if left := len(result.numbers) - len(result.swings):
        words += f"\nNot drawn: {left:,} of {len(result.numbers):,} numbers, for want of a range"
    axes.set_xlabel(words)
    return figure
