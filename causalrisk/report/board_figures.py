"""The board's small pictures. Each is drawn at the size that it is printed at."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from causalrisk.analysis.thresholds_result import COLOURS, Colour
from causalrisk.report.style import BLUE, INK, MUTED, label, new_figure

MOST_BARS, MOST_LIGHTS = 6, 8
_WIDTH, _FULL_WIDTH, _ROW, _TITLE = 3.7, 7.0, 0.255, 0.3
"""Inches."""
_SIZE = 7.5
_NAME_LETTERS, _CELL_LETTERS = 27, 21
_NAMES, _A_DIGIT, _LEAST_FOR_BARS = 0.45, 0.018, 0.03
"""Shares of the width. The bars give way to the figures after them, since a figure that is cut off misleads."""
_LIGHTS = {"green": ("#00704f", "#e2f2ec"), "amber": ("#f0b000", "#fdf3d6"), "red": ("#b8300a", "#fbe6df")}
"""Lit, and unlit."""


@dataclass(frozen=True)
class Bar:
    name: str
    value: float
    words: str
    colour: str = BLUE
    start: float = 0.0
    span: tuple[float, float] | None = None
    """A range around its end."""


@dataclass(frozen=True)
class Light:
    name: str
    readings: Mapping[Colour, str]
    """Those of each colour, in words."""
    colour: Colour | None = None
    now: str = ""


def _blank(width: float, rows: int) -> Figure:
    figure = new_figure(_TITLE + _ROW * rows, width)
    figure.set_layout_engine(None)
    return figure


def bars(title: str, rows: Sequence[Bar], limit: float | None = None) -> Figure:
    """Each bar carries its figure, so there is no axis. A dashed line marks any `limit`."""
    figure = _blank(_WIDTH, len(rows))
    room = max(1 - _NAMES - _A_DIGIT * (2 + max(len(bar.words) for bar in rows)), _LEAST_FOR_BARS)
    axes = figure.add_axes((_NAMES, 0, room, 1 - _TITLE / figure.get_figheight()))
    figure.text(0.005, 1 - 0.05 / figure.get_figheight(), label(title, 56), size=_SIZE + 0.5, weight="bold", va="top")
    ends = [0.0, limit or 0.0]
    for at, bar in enumerate(rows):
        reach = [bar.start, bar.start + bar.value, *(bar.span or ())]
        ends += reach
        axes.barh(at, bar.value, 0.62, bar.start, color=bar.colour, edgecolor=bar.colour, linewidth=0.5)
        if bar.span:
            axes.plot(bar.span, [at, at], "|-", color=INK, linewidth=1.2, markersize=7, clip_on=False)
        after = (max(*reach, limit or 0.0) if limit else max(reach), at)
        axes.annotate(bar.words, after, (4, 0), textcoords="offset points", va="center", size=_SIZE)
        lines = textwrap.wrap(label(bar.name, 2 * _NAME_LETTERS), _NAME_LETTERS, max_lines=2, placeholder="…")
        place = axes.get_yaxis_transform()
        axes.text(-0.03, at, "\n".join(lines), transform=place, ha="right", va="center", size=_SIZE, linespacing=1.1)
    if limit:
        axes.axvline(limit, color=INK, linestyle="--", linewidth=1)
    axes.set(xlim=(min(ends), max(ends) * 1.005 if max(ends) > min(ends) else 1), ylim=(len(rows) - 0.5, -0.5))
    axes.set_axis_off()
    return figure


def lights(rows: Sequence[Light]) -> Figure:
    """A row of three cells for each indicator, with that of its latest reading lit and named."""
    figure = _blank(_FULL_WIDTH, len(rows))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(-1.55, 4.1), ylim=(len(rows) - 0.5, -1.6))
    axes.set_axis_off()
    for column, heading in enumerate([*COLOURS, *["latest"] * any(row.now for row in rows)]):
        axes.text(column + 0.5, -1, heading.capitalize(), ha="center", va="center", size=_SIZE, weight="bold")
    for at, row in enumerate(rows):
        axes.text(-0.05, at, label(row.name, _NAME_LETTERS + 2), ha="right", va="center", size=_SIZE)
        axes.text(3.5, at, row.now, ha="center", va="center", size=_SIZE, weight="bold")
        for column, colour in enumerate(COLOURS):
            lit = colour == row.colour
            axes.add_patch(Rectangle((column + 0.01, at - 0.45), 0.98, 0.9, color=_LIGHTS[colour][not lit], lw=0))
            ink = "white" if lit and colour != "amber" else INK if colour in row.readings else MUTED
            words = label(row.readings.get(colour, "none").replace("_", " "), _CELL_LETTERS)
            axes.text(column + 0.5, at, words, ha="center", va="center", size=_SIZE - 0.5, color=ink)
    return figure
