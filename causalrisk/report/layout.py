"""Layered layout of boxes and arrows. This is the only file that knows the layout library."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

from causalrisk.report.plain_layout import Point as Point
from causalrisk.report.plain_layout import plain_layout

_WORTH_TWO_TRIES = 130
"""Arrows. Past this, laying out in both directions keeps the page waiting."""
_MOST_ROUTED = 260
"""Arrows. Routing more of them round the boxes is slow, and no easier to read than straight lines."""
_GAP = 40
_SPACING = {"layer_gap": 44, "node_gap": 26, "dummy_gap": 12}


@dataclass(frozen=True)
class Layout:
    """The origin is at the top left."""

    centres: Mapping[str, Point]
    routes: Sequence[Sequence[Point]]
    """The corners of each arrow, in the order given."""
    width: float
    height: float


def layered(sizes: Mapping[str, Point], arrows: Sequence[tuple[str, str]], aspect: float = 1.6) -> Layout:
    """Causes come before their effects: left to right, or top down if that is nearer to the wanted `aspect`."""
    if len(arrows) > _MOST_ROUTED:
        return _in_columns(sizes, arrows)
    try:
        import graphlay
    except ImportError:  # it is compiled, and some platforms have no wheel
        return Layout(*plain_layout(sizes, arrows))
    graph = graphlay.Graph()
    for name, (width, height) in sizes.items():
        graph.node(name, width=width, height=height)
    for cause, effect in arrows:
        graph.edge(cause, effect)

    def lay_out(direction: str) -> Layout:
        drawing = graphlay.layout(
            graph, options={"direction": direction, "routing": {"style": "diagonal"}, "spacing": _SPACING}
        )
        low, high = drawing.bounds["min"], drawing.bounds["max"]

        def moved(point: Mapping[str, float]) -> Point:
            return point["x"] - low["x"], point["y"] - low["y"]

        centres = {name: moved(node["center"]) for name, node in zip(sizes, drawing.nodes, strict=True)}
        return Layout(centres, [list(map(moved, edge["points"])) for edge in drawing.edges], *moved(high))

    directions = ["leftright", "topbottom"][: 2 if len(arrows) <= _WORTH_TWO_TRIES else 1]
    return min(map(lay_out, directions), key=lambda found: max(found.width / aspect, found.height))


def _in_columns(sizes: Mapping[str, Point], arrows: Sequence[tuple[str, str]]) -> Layout:
    """For a large network, which has no loops: a column for each generation, and straight arrows."""
    causes: dict[str, list[str]] = {name: [] for name in sizes}
    for cause, effect in arrows:
        causes[effect].append(cause)
    (sorter := TopologicalSorter(causes)).prepare()
    centres: dict[str, Point] = {}
    left = height = 0.0
    while column := sorter.get_ready():
        width, top = max(sizes[name][0] for name in column), 0.0
        for name in sorted(
            column, key=lambda name: sum(centres[c][1] for c in causes[name]) / max(len(causes[name]), 1)
        ):
            centres[name], top = (left + width / 2, top + sizes[name][1] / 2), top + sizes[name][1] + _GAP
        left, height = left + width + 4 * _GAP, max(height, top - _GAP)
        sorter.done(*column)
    routes = [
        [(centres[n][0] + side * sizes[n][0] / 2, centres[n][1]) for n, side in ((a, 1), (b, -1))] for a, b in arrows
    ]
    return Layout(centres, routes, left - 4 * _GAP, height)
