"""Which changes cannot stand apart, so that every mixture of the groups is a valid model."""

import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Sequence

from causalrisk.analysis.comparison.mixtures import Mixture, Version, Versions
from causalrisk.errors import InputError
from causalrisk.model.model import linked_nodes, losses_in
from causalrisk.model.references import leaves, node_and_cases
from causalrisk.model.reread import reads_beside

Group = frozenset[str]
Valid = Callable[[Mixture], bool]

_MOST_LOOPS = 500
"""Looked at one by one. Past that, all the changed links of a tangle count as one."""


def groups_of(versions: Versions, in_new_unit: Group) -> list[Group]:
    """From what the nodes name, and then by trying each group alone, and all but it."""
    groups = [frozenset([name]) for name in versions.changed]
    for names in (in_new_unit, *_named_together(versions), *_moved_between_totals(versions)):
        groups = joined(groups, names)
    groups = _without_loops(versions, groups)

    def valid(mixture: Mixture) -> bool:
        try:
            versions.mixed(mixture)
        except InputError:
            return False
        return True

    while True:
        risky = [group for group in groups if not all(_only_numbers(versions, name) for name in group)]
        trials = (trial for group in risky for trial in (group, frozenset(versions.changed) - group))
        if len(groups) < 2 or (faulty := next(itertools.filterfalse(valid, trials), None)) is None:
            return groups
        groups = mended(groups, faulty, valid)


def joined(groups: Sequence[Group], names: Iterable[str]) -> list[Group]:
    """With those that hold any of the names made one, in the place of the first."""
    wanted = set(names)
    hit = [group for group in groups if group & wanted]
    return [union(hit) if group in hit else group for group in groups if group not in hit[1:]]


def union(groups: Iterable[Group]) -> Group:
    return frozenset().union(*groups)


def mended(groups: Sequence[Group], faulty: Mixture, valid: Valid) -> list[Group]:
    """Join the fewest changes that make this mixture's fault with the fewest that cure it."""
    cause = union(_fewest([group for group in groups if group <= faulty], lambda some: not valid(union(some))))
    others = [group for group in groups if not group <= cause]
    cure = next(([group] for group in others if valid(cause | group)), None)
    return joined(groups, cause | union(cure or _fewest(others, lambda some: valid(cause | union(some)))))


def _fewest(groups: list[Group], suffice: Callable[[list[Group]], bool]) -> list[Group]:
    """Delta debugging (Zeller and Hildebrandt 2002): drop ever shorter runs of them while the rest suffice."""
    step = len(groups)
    while step > 1:
        step = (step + 1) // 2
        for run in [groups[start : start + step] for start in range(0, len(groups), step)]:
            if (rest := [group for group in groups if group not in run]) and suffice(rest):
                groups = rest
    return groups


def _only_numbers(versions: Versions, name: str) -> bool:
    """A quantity's numbers set its bounds, which its users must suit."""
    old, new = (version.nodes.get(name, {}) for version in (versions.old, versions.new))
    words = [{(keys, v if isinstance(v, str) else 0) for keys, v in leaves(node, ())} for node in (old, new)]
    return words[0] == words[1] and old["section"] != "quantities"


def _named_together(versions: Versions) -> Iterator[tuple[str, str]]:
    """A node, with one that it names and that the other version lacks or has in another shape."""
    for own, other in ((versions.old, versions.new), (versions.new, versions.old)):
        for name in versions.changed:
            for used in sorted(own.uses[name] - versions.following.get(name, frozenset()) - {name}):
                if own.shape(used) != other.shape(used) and not _suits(own, other, name, used):
                    yield name, used
    for total, losses in versions.following.items():
        if total not in versions.old.nodes or total not in versions.new.nodes:
            yield from ((total, loss) for loss in sorted(losses))


def _suits(own: Version, other: Version, name: str, driver: str) -> bool:
    """Whether a node means the same beside the other version of a driver. Ranks and lists go by the states' order."""
    node = own.nodes[name]
    if own.sections.get(driver) != "drivers" or other.sections.get(driver) != "drivers":
        return False
    by_order = node["section"] == "scenarios" or any("ranked" in part for _, part in node_and_cases(node, ()))
    if by_order and own.nodes[driver]["states"] != other.nodes[driver]["states"]:
        return False
    return reads_beside(own.model, node["section"], name, json.loads(own.texts[name]), driver, other.model)


def _moved_between_totals(versions: Versions) -> Iterator[list[str]]:
    """Apart, the one change would drop a loss that the other counts twice."""
    old, new = versions.old, versions.new

    def under(version: Version, total: str) -> set[str]:
        return {loss for part in version.uses[total] for loss in losses_in(version.model, part)}

    totals = [name for name in versions.changed if "totals" in (old.sections.get(name), new.sections.get(name))]
    moved = {name: under(old, name) ^ under(new, name) for name in totals}
    for loss in sorted(old.model.losses.keys() & new.model.losses.keys()):
        yield [name for name in totals if loss in moved[name]]


def _without_loops(versions: Versions, groups: list[Group]) -> list[Group]:
    """A loop in the links of both versions is harmless once one group holds an old link of it and a new one."""
    old, new = (_links(version) for version in (versions.old, versions.new))
    if old <= new or new <= old:
        return groups
    import networkx as nx

    def holder(link: tuple[str, str]) -> str:
        return link[0] if "shocks" in (v.sections.get(link[0]) for v in (versions.old, versions.new)) else link[1]

    graph = nx.DiGraph(sorted(old | new))
    for tangle in (part for part in nx.strongly_connected_components(graph) if len(part) > 1):
        inner = sorted(link for link in old | new if tangle.issuperset(link))
        loops = list(itertools.islice(nx.simple_cycles(nx.DiGraph(inner)), _MOST_LOOPS))
        if len(loops) == _MOST_LOOPS:
            groups = joined(groups, (holder(link) for link in inner if link in old ^ new))
        for links in sorted(
            (sorted(itertools.pairwise([*loop, loop[0]])) for loop in loops), key=lambda x: (len(x), x)
        ):
            gone, added = ([holder(link) for link in links if link not in version] for version in (new, old))
            if not any(group.intersection(gone) and group.intersection(added) for group in groups):
                groups = joined(groups, [gone[0], added[0]])
    return groups


def _links(version: Version) -> set[tuple[str, str]]:
    nodes = linked_nodes(version.model)
    return {(parent, name) for name in version.nodes if name in nodes for parent in nodes[name].parents}
