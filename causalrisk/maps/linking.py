"""Which paths become a network's links: no loops, few causes each, and a way from every concept to an outcome."""

import heapq
import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import networkx as nx

from causalrisk.maps.paths import Path

MAX_PARENTS = 3
"""As many causes as people can weigh against each other at once. Ties and only ways to a loss go beyond it."""
MOST_PARENTS = 8
"""With three states each, eight parents make a table of 6,561 rows."""
_MOST_MARKED_PARENTS = 10
"""For concepts that must be kept and have no other way to a loss. The table then takes seconds to make."""


@dataclass(frozen=True)
class CutLink:
    path: Path
    kind: str
    """`loop`, `parents` or `sign`; or `removed`, for a link from last year that people took out of the model."""
    reason: str


def _merit(path: Path) -> tuple[int, int, float]:
    """Two causes of equal merit are tied."""
    return path.support, -len(path.via), round(path.strength, 9)


def choose_links(
    paths: Sequence[Path],
    outcomes: Collection[str],
    required: Collection[str],
    max_parents: int | None,
    settled: Collection[tuple[str, str]] = (),
    indicators: Collection[str] = (),
) -> tuple[list[Path], list[CutLink]]:
    """The links and the cuts among `paths`, which come best first. `settled` links are in the network already."""
    network: nx.DiGraph[str] = nx.DiGraph(list(settled))
    network.add_nodes_from([*outcomes, *(end for path in paths for end in (path.cause, path.effect))])
    signed = [path for path in paths if path.sign]
    feedback = _fed_back_by(indicators, signed)
    weakest = _weakest_in_loops([path for path in signed if path not in feedback]) | feedback
    _connect(network, [p for p in signed if p not in weakest], outcomes, required, max_parents or MOST_PARENTS)
    _connect_required(network, signed, outcomes, required)
    support = {(path.cause, path.effect): path.support for path in paths}
    links, cuts, merits = [], [], defaultdict[str, list[tuple[int, int, float]]](list)
    for path in sorted(paths, key=feedback.__contains__):
        if network.has_edge(path.cause, path.effect):
            cut = None
        else:
            cut = _loop(path, network, support) or _crowded(path, network, merits[path.effect], max_parents)
            cut = cut or (None if path.sign else CutLink(path, "sign", "its sign is unknown or disputed"))
        if cut:
            cuts.append(cut)
        else:
            network.add_edge(path.cause, path.effect)
            merits[path.effect].append(_merit(path))
            links.append(path)
    return links, cuts


def reaching(network: "nx.DiGraph[str]", outcomes: Collection[str]) -> set[str]:
    """The outcomes, and all that leads to one."""
    starts = [name for name in outcomes if name in network]
    return {*outcomes, *itertools.chain(*nx.bfs_layers(network.reverse(copy=False), starts))}


def _fed_back_by(indicators: Collection[str], paths: Sequence[Path]) -> set[Path]:
    """Those from an indicator that lie in a loop. They are cut first, so that it keeps the link that it shows."""
    whole = nx.DiGraph([(path.cause, path.effect) for path in paths])
    return {path for path in paths if path.cause in indicators and nx.has_path(whole, path.effect, path.cause)}


def _weakest_in_loops(paths: Sequence[Path]) -> set[Path]:
    """Those that close a loop whose other links all have more support."""
    better: nx.DiGraph[str] = nx.DiGraph()
    weakest: set[Path] = set()
    for _, group in itertools.groupby(paths, key=lambda path: path.support):
        level = list(group)
        weakest |= {
            p for p in level if p.effect in better and p.cause in better and nx.has_path(better, p.effect, p.cause)
        }
        better.add_edges_from((path.cause, path.effect) for path in level if path not in weakest)
    return weakest


def _connect(
    network: "nx.DiGraph[str]", paths: Sequence[Path], outcomes: Collection[str], required: Collection[str], bound: int
) -> None:
    """Give each concept its best way to an outcome, by growing a tree back from them, as in Prim's algorithm."""
    into = defaultdict[str, list[tuple[bool, int]]](list)
    for index, path in enumerate(paths):
        into[path.effect].append((path.cause not in required, index))
    joined = reaching(network, outcomes)
    waiting = sorted(entry for name in joined for entry in into[name])
    while waiting:
        path = paths[heapq.heappop(waiting)[1]]
        has_room = path.cause not in joined and network.in_degree(path.effect) < bound
        if has_room and not nx.has_path(network, path.effect, path.cause):
            network.add_edge(path.cause, path.effect)
            for name in reaching(network, [path.cause]) - joined:
                joined.add(name)
                for entry in into[name]:
                    heapq.heappush(waiting, entry)


def _connect_required(
    network: "nx.DiGraph[str]", paths: Sequence[Path], outcomes: Collection[str], required: Collection[str]
) -> None:
    """A concept that must be kept gets its shortest way to an outcome, whatever the bound and the support."""
    joined = reaching(network, outcomes)
    for name in sorted(set(required) - joined):
        load = Counter(effect for _, effect in network.edges)
        ways = nx.DiGraph([(p.cause, p.effect) for p in paths if load[p.effect] < _MOST_MARKED_PARENTS])
        routes = nx.single_source_shortest_path(ways, name) if name in ways else {}
        route: list[str] = next((route for end, route in routes.items() if end in joined), [])
        for cause, effect in reversed(list(itertools.pairwise(route))):
            if cause not in joined and effect in joined and not nx.has_path(network, effect, cause):
                network.add_edge(cause, effect)
                joined |= reaching(network, [cause])


def _loop(path: Path, network: "nx.DiGraph[str]", support: dict[tuple[str, str], int]) -> CutLink | None:
    if not nx.has_path(network, path.effect, path.cause):
        return None
    loop = [*nx.shortest_path(network, path.effect, path.cause), path.effect]
    least = all(support.get(step, path.support) >= path.support for step in itertools.pairwise(loop))
    why = "no link in that has less support" if least else "the links with less support are needed"
    return CutLink(path, "loop", f"it closes the loop {' -> '.join(loop)}, and {why}")


def _crowded(
    path: Path, network: "nx.DiGraph[str]", merits: Sequence[tuple[int, int, float]], max_parents: int | None
) -> CutLink | None:
    """`merits` are those of the causes that came before it."""
    better, usual = sum(merit > _merit(path) for merit in merits), max_parents or MAX_PARENTS
    if better >= usual:
        return CutLink(path, "parents", f"{path.effect} has {usual} better supported, stronger or more direct causes")
    if network.in_degree(path.effect) >= (bound := max_parents or MOST_PARENTS):
        return CutLink(path, "parents", f"{path.effect} may have only {bound} causes")
    return None
