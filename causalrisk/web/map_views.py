"""The map as the page draws it, and what a draft or an update would do, in words."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import networkx as nx

from causalrisk.maps.analyse import analyse_map
from causalrisk.maps.cognitive_map import CognitiveMap
from causalrisk.maps.skeleton import CUT_OFF, NO_ROOM, NO_WAY, ON_REQUEST, Skeleton
from causalrisk.maps.update_result import ModelUpdate, in_brief
from causalrisk.report.layout import Point, layered
from causalrisk.web.views import Json

_BOX = (108.0, 44.0)
"""A concept's size in pixels, as in static/map/drawing.js."""
_ASPECT = 2.0
"""That of the drawing's frame on a projector."""
_MOST_LOOPS = 12
"""The shortest ones: as many as fit beside the drawing."""
_WHY_NOT = {NO_ROOM: "", ON_REQUEST: "", CUT_OFF: "cut off from the losses", NO_WAY: "leads to no loss"}
_KEYS = {".p.": ".chance of ", ".ranked.weights.": ".weight of ", ".ranked.variance": ".spread", ".ranked.": "."}
_FLAGS = {"with --rename": "under 'No longer on the map'", "with --keep": "under 'No longer on the map'"}


def picture(cognitive_map: CognitiveMap) -> Json:
    analysis = analyse_map(cognitive_map, max_loops=_MOST_LOOPS) if cognitive_map.links else None
    places = _tidy_places(cognitive_map)
    return {
        "concepts": [{"name": n, "role": role, "tidy": places[n]} for n, role in cognitive_map.concepts.items()],
        "links": [
            {"cause": x.cause, "effect": x.effect, "sign": x.sign, "strength": x.strength, "disputed": x.disputed}
            for x in cognitive_map.links
        ],
        "key": analysis.key if analysis else [],
        "loops": [{"concepts": loop.concepts, "kind": loop.kind} for loop in analysis.loops] if analysis else [],
        "moreLoops": bool(analysis and analysis.loops_cut),
        "warnings": cognitive_map.warnings,
    }


def _tidy_places(cognitive_map: CognitiveMap) -> Mapping[str, Point]:
    """Causes before effects. A link that turns back in a loop, seen from the stories' beginnings, has no say."""
    if not cognitive_map.concepts:
        return {}
    graph: nx.DiGraph[str] = nx.DiGraph([(link.cause, link.effect) for link in cognitive_map.links])
    groups = nx.condensation(graph)
    group = groups.graph.get("mapping", {})
    beginnings = list({group[n]: n for n in reversed(list(graph)) if not groups.in_degree(group[n])}.values())
    rank = {name: at for at, name in enumerate(chain(*(sorted(x) for x in nx.bfs_layers(graph, beginnings))))}
    forward = [(a, b) for a, b in graph.edges if group[a] != group[b] or rank[a] < rank[b]]
    return layered(dict.fromkeys(cognitive_map.concepts, _BOX), forward, _ASPECT).centres


def plan(cognitive_map: CognitiveMap, skeleton: Skeleton, warnings: Sequence[str]) -> Json:
    """Which concepts a draft or an update keeps, and the links that it cannot."""

    def row(name: str) -> Json:
        kept, why = name in skeleton.concepts, skeleton.dropped.get(name, "")
        words = skeleton.concepts[name].replace("kept on request", "") if kept else _WHY_NOT.get(why, why)
        return {"name": name, "kept": kept, "why": words or cognitive_map.concepts[name]}

    return {
        "concepts": [row(name) for name in sorted(cognitive_map.concepts, key=str.casefold)],
        "links": len(skeleton.paths) + len(skeleton.lagged),
        "lagged": [f"{path.cause} last year → {path.effect}" for path in skeleton.lagged],
        "outcomes": skeleton.outcomes,
        "cuts": [f"{cut.path.cause} → {cut.path.effect}: {cut.reason.replace('->', '→')}." for cut in skeleton.cuts],
        "warnings": [_without_flags(words) for words in warnings],
    }


def account(update: ModelUpdate) -> Json:
    return {
        "changes": [change.words.replace(" -> ", " → ") for change in update.changes],
        "questions": update.questions,
        "discarded": [f"{_place_in_words(path)}: {_in_words(value)}" for path, value in update.discarded.items()],
    }


def _place_in_words(path: str) -> str:
    """`drivers.Pay.p.low` is "Pay, chance of low"."""
    words = path.partition(".")[2]
    for keys, meaning in _KEYS.items():
        words = words.replace(keys, meaning)
    return words.replace(".", ", ")


def _without_flags(words: str) -> str:
    for flag, place in _FLAGS.items():
        words = words.replace(flag, place)
    return words


def _in_words(value: Any) -> str:
    if isinstance(value, Mapping) and value.keys() & {"experts", "best"}:
        return in_brief(value)
    if isinstance(value, Mapping):
        return "; ".join(f"{key} {_in_words(item)}" for key, item in value.items())
    return ", ".join(map(_in_words, value)) if isinstance(value, list | tuple) else str(value)
