"""How far each simulated figure lies from the exact one."""

import math
from collections.abc import Callable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causalrisk.analysis.periods import outcome
from causalrisk.analysis.verify import Comparison, Verification, furthest_apart
from causalrisk.report.style import BLUE, INK, MOST_ROWS, MUTED, PERCENT, RED, WIDTH, legend_below, panels, row_axes

_MARKS = {True: ("agree", BLUE, "o"), False: ("disagree", RED, "X"), None: ("too few large years to judge", MUTED, "s")}
_TITLES = {"agree": "", "disagree": "The methods disagree. ", "inconclusive": "Not verified. "}
_MOST_STATES = 7


def verification(result: Verification, ax: Axes | None = None) -> Figure:
    first = "exact" if result.method == "exact" else "assessed"
    wanted = sorted(result.losses, key=lambda row: (row.agrees is not False, not row.is_var))[:MOST_ROWS]
    losses = [row for row in result.losses if row in wanted]
    states = furthest_apart(result.drivers, _MOST_STATES)
    shown = f", {len(losses)} of {len(result.losses)} figures" * (len(losses) < len(result.losses))
    parts = [
        (losses, "{0.name}: {0.figure}", _relative, result.heading + shown, f"as a share of the {first} figure"),
        (states, "{0.name} = {0.figure}", _absolute, "The driver states furthest apart", "in points of chance"),
    ]
    parts = [part for part in parts if part[0]] or parts[:1]
    drawn = f"{result.years:,} simulated {outcome(result.model)}s"
    height = 0.5 + len(parts) * (1.1 + 0.3 * max(len(losses), len(states)))
    figure, grid = panels(ax, len(parts), 1, height, WIDTH)
    for (axes,), (rows, name, gap, title, unit) in zip(grid, parts, strict=True):
        row_axes(axes, [name.format(row) for row in rows], _TITLES[result.verdict] * (axes is grid[0][0]) + title)
        _draw(axes, rows, gap)
        axes.set_xlabel(f"{drawn} less {first}, {unit}, with the 95% interval")
    for verdict, (words, colour, marker) in _MARKS.items():
        if any(row.agrees is verdict for row in (*losses, *states)):
            grid[0][0].plot([], [], marker, color=colour, label=words)
    if losses or states:
        legend_below(grid[0][0], len(_MARKS))
    return figure


def _absolute(row: Comparison, value: float) -> float:
    return value - row.exact


def _relative(row: Comparison, value: float) -> float:
    """Against an exact 0, any other value is off the scale."""
    if row.exact:
        return (value - row.exact) / abs(row.exact)
    return math.copysign(math.inf, value) if value else 0.0


def _draw(axes: Axes, rows: Sequence[Comparison], gap: Callable[[Comparison, float], float]) -> None:
    """An interval without an end runs to the edge."""
    gaps = [[gap(row, value) for value in (row.low, row.simulated, row.high)] for row in rows]
    reach = 1.15 * max((abs(x) for three in gaps for x in three if math.isfinite(x)), default=0) or 0.01
    for y, (row, three) in enumerate(zip(rows, gaps, strict=True)):
        low, middle, high = (min(max(x, -reach), reach) for x in three)
        _, colour, marker = _MARKS[row.agrees]
        axes.plot([low, high], [y, y], color=colour, linestyle=":" if row.agrees is None else "-")
        axes.plot(middle, y, marker, color=colour, clip_on=False)
    axes.axvline(0, color=INK, linewidth=1)
    axes.set_xlim(-reach, reach)
    axes.xaxis.set_major_formatter(PERCENT)
