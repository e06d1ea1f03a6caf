"""Which nodes and links a drawing of the network shows, and the figure of them."""

from collections.abc import Mapping
from dataclasses import dataclass

import networkx as nx
from matplotlib.figure import Figure

from causalrisk.model import Model
from causalrisk.model.horizon import lagged_links
from causalrisk.model.model import choose_target, linked_nodes, losses_in, node_kinds
from causalrisk.model.nodes import Driver, Loss, Quantity, Shock, Total
from causalrisk.model.years import lagged_name
from causalrisk.report.diagram import Look, diagram
from causalrisk.report.style import BLUE, GREEN, INK, MUTED, RED

_MOST_LOSSES = 12
_LAGGED = Look("acts a year later", "#8a3fa0", dashes="--")
_LOOKS = {
    "driver": Look("driver", BLUE, "#dcebf7"),
    "quantity": Look("quantity", GREEN, dashes="--"),
    "shock": Look("shock", RED, dashes="--"),
    "loss": Look("loss", RED, "#fdeee6"),
    "total": Look("total", INK, INK, bold=True),
}


@dataclass(frozen=True)
class Drawn:
    kinds: Mapping[str, str]
    links: list[tuple[str, str]]
    folded: Mapping[str, int]
    """For a total that stands for its losses, how many they are."""
    lagged: list[tuple[str, str]]
    """The links from a driver as it was last year."""


def stated_nodes(model: Model) -> dict[str, Driver | Quantity | Shock | Loss | Total]:
    """Those that get a box. Last year's driver shares this year's."""
    return {name: node for name, node in linked_nodes(model).items() if not lagged_name(name)}


def drawn_nodes(model: Model) -> Drawn:
    """Too many losses to read are folded into the main total's subtotals, or into that total."""
    shown_as = {name: name for name in stated_nodes(model)}
    folded: dict[str, int] = {}
    if len(model.losses) > _MOST_LOSSES and (main := choose_target(model, None)) in model.totals:
        parts = model.totals[main].parents
        for part in parts if len(parts) <= _MOST_LOSSES else [main]:
            under = set(losses_in(model, part))
            shown_as |= {
                name: part for name in (*under, *model.totals) if name != main and under >= set(losses_in(model, name))
            }
            folded |= {part: len(under)} if part in model.totals else {}
    kinds = {name: kind for name, kind in node_kinds(model).items() if shown_as.get(name) == name}
    links = dict.fromkeys(
        (shown_as[parent], shown_as[name])
        for name, node in linked_nodes(model).items()
        for parent in node.parents
        if parent in shown_as
    )
    crowded = {name for name in folded if sum(effect == name for _, effect in links) > _MOST_LOSSES}
    lagged = dict.fromkeys((cause, shown_as[effect]) for cause, effect in lagged_links(model))
    return Drawn(
        kinds,
        [(cause, effect) for cause, effect in links if cause != effect and effect not in crowded],
        folded,
        [(cause, effect) for cause, effect in lagged if effect not in crowded],
    )


def network_figure(model: Model) -> Figure:
    drawn = drawn_nodes(model)
    words = {
        name: name.replace("_", " ") + (f" ({drawn.folded[name]} losses)" if name in drawn.folded else "")
        for name in drawn.kinds
    }
    words = words if len(set(words.values())) == len(words) else {name: name for name in drawn.kinds}
    boxes = {words[name]: _LOOKS[kind] for name, kind in drawn.kinds.items()}
    arrows = [(words[cause], words[effect], Look("", MUTED), 1.1) for cause, effect in drawn.links]
    arrows += [(words[cause], words[effect], _LAGGED, 1.5) for cause, effect in drawn.lagged]
    return diagram("The network", boxes, arrows, turning=_turning_back(drawn))


def _turning_back(drawn: Drawn) -> set[int]:
    """The places, after this year's links, of last year's that close a loop."""
    flow: nx.DiGraph[str] = nx.DiGraph(drawn.links)
    flow.add_nodes_from(drawn.kinds)
    turning = set()
    for at, (cause, effect) in enumerate(drawn.lagged, len(drawn.links)):
        if nx.has_path(flow, effect, cause):
            turning.add(at)
        else:
            flow.add_edge(cause, effect)
    return turning
