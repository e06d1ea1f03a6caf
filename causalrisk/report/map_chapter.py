"""The map behind a model, and what of it the model lacks."""

import itertools
from collections.abc import Collection, Iterator
from functools import partial

import networkx as nx

from causalrisk.errors import listing
from causalrisk.maps.analyse import analyse_map
from causalrisk.maps.cognitive_map import CognitiveMap
from causalrisk.maps.paths import paths_between
from causalrisk.maps.record import Record
from causalrisk.model import Model
from causalrisk.model.model import linked_nodes
from causalrisk.model.years import lagged_name
from causalrisk.report.assumptions import filled
from causalrisk.report.figures import drawing
from causalrisk.report.inputs import Advice
from causalrisk.report.parts import Chapter
from causalrisk.report.words import counted
from causalrisk.results import Section

_SIGNS = {1: "+", -1: "-", None: "?"}
_HEADINGS = ("cause", "effect", "sign", "what became of it")
Links = Collection[tuple[str, str]]


def _why_absent(network: "nx.DiGraph[str]", cause: str, effect: str) -> str:
    if absent := [name for name in dict.fromkeys((cause, effect)) if name not in network]:
        return f"dropped with {listing(absent)}"
    return "dropped: it would close a loop" if nx.has_path(network, effect, cause) else "dropped, though both ends stay"


def _of_map(cognitive_map: CognitiveMap, network: "nx.DiGraph[str]", kept: Links) -> Iterator[list[str]]:
    """A link through a concept that was left out may live on in a longer one."""
    paths = paths_between(cognitive_map, [name for name in cognitive_map.concepts if name in network])
    folded = {
        step: f"folded into the link from {path.cause} to {path.effect}"
        for path in paths
        if (path.cause, path.effect) in kept
        for step in itertools.pairwise((path.cause, *path.via, path.effect))
    }
    for link in cognitive_map.links:
        if (ends := (link.cause, link.effect)) not in kept:
            yield [*ends, _SIGNS[link.sign], folded.get(ends) or _why_absent(network, *ends)]


def map_chapter(model: Model, cognitive_map: CognitiveMap | None, advice: str = Advice.cognitive_map) -> Chapter:
    title, drafted = "The map", model.to_dict().get("drafted")
    if not (drafted or cognitive_map):
        return Chapter(title, [f"The model has no record of a map. {advice} to see what was dropped."])
    nodes, record = linked_nodes(model), Record.from_dict(drafted or {})
    network: nx.DiGraph[str] = nx.DiGraph((parent, name) for name, node in nodes.items() for parent in node.parents)
    network.add_nodes_from(nodes)
    kept = {(lagged_name(cause) or cause, effect) for cause, effect in network.edges}
    rows = list(_of_map(cognitive_map, network, kept)) if cognitive_map else []
    known = {*kept, *((cause, effect) for cause, effect, *_ in rows)}
    recorded = record.lags | record.links
    rows += [[*ends, sign, _why_absent(network, *ends)] for ends, sign in recorded.items() if ends not in known]

    why = dict.fromkeys([*(cognitive_map.concepts if cognitive_map else ()), *record.causes], "not in the model")
    why |= dict.fromkeys(record.left_out, "no room in the draft") | dict.fromkeys(record.dropped, "dropped on request")
    concepts = [[name, reason] for name, reason in why.items() if name not in nodes]
    added = [[cause, effect] for cause, effect in sorted(kept - recorded.keys()) if {cause, effect} <= {*record.causes}]
    missing = [counted(len(some), kind) for kind, some in (("concept", concepts), ("link", rows)) if some]
    kept_words = f"The model leaves out {listing(missing)}" if missing else "The model has every concept and link"
    if cognitive_map:
        size = f"{counted(len(cognitive_map.concepts), 'concept')} and {counted(len(cognitive_map.links), 'link')}"
        words = f"The map has {size}. {kept_words}."
    else:
        words = f"{kept_words} that its draft recorded. The record omits links that were cut to open a loop, and "
        words += f"those of concepts that were left out. {advice} to see them all."
    tables = [
        filled("Links that are not in the model", _HEADINGS, rows),
        filled("Concepts that are not in the model", ("concept", "why"), concepts),
        filled("Links between concepts that were added after the draft", _HEADINGS[:2], added),
    ]
    sections: list[Section] = [words, *(table for table in tables if table.rows)]
    if not (cognitive_map and cognitive_map.links):
        return Chapter(title, sections, None, cognitive_map.warnings if cognitive_map else ())
    analysed = analyse_map(cognitive_map)
    return Chapter(title, sections, partial(drawing(analysed), analysed), analysed.warnings)
