"""Giving a skeleton its loops back: the link that closes each one acts a year later."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import networkx as nx

from causalrisk.errors import Notice
from causalrisk.maps.cognitive_map import CognitiveMap, name_key
from causalrisk.maps.linking import MOST_PARENTS, CutLink, reaching
from causalrisk.maps.paths import paths_between
from causalrisk.maps.skeleton import Skeleton

_MOST_NAMED = 5
"""Loops that lie outside the draft, each with a warning of its own."""


def with_loops(
    cognitive_map: CognitiveMap, skeleton: Skeleton, max_parents: int | None, declined: Collection[tuple[str, str]] = ()
) -> Skeleton:
    """The best supported go in first. A loop that has one concept in the draft ties it to its own last year."""
    network = nx.DiGraph([(path.cause, path.effect) for path in skeleton.paths])
    network.add_nodes_from(skeleton.concepts)
    cuts = {(cut.path.cause, cut.path.effect): cut for cut in skeleton.cuts}
    closing = [
        path
        for path in paths_between(cognitive_map, skeleton.concepts)
        if (link := (path.cause, path.effect)) not in declined
        if (link in cuts and cuts[link].kind == "loop") or nx.has_path(network, path.effect, path.cause)
    ]
    closing.sort(key=lambda p: (-p.support, len(p.via), -p.strength, name_key(p.cause), name_key(p.effect)))
    load, bound = Counter(path.effect for path in (*skeleton.paths, *skeleton.lagged)), max_parents or MOST_PARENTS
    lagged = list(skeleton.lagged)
    for path in closing:
        link = path.cause, path.effect
        if not path.sign:
            cuts[link] = CutLink(path, "sign", "it closes a loop, but its sign is unknown or disputed")
        elif load[path.effect] >= bound:
            cuts[link] = CutLink(path, "loop", f"it closes a loop, but {path.effect} may have only {bound} causes")
        else:
            cuts.pop(link, None)
            load[path.effect] += 1
            lagged.append(path)
    network.add_edges_from((path.cause, path.effect) for path in lagged)
    joined = reaching(network, skeleton.outcomes)
    stranded = [name for name in skeleton.stranded if name not in joined]
    return replace(skeleton, lagged=lagged, cuts=list(cuts.values()), stranded=stranded)


def loops_outside(cognitive_map: CognitiveMap, skeleton: Skeleton) -> list[Notice]:
    """One loop of each knot of concepts that has none in the draft."""
    whole = nx.DiGraph([(link.cause, link.effect) for link in cognitive_map.links])
    outside = whole.subgraph(name for name in whole if name not in skeleton.concepts)
    knots = sorted(sorted(knot, key=name_key) for knot in nx.strongly_connected_components(outside) if len(knot) > 1)
    found = []
    for first, *rest in knots[:_MOST_NAMED]:
        ways = nx.single_source_shortest_path(outside, first)
        way = min((ways[name] for name in rest if outside.has_edge(name, first)), key=len)
        found.append(
            f"the loop {' -> '.join([*way, first])} is not kept, as none of its concepts is in the draft. Name one "
            "with --keep."
        )
    if more := len(knots) - len(found):
        found.append(f"loops in {more} more parts of the map are not kept, as they lie outside the draft.")
    return [Notice(words, "model") for words in found]
