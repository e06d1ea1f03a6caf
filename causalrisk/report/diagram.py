"""Boxes and arrows as a figure. One unit is one point, so the text that was measured fits its box."""

import textwrap
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch, Patch
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from causalrisk.report.layout import Layout, Point, layered
from causalrisk.report.style import INK, label, new_figure

_FONT = 13
_MARGIN, _HEAD = 16, 64
_SIGN_ROOM = 15
_LOOP = 14
"""The radius of an arrow to its own box, which fits in the margin."""
_MOST_PIXELS = 8000


@dataclass(frozen=True)
class Look:
    """How a kind of box or arrow is drawn, and what the legend calls it."""

    words: str
    colour: str
    fill: str = "white"
    dashes: Any = "-"
    bold: bool = False
    mark: str = ""


def wrapped(name: str, width: int = 18) -> list[str]:
    return textwrap.wrap(label(name, 5 * width), width) or [""]


def _size(lines: Sequence[str], bold: bool) -> Point:
    font = FontProperties(size=_FONT, weight="bold" if bold else "normal")

    def width(line: str) -> float:
        narrow = "".join("M" if unicodedata.east_asian_width(c) in "WF" else c for c in line)
        return float(text_to_path.get_text_width_height_descent(narrow, font, False)[0]) * (
            1 if line.isascii() else 1.15
        )

    return max(map(width, lines)) + 22, 1.25 * _FONT * len(lines) + 16


def _laid_out(sizes: Mapping[str, Point], ends: Sequence[tuple[str, str]], turning: Collection[int]) -> Layout:
    """An arrow that turns back is laid out from its effect. One to its own box circles the top right corner."""
    between = {at: pair[::-1] if at in turning else pair for at, pair in enumerate(ends) if pair[0] != pair[1]}
    layout = layered(sizes, list(between.values()))
    routes = {at: route[::-1] if at in turning else route for at, route in zip(between, layout.routes, strict=True)}

    def circling(name: str) -> list[Point]:
        (x, y), (width, height) = layout.centres[name], sizes[name]
        angles = np.linspace(np.pi, 2.25 * np.pi, 24)
        corner = x + width / 2, y - height / 2
        arc = [(corner[0] + _LOOP * np.cos(angle), corner[1] + _LOOP * np.sin(angle)) for angle in angles]
        return [*arc, (corner[0], corner[1] + _LOOP)]

    return replace(layout, routes=[routes.get(at) or circling(cause) for at, (cause, _) in enumerate(ends)])


def diagram(
    title: str, boxes: Mapping[str, Look], arrows: Sequence[tuple[str, str, Look, float]], turning: Collection[int] = ()
) -> Figure:
    """Each arrow has its ends, its look and its thickness. Those at the places in `turning` run against the flow."""
    ports = {name: max(sum(arrow[end] == name for arrow in arrows) for end in (0, 1)) for name in boxes}
    sizes = {name: _size(wrapped(name), look.bold) for name, look in boxes.items()}
    room = _SIGN_ROOM if any(look.mark for _, _, look, _ in arrows) else _SIGN_ROOM / 4
    sizes = {name: (max(w, room * ports[name]), max(h, room * ports[name])) for name, (w, h) in sizes.items()}
    layout = _laid_out(sizes, [(cause, effect) for cause, effect, _, _ in arrows], turning)
    width, height = max(layout.width + 2 * _MARGIN, 900), layout.height + 2 * _MARGIN + _HEAD
    figure = new_figure(height / 72, width / 72)
    figure.set_layout_engine("none")
    figure.set_dpi(min(100, _MOST_PIXELS * 72 / max(width, height)))
    axes = figure.add_axes(
        (0, 0, 1, 1), xlim=(-_MARGIN, width - _MARGIN), ylim=(layout.height + _MARGIN, -_MARGIN - _HEAD)
    )
    axes.set_axis_off()
    for (_, _, look, thickness), route in zip(arrows, layout.routes, strict=True):
        points = np.array(route)
        axes.plot(*points.T, color=look.colour, linestyle=look.dashes, linewidth=thickness, zorder=1)
        way = (points[-1] - points[-2]) / max(np.hypot(*(points[-1] - points[-2])), 1e-9)
        head = Path([points[-1] - 8 * way, points[-1]])
        axes.add_patch(FancyArrowPatch(path=head, arrowstyle="-|>", mutation_scale=16, color=look.colour, zorder=2))
        if look.mark:
            disc = {"boxstyle": "circle,pad=0.02", "facecolor": "white", "edgecolor": look.colour, "linewidth": 0.6}
            x, y = points[-1] - 17 * way
            axes.text(
                x,
                y,
                look.mark,
                color=look.colour,
                size=11,
                weight="bold",
                ha="center",
                va="center",
                bbox=disc,
                zorder=3,
            )
    for name, look in boxes.items():
        (x, y), (w, h) = layout.centres[name], sizes[name]
        style = {
            "facecolor": look.fill,
            "edgecolor": look.colour,
            "linestyle": look.dashes,
            "linewidth": 2.4 if look.bold else 1.1,
        }
        axes.add_patch(
            FancyBboxPatch((x - w / 2, y - h / 2), w, h, boxstyle="round,pad=0,rounding_size=6", zorder=4, **style)
        )
        ink = "white" if look.fill == look.colour else INK
        axes.text(
            x,
            y,
            "\n".join(wrapped(name)),
            size=_FONT,
            color=ink,
            weight="bold" if look.bold else "normal",
            ha="center",
            va="center",
            zorder=5,
        )
    handles: list[Any] = [
        Patch(
            facecolor=look.fill, edgecolor=look.colour, linestyle=look.dashes, linewidth=1 + look.bold, label=look.words
        )
        for look in dict.fromkeys(boxes.values())
        if look.words
    ]
    handles += [
        Line2D([], [], color=k.colour, linestyle=k.dashes, label=k.words)
        for k in dict.fromkeys(a[2] for a in arrows)
        if k.words
    ]
    axes.annotate(title, (0, 1), (_MARGIN, -10), "axes fraction", "offset points", size=15, weight="bold", va="top")
    axes.legend(
        handles=handles,
        loc="upper left",
        bbox_to_anchor=(8 / width, 1 - 28 / height),
        ncols=len(handles),
        fontsize=11,
        columnspacing=1.2,
    )
    return figure
