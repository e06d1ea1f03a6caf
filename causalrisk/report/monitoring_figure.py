"""The figure of `monitor`: by date, capital, the indicators' colours and the use of the appetite."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causalrisk.analysis.lights import reading_words
from causalrisk.analysis.monitor_result import Monitoring
from causalrisk.analysis.provenance import in_unit
from causalrisk.report.style import (
    AMOUNT,
    BLUE,
    GREEN,
    HEIGHT,
    INK,
    MOST_ROWS,
    PERCENT,
    RED,
    WIDTH,
    canvas,
    label,
    panels,
    row_axes,
)
from causalrisk.results import digits

_MOST_LABELS = 8
"""Dates whose words fit side by side."""
_MOST_LETTERS = 48
"""Dates that have room for the initial of a colour. More differ by their hatching."""
_MARKERS = "os^Dv<"
_MOST_LINES = len(_MARKERS)
_ROW_HEIGHT = 0.42
_LOOKS = {"green": (GREEN, "white", ""), "amber": ("#f2b134", INK, "//"), "red": (RED, "white", "xx")}
"""The fill, ink and hatching of each colour."""


def monitoring(result: Monitoring, ax: Axes | None) -> Figure:
    names = list(result.lights.indicators)[:MOST_ROWS] if result.lights else []
    statements = [name for name, statement in result.model.appetite.items() if statement.allowed > 0][:_MOST_LINES]
    statements = statements if ax is None else []  # the caller's axes have no room for them
    if (count := 1 + bool(statements) + bool(result.lights)) == 1:
        figure, axes = canvas(ax)
    else:
        figure, rows = panels(ax, count, 1, count * max(HEIGHT / 2, 0.8 + _ROW_HEIGHT * len(names)), WIDTH)
        axes, below = rows[0][0], rows[1][0]
        if statements:
            _used(result, statements, rows[-1][0])
    if result.lights:
        row_axes(below, names, "Indicators" + digits.first_of(len(names), len(result.lights.indicators)))
        _colours(result, names, below)
    _course(result, axes)
    return figure


def _date_axis(result: Monitoring, axes: Axes) -> None:
    count = len(result.dates)
    step = -(-count // _MOST_LABELS)
    axes.set_xticks(range(0, count, step), [label(day, 12) for day in list(result.dates)[::step]], fontsize=8)
    axes.set_xlim(-0.5, count - 0.5)


def _colours(result: Monitoring, names: list[str], axes: Axes) -> None:
    count = len(result.dates)
    for column, status in enumerate(result.dates.values()):
        for row, name in enumerate(names):
            if not (colour := status.colours.get(name)):
                words, ink = "not read" * (count <= _MOST_LABELS), INK
            else:
                fill, ink, hatch = _LOOKS[colour]
                axes.barh(row, 0.94, 0.88, left=column - 0.47, color=fill, hatch=hatch * (count > _MOST_LETTERS))
                reading = label(reading_words(result.model, name, status.readings[name]), 14)
                words = (
                    f"{colour}\n{reading}" if count <= _MOST_LABELS else colour[0].upper() * (count <= _MOST_LETTERS)
                )
            axes.text(column, row, words, ha="center", va="center", fontsize=8, color=ink)
    if count > _MOST_LABELS:
        keys = "G green, A amber, R red" if count <= _MOST_LETTERS else "Plain is green, striped amber, crossed red"
        axes.set_xlabel(f"{keys}; blank is not read")
    axes.grid(visible=False)
    _date_axis(result, axes)


def _used(result: Monitoring, statements: list[str], axes: Axes) -> None:
    """As shares of what is allowed, chances and means go on one scale."""
    for name, marker in zip(statements, _MARKERS, strict=False):
        figures = np.array([s.appetite[name].figure if s.appetite else np.nan for s in result.dates.values()])
        axes.plot(figures / result.model.appetite[name].allowed, marker=marker, label=label(name))
    axes.axhline(1, color=RED, linestyle="--")
    axes.set_ylim(min(0, axes.get_ylim()[0]), 1.1 * axes.get_ylim()[1])
    axes.legend(fontsize=8, ncols=3)
    axes.set_title(
        "Each statement's share of what it allows" + digits.first_of(len(statements), len(result.model.appetite))
    )
    axes.yaxis.set_major_formatter(PERCENT)
    _date_axis(result, axes)


def _course(result: Monitoring, axes: Axes) -> None:
    statuses = list(result.dates.values())
    first = next(iter(result.model.appetite), "")
    chances = [s.appetite[first].breach_probability if s.appetite else None for s in statuses]
    values = np.array([s.var for s in statuses] if result.target else chances, dtype=float)
    axes.plot(values, "o-", color=BLUE)
    if breached := [index for index, status in enumerate(statuses) if status.breached]:
        axes.plot(breached, values[breached], "X", color=RED, markersize=12, label="appetite breached")
        axes.legend()
    _date_axis(result, axes)
    measure = in_unit(f"The {digits.level(result.level)} VaR of '{label(result.target or '')}'", result.model)
    axes.set_title(measure if result.target else f"The chance of breaching '{label(first)}'")
    axes.yaxis.set_major_formatter(AMOUNT if result.target else PERCENT)
