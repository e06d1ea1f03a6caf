"""A map reduced to its skeleton: a few concepts, joined without loops."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import networkx as nx

from causalrisk.errors import InputError
from causalrisk.maps.analyse import Ranking
from causalrisk.maps.cognitive_map import CognitiveMap, Link, name_key

_USUAL_STRENGTH = 0.5
"""For a link that states none: halfway to the map's strongest, so that it is neither favoured nor dropped."""


@dataclass(frozen=True)
class Path:
    """The shortest way from one kept concept to another, through removed ones."""

    cause: str
    effect: str
    via: tuple[str, ...]
    sign: int | None
    """The product of the signs. None if one is unknown, or if equally short ways disagree."""
    strength: float
    """That of the weakest link, relative to the map's strongest, divided by the number of steps."""
    support: int
    """The number of people who drew its least supported link."""


@dataclass(frozen=True)
class CutLink:
    path: Path
    kind: str
    """`loop`, `parents` or `sign`."""
    reason: str


@dataclass(frozen=True)
class Skeleton:
    concepts: Mapping[str, str]
    """Why each concept was kept, causes before their effects."""
    outcomes: Sequence[str]
    paths: Sequence[Path]
    cuts: Sequence[CutLink]


def reduce_map(
    cognitive_map: CognitiveMap,
    ranking: Ranking,
    size: int,
    keep: Sequence[str],
    drop: Collection[str],
    max_parents: int,
) -> Skeleton:
    outcomes = _outcomes(cognitive_map, ranking, size, keep, drop)
    distance = {name: min(ranking.steps(name, outcome) for outcome in outcomes) for name in ranking.names}
    reasons = dict.fromkeys(keep, "kept on request") | dict.fromkeys(outcomes, "outcome")
    for name, reason in _candidates(cognitive_map, ranking, distance):
        if len(reasons) < size and name not in drop:
            reasons.setdefault(name, reason)

    def best_first(path: Path) -> tuple[object, ...]:
        away = (path.cause in outcomes, len(path.via), -path.strength, distance[path.effect] >= distance[path.cause])
        return -path.support, *away, -distance[path.cause], name_key(path.cause), name_key(path.effect)

    paths, cuts, network = [], [], nx.DiGraph()
    network.add_nodes_from(reasons)
    for path in sorted(_paths(cognitive_map, reasons), key=best_first):
        if cut := _cut(path, network, max_parents):
            cuts.append(cut)
        else:
            network.add_edge(path.cause, path.effect)
            paths.append(path)
    order = (name for generation in nx.topological_generations(network) for name in sorted(generation, key=name_key))
    return Skeleton({name: reasons[name] for name in order}, outcomes, paths, cuts)


def _outcomes(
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


def _candidates(
    cognitive_map: CognitiveMap, ranking: Ranking, distance: Mapping[str, float]
) -> Iterator[tuple[str, str]]:
    """Key concepts and potent drivers in turn, then whatever else bears on an outcome or indicates a cause."""
    key = [(name, "key concept") for name in ranking.key]
    causes = [name for name in ranking.by_potency if distance[name] < math.inf and name not in ranking.key]
    potent = [(name, "potent driver") for name in causes if ranking.potency[name] > 0][: max(len(key), 3)]
    yield from filter(None, itertools.chain(*itertools.zip_longest(key, potent)))
    for role in ("control", "indicator"):
        yield from ((name, role) for name in ranking.by_central if cognitive_map.concepts[name] == role)
    yield from ((name, "leads to an outcome") for name in causes)


def _paths(cognitive_map: CognitiveMap, kept: Collection[str]) -> Iterator[Path]:
    onward: dict[str, list[Link]] = {}
    for link in sorted(cognitive_map.links, key=lambda link: name_key(link.effect)):
        onward.setdefault(link.cause, []).append(link)
    strongest = max(link.strength or 0 for link in cognitive_map.links) or 1
    for cause in kept:
        seen: set[str] = set()
        reached = {cause: Path(cause, cause, (), 1, math.inf, len(cognitive_map.people))}
        for steps in itertools.count(1):
            ways: dict[str, list[Path]] = {}
            for name, path in reached.items():
                for link in (link for link in onward.get(name, ()) if link.effect not in seen):
                    sign = path.sign * link.sign if path.sign and link.sign else None
                    strength = min(
                        path.strength * max(steps - 1, 1),
                        _USUAL_STRENGTH if link.strength is None else link.strength / strongest,
                    )
                    via = (*path.via, name) if steps > 1 else ()
                    ways.setdefault(link.effect, []).append(
                        Path(cause, link.effect, via, sign, strength / steps, min(path.support, link.support))
                    )
            if not ways:
                break
            seen |= ways.keys()
            yield from (_agreed(found) for name, found in ways.items() if name in kept)
            reached = {name: _agreed(found) for name, found in ways.items() if name not in kept}


def _agreed(ways: Sequence[Path]) -> Path:
    """The best supported of equally short ways."""
    support = max(way.support for way in ways)
    best = max((way for way in ways if way.support == support), key=lambda way: way.strength)
    agreed = all(way.sign == best.sign for way in ways if way.support == support)
    return Path(best.cause, best.effect, best.via, best.sign if agreed else None, best.strength, support)


def _cut(path: Path, network: "nx.DiGraph[str]", max_parents: int) -> CutLink | None:
    """Why a link cannot join the better ones that are already in the network."""
    if nx.has_path(network, path.effect, path.cause):
        loop = " -> ".join([*nx.shortest_path(network, path.effect, path.cause), path.effect])
        return CutLink(path, "loop", f"it closes the loop {loop}, and no link in that has less support")
    if network.in_degree(path.effect) >= max_parents:
        return CutLink(path, "parents", f"{path.effect} has {max_parents} better supported or more direct causes")
    if path.sign is None:
        return CutLink(path, "sign", "its sign is unknown or disputed")
    return None
