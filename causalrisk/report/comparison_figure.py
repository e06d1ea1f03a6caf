"""The waterfall from an old figure to a new one."""

import itertools

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causalrisk.analysis.comparison.result import Comparison
from causalrisk.analysis.provenance import in_unit
from causalrisk.report.style import AMOUNT, BASE, BLUE, INK, MUTED, PERCENT, RED, rows_figure

MOST_STEPS = 10
_BAR = 0.6
_SEEN = 0.005
"""Of the axis. A smaller error is not drawn."""
_THIN = 0.15
"""Steps that span less than this share of the figure could not be read on an axis from 0."""


def waterfall(result: Comparison, ax: Axes | None, most: int = MOST_STEPS) -> Figure:
    """Past `most` changes, the smallest are drawn as one."""
    changes = list(result.changes.values())
    shown, rest = (changes, []) if len(changes) <= most else (changes[: most - 1], changes[most - 1 :])
    steps = [(change.label, change.effect) for change in shown]
    steps += [(f"{len(rest)} smaller changes", sum(change.effect for change in rest))] * bool(rest)
    levels = list(itertools.accumulate((effect for _, effect in steps), initial=result.old))
    names = ["Old model", *(name for name, _ in steps), "New model"]
    figure, axes = rows_figure(names, "Why the figure moved" if steps else "The figure did not move", ax)
    low, high, last = min(levels), max(levels), len(names) - 1
    is_cut = 0 < high - low < _THIN * high and low > 0

    def caption(words: str, place: float, row: int, weight: str = "normal") -> None:
        axes.annotate(words, (place, row), (5, 0), textcoords="offset points", va="center", fontsize=9, weight=weight)

    for row, value in ((0, result.old), (last, result.new)):
        if is_cut:  # a bar's length would mislead
            axes.plot(value, row, "D", color=MUTED, markersize=6)
        else:
            axes.barh(row, value, _BAR, color=BASE)
        caption(" " * is_cut + result.show(value), value if is_cut else max(value, 0), row, "bold")
    for row, ((_, effect), (start, end)) in enumerate(zip(steps, itertools.pairwise(levels), strict=True), 1):
        axes.barh(row, effect, _BAR, left=start, color=RED if effect > 0 else BLUE)
        error = shown[row - 1].error if row <= len(shown) else 0.0
        if error > _SEEN * (high - low * is_cut):
            axes.errorbar(end, row, xerr=error, color=INK, linewidth=1, capsize=2)
        caption(result.signed(effect), max(start, end + error), row)
    rows = range(len(levels))
    axes.vlines(levels, [r - _BAR / 2 for r in rows], [r + 1 + _BAR / 2 for r in rows], color=MUTED, linewidth=0.7)
    errors = [change.error for change in shown]
    high = max([high, *(level + error for level, error in zip(levels[1:], errors, strict=False))])
    low = min([low, *(level - error for level, error in zip(levels[1:], errors, strict=False))])
    start = low - 0.1 * (high - low) if is_cut else min(low, 0)
    axes.set_xlim(start, max(high, 0) + 0.16 * ((max(high, 0) - start) or 1))
    is_chance = result.measure.kind == "probability"
    axes.xaxis.set_major_formatter(PERCENT if is_chance else AMOUNT)
    axes.set_xlabel(
        (result.figure if is_chance else in_unit(result.figure, result.model))
        + "; the axis does not start at 0" * is_cut
    )
    return figure
