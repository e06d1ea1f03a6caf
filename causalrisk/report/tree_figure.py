"""The cladogram. Across, it counts the changes from the ancestor; each is marked with its characteristic's number."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causalrisk.emerging.trends import EmergingRisks
from causalrisk.report.style import (
    BLUE,
    INK,
    MUTED,
    RED,
    WIDTH,
    canvas,
    label,
)

_ROW, _NAME_ROOM = 0.27, 2.6
"""Inches for an event and its marks, and for its name on the right."""
_LETTERS_AN_INCH = 16
"""In the key, at 8 points."""


def cladogram(result: EmergingRisks, ax: Axes | None) -> Figure:
    branches, events = list(result.tree.walk()), result.tree.events
    changed = {name for branch in branches for name in (*branch.gained, *branch.lost)}
    numbers = {name: at for at, name in enumerate(result.characteristics, 1) if name in changed}
    deepest = max(branch.depth for branch in branches)
    width = ax.bbox.width / ax.figure.dpi if ax else min(max(WIDTH, 3.5 + 0.32 * deepest), 40)
    key = "   ".join(f"{at} {label(name, 45)}".replace(" ", "\u00a0") for name, at in numbers.items())
    lines = textwrap.wrap(key, max(int(_LETTERS_AN_INCH * width), 1), break_on_hyphens=False)
    lines += [
        "+ gained, − lost."
        + " A dashed branch is a clade that not all of the shortest trees have." * (result.trees > 1)
    ]
    figure, axes = canvas(ax, 1.3 + _ROW * len(events) + 0.16 * len(lines), width)
    rows: dict[int, float] = {}
    for branch in reversed(branches):
        own = [rows[id(part)] for part in branch.parts] or [events.index(branch.events[0])]
        y = rows[id(branch)] = (min(own) + max(own)) / 2
        start = branch.depth - branch.changes
        axes.plot([branch.depth] * 2, [min(own), max(own)], color=INK, linewidth=1)
        axes.plot(
            [start, branch.depth], [y, y], color=INK, linewidth=1, linestyle="-" if branch.support == 1 else (0, (2, 2))
        )
        marks = [(f"+{numbers[n]}", BLUE) for n in branch.gained] + [(f"−{numbers[n]}", RED) for n in branch.lost]
        for step, (mark, colour) in enumerate(marks):
            axes.text(start + step + 0.5, y - 0.04, mark, color=colour, fontsize=7, ha="center", va="bottom")
        if not branch.parts:
            axes.annotate(
                label(branch.events[0], 36),
                (branch.depth, y),
                (4, 0),
                textcoords="offset points",
                va="center",
                fontsize=8,
            )
    axes.set(
        xlim=(-0.2, max(deepest, 1) * width / max(width - _NAME_ROOM, width / 3)),
        ylim=(len(events) - 0.4, -0.9),
        yticks=[],
    )
    axes.set_xticks(range(0, deepest + 1, 1 + deepest // 25))
    axes.spines["left"].set_visible(False)
    axes.grid(False)
    axes.set(title=f"How the events are related: {result.length} changes", xlabel="Changes from the ancestor")
    if ax:
        axes.annotate(
            "\n".join(lines), (0, 0), (0, -36), "axes fraction", "offset points", va="top", fontsize=8, color=MUTED
        )
    else:
        figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=8, color=MUTED)
    return figure
