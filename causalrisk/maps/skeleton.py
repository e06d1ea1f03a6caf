"""A map reduced to its skeleton: a few concepts, joined without loops within a year."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx

from causalrisk.errors import InputError
from causalrisk.maps.analyse import Ranking
from causalrisk.maps.cognitive_map import CognitiveMap, name_key
from causalrisk.maps.linking import CutLink, choose_links, reaching
from causalrisk.maps.paths import Path, paths_between

ON_REQUEST = "on request"
NO_ROOM = "beyond the size"
CUT_OFF = "its way to a loss was cut"
NO_WAY = "no way to a loss"
MARKED = ("control", "indicator", "driver")
"""The roles that keep a concept whatever the size, as being an outcome does."""
_REFILLS = 10
"""Rounds in which others replace the concepts that found no way to a loss. Each links the network afresh."""


@dataclass(frozen=True)
class Skeleton:
    concepts: Mapping[str, str]
    """Why each concept was kept, causes before their effects."""
    outcomes: Sequence[str]
    paths: Sequence[Path]
    cuts: Sequence[CutLink]
    dropped: Mapping[str, str]
    """Why each other concept of the map was not kept."""
    stranded: Sequence[str]
    """Concepts that had to be kept, are no indicators, and have no way to a loss."""
    lagged: Sequence[Path] = ()
    """The links that close loops, whose causes are last year's."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "concepts": self.concepts,
            "outcomes": self.outcomes,
            "links": [path.to_dict() for path in self.paths],
            "lagged": [path.to_dict() for path in self.lagged],
            "left_out": [cut.path.to_dict() | {"kind": cut.kind, "reason": cut.reason} for cut in self.cuts],
            "dropped": self.dropped,
        }


def reduce_map(
    cognitive_map: CognitiveMap,
    ranking: Ranking,
    outcomes: Sequence[str],
    size: int,
    keep: Sequence[str],
    drop: Collection[str],
    max_parents: int | None,
    *,
    first: Collection[str] = (),
    settled: Collection[tuple[str, str]] = (),
    declined: Collection[tuple[str, str]] = (),
) -> Skeleton:
    """For a model in being, `first` concepts have first call on the size, `settled` links stay, `declined` stay out."""
    roles = cognitive_map.concepts
    distance = {name: min(ranking.steps(name, outcome) for outcome in outcomes) for name in ranking.names}
    leading = reaching(nx.DiGraph([(link.cause, link.effect) for link in cognitive_map.links]), outcomes)
    marked = [n for n in ranking.by_central if roles[n] in MARKED or (roles[n] == "goal" and n in leading)]
    fixed = dict.fromkeys(keep, "kept on request") | {name: roles[name] for name in marked if name not in drop}
    fixed |= dict.fromkeys(outcomes, "outcome")
    required = {name for name in fixed if roles[name] != "indicator"}
    indicators = fixed.keys() - required
    ranked = sorted(_candidates(ranking, distance), key=lambda pair: pair[0] not in first)
    spare = {name: reason for name, reason in ranked if name in leading and name not in drop and name not in fixed}

    def best_first(path: Path) -> tuple[object, ...]:
        away = (path.cause in outcomes, len(path.via), -path.strength, distance[path.effect] >= distance[path.cause])
        rest = (-distance[path.cause], -ranking.central[path.cause], name_key(path.cause), name_key(path.effect))
        return -path.support, *away, *rest

    lost: set[str] = set()
    earlier_cuts: list[CutLink] = []
    for attempt in itertools.count():
        chosen = list(spare)[: max(size - len(fixed), 0)]
        reasons = fixed | {name: spare[name] for name in chosen}
        found = [
            path
            for path in paths_between(cognitive_map, reasons)
            if (path.cause, path.effect) not in declined and (path.cause != path.effect or lost.isdisjoint(path.via))
        ]
        paths, cuts = choose_links(sorted(found, key=best_first), outcomes, required, max_parents, settled, indicators)
        network = nx.DiGraph([*settled, *((path.cause, path.effect) for path in paths)])
        if not (loose := set(chosen) - (joined := reaching(network, outcomes))):
            break
        lost |= loose
        earlier_cuts += [cut for cut in cuts if cut.path.cause in loose]
        spare = {name: spare[name] for name in (spare if attempt < _REFILLS else chosen) if name not in loose}
    network.add_nodes_from(reasons)
    order = [n for level in nx.topological_generations(network) for n in sorted(level, key=name_key) if n in reasons]
    signed = reaching(nx.DiGraph([(link.cause, link.effect) for link in cognitive_map.links if link.sign]), outcomes)
    why = dict.fromkeys(leading, NO_ROOM) | {name: CUT_OFF if name in signed else NO_WAY for name in lost}
    dropped = {n: ON_REQUEST if n in drop else why.get(n, NO_WAY) for n in ranking.names if n not in reasons}
    stranded = [name for name in order if name in required and name not in joined]
    return Skeleton({name: reasons[name] for name in order}, outcomes, paths, cuts + earlier_cuts, dropped, stranded)


def harm_of(links: Iterable[tuple[str, str, int]], ends: Mapping[str, int]) -> dict[str, set[int]]:
    """For each concept, whether more of it raises (+1) or lowers (-1) a loss, by any path. `ends` have the losses."""
    network = nx.DiGraph([(cause, effect, {"sign": sign}) for cause, effect, sign in links])
    network.add_nodes_from(ends)
    harm: dict[str, set[int]] = {}
    for name in reversed(list(nx.topological_sort(network))):
        onward = {way * link["sign"] for effect, link in network[name].items() for way in harm[effect]}
        harm[name] = {ends[name]} if name in ends else onward
    return harm


def outcomes_of(
    cognitive_map: CognitiveMap, ranking: Ranking, size: int, keep: Collection[str], drop: Collection[str]
) -> list[str]:
    """Those marked as outcomes, else as goals, else the most central ends of stories."""
    roles = cognitive_map.concepts
    inward, outward = (Counter(getattr(link, end) for link in cognitive_map.links) for end in ("effect", "cause"))
    names = [name for name in ranking.by_central if name not in drop]
    for role in ("outcome", "goal"):
        if marked := [name for name in names if roles[name] == role]:
            return marked
    if not (effects := [name for name in names if inward[name] and roles[name] != "indicator"]):
        raise InputError("no concept is left that could be an outcome. Drop fewer, or mark one as an outcome.")
    ends = [name for name in effects if not outward[name]] or [
        max(effects, key=lambda name: inward[name] - outward[name])
    ]
    return [name for rank, name in enumerate(ends) if rank < max(size // 4, 1) or name in keep]


def _candidates(ranking: Ranking, distance: Mapping[str, float]) -> Iterator[tuple[str, str]]:
    """Key concepts and potent drivers in turn, then whatever else bears on an outcome."""
    key = [(name, "key concept") for name in ranking.key]
    causes = [name for name in ranking.by_potency if distance[name] < math.inf and name not in ranking.key]
    potent = [(name, "potent driver") for name in causes if ranking.potency[name] > 0][: max(len(key), 3)]
    yield from filter(None, itertools.chain(*itertools.zip_longest(key, potent)))
    yield from ((name, "leads to an outcome") for name in causes[len(potent) :])
