"""A layered layout in plain Python, for where graphlay is missing.

Loops are broken, each box gets a column, a long arrow gets a lane in each column that it crosses, and the columns are
sorted by the mean height of their neighbours. So no arrow passes through a box.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from statistics import fmean

Point = tuple[float, float]

_COLUMN_GAP, _BOX_GAP, _LANE = 110, 14, 2
"""In points. The gap between columns holds two stubs and the slant between them."""
_STUB = 26
"""An arrow meets its box level, for long enough to carry its head and its sign."""
_SWEEPS = 9
"""Sorting gains little after a few rounds. An odd number ends on a sweep from causes to effects."""


def plain_layout(
    sizes: Mapping[str, Point], arrows: Sequence[tuple[str, str]]
) -> tuple[dict[str, Point], list[list[Point]], float, float]:
    """The boxes' centres, the arrows' corners, and the width and height of the whole."""
    column: dict[Hashable, int] = dict(_columns(sizes, arrows).items())
    chains: list[list[Hashable]] = []
    for index, ends in enumerate(arrows):
        first, last = sorted(ends, key=column.__getitem__)
        lanes = {(index, at): at for at in range(column[first] + 1, column[last])}
        column.update(lanes.items())
        chains.append([first, *lanes, last])
    size = {item: sizes[item] if isinstance(item, str) else (0, _LANE) for item in column}
    stacks = [[item for item in column if column[item] == at] for at in range(max(column.values(), default=0) + 1)]
    y = _heights(stacks, [step for chain in chains for step in pairwise(chain) if step[0] != step[1]], size)
    widths = [max((size[item][0] for item in stack), default=0) for stack in stacks]
    x = [sum(widths[:at]) + at * _COLUMN_GAP + width / 2 for at, width in enumerate(widths)]
    ports: dict[tuple[Hashable, int], list[int]] = defaultdict(list)
    for side, end, beside in ((1, 0, 1), (-1, -1, -2)):
        for _, index in sorted((y[chain[beside]], index) for index, chain in enumerate(chains)):
            ports[chains[index][end], side].append(index)

    def stub(index: int, box: Hashable, side: int) -> list[Point]:
        """From a box's side to the clear space beside its column."""
        shared, at = ports[box, side], column[box]
        height = y[box] + size[box][1] * ((shared.index(index) + 0.5) / len(shared) - 0.5)
        return [(x[at] + side * size[box][0] / 2, height), (x[at] + side * (widths[at] / 2 + _STUB), height)]

    def route(index: int) -> list[Point]:
        first, *lanes, last = chains[index]
        start, end = stub(index, first, 1), stub(index, last, -1)[::-1]
        if first == last:
            return [*start, (start[1][0], start[1][1] + _BOX_GAP / 2), (start[0][0], start[0][1] + _BOX_GAP / 2)]
        across = [(x[column[n]] + side * (widths[column[n]] / 2 + _STUB), y[n]) for n in lanes for side in (-1, 1)]
        return [*start, *across, *end][:: 1 if first == arrows[index][0] else -1]

    routes = [route(index) for index in range(len(arrows))]
    width = max([x[-1] + widths[-1] / 2, *(point[0] for points in routes for point in points)])
    height = max((y[item] + size[item][1] / 2 for item in column), default=0)
    return {name: (x[column[name]], y[name]) for name in sizes}, routes, width, height


def _columns(names: Mapping[str, Point], arrows: Sequence[tuple[str, str]]) -> dict[str, int]:
    """Each box goes just after its last cause. In a loop, the box with the fewest causes still to place goes first."""
    causes: dict[str, set[str]] = {name: set() for name in names}
    effects: dict[str, set[str]] = {name: set() for name in names}
    for cause, effect in arrows:
        if cause != effect:
            causes[effect].add(cause)
            effects[cause].add(effect)
    column, waiting = dict[str, int](), {name: len(causes[name]) for name in names}
    while waiting:
        name = min(waiting, key=lambda name: (waiting[name], -len(effects[name])))
        column[name] = 1 + max((column.get(other, -1) for other in causes[name] | effects[name]), default=-1)
        del waiting[name]
        for effect in effects[name] & waiting.keys():
            waiting[effect] -= 1
    starts = {name: min(column[e] for e in effects[name]) - 1 for name in names if effects[name] and not causes[name]}
    return column | starts


def _heights(
    stacks: Sequence[Sequence[Hashable]], steps: Sequence[tuple[Hashable, Hashable]], size: Mapping[Hashable, Point]
) -> dict[Hashable, float]:
    """Each item as near to its neighbours in the last column as those above and below it allow."""
    before, after = defaultdict(list), defaultdict(list)
    for left, right in steps:
        before[right].append(left)
        after[left].append(right)
    y = dict.fromkeys(size, 0.0)
    for sweep in range(_SWEEPS):
        near, far, way = (after, before, -1) if sweep % 2 else (before, after, 1)
        for stack in stacks[::way]:
            wanted = {item: fmean(y[other] for other in near[item] or far[item] or [item]) for item in stack}
            order = sorted(stack, key=lambda item: (wanted[item], y[item]))
            down, up = dict(wanted), dict(wanted)
            gaps = [(a, b, (size[a][1] + size[b][1]) / 2 + _BOX_GAP) for a, b in pairwise(order)]
            for above, below, gap in gaps:
                down[below] = max(down[below], down[above] + gap)
            for above, below, gap in reversed(gaps):
                up[above] = min(up[above], up[below] - gap)
            y |= {item: (down[item] + up[item]) / 2 for item in stack}
    top = min((y[item] - size[item][1] / 2 for item in y), default=0)
    return {item: height - top for item, height in y.items()}
