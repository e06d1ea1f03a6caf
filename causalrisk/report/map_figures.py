"""Figures of cognitive maps."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from causalrisk.errors import Notice, warn
from causalrisk.maps.analyse import MapAnalysis
from causalrisk.maps.draft import Draft
from causalrisk.maps.merge import MergedMap
from causalrisk.maps.update_result import ModelUpdate
from causalrisk.report.diagram import Look, diagram
from causalrisk.report.style import BASE, BLUE, INK, MUTED, RED, canvas, placed

MOST_CONCEPTS = 100
MOST_LINKS = 250
KEY, GOAL = Look("key concept", BLUE, BLUE, bold=True), Look("goal or outcome", INK, "#fdf0d5", bold=True)
POTENT, OTHER = Look("potent driver", BLUE, "#dcebf7"), Look("other concept", MUTED)
LAST_YEAR = Look("", MUTED, dashes="--")
LINKS = {
    1: Look("+ more brings more", MUTED, mark="+"),
    -1: Look("− more brings less", RED, dashes=(0, (5, 2)), mark="−"),
    None: Look("? sign unknown", INK, dashes=":", mark="?"),
}


def cognitive_map(result: MapAnalysis, ax: Axes | None) -> Figure:
    shown = list(
        dict.fromkeys([*result.key[: MOST_CONCEPTS // 2], *result.goals[: MOST_CONCEPTS // 10], *result.concepts])
    )[:MOST_CONCEPTS]
    looks = {
        **dict.fromkeys(result.potent, POTENT),
        **dict.fromkeys(result.goals, GOAL),
        **dict.fromkeys(result.key, KEY),
    }
    boxes = {name: looks.get(name, OTHER) for name in shown}
    among = [link for link in result.map.links if link.cause in boxes and link.effect in boxes]
    links = sorted(among, key=lambda link: (-link.support, -(link.strength or 0)))[:MOST_LINKS]
    title = f"Cognitive map: {len(result.concepts):,} concepts, {len(result.map.links):,} links"
    if len(links) < len(result.map.links) or len(boxes) < len(result.concepts):
        title += f". Drawn: the {len(boxes)} most central concepts, and {len(links)} links"
        warn(
            Notice(
                f"only the {len(boxes)} most central concepts and {len(links)} of their links are drawn. Filter the "
                "map by support.",
                "output",
            )
        )
    arrows = [(x.cause, x.effect, LINKS[x.sign], 1.1 + 0.5 * math.log2(x.support)) for x in links]
    return placed(diagram(title, boxes, arrows), ax)


def draft(result: Draft | ModelUpdate, ax: Axes | None) -> Figure:
    looks = {"outcome": GOAL, "key concept": KEY, "potent driver": POTENT}
    boxes = {name: looks.get(reason, OTHER) for name, reason in result.skeleton.concepts.items()}
    arrows = [(path.cause, path.effect, LINKS[path.sign], 1.2) for path in result.skeleton.paths]
    for path in result.skeleton.lagged:
        boxes[before := f"{path.cause}, last year"] = LAST_YEAR
        arrows.append((before, path.effect, LINKS[path.sign], 1.2))
    return placed(diagram("The drafted network", boxes, arrows), ax)


def saturation(result: MergedMap, ax: Axes | None) -> Figure:
    figure, axes = canvas(ax)
    new = list(result.new_concepts.values())
    people = np.arange(1, len(new) + 1)
    axes.bar(people, new, color=BASE, label="new with this person")
    axes.plot(people, np.cumsum(new), "o-", color=BLUE, label="in all")
    axes.set(title="Concepts found as people are added", xlabel="People", ylabel="Concepts")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
    return figure
